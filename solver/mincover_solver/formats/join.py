"""Joining by name what a side table, a JSON object or a Python mapping says of sets or elements."""

import numpy as np

from mincover_solver.compiled.arrays import indices, mask_of
from mincover_solver.formats.doubts.names import misspellings
from mincover_solver.formats.draft import Facts, Notes, merged
from mincover_solver.formats.fields import Entries, is_blank, padded
from mincover_solver.formats.pairs import extended
from mincover_solver.formats.problems import listed
from mincover_solver.model.errors import InputError, quoted, suggestion
from mincover_solver.model.labels import Labels
from mincover_solver.model.result import Notice


def join(
    own: Facts, other: Facts, source: str, warning: Notice, ignore_case: bool | None = False
) -> Facts:
    """The other's entries hold where it has any. `warning` tells of its names that match none.

    Under the code `elements_added` such names are kept. `source` is what the user calls the other.
    """
    labels, positions = extended(own.labels, other.labels, ignore_case)
    size, notes = len(labels), Notes()
    if strays := labels[len(own.labels) :]:
        is_gap = ~mask_of(indices(positions), size)
        gaps = [own.labels[at] for at in np.flatnonzero(is_gap).tolist()]
        questions = misspellings(strays, gaps, source, asks_case=ignore_case is None)
        # In full, since long names such as those of tests often differ only at their ends.
        names = ", ".join(map(repr, strays)) if len(strays) < 3 else listed(strays)
        notes = Notes({}, questions, [Notice(warning.code, f"{warning.detail}: {names}.")])
    labels = labels if warning.code == "elements_added" else own.labels

    def placed(given: Entries) -> Entries:
        entries = np.full(size, np.nan, given.dtype)
        entries[positions] = given
        return entries[: len(labels)]

    entries = {name: padded(each, len(labels)) for name, each in own.entries.items()}
    for name, given in other.entries.items():
        new = placed(given)
        entries[name] = np.where(is_blank(new), entries.get(name, new), new)
    spares = [spare._replace(numbers=placed(spare.numbers)) for spare in other.notes.spares]
    notes = merged(own.notes, other.notes._replace(spares=spares), notes)
    return Facts(labels, entries, notes, own.has_amounts)


def require_costs(sets: Facts, names: Labels) -> None:
    """A set whose cost was forgotten would be a cheap one. `names` are those that got a cost."""
    if len(gaps := np.flatnonzero(is_blank(sets.entries["cost"]))):
        name = sets.labels[gaps[0]]
        more = f", nor have {len(gaps) - 1:,} more" if len(gaps) > 1 else ""
        hint = suggestion(name, set(names).difference(sets.labels))
        raise InputError(f"Set {quoted(name)} has no cost{more}.{hint}")
