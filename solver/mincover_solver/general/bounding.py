"""The members that find multipliers: for the others to steer by, and for the certificate."""

import math
from collections.abc import Generator

from mincover_solver.catalog.features import LINEAR_RULES
from mincover_solver.core.gate import Gate
from mincover_solver.core.run import Run
from mincover_solver.core.team import Member, Steps, Team
from mincover_solver.formulation.duals import no_multipliers, priced
from mincover_solver.formulation.model import Model
from mincover_solver.general.ascent import PdhgAscent
from mincover_solver.general.problem import GeneralProblem
from mincover_solver.mip.from_model import mip_of, multipliers_of
from mincover_solver.mip.model import LpSolution, SubMip
from mincover_solver.mip.parameters import SearchParameters, proving_style
from mincover_solver.mip.runner import TreeRunner

# What the LP's optimum may be above the bound by, as a share of it.
_ROUGH, _FINE, _CERTIFIED, _FINAL = 1e-2, 1e-3, 1e-4, 1e-6
_ROUGH_ROUNDS = 14
_AWAITED_SHARE, _SHARE, _POLISHING_SHARE = 1.5, 0.4, 0.05
_WORK_PER_NONZERO = 50  # less than this would not gain
_MOST_SIMPLEX_ROWS, _MOST_SIMPLEX_NONZEROS = 800, 5_000_000
_SIMPLEX_WORK, _SIMPLEX_WORK_PER_NONZERO = 300_000_000, 300  # before it gives way to the steps


class PdhgBounding(Member[GeneralProblem]):
    name, supports = "bound", LINEAR_RULES
    _is_polishing = False

    def share(self) -> float:
        # A solved subproblem still owes the certificate its multipliers.
        if self._is_polishing or self.problem.solved:
            return _POLISHING_SHARE
        return _SHARE if self.team.has_duals else _AWAITED_SHARE

    def work_in_slices(self) -> Steps:
        problem, team = self.problem, self.team
        if lp := (yield from _lp_of_amounts(problem.model, self.run)):
            problem.offer_multipliers(lp.multipliers)
            team.values, team.has_duals = lp.values, True
            return
        ascent = PdhgAscent(self.problem.model, problem.duals, problem.cover, self.run)
        while not ascent.has_settled(_FINAL, problem.offset):
            yield from ascent.round()
            if ascent.bound > problem.duals.bound:
                problem.offer_multipliers(ascent.multipliers)
                self.run.spend(300_000 + 4 * problem.matrix.nonzero_count)
            team.values = ascent.values
            is_rough = ascent.has_settled(_ROUGH, problem.offset) and ascent.bound > problem.floor
            self._is_polishing |= ascent.has_settled(_FINE, problem.offset)
            team.has_duals |= is_rough or self._is_polishing or ascent.rounds >= _ROUGH_ROUNDS
            yield


class Certifying(Member[GeneralProblem]):
    """Multipliers that suit the presolved model can prove far less for the instance itself."""

    name, supports = "certificate", LINEAR_RULES

    def __init__(self, team: Team[GeneralProblem], presolved: GeneralProblem, gate: Gate) -> None:
        self._presolved, self._gate = presolved, gate
        super().__init__(team)

    def share(self) -> float:
        proved = self._presolved.offset + self._presolved.duals.bound
        lags = self._gate.certified_bound < proved - _CERTIFIED * abs(proved)
        return _POLISHING_SHARE if lags and self.team.has_duals else 0.0

    def work_in_slices(self) -> Steps:
        yield from _certifying_steps(self._gate, self.run)


def improve_certificate(gate: Gate, run: Run) -> None:
    """For a cover that was proved optimal before the multipliers were good."""
    budget = run.work_after_proof
    if 0 < _WORK_PER_NONZERO * gate.open.model.matrix.nonzero_count < budget:
        run.go_on_after_proof()
        last_work = run.work + budget
        for _ in _certifying_steps(gate, run):
            if run.work > last_work:
                return


def _certifying_steps(gate: Gate, run: Run) -> Steps:
    model, offset = gate.open.model, gate.original.offset + gate.open.offset
    if lp := (yield from _lp_of_amounts(model, run)):
        gate.offer_multipliers(lp.multipliers)
        return
    known = gate.known_multipliers
    start = priced(model, no_multipliers(model) if known is None else known)
    ascent = PdhgAscent(model, start, gate.known_cover, run)
    while not ascent.has_settled(_CERTIFIED, offset):
        if gate.certified_bound >= gate.best - _CERTIFIED * abs(gate.best):
            return
        yield from ascent.round()
        gate.offer_multipliers(ascent.multipliers)
        run.spend(300_000 + 2 * model.matrix.nonzero_count)
        yield


def _lp_of_amounts(model: Model, run: Run) -> Generator[None, None, LpSolution | None]:
    """On a few long rows of uneven amounts, the simplex ends before first-order steps are near."""
    rows, nonzeros = len(model.demand) + len(model.side.least), model.matrix.nonzero_count
    if not model.has_amounts or rows > _MOST_SIMPLEX_ROWS or nonzeros > _MOST_SIMPLEX_NONZEROS:
        return None
    runner = TreeRunner(
        lambda: math.inf, run.spend, proving_style, run.parameters[SearchParameters]
    )
    tree = runner.new_tree(sub := SubMip.of(mip_of(model)), None)
    most_work = _SIMPLEX_WORK + _SIMPLEX_WORK_PER_NONZERO * nonzeros
    while not tree.root:
        if tree.finished or tree.stuck or runner.work > most_work:
            return None
        yield
        run.check()
        runner.step(tree, sub, is_complete=False)
    values = tree.root.values[: model.matrix.column_count].clip(0, 1)
    return LpSolution(values, multipliers_of(model, tree.root.multipliers))
