"""Alternatives, curves and explanations of small models, against a table of every choice."""

import math

import numpy as np

from mincover_solver.model.covers import further_covers, withouts
from tests.solver import oracle as plain
from tests.solver.general import oracle as general

_FILE_RULES = ("exact", "required", "excluded", "budget", "max_sets", "limits")


class Table:
    """It shares no code with the solver. A score is the objective, or minus the covered value."""

    def __init__(self, instance, config):
        self.statement = statement = general.Statement(instance, config)
        self.sign = -1 if statement.maximises else 1
        self.choices = statement.every_choice()
        self.scores = self.sign * statement.objectives(self.choices)
        self.best = None if np.isnan(self.scores).all() else np.nanmin(self.scores)

    def score_of(self, sets):
        return self.scores[sum(1 << j for j in sets.tolist())]

    def plans(self, doubt):
        """The choices that each set betters by more than this share, as bit masks."""
        scores, masks = self.scores, np.arange(len(self.scores))
        is_plan = ~np.isnan(scores)
        for j in range(self.choices.shape[1]):
            is_useless = scores[masks & ~(1 << j)] <= scores + doubt * np.abs(scores)
            is_plan &= ~(is_useless & (self.choices[:, j] == 1))
        return masks[is_plan]

    def best_without(self, position):
        scores = self.scores[self.choices[:, position] == 0]
        return math.inf if np.isnan(scores).all() else np.nanmin(scores)


def at_most(a, b):
    return a <= b or plain.close(a, b)


def assert_is_true_of(table, cover, optimum):
    statement, sets = table.statement, cover.sets.tolist()
    assert sets == sorted(set(sets))
    assert plain.close(table.sign * cover.objective_value, table.score_of(cover.sets))
    assert cover.cost == math.fsum(statement.cost[sets])
    covered = statement.covered_by(sets)
    assert cover.covered_value == math.fsum(statement.value[covered])
    assert at_most(table.sign * cover.bound, optimum)
    assert cover.status == "feasible" or plain.close(table.sign * cover.objective_value, optimum)


def assert_alternatives_true(table, snapshot, config):
    covers = further_covers(snapshot)
    if snapshot.cover is None:
        assert not covers
        assert table.best is None or not snapshot.covers_complete
        return
    assert covers[0].sets.tolist() == snapshot.cover.tolist()
    masks = [sum(1 << j for j in cover.sets.tolist()) for cover in covers]
    assert len(set(masks)) == len(masks) <= config["alternatives"]
    scores, gap = table.scores[masks], config.get("alternative_gap", 0)
    assert all(map(at_most, scores, [*scores[1:], scores[0] + gap * abs(scores[0])]))
    for cover in covers:
        assert_is_true_of(table, cover, table.best)
    if snapshot.stop_reason is None and not snapshot.covers_complete:
        return

    # Where a set's worth is lost in the last bits of a sum, it may count as useless or not.
    doubt = 0.0 if _sums_exactly(table) else 1e-14
    assert set(masks) <= set(table.plans(-doubt).tolist())
    sure = table.plans(doubt)
    sure = sure[table.scores[sure] <= table.best + (gap + 1e-13) * abs(table.best)]
    missed = np.setdiff1d(sure, masks)
    assert not (snapshot.covers_complete and len(missed))
    if snapshot.stop_reason == "proved":
        assert all(at_most(scores[-1], score) for score in table.scores[missed])
        if not snapshot.covers_complete:
            assert len(masks) == config["alternatives"]
            assert doubt or len(missed)
        assert all(c.status == "optimal" for c in covers if c.objective_value == covers[0][2])


def _sums_exactly(table):
    statement = table.statement
    prices = [statement.config.get(field, 0) for field in ("penalty", "change_cost")]
    amounts = np.concatenate((statement.cost, statement.value, prices)) * 4
    return (amounts == np.floor(amounts)).all() and amounts.sum() < 1e7


def assert_withouts_true(table, snapshot):
    if snapshot.cover is None:
        assert snapshot.without is None
        return
    for position, without in zip(snapshot.cover.tolist(), withouts(snapshot), strict=True):
        truth = table.best_without(position)
        if snapshot.stop_reason == "proved":
            assert without.status == ("infeasible" if truth == math.inf else "optimal")
        if without.status == "infeasible":
            assert truth == math.inf
            continue
        assert at_most(table.sign * without.bound, truth)
        if without.status != "unknown":
            score, scores = table.sign * without.objective_value, table.scores
            assert np.isclose(scores[table.choices[:, position] == 0], score, 1e-9, 0).any()
            assert without.status == "feasible" or plain.close(score, truth)


