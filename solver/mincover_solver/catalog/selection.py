"""The sets that a config names, as positions in an instance."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mincover_solver.catalog.config import Config
from mincover_solver.compiled.arrays import Float64Array, IndexArray, indices, union_of
from mincover_solver.model.errors import ConfigError, quoted, suggestion
from mincover_solver.model.labels import Label, Labels, find_labels
from mincover_solver.model.result import Notice

_NAMES_SHOWN = 5


@dataclass(frozen=True, eq=False)
class Selection:
    required: IndexArray  # with the existing ones
    existing: IndexArray
    excluded: IndexArray
    initial_cover: IndexArray | None  # less its excluded sets, and with the existing ones
    warnings: tuple[Notice, ...]
    excluded_from_initial: IndexArray  # which still count as changes
    unknown_in_initial: Sequence[Label] = ()

    def new_sets(self, set_count: int) -> IndexArray:
        return np.delete(np.arange(set_count, dtype=np.uint32), self.existing)

    def expenses(self, costs: Float64Array, config: Config) -> Float64Array:
        """What each set costs this job."""
        expense = np.ones(len(costs)) if config.ignore_costs else costs
        if len(self.existing):
            expense = expense.copy()
            expense[self.existing] = 0.0
        return expense


def select_sets(
    set_labels: Labels, config: Config, file_rules: Mapping[str, Any] | None = None
) -> Selection:
    """Raises ConfigError for an unknown name, or a set both required and excluded."""
    warnings: list[Notice] = []
    required = _positions(set_labels, config.required, "required", warnings)
    excluded = _positions(set_labels, config.excluded, "excluded", warnings)
    existing = _positions(set_labels, config.existing, "existing", warnings)
    fixed_in, fixed_out = (
        indices(find_labels(set_labels, (file_rules or {}).get(field, ())))
        for field in ("required", "excluded")
    )
    for ins, outs, clash in (
        (required, excluded, "is in both config.required and config.excluded"),
        (required, fixed_out, "is in config.required, but the instance's own rules exclude it"),
        (existing, excluded, "is in both config.existing and config.excluded"),
        (existing, fixed_out, "is in config.existing, but the instance's own rules exclude it"),
        (fixed_in, excluded, "is in config.excluded, but the instance's own rules require it"),
    ):
        if len(ins) and len(outs) and len(both := np.intersect1d(ins, outs)):
            raise ConfigError(f"Set {quoted(set_labels[int(both[0])])} {clash}.")
    required = union_of(required, existing, fixed_in)
    excluded = union_of(excluded, fixed_out)
    if config.initial_cover is None:
        return Selection(required, existing, excluded, None, tuple(warnings), indices([]))

    banned = set(excluded.tolist())
    found = list(
        zip(config.initial_cover, find_labels(set_labels, config.initial_cover), strict=True)
    )
    dropped = {
        "unknown": [name for name, position in found if position is None],
        "excluded": [name for name, position in found if position in banned],
    }
    for kind, names in dropped.items():
        if names:
            detail = f"The initial cover names {kind} sets, which were dropped: {listed(names)}."
            warnings.append(Notice(f"initial_cover_{kind}", detail))
    known = {position for _, position in found if position is not None}
    known |= set(existing.tolist())  # It takes no change to keep them.
    kept, barred = indices(sorted(known - banned)), indices(sorted(known & banned))
    return Selection(
        required, existing, excluded, kept, tuple(warnings), barred, dropped["unknown"]
    )


def refuse_doubtful_names(set_labels: Labels, config: Config, selection: Selection) -> None:
    """Apart from `select_sets`, which also reads the configs of jobs that are already stored."""
    for field in ("required", "excluded", "existing", "initial_cover"):
        if _is_mask(names := getattr(config, field) or [], len(set_labels)):
            raise ConfigError(
                f"config.{field} is {quoted(names)}, but it lists the sets' names, each once, and "
                "is not a 0 or 1 for each set. Give the names of those that have a 1."
            )
    unknown = selection.unknown_in_initial
    if unknown and config.change_cost and not config.skip_unknown_sets:
        raise ConfigError(
            f"config.initial_cover has names that are no sets: {listed(list(unknown))}."
            f"{_hint(set_labels, unknown[0])} With config.change_cost, a wrong name changes the "
            "answer. If those sets are gone, give config.skip_unknown_sets."
        )


def _is_mask(names: list[Label], set_count: int) -> bool:
    """Only 0 and 1, and too many of them to be the names of those two sets."""
    if not all(name in (0, 1, "0", "1") for name in names):
        return False
    return len(names) > 2 or len(set(names)) < len(names) == set_count


def listed(names: list[Label], count: int | None = None, most: int = _NAMES_SHOWN) -> str:
    """The first few of `count` names, for a message."""
    hidden = (len(names) if count is None else count) - most
    shown = ", ".join(quoted(name) for name in names[:most])
    return f"{shown} and {hidden} more" if hidden > 0 else shown


def positions_of(labels: Labels, names: list[Label], field: str) -> Iterator[int]:
    for name, position in zip(names, find_labels(labels, names), strict=True):
        if position is None:
            detail = f"config.{field} names {quoted(name)}, which is not a set."
            raise ConfigError(detail + _hint(labels, name))
        yield position


def _positions(
    labels: Labels, names: list[Label], field: str, warnings: list[Notice]
) -> IndexArray:
    if not names:
        return indices([])
    times_named = Counter(positions_of(labels, names, field))
    if repeated := [labels[position] for position, times in times_named.items() if times > 1]:
        detail = f"config.{field} names some sets more than once: {listed(repeated)}."
        warnings.append(Notice(f"{field}_repeated", detail))
    return indices(sorted(times_named))


def _hint(labels: Labels, name: Label) -> str:
    if isinstance(labels, range) and labels:
        return f" Sets are numbered from {labels[0]} to {labels[-1]}."
    return suggestion(name, labels)
