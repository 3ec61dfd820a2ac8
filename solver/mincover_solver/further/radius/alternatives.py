"""The different covers of the smallest radii, by splitting the covers around each one found.

A cover of the sets a, b, c leaves those without a, those with a but not b, and those with a and b
but not c. If it is the best of its branch, those that hold all three and more waste a set.
"""

import bisect
import heapq
import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import IndexArray
from mincover_solver.further.inquiry import capped_notice
from mincover_solver.further.listing import Listing
from mincover_solver.further.radius.parameters import RadiusParameters
from mincover_solver.further.radius.search import RadiusSearch
from mincover_solver.further.radius.standing import Standing, Standings
from mincover_solver.further.radius.swaps import offer_swaps
from mincover_solver.model.covers import MOST_LISTED_SETS, FurtherCover
from mincover_solver.sparse.residual import NO_COLUMNS
from mincover_solver.sparse.tolerances import LEAST_GAIN, RULE_SLACK


class _Branches(NamedTuple):
    """They are made one at a time. The least go first."""

    failures: int  # of searches that ended with no proof
    bound: float
    is_mended: bool
    serial: int
    standings: Iterator[Standing]
    search: RadiusSearch | None = None


class RadiusAlternatives:
    """Branches take the main answer as the best. If it is beaten, they start again."""

    name = "alternatives"

    def __init__(self, standings: Standings) -> None:
        self._standings, self._question, self.run = standings, standings.question, standings.run
        self._covers: list[FurtherCover] = []  # the main answer, and then the best first
        self._capacity, self._worst = 1, math.inf
        self._has_overflowed = False  # some cover within the gap is not listed
        self._was_complete = bool(self.run.state.covers_complete)
        self._branches: list[_Branches] = []
        self._current: Standing | None = None
        self._serials, self._listing = itertools.count(), Listing()

    @property
    def is_pending(self) -> bool:
        if self._standings.main.is_proved or len(self._covers) < self._capacity:
            return not self._is_exhausted
        # Beside an unproved answer, a full list is bettered only by swaps.
        has_only_ties = self._covers[-1].objective_value == self._standings.main.upper
        return not (has_only_ties or self._is_exhausted or self._branches[0].is_mended)

    @property
    def is_proved(self) -> bool:
        return self._is_exhausted and self._standings.main.is_proved

    @property
    def _is_exhausted(self) -> bool:
        while self._branches and self._branches[0].bound > self._cutoff:
            heapq.heappop(self._branches)
        return self._was_complete or not (self._branches or self._current)

    @property
    def _cutoff(self) -> float:
        """A cover of a larger radius has nothing to add."""
        if not self._has_overflowed:
            return self._worst
        return math.nextafter(self._covers[-1].objective_value * (1 - LEAST_GAIN), -math.inf)

    def follow(self, former: FurtherCover | None) -> None:
        best, config, question = self._standings.best, self.run.config, self._question
        assert best and config.alternatives
        radius, others = best.objective_value, self._covers[1:]
        most = max(2, MOST_LISTED_SETS // max(len(best.sets), 1))
        self._capacity, self._covers = min(config.alternatives, most), [best]
        worst = question.distances.reach(radius * (1 + config.alternative_gap))
        self._worst = min(worst * (1 + RULE_SLACK), question.ceiling)
        if self._current:
            self._current.lower = math.inf  # which ends its search
        self._has_overflowed, self._current, self._branches = False, None, []
        for cover in others:
            if cover.objective_value <= self._worst:
                self._admit(cover)
        if former:
            self.take(former.sets, former.objective_value)
        root = Standing(question.original, self._worst, lower=radius, upper=radius, sets=best.sets)
        self._push(0, radius, False, self._around(root))

    def take(self, sets: IndexArray, radius: float) -> bool:
        question, branch, best = self._question, self._current, self._standings.main.upper
        if radius <= question.distances.reach(best):
            radius = best
        if branch and branch.gains_by(radius) and _holds(branch, sets):
            branch.take(sets, radius)
        if radius > self._cutoff:
            return False
        sets = question.trimmed(sets, radius, NO_COLUMNS, self.run)
        return self._admit(question.cover_at(radius, sets, question.meeting(sets, self.run)))

    def step(self, rows: IndexArray) -> None:
        standings, family = self._standings, self._branches[0]
        if (branch := next(family.standings, None)) is None:
            heapq.heappop(self._branches)
            return
        self._current, search = branch, family.search
        branch.ceiling = self._cutoff
        if branch.upper > branch.ceiling:
            branch.upper = math.inf
        if family.is_mended:
            search = search or RadiusSearch(standings, branch, rows)
            search.take_turn(self.run.parameters[RadiusParameters].turn(family.failures), 0.0)
        else:
            offer_swaps(standings, branch, branch.sets)
        if self._current is not branch:  # The main answer has changed.
            return
        self._current = None
        if not branch.is_proved:
            failures = family.failures + family.is_mended
            self._push(failures, branch.lower, True, iter([branch]), search)
        elif branch.has_cover:
            self._push(0, branch.upper, False, self._around(branch))

    def fields(self) -> dict[str, Any]:
        main, state = self._standings.main, self.run.state
        covers = [cover._replace(bound=main.lower) for cover in self._covers]
        fields = self._listing.fields(covers, self.is_proved and not self._has_overflowed)
        asked = self.run.config.alternatives or 1
        if self._capacity < asked and capped_notice(asked) not in state.warnings:
            fields["warnings"] = (*state.warnings, capped_notice(asked))
        return fields

    def _push(
        self,
        failures: int,
        bound: float,
        is_mended: bool,
        standings: Iterator[Standing],
        search: RadiusSearch | None = None,
    ) -> None:
        family = _Branches(failures, bound, is_mended, next(self._serials), standings, search)
        heapq.heappush(self._branches, family)

    def _around(self, branch: Standing) -> Iterator[Standing]:
        """Branches that hold each cover of this one once, but for its best and what holds that."""
        rules, taken = branch.rules, branch.taken
        sets = self._question.trimmed(branch.sets, branch.upper, taken, self.run)
        self.take(sets, branch.upper)
        for free in self.run.rng.permutation(np.setdiff1d(sets, np.append(taken, rules.required))):
            barred = np.append(branch.barred, free)
            yield Standing(rules, branch.ceiling, taken, barred, lower=branch.upper, sets=sets)
            taken = np.append(taken, free)

    def _admit(self, cover: FurtherCover) -> bool:
        covers, key = self._covers, cover.sets.tobytes()
        if any(key == each.sets.tobytes() for each in covers):
            return False
        place = bisect.bisect(covers, _rank(cover), lo=1, key=_rank)
        covers.insert(place, cover)
        if len(covers) > self._capacity:
            self._has_overflowed = True
            covers.pop()
        return place < len(covers)


def _holds(branch: Standing, sets: IndexArray) -> bool:
    return bool(np.isin(branch.taken, sets).all() and not np.isin(branch.barred, sets).any())


def _rank(cover: FurtherCover) -> tuple[float, float]:
    return cover.objective_value, cover.cost
