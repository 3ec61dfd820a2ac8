"""Seeded models with distances, and their smallest radius and least travel by enumeration."""

import math
from dataclasses import replace

import numpy as np

from mincover_solver.catalog.config import parse_config
from mincover_solver.further.radius.parameters import RadiusParameters
from mincover_solver.model.covers import further_covers, withouts
from mincover_solver.model.membership import starts_of
from mincover_solver.solve import solve
from tests.solver.general.oracle import Statement, random_case

_NOT_WITH_MINIMIZE = ("exact", "penalty", "change_cost")
_NOTHING_WORKS = (None, None, "infeasible")


def located_case(seed, kind="few", **sizes):
    """The rules of a general model on points or on a table, and a row of distances for each set."""
    instance, config = random_case(seed, kind, **sizes)
    random, n, m = np.random.default_rng([seed, 14]), instance.set_count, instance.element_count
    if seed % 2:
        table = random.integers(0, random.choice([4, 30]), (n, m)) / 10
        table[random.random((n, m)) < random.choice([0, 0.3])] = math.inf
        geometry = {"any_radius": True, "listed": True}
        return (
            replace(_holding(instance, table, table < math.inf), geometry=geometry),
            config,
            table,
        )
    sites, places = (random.integers(0, 8, (count, 2)).astype(float) for count in (n, m))
    table = np.sqrt(((sites[:, None] - places) ** 2).sum(axis=2))
    unlisted = replace(_holding(instance, table, table < 0), distances=None)
    points = {"set_points": sites, "element_points": places}
    return replace(unlisted, geometry={"any_radius": True}, **points), config, table


def _holding(instance, table, holds):
    starts, members = starts_of(holds.sum(axis=1)), np.nonzero(holds)[1]
    return replace(instance, starts=starts, members=members, distances=table[holds])


def travels(statement, table, covers):
    longest = table[table < math.inf].max(initial=0)
    near = np.full((len(covers), table.shape[1]), longest)
    for is_chosen, row in zip(covers.T == 1, table, strict=True):
        near[is_chosen] = np.minimum(near[is_chosen], row)
    return near @ statement.value


def radii_by_enumeration(instance, config, table):
    """Every choice, and the least radius at which it obeys the rules."""
    ceiling = min(config.get("radius", math.inf), table[table < math.inf].max(initial=0))
    widest = Statement(_holding(instance, table, table <= ceiling), config)
    needed = np.full(instance.element_count, "min_coverage" not in config)
    needed &= ~(widest.uncoverable & config.get("skip_uncoverable", False))
    covers = widest.every_choice()
    radii = np.full(len(covers), math.inf)
    for radius in np.unique([0, *table[table <= ceiling]])[::-1]:
        widest.holds, widest.needed = (table <= radius).astype(int), needed
        radii[~np.isnan(widest.objectives(covers))] = radius
    return widest, covers, radii


def radius_case(seed, kind="few", **sizes):
    instance, config, table = located_case(seed, kind, **sizes)
    config = {field: each for field, each in config.items() if field not in _NOT_WITH_MINIMIZE}
    if "budget" not in config:
        config.setdefault("max_sets", 1 + seed % 4)
    config |= {"radius": float(np.median(table.clip(max=9)))} if seed % 5 == 0 else {}
    return instance, config | {"minimize": "radius", "threads": 1}, table


