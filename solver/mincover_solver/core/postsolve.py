"""Maps what is new in a presolved problem back, and offers it to the gate."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from mincover_solver.compiled.arrays import Float64Array, IndexArray
from mincover_solver.core.gate import Gate
from mincover_solver.core.problem import Problem


class PresolveStep(Protocol):
    def parent_cover(self, columns: IndexArray) -> IndexArray | None:
        """None if the parent does not allow it."""

    def parent_multipliers(self, multipliers: Float64Array) -> Float64Array: ...


@dataclass
class Postsolve:
    """Make it the problem's `on_change`."""

    gate: Gate
    steps: Sequence[PresolveStep]  # the last first. They lead to the gate's `open`
    offsets: Sequence[float]  # with these, the problem's objective is a score
    is_proof: Callable[[], bool]  # whether the problem's bounds end the gate's question
    _cover: IndexArray | None = None
    _duals: object = None

    def __call__(self, problem: Problem) -> None:
        cover, duals = problem.cover, problem.duals
        if cover is not self._cover:
            self._cover = cover
            for step in self.steps:
                cover = None if cover is None else step.parent_cover(cover)
            if cover is not None:
                self.gate.offer_cover(cover)
        if duals is not self._duals:
            self._duals, multipliers = duals, duals.multipliers
            for step in self.steps:
                multipliers = step.parent_multipliers(multipliers)
            self.gate.offer_multipliers(multipliers)
        if self.is_proof():
            self.gate.offer_proof()
        else:
            self.gate.offer_bound(*self.offsets, problem.lower_bound)
