"""Column generation on routes with `exact` and `max_sets`, beside HiGHS on each master afresh."""

import time
from typing import Any

import highspy
import numpy as np
from scipy import sparse

import mincover
from mincover_solver.model.instance import Instance
from mincover_solver.solve import start_helpers

_STOPS, _ROUTES, _MASTER, _VEHICLES, _ADDED = 300, 40_000, 5_000, 28, 300


def _routes(seed: int) -> tuple[Any, np.ndarray]:
    """A column for each route. The first ones are dear, and serve every stop once."""
    random = np.random.default_rng(seed)
    places = random.random((_STOPS, 2))
    distance = np.linalg.norm(places[:, None] - places, axis=2)
    nearest = np.argsort(distance)[:, :30]
    routes = np.array_split(np.arange(_STOPS), _VEHICLES)
    for stop in random.integers(_STOPS, size=_ROUTES - _VEHICLES):
        routes.append(np.sort(random.choice(nearest[stop], random.integers(3, 13), replace=False)))
    costs = np.array([50 + 100 * distance[route[0], route].sum() for route in routes])
    starts = np.cumsum([0, *map(len, routes)])
    return sparse.csc_array((np.ones(starts[-1]), np.concatenate(routes), starts)), costs


def _highs(routes: Any, costs: np.ndarray) -> tuple[float, float]:
    """The LP value, and the seconds that solving takes once the model is built."""
    highs, matrix = highspy.Highs(), sparse.vstack([routes, np.ones((1, len(costs)))], "csc")
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    lower, upper = np.append(np.ones(_STOPS), 0), np.append(np.ones(_STOPS), _VEHICLES)
    nothing = np.zeros(0, np.int32)
    highs.addRows(_STOPS + 1, lower, upper, 0, nothing, nothing, np.zeros(0))
    bounds = np.zeros(len(costs)), np.full(len(costs), np.inf)
    highs.addCols(
        len(costs), costs, *bounds, matrix.nnz, matrix.indptr, matrix.indices, matrix.data
    )
    started = time.perf_counter()
    highs.run()
    return highs.getObjectiveValue(), time.perf_counter() - started


def measure_columns() -> None:
    start_helpers()
    print("| Seed | Rounds | LP value | HiGHS's, on all routes | A round, s | HiGHS afresh, s |")
    print("|--:|--:|--:|--:|--:|--:|")
    for seed in range(3):
        (routes, costs), master, ours, theirs = _routes(seed), np.arange(_MASTER), [], []
        while True:
            held = routes[:, master]
            labels = range(len(master)), range(_STOPS)
            started = time.perf_counter()
            instance = Instance(costs[master], held.indptr, held.indices, *labels)
            result = mincover.solve(
                instance, method="lp", exact=True, max_sets=_VEHICLES, min_coverage=1
            )
            duals = result.certificate()
            ours.append(time.perf_counter() - started)
            theirs.append(_highs(held, costs[master])[1])
            assert duals
            reduced = costs + duals.max_sets_multiplier - routes.T @ np.array(duals.multipliers)
            if reduced.min() > -1e-6:
                break
            best = np.argsort(reduced)[:_ADDED]
            master = np.append(master, best[reduced[best] <= -1e-6])
        values = f"{duals.bound:.6f} | {_highs(routes, costs)[0]:.6f}"
        print(
            f"| {seed} | {len(ours)} | {values} | {np.median(ours):.3f} | {np.median(theirs):.3f} |"
        )