def assert_curve_true(table, snapshot, config):
    points, statement = further_covers(snapshot), table.statement
    assert len(points) <= config["curve"]
    limits = [point.max_sets if point.budget is None else point.budget for point in points]
    assert limits == sorted(set(limits))
    values = [point.covered_value for point in points]
    assert values == sorted(values)
    assert all(map(at_most, [p.bound for p in points], [p.bound for p in points[1:]]))
    if snapshot.stop_reason is None and not snapshot.covers_complete:
        points = points[len(points) // 2 :][:1]
    for point in points:
        assert (point.budget is None) != (point.max_sets is None)
        field = "max_sets" if point.budget is None else "budget"
        asked = {name: value for name, value in statement.config.items() if name != "min_coverage"}
        assert getattr(point, field) <= asked.get(field, math.inf) * (1 + 2e-12)
        own = Table(statement.instance, asked | {field: getattr(point, field)})
        assert_is_true_of(own, point, own.best)
        assert point.status == "optimal" or not snapshot.covers_complete
    if snapshot.stop_reason == "proved":
        assert snapshot.covers_complete
        assert bool(points) == (table.best is not None)
    if snapshot.stop_reason == "proved" and points:
        assert at_most(snapshot.covered_value, values[-1])
        _assert_starts_from_nothing(statement, snapshot, limits, config["curve"])


def _assert_starts_from_nothing(statement, snapshot, limits, count):
    if statement.config.keys() & {"min_per_group", "min_sets", "limits"}:
        return
    fewest = statement.is_new[statement.required].sum()
    costs = statement.cost[~statement.excluded & statement.is_new]
    if further_covers(snapshot)[0].budget is not None:
        assert len(set(costs)) > 1
        assert limits[0] == math.fsum(statement.cost[statement.required])
    else:
        assert limits[0] == fewest
        assert limits[-1] >= statement.is_new[snapshot.cover].sum()
        assert len(limits) == min(count, limits[-1] - fewest + 1)


def assert_true(table, snapshot, config):
    """Whatever it says so far."""
    if snapshot.phase in ("compiling", "starting") or snapshot.total_value is None:
        return
    optimum = None if table.best is None else table.sign * table.best
    general.assert_true(table.statement, snapshot, optimum)
    if "alternatives" in config:
        assert_alternatives_true(table, snapshot, config)
    if "curve" in config:
        assert_curve_true(table, snapshot, config)
    if "explain" in config:
        assert_withouts_true(table, snapshot)


def random_case(seed, kind, question, case=None):
    """A third are plain covering. Some have their rules in the instance, as a file's are."""
    random = np.random.default_rng([seed, 16])
    if seed % 3 or case:
        instance, rules = (case or general.random_case)(seed, kind, sets=(2, 12))
    else:
        instance = plain.random_instance(seed, kind, int(random.integers(3, 12)), 11)
        twin = plain.sets_of(instance)[0]
        instance = plain.instance_of(
            [*plain.sets_of(instance), twin], [*instance.costs, instance.costs[0]]
        )
        rules = {"required": [1]} if random.random() < 0.2 else {}
    asked = {"explain": True} if question == "explain" or random.random() < 0.15 else {}
    if question == "alternatives":
        asked["alternatives"] = int(random.choice([1, 2, 3, 5, 1000, 1000, 1000]))
        asked["alternative_gap"] = float(random.choice([0, 0, 0, 0.05, 0.25, 0.5, 1]))
    if question == "curve":
        asked["curve"] = int(random.choice([2, 3, 5, 8, 20]))
        rules = {f: value for f, value in rules.items() if f not in ("penalty", "change_cost")}
    return instance, rules, asked


def as_in_a_file(instance, rules):
    own = {field: rules[field] for field in _FILE_RULES if rules.get(field)}
    if "ignore_costs" in rules or not own:
        return instance, rules
    rest = {field: value for field, value in rules.items() if field not in own}
    return general.replace(instance, rules=own), rest


def check_tiny(seed, kind, question, case=None, **settings):
    """Snapshots on the way are true, and the last has proved all. Some solves are interrupted."""
    instance, rules, asked = random_case(seed, kind, question, case)
    table = Table(instance, rules)
    if seed % 5 == 0:
        instance, rules = as_in_a_file(instance, rules)
    config = rules | asked | {"presolve": seed % 4 > 0, "seed": seed, "time_limit": 60} | settings
    recorder, checkpoint = plain.Recorder(), None
    if seed % 7 < 2:
        first = plain.Recorder(lambda _: len(first.snapshots) > 5 + seed % 23)
        checkpoint = plain.solved(instance, first, **config)
        assert checkpoint.stop_reason in ("cancelled", "proved")
        assert_true(table, checkpoint, asked)
    last = plain.solved(instance, recorder, checkpoint, **config)
    assert last.stop_reason == "proved"
    assert last.status == ("infeasible" if table.best is None else "optimal")
    snapshots = recorder.snapshots
    for snapshot in [*snapshots[:: 1 + len(snapshots) // 12], last]:
        assert_true(table, snapshot, asked)
    return last
