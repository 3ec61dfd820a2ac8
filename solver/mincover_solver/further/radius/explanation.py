"""The smallest radius without each chosen set: first by a swap, and then by a search."""

import math
from collections import Counter
from typing import Any

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, indices
from mincover_solver.further.radius.parameters import RadiusParameters
from mincover_solver.further.radius.search import RadiusSearch
from mincover_solver.further.radius.standing import Standing, Standings
from mincover_solver.further.radius.swaps import offer_swaps
from mincover_solver.model.covers import FurtherCover


class RadiusExplanation:
    """What it knows of a set holds whatever the main answer is, and so outlasts a better one."""

    name = "explain"

    def __init__(self, standings: Standings) -> None:
        self._standings, self.run = standings, standings.run
        self._known: dict[int, Standing] = {}
        self._chosen: dict[int, Standing] = {}
        self._searches: dict[int, RadiusSearch] = {}
        self._turns = Counter[int]()
        self._table = np.zeros((0, 2))
        state = self.run.state
        if state.cover is not None and state.without is not None:
            for barred, (radius, bound) in zip(state.cover, state.without.tolist(), strict=True):
                standing = self._standing_of(int(barred))
                standing.lower, standing.upper = bound, math.inf if math.isnan(radius) else radius

    @property
    def is_pending(self) -> bool:
        return bool(self._open_sets())

    @property
    def is_proved(self) -> bool:
        return all(each.is_proved for each in self._chosen.values())

    def follow(self, former: FurtherCover | None) -> None:
        sets = self._standings.main.sets.tolist()
        self._chosen = {barred: self._standing_of(barred) for barred in sets}
        self._known = {
            barred: each for barred, each in self._known.items() if barred in self._turns
        }
        self._known |= self._chosen
        if former:
            self.take(former.sets, former.objective_value)

    def take(self, sets: IndexArray, radius: float) -> bool:
        lacked = [self._known[each] for each in self._known.keys() - set(sets.tolist())]
        gainers = [each for each in lacked if each.gains_by(radius)]
        for each in gainers:
            each.take(sets, radius)
        return bool(gainers)

    def step(self, rows: IndexArray) -> None:
        standings, parameters = self._standings, self.run.parameters[RadiusParameters]
        barred = min(self._open_sets(), key=self._turns.__getitem__)
        standing, turns = self._chosen[barred], self._turns[barred]
        self._turns[barred] += 1
        if not len(standing.sets):
            standing.sets = standings.main.sets
        if not turns:
            return offer_swaps(standings, standing, standings.main.sets)
        if barred not in self._searches:
            self._searches[barred] = RadiusSearch(standings, standing, rows)
        self._searches[barred].take_turn(parameters.turn(turns - 1), self.run.config.gap_limit)

    def fields(self) -> dict[str, Any]:
        self._inherit_bound()
        table = np.array([(each.upper, each.lower) for each in self._chosen.values()])
        table = table.reshape(-1, 2)
        table[np.isinf(table[:, 0]), 0] = math.nan
        if not np.array_equal(table, self._table, equal_nan=True):
            self._table = table
        return {"without": self._table}

    def _standing_of(self, barred: int) -> Standing:
        if barred not in self._known:
            main = self._standings.main
            lower = math.inf if main.rules.fixed[barred] == 1 else 0.0
            self._known[barred] = Standing(
                main.rules, main.ceiling, barred=indices([barred]), lower=lower
            )
        return self._known[barred]

    def _inherit_bound(self) -> None:
        for each in self._chosen.values():
            each.raise_to(self._standings.main.lower)

    def _open_sets(self) -> list[int]:
        self._inherit_bound()
        gap_limit = self.run.config.gap_limit
        return [barred for barred, each in self._chosen.items() if each.is_open(gap_limit)]
