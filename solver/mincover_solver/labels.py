"""The names that the input gave to sets and elements."""

import unicodedata
from collections.abc import Iterable, Sequence

Label = int | str
# A range where the input only numbers them, so that a million sets cost no million objects.
Labels = range | Sequence[Label]


def label_key(label: Label) -> str:
    """What makes two labels the same: `1` and `"1"` are one label."""
    return unicodedata.normalize("NFC", str(label))


def find_labels(labels: Labels, wanted: Iterable[Label]) -> list[int | None]:
    """The position of each wanted label, or None where there is none."""
    keys = [label_key(label) for label in wanted]
    if isinstance(labels, range):
        return [_position_in_range(labels, key) for key in keys]
    if not keys:
        return []
    position_of = {label_key(label): position for position, label in enumerate(labels)}
    return [position_of.get(key) for key in keys]


def _position_in_range(labels: range, key: str) -> int | None:
    try:
        return labels.index(int(key)) if str(int(key)) == key else None
    except ValueError:
        return None