def check_smallest_radius(seed, kind="few", **sizes):
    """With a curve or alternatives, and with explanations. Some count as having many pairs."""
    instance, config, table = radius_case(seed, kind, **sizes)
    random, asked = np.random.default_rng([seed, 15]), {}
    if seed % 3 == 0 and "max_sets" in config:
        asked = {"curve": 20}
    elif seed % 3 == 1:
        gap = float(random.choice([0, 0, 0.2, 1]))
        asked = {"alternatives": int(random.choice([1, 3, 8, 20])), "alternative_gap": gap}
    asked["explain"] = bool(random.random() < 0.3)
    tuning = [RadiusParameters(many_pairs=0, bound_step=0.2)] if random.random() < 0.25 else []
    state = solve(instance, parse_config(config | asked), parameters=tuning)
    statement, covers, radii = radii_by_enumeration(instance, config, table)
    assert state.stop_reason == "proved"
    if radii.min() == math.inf:
        assert state.status == "infeasible" and state.cover is None
        return state
    own = _number_of(state.cover)
    assert state.status == "optimal"
    assert state.lower_bound == state.upper_bound == radii[own] == radii.min()
    travel = travels(statement, table, covers)
    assert travel[own] <= travel[radii == radii.min()].min() * (1 + 1e-9)
    if "curve" in asked:
        _check_curve(state, config["max_sets"], covers @ statement.is_new, radii)
    if "alternatives" in asked:
        _check_alternatives(state, asked, radii)
    if asked["explain"]:
        for barred, without in zip(state.cover, withouts(state), strict=True):
            best = radii[covers[:, barred] == 0].min()
            assert without == ((best, best, "optimal") if best < math.inf else _NOTHING_WORKS)
    return state


def _number_of(sets):
    return int((1 << sets.astype(int)).sum())


def _bits_of(choices):
    return 1 << np.arange(len(choices).bit_length() - 1)


def _check_curve(state, last, sizes, radii):
    counts = {*range(1, min(last, len(_bits_of(radii)))), last}
    best = {count: radii[sizes <= count].min(initial=math.inf) for count in counts}
    points = {point.max_sets: point for point in further_covers(state)}
    assert points.keys() == {count for count in counts if best[count] < math.inf}
    for count, point in points.items():
        own = _number_of(point.sets)
        assert point.bound == point.objective_value == best[count] == radii[own]
        assert sizes[own] <= count


def _check_alternatives(state, asked, radii):
    worst, main = radii.min() * (1 + asked["alternative_gap"]), _number_of(state.cover)
    others = np.flatnonzero(radii <= worst * (1 + 1e-12))
    for bit in _bits_of(radii):  # None holds a set that it can do without.
        others = others[((others & bit) == 0) | (radii[others & ~bit] > radii[others])]
    others, covers = others[others != main], further_covers(state)
    first, *listed = (_number_of(cover.sets) for cover in covers)
    assert first == main and len(set(listed)) == len(listed) and set(listed) <= set(others)
    assert [cover.objective_value for cover in covers] == radii[[main, *listed]].tolist()
    assert radii[listed].tolist() == sorted(radii[others])[: asked["alternatives"] - 1]
    assert state.covers_complete == (len(others) < asked["alternatives"])
    assert all(cover.bound == radii.min() for cover in covers)


def check_least_travel(seed, kind="few", **sizes):
    """Whether the ties differed in their travel."""
    instance, config, table = located_case(seed, kind, **sizes)
    if "change_cost" not in config:
        config.pop("initial_cover", None)
    radius = float(np.quantile(table.clip(max=9), 0.6))
    state = solve(instance, parse_config(config | {"radius": radius, "threads": 1}))
    statement = Statement(_holding(instance, table, table <= radius), config)
    covers = statement.every_choice()
    objectives = statement.objectives(covers)
    if np.isnan(objectives).all():
        assert state.status == "infeasible"
        return False
    best = np.nanmax(objectives) if statement.maximises else np.nanmin(objectives)
    is_tie = np.isclose(objectives, best, rtol=1e-14, atol=0)
    own = int((1 << state.cover.astype(int)).sum())
    assert state.status == "optimal" and is_tie[own]
    if statement.maximises:
        costs = covers @ statement.cost
        is_tie &= costs <= costs[is_tie].min() * (1 + 1e-14)
    ties = np.flatnonzero(is_tie)
    for bit in 1 << np.arange(instance.set_count):  # No cover holds a set that it can do without.
        ties = ties[((ties & bit) == 0) | ~is_tie[ties & ~bit]]
    travel = travels(statement, table, covers[[own, *ties]])
    if (
        not (statement.plan | statement.required == covers[own]).all()
        or "change_cost" not in config
    ):
        assert travel[0] <= travel[1:].min() * (1 + 1e-9)
    return travel[1:].min() < travel[1:].max()
