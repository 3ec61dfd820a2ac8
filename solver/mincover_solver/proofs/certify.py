"""After a solve: prove its `optimal` or `infeasible` again, in steps that VeriPB can check."""

import math
from contextlib import closing

import numpy as np

from mincover_solver.catalog.rules import Rules
from mincover_solver.compiled.arrays import BoolArray, IndexArray
from mincover_solver.core.run import Run, Stopped
from mincover_solver.formulation.building import side_rules
from mincover_solver.formulation.original import Original
from mincover_solver.model.instance import Instance
from mincover_solver.model.proof import MOST_PROOF_BYTES, SAME_OPTIMUM
from mincover_solver.model.result import StopReason
from mincover_solver.proofs.log import ProofLog, ProofTooLarge, ProofZip
from mincover_solver.proofs.model import WholeModel, until_limit, whole_model
from mincover_solver.proofs.search import ProofNode, ProofSearch
from mincover_solver.proofs.subproblem import ExactSubproblem
from mincover_solver.sparse.tolerances import OPTIMALITY

_LEAST_BYTES_PER_NONZERO = 2  # in the zip
_LARGEST_COEFFICIENT = 10**100  # so that no product of the search's floats overflows


class Inexact(Exception):
    """The job's answer rests on a tolerance, or its numbers have too many digits."""


class FalseClaimError(RuntimeError):
    """The solver was wrong, so the job must fail."""


def certify(
    instance: Instance, rules: Rules, original: Original, cover: IndexArray | None, run: Run
) -> StopReason | None:
    """Publishes the proof, or why there is none. Returns the limit that stopped it, if one did."""
    if run.state.status not in ("optimal", "infeasible"):
        run.publish(proof="unproved")
        return None
    if run.state.proof == "ready":  # by an attempt that died just after
        return None
    run.enter("certify")
    try:
        if _LEAST_BYTES_PER_NONZERO * original.model.matrix.nonzero_count > MOST_PROOF_BYTES:
            raise ProofTooLarge
        on_sets = side_rules(instance, rules, original.model.expense)
        model = whole_model(instance, original, rules, on_sets, run)
        data = write_proof(model, cover, run)
        run.publish(proof="ready", proof_zip=np.frombuffer(data, np.uint8))
    except ProofTooLarge:
        run.publish(proof="too_large")
    except Inexact:
        run.publish(proof="inexact")
    except Stopped:
        run.publish(proof=run.limit_reached())
        return run.limit_reached()
    except FalseClaimError:
        bound = "upper_bound" if original.maximises else "lower_bound"
        run.publish(status="unknown" if run.state.cover is None else "feasible", **{bound: None})
        raise
    return None


def write_proof(model: WholeModel, cover: IndexArray | None, run: Run) -> bytes:
    """The zip that proves this cover optimal, or without one that there is none."""
    with closing(ProofZip(MOST_PROOF_BYTES)) as file:
        for line in until_limit(model.opb_lines(), run):
            file.write(line)
        file.begin_proof()
        log = ProofLog(model, file)
        log.conclude(_optimum(model, None if cover is None else model.solution_of(cover), log, run))
        return file.close()


def _optimum(model: WholeModel, claimed: BoolArray | None, log: ProofLog, run: Run) -> int | None:
    cost = model.if_chosen - model.if_not_chosen
    step = math.gcd(*cost.tolist()) or 1
    whole = ExactSubproblem.of(cost := cost // step, model.rows)
    if any(int(abs(each).max(initial=0)) >= _LARGEST_COEFFICIENT for each in (cost, whole.value)):
        raise Inexact
    dearest = int(cost[cost > 0].sum())
    root = ProofNode(whole, model.fixed < 0, model.fixed == 1)
    search = ProofSearch(root, dearest, log, run)
    if claimed is None:
        if next(search.solutions(), None) is not None:
            raise FalseClaimError("A model that was called infeasible has a cover.")
        return None
    if not whole.allows(claimed, dearest):
        raise Inexact

    def adopt(solution: BoolArray) -> int:
        log.solution(solution, step)
        search.cutoff = int(cost[solution].sum()) - 1
        return model.objective_of(solution)

    optimum = stated = adopt(claimed)
    for better in search.solutions():  # Floats can tie where their decimals do not.
        optimum = adopt(better)
        if (stated - optimum) * round(1 / OPTIMALITY) > max(abs(stated), abs(optimum)):
            raise FalseClaimError("A cover that was called optimal is not.")
        if stated - optimum > SAME_OPTIMUM * abs(stated):
            raise Inexact
    return optimum
