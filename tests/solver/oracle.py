"""Small random instances, and slow, obvious ways to solve and check them."""

import math

import highspy
import numpy as np

from mincover_solver.catalog.config import parse_config
from mincover_solver.catalog.rules import resolve_rules
from mincover_solver.core.gate import Gate
from mincover_solver.core.parameters import ParameterSet
from mincover_solver.core.run import Run
from mincover_solver.formulation.building import original_of
from mincover_solver.model.instance import Instance
from mincover_solver.solve import solve
from mincover_solver.sparse.matrix import matrix_from_columns

COSTS = {
    "unit": lambda random, n: np.ones(n),
    "integer": lambda random, n: random.integers(1, 20, n).astype(float),
    "few": lambda random, n: random.integers(2, 5, n).astype(float),
    "cents": lambda random, n: random.integers(100, 400, n) / 100,
    "fractional": lambda random, n: 0.5 + random.random(n),
    "tiny": lambda random, n: (1 + random.random(n)) * 1e-12,
    "huge": lambda random, n: random.integers(5, 20, n) * 1e15,
    "minute": lambda random, n: (1 + random.random(n)) * 1e-290,
    "vast": lambda random, n: (1 + random.random(n)) * 1e290,
    "near ties": lambda random, n: random.integers(2, 4, n) + random.integers(0, 9, n) * 1e-7,
    "twelve orders": lambda random, n: 10.0 ** random.uniform(-6, 6, n),
    "some zero": lambda random, n: random.integers(0, 9, n).astype(float),
}
POSITIVE_COSTS = [kind for kind in COSTS if kind != "some zero"]


def instance_of(sets, costs, element_count=None):
    if element_count is None:
        element_count = 1 + max((max(members) for members in sets if len(members)), default=-1)
    starts = np.cumsum([0, *map(len, sets)])
    members = np.array([element for members in sets for element in members], np.uint32)
    return Instance(np.array(costs, float), starts, members, range(len(sets)), range(element_count))


def sets_of(instance):
    return [part.tolist() for part in np.split(instance.members, instance.starts[1:])[:-1]]


def matrix_of(instance):
    return matrix_from_columns(
        instance.costs, instance.starts, instance.members, instance.element_count
    )


def random_instance(seed, kind="integer", elements=12, sets=20, sets_per_element=(2, 5)):
    """Every element is in some set, and no set is empty."""
    random = np.random.default_rng(seed)
    members = [set() for _ in range(sets)]
    for element in range(elements):
        count = min(sets, random.integers(*sets_per_element))
        for chosen in random.choice(sets, count, replace=False):
            members[chosen].add(element)
    filled = [sorted(chosen) for chosen in members if chosen]
    return instance_of(filled, COSTS[kind](random, len(filled)), elements)


def side_by_side(instances):
    sets, first = [], 0
    for instance in instances:
        sets += [[first + element for element in members] for members in sets_of(instance)]
        first += instance.element_count
    return instance_of(sets, np.concatenate([instance.costs for instance in instances]), first)


def enumerated_optimum(instance, required=(), excluded=()):
    """By the least cost of every subset of the elements. Infinite if there is no cover."""
    subsets = np.arange(2**instance.element_count)
    least = np.where(subsets == 0, 0.0, math.inf)
    wanted = subsets[-1]
    for position, members in enumerate(sets_of(instance)):
        bits = sum(1 << element for element in members)
        if position in required:
            wanted &= ~bits
        elif position not in excluded:
            least = np.minimum(least, least[subsets & ~bits] + instance.costs[position])
    return least[wanted] + math.fsum(instance.costs[list(required)])


