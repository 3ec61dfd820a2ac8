"""The best cover without each chosen set: first by mending the main one, and then from scratch."""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, indices, where
from mincover_solver.core.parameters import tuned
from mincover_solver.formulation.original import ScoredCover
from mincover_solver.formulation.residual import forced_columns
from mincover_solver.further.dropping import scores_without_each
from mincover_solver.further.fixing import Branch
from mincover_solver.further.inquiry import Balance, Board, Inquiry
from mincover_solver.further.parameters import ExplainParameters, RegionParameters
from mincover_solver.further.subproblems import Effort
from mincover_solver.sparse.residual import NO_COLUMNS
from mincover_solver.sparse.tolerances import LAST_BITS, SUMMING_ERROR


class _Witness(NamedTuple):
    """A cover as its difference from a main answer, since there may be one for each set of that."""

    base: IndexArray
    changes: IndexArray


class Explanation(Inquiry):
    """What it knows of a set holds whatever the main answer is, and so outlasts a better one."""

    name = "explain"
    tuning = tuned(ExplainParameters)

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        state, original = self.run.state, board.original
        self._cover = NO_COLUMNS
        self._score = np.full(len(original.is_allowed), math.inf)
        self._bound = np.where(self._indispensable(), math.inf, -math.inf)
        self._witnesses: dict[int, _Witness] = {}
        self._is_tried = np.zeros(len(self._score), np.bool_)
        self._table = np.zeros((0, 2))
        if state.cover is not None and state.without is not None:
            scores, bounds = state.without.T * (-1 if original.maximises else 1)
            self._score[state.cover] = np.where(np.isnan(scores), math.inf, scores)
            self._bound[state.cover], self._is_tried[state.cover] = bounds, ~np.isnan(scores)
        self._balance = Balance(board, self.tuning.reward)
        self._regions, self._proofs = self._rounds(), self._rounds()

    @property
    def is_pending(self) -> bool:
        return bool(len(self._open_sets()))

    @property
    def is_proved(self) -> bool:
        scores, bounds = self._standing(self._cover)
        return bool((scores == bounds).all())

    def follow(self, best: ScoredCover, former: ScoredCover | None) -> None:
        self._cover = best.sets
        if former:
            added = np.setdiff1d(best.sets, former.sets, assume_unique=True)
            self._score[added] = np.fmin(self._score[added], former.score)
        if self.board.original.model.has_optional_rows:
            scores = scores_without_each(self.board.original, best)
            is_better = scores < self._score[best.sets]
            self._score[best.sets[is_better]] = scores[is_better]
            for barred in self._witnesses.keys() & best.sets[is_better].tolist():
                del self._witnesses[barred]

    def take(self, cover: ScoredCover) -> bool:
        lacked = np.setdiff1d(self._cover, cover.sets, assume_unique=True)
        gainers = lacked[self._score[lacked] > cover.score + LAST_BITS * abs(cover.score)]
        if len(gainers):
            self._score[gainers], self._is_tried[gainers] = cover.score, True
            witness = _Witness(
                self._cover, np.setxor1d(self._cover, cover.sets, assume_unique=True)
            )
            self._witnesses |= dict.fromkeys(gainers.tolist(), witness)
        return bool(len(gainers))

    def step(self) -> None:
        sets = self._open_sets()
        if len(unanswered := sets[~self._is_tried[sets]]):
            self._is_tried[unanswered[0]] = True
            self._mend(int(unanswered[0]), self.tuning.first_region)
        else:
            self._balance.step(self._search_region, self._solve_original)

    def fields(self) -> dict[str, Any]:
        scores, bounds = self._standing(self._cover)
        table = np.column_stack((np.where(np.isinf(scores), math.nan, scores), bounds))
        table = 0.0 - table if self.board.original.maximises else table
        if not np.array_equal(table, self._table, equal_nan=True):
            self._table = table
        return {"without": self._table}

    def _indispensable(self) -> BoolArray:
        """The required sets, and those of an element that must be covered and has none to spare."""
        original = self.board.original
        is_needed = original.fixed == 1
        is_needed[forced_columns(original.model, where(original.is_allowed))] = True
        return np.asarray(is_needed)

    def _standing(self, sets: IndexArray) -> tuple[Float64Array, Float64Array]:
        """Their scores and bounds, which are equal where they are proved."""
        scores, bounds = self._score[sets], np.fmax(self._bound[sets], self.board.bound)
        slack = SUMMING_ERROR * np.abs(np.nan_to_num(scores, posinf=0.0))
        return scores, np.where(bounds >= scores - slack, scores, bounds)

    def _open_sets(self, among: IndexArray | None = None) -> IndexArray:
        sets = self._cover if among is None else among
        scores, bounds = self._standing(sets)
        with np.errstate(invalid="ignore"):
            gaps = (scores - bounds) / np.fmax(np.abs(scores), np.abs(bounds))
        is_settled = (scores == bounds) | (gaps <= (self.run.config.gap_limit or 0.0))
        open_sets: IndexArray = sets[~is_settled]
        return open_sets

    def _rounds(self) -> Iterator[tuple[int, int]]:
        """Each round's number, with each set that is open when its turn comes."""
        for number in itertools.count():
            for barred in self._open_sets():
                if barred in self._cover and len(self._open_sets(indices([barred]))):
                    yield number, int(barred)

    def _best_known(self, barred: int) -> IndexArray:
        witness = self._witnesses.get(barred)
        if witness is None:
            return self._cover
        return np.setxor1d(witness.base, witness.changes, assume_unique=True)

    def _search_region(self) -> bool:
        number, barred = next(self._regions)
        tuning = self.tuning
        return self._mend(barred, round(tuning.first_region * tuning.growth ** (1 + number % 4)))

    def _mend(self, barred: int, size: int) -> bool:
        board, known = self.board, float(self._standing(indices([barred]))[1][0])
        before = float(self._score[barred])
        effort = Effort(
            size * self.run.parameters[RegionParameters].work_per_set,
            lambda score, bound: board.is_settled(score, known) or bound >= before,
        )
        found = board.regions.search(self._best_known(barred), barred, size, effort)
        return found is not None and board.offer(found)

    def _solve_original(self) -> None:
        number, barred = next(self._proofs)
        board, sets = self.board, indices([barred])
        cutoff, known = (float(each[0]) for each in self._standing(sets))

        def is_enough(score: float, bound: float) -> bool:
            return board.is_settled(min(score, cutoff), max(bound, known))

        branch = Branch(NO_COLUMNS, sets, self._best_known(barred))
        found = board.solve_branch(branch, cutoff, number, is_enough)
        # The subproblem lacks the covers beyond the cutoff.
        self._bound[barred] = max(known, min(found.bound, cutoff))
