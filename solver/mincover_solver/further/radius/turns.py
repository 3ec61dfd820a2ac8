"""How the main answer, the points of a curve, alternatives and explanations share the time."""

import itertools
import math

import numpy as np

from mincover_solver.compiled.arrays import IndexArray
from mincover_solver.core.team import Steps
from mincover_solver.further.parameters import TurnParameters
from mincover_solver.further.radius.alternatives import RadiusAlternatives
from mincover_solver.further.radius.explanation import RadiusExplanation
from mincover_solver.further.radius.filling import filled
from mincover_solver.further.radius.parameters import RadiusParameters
from mincover_solver.further.radius.search import RadiusSearch, may_go_on
from mincover_solver.further.radius.standing import Standing, Standings
from mincover_solver.further.ties import Ties
from mincover_solver.model.result import StopReason
from mincover_solver.sparse.tolerances import STEP_SLACK

RadiusInquiry = RadiusAlternatives | RadiusExplanation


class RadiusTurns:
    """In each round the searches go first, and then ties are broken, before the inquiries."""

    def __init__(self, standings: Standings, inquiries: list[RadiusInquiry]) -> None:
        self._standings, self._inquiries, self.run = standings, inquiries, standings.run
        self._searches = [RadiusSearch(standings, each) for each in standings.each[::-1]]
        self._steps = self._search_steps()
        self._work = dict.fromkeys(inquiries, 0)
        self._tied: IndexArray | None = None
        self._tied_at = 0

    def take_all(self) -> None:
        run, tuning = self.run, self.run.parameters[TurnParameters]
        horizon = tuning.first_round_seconds / run.config.time_limit
        horizon = 1.0 if run.config.work_limit else horizon  # or the clock would decide
        while (self._open_searches() or self._open_inquiries()) and may_go_on(run):
            while horizon <= min(run.used, 0.5):
                horizon *= tuning.round_growth
            horizon = horizon if horizon <= 0.5 else 1.0
            until = run.used + tuning.main_share * (horizon - run.used)
            run.enter("radius")
            while self._open_searches() and may_go_on(run):
                if run.used >= until and self._open_inquiries():
                    break
                next(self._steps)
            if self._inquiries:
                self.break_ties()
                run.gained_at = run.elapsed if self._open_inquiries() else run.gained_at
            while self._open_inquiries() and may_go_on(run) and run.used < horizon:
                self._inquire()

    def break_ties(self) -> None:
        standings, question, main = self._standings, self._standings.question, self._standings.main
        if not main.has_cover or main.sets is self._tied:
            return

        def adopt(sets: IndexArray) -> bool:
            standings.offer_cover(sets, replaces_equal=True)
            return np.array_equal(main.sets, sets)

        if len(sets := filled(question, main.sets, self.run)) > len(main.sets):
            adopt(sets)
        model, reach = main.rules.model, min(question.distances.reach(main.upper), main.ceiling)
        free = model.with_costs(np.zeros_like(model.expense), model.penalty)
        ties = Ties(main.rules, free, question.distances, reach, adopt, self.run)
        ties.break_from(main.sets, self._tied_at)
        self._tied, self._tied_at = main.sets, self.run.work

    def reason(self) -> StopReason:
        standings = self._standings
        if all(each.is_proved for each in (*standings.each, *self._inquiries)):
            return "proved"
        if self._open_searches() or self._open_inquiries():
            return self.run.limit_reached() or "stall_limit"
        return "target_cost" if self._meets_target(standings.main) else "gap_limit"

    def _meets_target(self, standing: Standing) -> bool:
        target, distances = self.run.config.target_cost, self._standings.question.distances
        if target is None or standing is not self._standings.main or standing.is_proved:
            return False
        return standing.upper <= distances.reach(target) * (1 + STEP_SLACK)

    def _is_open(self, search: RadiusSearch) -> bool:
        standing = search.standing
        return standing.is_open(self.run.config.gap_limit) and not self._meets_target(standing)

    def _open_searches(self) -> list[RadiusSearch]:
        return list(filter(self._is_open, self._searches))

    def _open_inquiries(self) -> list[RadiusInquiry]:
        has_cover = self._standings.main.has_cover
        return [each for each in self._inquiries if has_cover and each.is_pending]

    def _search_steps(self) -> Steps:
        run, parameters = self.run, self.run.parameters[RadiusParameters]
        for number in itertools.count():
            searches = self._open_searches()
            for search in searches:
                # The main answer gets at least a fifth.
                turns = max(1, len(searches) // 4) if search is self._searches[0] else 1
                end = run.work + turns * parameters.turn(number) if len(searches) > 1 else math.inf
                steps = search.steps()
                while run.work < end and self._is_open(search):
                    next(steps, None)
                    yield

    def _inquire(self) -> None:
        run, standings = self.run, self._standings
        inquiry, before = min(self._open_inquiries(), key=self._work.__getitem__), run.work
        run.enter(inquiry.name)
        inquiry.step(self._searches[0].rows)
        self._work[inquiry] += run.work - before
        standings.publish()
        self.break_ties()
