"""A first cover: again and again, the set nearest to the farthest element (Gonzalez 1985)."""

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, indices, where
from mincover_solver.core.run import Run
from mincover_solver.formulation.original import Original
from mincover_solver.further.radius.question import RadiusQuestion


def farthest_first(
    question: RadiusQuestion, original: Original, run: Run
) -> tuple[IndexArray, IndexArray]:
    """The sets, which may miss a demand or a minimum, and the elements that called for them."""
    distances, model, allowed = question.distances, original.model, where(original.is_allowed)
    sets, rows = original.required.tolist(), []
    closest = distances.meeting(np.ones_like(model.demand), allowed)
    is_wanted = (model.demand > 0) & ~original.is_uncoverable
    near = np.where(is_wanted, distances.nearest(original.required).distances, 0.0)
    loads = model.side.loads(original.required)
    while not run.limit_reached() and (is_wanted := is_wanted & (near > closest.distances)).any():
        row = int(np.where(is_wanted, near, -1.0).argmax())
        column = allowed[closest.ranks[[row]]]
        rows.append(row)
        loads += model.side.loads(column)
        if (loads > model.side.most).any():
            break
        sets.append(int(column[0]))
        is_wanted[row] = False
        np.minimum(near, distances.table(column)[0], out=near)
        run.spend(100_000 + 20 * len(near))
    return indices(sets), indices(rows)
