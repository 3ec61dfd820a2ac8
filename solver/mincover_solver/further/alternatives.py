"""The best different covers: regions find them quickly, and an enumeration misses none."""

import bisect
import math
from typing import Any

import numpy as np

from mincover_solver.core.parameters import tuned
from mincover_solver.formulation.original import ScoredCover
from mincover_solver.further.enumeration import Enumeration
from mincover_solver.further.inquiry import Balance, Board, Inquiry
from mincover_solver.further.listing import Listing
from mincover_solver.further.parameters import AlternativesParameters, RegionParameters
from mincover_solver.further.scores import is_proved, stored_cover
from mincover_solver.further.subproblems import Effort
from mincover_solver.model.covers import FurtherCover, further_covers
from mincover_solver.sparse.tolerances import LEAST_GAIN, OPTIMALITY, RULE_SLACK


class Alternatives(Inquiry):
    name = "alternatives"
    tuning = tuned(AlternativesParameters)

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        state, original = self.run.state, board.original
        self._covers: list[ScoredCover] = []  # the main answer, and then the best first
        self._keys: set[bytes] = set()
        self._popularity = np.zeros(len(original.is_allowed), np.int32)  # covers with each set
        self._capacity, self._worst_score = 1, math.inf
        self._has_overflowed = False  # some cover within the gap is not listed
        # A subproblem with a bound above this has nothing to add. Its threads read it at any time.
        self._cutoff = math.inf
        self._is_exhausted = bool(state.covers_complete)
        self._enumeration: Enumeration | None = None
        self._work_at_last_gain = 0
        self._balance, self._listing = Balance(board, self.tuning.reward), Listing()
        self._known = [stored_cover(original, each) for each in further_covers(state)]
        self._shown_covers: list[FurtherCover] = []
        self._bound_shown: float | None = (
            None  # by `_shown_covers`; None once the covers have changed
        )

    @property
    def is_pending(self) -> bool:
        if self._is_exhausted or self.board.is_optimal or len(self._covers) < self._capacity:
            return not self._is_exhausted
        patience = max(self.tuning.patience, self._work_at_last_gain)
        has_only_ties = is_proved(self._covers[-1].score, self._covers[0].score)
        return not has_only_ties and self.work - self._work_at_last_gain < patience

    @property
    def is_proved(self) -> bool:
        return self._is_exhausted

    def follow(self, best: ScoredCover, former: ScoredCover | None) -> None:
        config = self.run.config
        self._capacity = self.board.capacity_for(config.alternatives or 1)
        worst = best.score + config.alternative_gap * abs(best.score)
        self._worst_score = worst + RULE_SLACK * abs(best.score)
        if former and best.score < former.score:
            # What was ruled out beside a full list may belong in the shorter one.
            self._enumeration, self._is_exhausted, self._has_overflowed = None, False, False
            self._work_at_last_gain = self.work
        others, self._known = [*self._covers, *self._known], []
        while self._covers:
            self._drop_last()
        self._insert(best, 0)
        for cover in others:
            self._admit(cover)
        self._set_cutoff()

    def take(self, cover: ScoredCover) -> bool:
        if has_gained := self._admit(cover):
            self._work_at_last_gain = self.work
        self._set_cutoff()
        return has_gained

    def step(self) -> None:
        self._balance.step(self._search_region, self._enumerate)

    def fields(self) -> dict[str, Any]:
        if self._bound_shown != self.board.bound:
            self._bound_shown, self._shown_covers = (
                self.board.bound,
                list(map(self._shown, self._covers)),
            )
        return self._listing.fields(
            self._shown_covers, self._is_exhausted and not self._has_overflowed
        )

    def _shown(self, cover: ScoredCover) -> FurtherCover:
        board, (sets, score, cost, covered_value) = self.board, cover
        is_tie = board.is_optimal and score <= board.bound + RULE_SLACK * abs(score)
        objective, bound = map(board.original.signed, (score, score if is_tie else board.bound))
        return FurtherCover.of(sets, cost, objective, covered_value, bound)

    def _set_cutoff(self) -> None:
        if self._has_overflowed:
            last = self._covers[-1].score
            self._cutoff = math.nextafter(last - LEAST_GAIN * abs(last), -math.inf)
        else:  # A sub-solve's proof is no finer than this.
            self._cutoff = self._worst_score + OPTIMALITY * abs(self._worst_score)

    def _enumerate(self) -> None:
        board = self.board
        if self._enumeration is None:
            self._enumeration = Enumeration(board, lambda: self._cutoff, self._popularity)
        enumeration = self._enumeration
        if enumeration.advance() and enumeration is self._enumeration:
            self._is_exhausted = True
            board.gate.offer_proof()

    def _search_region(self) -> bool:
        board, rng, tuning = self.board, self.run.rng, self.tuning
        sets = self._covers[rng.integers(len(self._covers))].sets
        free = np.setdiff1d(sets, board.original.required, assume_unique=True)
        if not len(free):
            self.run.spend(self.run.parameters[RegionParameters].work_per_set)
            return False
        growth = tuning.most_region / tuning.least_region
        size = round(tuning.least_region * growth ** rng.random())
        best, cutoff = self._covers[0].score, self._cutoff
        effort = Effort(
            size * self.run.parameters[RegionParameters].work_per_set,
            lambda score, bound: is_proved(score, best) or bound > cutoff,
        )
        found = board.regions.search(sets, int(rng.choice(free)), size, effort)
        return found is not None and board.offer(found)

    def _admit(self, cover: ScoredCover) -> bool:
        covers = self._covers
        if cover.score > self._worst_score or cover.sets.tobytes() in self._keys:
            return False
        place = bisect.bisect(covers, _rank(cover), lo=1, key=_rank)
        self._insert(cover, place)
        if len(covers) > self._capacity:
            self._has_overflowed = True
            self._drop_last()
        return place < len(covers)

    def _insert(self, cover: ScoredCover, place: int) -> None:
        self._covers.insert(place, cover)
        self._bound_shown = None
        self._keys.add(cover.sets.tobytes())
        self._popularity[cover.sets] += 1

    def _drop_last(self) -> None:
        sets = self._covers.pop().sets
        self._keys.remove(sets.tobytes())
        self._popularity[sets] -= 1


def _rank(cover: ScoredCover) -> tuple[float, float]:
    return cover.score, cover.cost
