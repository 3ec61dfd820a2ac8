"""Once the most coverage is proved, a short search for a cheaper choice that covers as much."""

from collections.abc import Callable

import numpy as np

from mincover_solver.core.ledger import Member
from mincover_solver.core.run import Run
from mincover_solver.core.scheduler import Scheduler
from mincover_solver.formulation.model import evaluate, total
from mincover_solver.formulation.residual import residual
from mincover_solver.general.gate import ModelGate
from mincover_solver.general.problem import Problem
from mincover_solver.general.search.greedy import greedy_choice
from mincover_solver.general.team import Team
from mincover_solver.sparse.tolerances import SUMMING_ERROR


def seek_cheaper_tie(gate: ModelGate, recruit: Callable[[Team], list[Member]], run: Run) -> None:
    model, best = gate.open.model, gate.known_choice
    run.go_on_after_proof()
    if best is None or not len(best) or run.should_stop():
        return
    last_work = run.work + run.work_after_proof
    covered_value = total(model.value[evaluate(model, best).covered])
    rest = residual(
        model._replace(
            matrix=model.matrix._replace(cost=model.expense),
            penalty=np.zeros_like(model.penalty),
            min_value=covered_value * (1 - SUMMING_ERROR),
        )
    )
    problem = Problem(rest.model)
    problem.offer_choice(rest.columns_from_parent(best))
    if (found := greedy_choice(rest.model, run)) is not None:
        problem.offer_choice(found)
    if not problem.solved and rest.model.matrix.column_count and run.work < last_work:
        team = Team(problem, run)
        team.ledger.members = recruit(team)
        Scheduler([team.ledger], lambda: problem.solved or run.work > last_work, run).run_on(1)
    if problem.choice is not None:
        gate.offer_choice(rest.parent_choice(problem.choice))
