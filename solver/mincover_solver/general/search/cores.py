"""The members that search a core of the whole model, again and again."""

import itertools
import math
from collections.abc import Generator

import numpy as np

from mincover_solver.compiled.arrays import IndexArray
from mincover_solver.core.parameters import tuned
from mincover_solver.core.team import SPARE, Steps
from mincover_solver.formulation.model import evaluate
from mincover_solver.formulation.residual import ResidualModel
from mincover_solver.general.search.annealing import work_per_sweep
from mincover_solver.general.search.neighbourhoods import core
from mincover_solver.general.search.parameters import (
    AnnealingParameters,
    ShortfallParameters,
    SoftassignParameters,
)
from mincover_solver.general.search.searcher import NOTHING, Findings, Found, Searcher
from mincover_solver.general.search.softassign import Softassign


class CoreAnnealing(Searcher):
    """Each episode starts afresh, from the LP's values."""

    name = "annealing"
    tuning = tuned(AnnealingParameters)

    @staticmethod
    def suits(findings: Findings) -> bool:
        return findings.has_optional_rows

    def base_share(self) -> float:
        if not self.may_start:
            return 0.0
        return self.tuning.share if self.findings.elite else self.tuning.first_share

    def work_in_slices(self) -> Steps:
        tuning, findings = self.tuning, self.findings
        work = float(tuning.first_work)
        for round_ in itertools.count():
            rest = core(self.team, tuning.breadths[(round_ + self.copy) % len(tuning.breadths)])
            yield
            sweep = work_per_sweep(rest.model, len(self._start_in(rest)))
            growth = tuning.growth ** min(round_, tuning.most_growths)
            if work < tuning.full_sweeps * sweep:  # a large model: work up to a proper episode
                work = max(work, tuning.least_sweeps * sweep)
                yield from self._episode(rest, findings.temperature, work)
                work *= tuning.early_growth
                continue
            length = min(work, tuning.first_sweeps * sweep)
            # Long episodes tend to end alike, so short ones keep recombination supplied.
            for _ in range(int(growth) - 1):
                yield from self._episode(rest, findings.temperature, length)
            temperature, reached = findings.temperature, []
            for factor in tuning.trials:
                objective = yield from self._episode(rest, temperature * factor, growth * length)
                reached.append(objective)
            temperature *= math.sqrt(tuning.trials[np.argmin(reached)])
            findings.temperature = min(max(temperature, tuning.coldest), tuning.hottest)

    def _episode(
        self, rest: ResidualModel, temperature: float, work: float
    ) -> Generator[None, None, float]:
        found = yield from self.anneal(rest, self._start_in(rest), temperature, work)
        self.findings.admit(found)
        return found.objective

    def _start_in(self, rest: ResidualModel) -> IndexArray:
        return self.rounded_in(rest) if self.team.has_duals else self.best_in(rest)


class CoreWeighting(Searcher):
    name = "row weighting"
    tuning = tuned(ShortfallParameters)

    @staticmethod
    def suits(findings: Findings) -> bool:
        return not findings.has_penalties

    def base_share(self) -> float:
        if not self.may_start:
            return self.tuning.lesser_share if self.problem.cover is None else SPARE
        has_rival = self.findings.has_optional_rows or self.findings.is_partition
        return self.tuning.lesser_share if has_rival else self.tuning.share

    def work_in_slices(self) -> Steps:
        tuning, team = self.tuning, self.team
        for episode in itertools.count(self.copy):
            had_duals = team.has_duals
            rest = core(team, tuning.breadths[episode % len(tuning.breadths)])
            yield
            style = tuning.styles[episode % len(tuning.styles)]
            patience = tuning.first_patience * tuning.growth ** min(episode, tuning.most_growths)
            for _ in self.weigh(rest, self.best_in(rest), style, patience):
                yield
                if team.has_duals != had_duals:
                    break


class CoreSoftassign(Searcher):
    """A colder run ends cheaper, but more often in no partition, and a longer one less often."""

    name = "softassign"
    tuning = tuned(SoftassignParameters)

    @staticmethod
    def suits(findings: Findings) -> bool:
        return findings.is_partition

    def base_share(self) -> float:
        if not self.team.has_duals:
            return 0.0
        tuning = self.tuning
        return min(tuning.least_share + tuning.share_per_gap * self.team.gap, tuning.most_share)

    def work_in_slices(self) -> Steps:
        tuning = self.tuning
        temperature = tuning.first_temperature
        for episode in itertools.count():
            sweeps = tuning.first_sweeps * tuning.growth ** min(episode, tuning.most_growths)
            found = yield from self._settle(
                core(self.team, tuning.breadth), temperature, int(sweeps)
            )
            self.findings.admit(found)
            temperature *= tuning.after_failure if found is NOTHING else tuning.after_success
            temperature = min(max(temperature, tuning.coldest), tuning.hottest)

    def _settle(
        self, rest: ResidualModel, temperature: float, sweeps: int
    ) -> Generator[None, None, Found]:
        model, values = rest.model, self.team.values[rest.column_to_parent]
        cost = model.matrix.cost
        temperature *= float(np.abs(cost) @ values / (values.sum() or 1.0))
        noise = self.tuning.noise * temperature * self.run.rng.random(len(cost))
        search = Softassign(self.priced(rest), cost + noise, temperature, sweeps, self.run)
        while not search.is_over:
            columns = search.advance()
            objective = evaluate(model, columns).objective
            self.run.spend(50_000 + 40 * len(model.demand))
            if objective < math.inf:
                self.offer(rest.parent_cover(columns))
                yield
                return Found(rest.offset + objective, rest.parent_cover(columns))
            yield
        return NOTHING
