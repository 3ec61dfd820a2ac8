"""The proof of a smallest radius: that just below it, no choice of sets obeys the rules."""

import math
from dataclasses import replace

import numpy as np

from mincover_solver.catalog.radius import PROVED_SHARE
from mincover_solver.catalog.rules import Rules
from mincover_solver.compiled.arrays import indices
from mincover_solver.formulation.original import Original
from mincover_solver.further.radius.question import RadiusQuestion
from mincover_solver.further.radius.standing import Standings
from mincover_solver.model.instance import Instance
from mincover_solver.model.proof import MOST_PROOF_BYTES
from mincover_solver.model.result import StopReason
from mincover_solver.proofs.certify import certify


def certify_radius(instance: Instance, rules: Rules, standings: Standings) -> StopReason | None:
    question, main, run = standings.question, standings.main, standings.run
    if run.state.proof == "ready":  # by an attempt that died just after
        return None
    reach = question.ceiling
    if main.has_cover:
        reach = question.radius_of(question.meeting(main.sets, run).distances) * PROVED_SHARE
    if not main.is_proved:
        run.publish(proof="unproved")
    elif reach > main.cutoff or not instance.element_count:  # A tie rested on rounding.
        run.publish(proof="inexact")
    elif question.pair_count(reach) > MOST_PROOF_BYTES / 2:
        run.publish(proof="too_large")
    else:
        below = _below_zero(question) if main.upper == 0 else _within(question, reach)
        return certify(instance, rules, below, None, run)
    return None


def _within(question: RadiusQuestion, reach: float) -> Original:
    original = question.original
    every = indices(np.arange(len(original.fixed)))
    return replace(original, model=question.model_of(every, reach))


def _below_zero(question: RadiusQuestion) -> Original:
    """There no element is covered, whatever its demand."""
    model = question.original.model
    penalty = np.full(len(model.demand), math.inf)
    model = model._replace(demand=np.ones_like(model.demand), penalty=penalty)
    return replace(question.original, model=model)
