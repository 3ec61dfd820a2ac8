"""Sets that the radius does not need, but that the rules allow and that shorten the travel."""

import math

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, indices, where
from mincover_solver.further.radius.parameters import RadiusParameters
from mincover_solver.further.radius.question import RadiusQuestion
from mincover_solver.further.runs import JobRun
from mincover_solver.further.ties import is_past_time


def filled(question: RadiusQuestion, sets: IndexArray, run: JobRun) -> IndexArray:
    """Again and again, the best of the sets nearest to a sample of those who travel most."""
    distances, model = question.distances, question.original.model
    side, value = model.side, model.value / (model.value.max(initial=0) or 1)
    near, fitting = distances.nearest(sets).distances, None
    while not is_past_time(run):
        fits, room = question.original.is_allowed.copy(), side.most - side.loads(sets)
        fits[side.columns_with(side.amounts > room[side.column_rows])] = False
        if fitting is None or fits.sum() < len(fitting):
            closest = distances.meeting(np.ones_like(model.demand), fitting := where(fits))
        rows = where((closest.distances < near) & (near < math.inf) & (value > 0))
        if not len(rows):
            break
        keys = run.rng.exponential(size=len(rows)) / (near[rows] - closest.distances[rows])
        sample = rows[np.argsort(keys / value[rows])[: run.parameters[RadiusParameters].fillers]]
        candidates = np.setdiff1d(fitting[closest.ranks[sample]], sets)
        if not len(candidates):  # Their distances differed only by rounding.
            break
        table, is_known = np.minimum(distances.table(candidates), near), near < math.inf
        best = (table[:, is_known] @ value[is_known]).argmin()
        sets, near = indices(np.union1d(sets, candidates[[best]])), table[best]
        run.spend(300_000 + 20 * table.size + 10 * len(fits))
    return sets
