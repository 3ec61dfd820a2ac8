"""The members that find multipliers: for the others to steer by, and for the certificate."""

from mincover_solver.core.ledger import Steps
from mincover_solver.core.run import Run
from mincover_solver.formulation.duals import no_multipliers, priced
from mincover_solver.general.ascent import Ascent
from mincover_solver.general.gate import ModelGate
from mincover_solver.general.team import Team, TeamMember

# What the LP's optimum may be above the bound by, as a share of it.
_ROUGH, _FINE, _CERTIFIED, _FINAL = 1e-2, 1e-3, 1e-4, 1e-6
_ROUGH_ROUNDS = 14
_AWAITED_SHARE, _SHARE, _POLISHING_SHARE = 1.5, 0.4, 0.05
_WORK_PER_NONZERO = 50  # less than this would not gain


class Bounding(TeamMember):
    name = "bound"
    _is_polishing = False

    def share(self) -> float:
        if self.problem.solved:
            return 0.0
        if self._is_polishing:
            return _POLISHING_SHARE
        return _SHARE if self.team.has_duals else _AWAITED_SHARE

    def work_in_slices(self) -> Steps:
        problem, team = self.problem, self.team
        ascent = Ascent(self.model, problem.duals, problem.choice, self.run)
        while not ascent.has_settled(_FINAL, problem.offset):
            yield from ascent.round()
            if ascent.bound > problem.duals.bound:
                problem.offer_multipliers(ascent.multipliers)
                self.run.spend(300_000 + 4 * self.model.matrix.nonzero_count)
            team.values = ascent.values
            is_rough = ascent.has_settled(_ROUGH, problem.offset) and ascent.bound > problem.floor
            self._is_polishing |= ascent.has_settled(_FINE, problem.offset)
            team.has_duals |= is_rough or self._is_polishing or ascent.rounds >= _ROUGH_ROUNDS
            yield


class Certifying(TeamMember):
    """Multipliers that suit the presolved model can prove far less for the instance itself."""

    name = "certificate"

    def __init__(self, team: Team, gate: ModelGate) -> None:
        self._gate = gate
        super().__init__(team)

    def share(self) -> float:
        proved = self.problem.offset + self.problem.duals.bound
        lags = self._gate.certified_bound < proved - _CERTIFIED * abs(proved)
        return _POLISHING_SHARE if lags and self.team.has_duals and not self.problem.solved else 0.0

    def work_in_slices(self) -> Steps:
        yield from _certifying_steps(self._gate, self.run)


def improve_certificate(gate: ModelGate, run: Run) -> None:
    """For a choice that was proved optimal before the multipliers were good."""
    budget = run.work_after_proof
    if 0 < _WORK_PER_NONZERO * gate.open.model.matrix.nonzero_count < budget:
        run.go_on_after_proof()
        last_work = run.work + budget
        for _ in _certifying_steps(gate, run):
            if run.work > last_work:
                return


def _certifying_steps(gate: ModelGate, run: Run) -> Steps:
    model, offset = gate.open.model, gate.whole.offset + gate.open.offset
    start = priced(model, gate.known_multipliers or no_multipliers(model))
    ascent = Ascent(model, start, gate.known_choice, run)
    while not ascent.has_settled(_CERTIFIED, offset):
        if gate.certified_bound >= gate.best - _CERTIFIED * abs(gate.best):
            return
        yield from ascent.round()
        gate.offer_multipliers(ascent.multipliers)
        run.spend(300_000 + 2 * model.matrix.nonzero_count)
        yield
