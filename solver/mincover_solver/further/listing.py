"""Further covers as a snapshot's fields."""

import operator
from typing import Any

from mincover_solver.model.covers import FurtherCover, facts_of, sets_of


class Listing:
    """An array that has not changed stays the same object, so that it is not stored again."""

    def __init__(self) -> None:
        self._covers: list[FurtherCover] = []
        self._sets, self._facts = sets_of([]), facts_of([])

    def fields(self, covers: list[FurtherCover], is_complete: bool) -> dict[str, Any]:
        if covers is not self._covers:
            self._update(covers)
        return {
            "cover_sets": self._sets,
            "cover_facts": self._facts,
            "covers_complete": is_complete,
        }

    def _update(self, covers: list[FurtherCover]) -> None:
        old, new = ([cover.sets for cover in each] for each in (self._covers, covers))
        if len(old) != len(new) or not all(map(operator.is_, old, new)):
            self._sets, self._facts = sets_of(covers), facts_of(covers)
        elif any(a[1:] != b[1:] for a, b in zip(self._covers, covers, strict=True)):
            self._facts = facts_of(covers)
        self._covers = covers