def highs_optimum(instance, integer=True):
    """For costs that HiGHS can be trusted with."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "mip_rel_gap": 0.0, "threads": 1}.items():
        highs.setOptionValue(name, value)
    for _ in range(instance.element_count):
        highs.addRow(1, math.inf, 0, [], [])
    for position, members in enumerate(sets_of(instance)):
        highs.addCol(instance.costs[position], 0, 1, len(members), members, [1.0] * len(members))
        if integer:
            highs.changeColIntegrality(position, highspy.HighsVarType.kInteger)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getInfo().objective_function_value


def cover_cost(instance, cover):
    sets = sets_of(instance)
    assert len(set(cover)) == len(cover)
    assert {element for j in cover for element in sets[j]} == set(range(instance.element_count))
    return math.fsum(instance.costs[j] for j in cover)


def certified_bound(instance, multipliers, required=(), excluded=()):
    assert len(multipliers) == instance.element_count
    assert (multipliers >= 0).all()
    terms = list(multipliers)
    for position, members in enumerate(sets_of(instance)):
        reduced = instance.costs[position] - math.fsum(multipliers[members])
        if position not in excluded:
            terms.append(reduced if position in required else min(reduced, 0))
    return math.fsum(terms)


def close(a, b):
    return math.isclose(a, b, rel_tol=1e-9)


def new_run(parameters=(), **config):
    config = parse_config({"time_limit": 600, "threads": 1, **config})
    return Run(config, parameters=ParameterSet(parameters))


def gate_of(instance, run):
    return Gate(original_of(instance, run.config, resolve_rules(instance, run.config))[0], run)


class Recorder:
    """An observer that keeps every snapshot, and cancels once `enough` holds for the last."""

    def __init__(self, enough=lambda snapshot: False):
        self.snapshots, self._enough = [], enough

    def update(self, snapshot):
        self.snapshots.append(snapshot)

    def should_stop(self):
        return bool(self.snapshots) and self._enough(self.snapshots[-1])


def solved(instance, observer=None, resume=None, parameters=(), **config):
    config = parse_config({"time_limit": 600, "threads": 1, **config})
    return solve(instance, config, observer, resume, parameters)


def assert_proves(instance, optimum, **config):
    """Every snapshot on the way is true, and the last is optimal."""
    required, excluded = config.get("required", ()), config.get("excluded", ())
    recorder = Recorder()
    last = solved(instance, recorder, **config)
    if optimum == math.inf:
        assert (last.status, last.stop_reason, last.cover) == ("infeasible", "proved", None)
        return
    lowers = [s.lower_bound for s in recorder.snapshots if s.lower_bound is not None]
    uppers = [s.upper_bound for s in recorder.snapshots if s.upper_bound is not None]
    assert lowers == sorted(lowers)
    assert uppers == sorted(uppers, reverse=True)
    assert (last.status, last.stop_reason) == ("optimal", "proved")
    assert last.lower_bound == last.upper_bound == cover_cost(instance, last.cover.tolist())
    assert close(last.upper_bound, optimum)
    assert set(required) <= set(last.cover) and not set(excluded) & set(last.cover)
    proved = certified_bound(instance, last.multipliers, required, excluded)
    assert math.isclose(last.certified_bound, proved, rel_tol=1e-9, abs_tol=1e-12 * optimum)
    assert last.certified_bound <= optimum * (1 + 1e-12)


def check_tiny(seed, kind):
    """One seeded instance and config, against enumeration."""
    random = np.random.default_rng([seed, 1])
    shape = random.integers(1, 14), random.integers(2, 30), (random.integers(1, 4), 6)
    instance = random_instance(seed, kind, *shape)
    named = random.permutation(instance.set_count)[: random.integers(0, 4)].tolist()
    split = random.integers(0, len(named) + 1)
    config = {"required": named[:split], "excluded": named[split:]}
    optimum = enumerated_optimum(instance, **config)
    assert_proves(instance, optimum, presolve=bool(seed % 2), seed=seed, **config)


def check_middling(seed, kind, **config):
    """One seeded instance that takes a search, against HiGHS."""
    instance = random_instance(seed, kind, 40, 60, (3, 8))
    assert_proves(instance, highs_optimum(instance), seed=seed, **config)
