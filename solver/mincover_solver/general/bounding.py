"""The members that find multipliers: for the others to steer by, and for the certificate."""

from mincover_solver.catalog.features import LINEAR_RULES
from mincover_solver.core.gate import Gate
from mincover_solver.core.run import Run
from mincover_solver.core.team import Member, Steps, Team
from mincover_solver.formulation.duals import no_multipliers, priced
from mincover_solver.general.ascent import PdhgAscent
from mincover_solver.general.problem import GeneralProblem

# What the LP's optimum may be above the bound by, as a share of it.
_ROUGH, _FINE, _CERTIFIED, _FINAL = 1e-2, 1e-3, 1e-4, 1e-6
_ROUGH_ROUNDS = 14
_AWAITED_SHARE, _SHARE, _POLISHING_SHARE = 1.5, 0.4, 0.05
_WORK_PER_NONZERO = 50  # less than this would not gain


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
