"""The smallest radius and the least travel, against enumeration."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import mincover
from mincover._cli.veripb import proved_optimum
from mincover._radius_checks import statement_of
from mincover_solver.catalog.config import parse_config
from mincover_solver.further.radius.model_file import write_radius_model
from mincover_solver.further.radius.parameters import RadiusParameters
from mincover_solver.further.ties import TieParameters
from mincover_solver.model.covers import further_covers, withouts
from mincover_solver.solve import solve
from tests.solver.further.distance_oracle import (
    check_least_travel,
    check_smallest_radius,
    radii_by_enumeration,
    radius_case,
)
from tests.solver.mip.test_model_file import loaded

KINDS = ["few", "unit", "cents", "some zero", "integer"]


def scattered(count, seed=0, **options):
    points = np.random.default_rng(seed).random((count, 2)) * 1000
    rows = "".join(f"p{at},{x},{y}\n" for at, (x, y) in enumerate(points))
    table = np.hypot(*(points[:, None] - points).T)
    options = options or {"any_radius": True}
    return mincover.read(f"name,x,y\n{rows}".encode(), shape="points", **options), table


def smallest(**config):
    return parse_config({"minimize": "radius", "threads": 1, **config})


class Watcher:
    def __init__(self, stops_at=np.inf):
        self.states, self._stops_at = [], stops_at

    def update(self, snapshot):
        self.states.append(snapshot)

    def should_stop(self):
        return bool(self.states) and self.states[-1].work > self._stops_at


def test_the_smallest_radius_and_its_further_covers_are_those_of_enumeration():
    statuses = [check_smallest_radius(seed, KINDS[seed // 2 % 5]).status for seed in range(120)]
    assert min(map(statuses.count, ("optimal", "infeasible"))) > 20


@pytest.mark.parametrize("format", ["mps", "lp"])
def test_highs_finds_the_smallest_radius_in_the_model_file(tmp_path, format):
    for seed in range(format == "lp", 60, 3):
        instance, config, table = radius_case(seed, sets=(2, 8), elements=(1, 6))
        write_radius_model(instance, parse_config(config), path := tmp_path / f"model.{format}")
        (highs := loaded(path)).run()
        has_cover = highs.getSolution().value_valid
        found = highs.getInfo().objective_function_value if has_cover else np.inf
        best = radii_by_enumeration(instance, config, table)[2].min()
        assert found == pytest.approx(best, abs=1e-5), seed


def test_veripb_accepts_that_no_smaller_radius_will_do(veripb):
    bounds = []
    for seed in range(40):
        instance, config, _ = radius_case(seed)
        state = solve(instance, config := parse_config(config | {"certify": True}))
        chosen = None if state.cover is None else np.isin(range(instance.set_count), state.cover)
        bounds.append(
            proved_optimum(statement_of(instance, config), state.proof_zip.tobytes(), chosen)
        )
        assert bounds[-1] == pytest.approx(np.inf if chosen is None else state.upper_bound, 1e-9)
    assert {0, np.inf} < set(bounds)


def test_ties_go_to_the_least_travel():
    assert sum(check_least_travel(seed, KINDS[seed // 2 % 5]) for seed in range(200)) > 10


def test_ties_count_amounts_and_not_sets():
    for seed in range(12):
        random = np.random.default_rng(seed)
        distances, amounts = random.integers(1, 30, (7, 4)), random.integers(1, 9, (7, 4))
        instance = mincover.Instance.from_matrix(distances, sets_in="rows", radius=30)
        instance = replace(instance, amounts=amounts.ravel(), values=np.array([1, 2, 4, 8]))
        plans = [list(plan) for size in (1, 2, 3) for plan in combinations(range(7), size)]
        *_, travel = min(
            (-instance.values @ (amounts[plan].sum(axis=0) >= 13), len(plan), travel)
            for plan in plans
            for travel in [instance.values @ distances[plan].min(axis=0) / 15]
        )
        result = mincover.solve(instance, demand=13, max_sets=3)
        assert result.mean_distance == pytest.approx(travel)


def test_ties_are_exact_where_the_nodes_come_in_batches():
    assert any(check_least_travel(seed, "unit", sets=(20, 21), elements=(6, 9)) for seed in (1, 2))


def test_a_larger_instance_travels_less_than_a_method_that_leaves_ties_alone():
    instance, _ = scattered(60, radius=250)
    ours, plain = (mincover.solve(instance, method=name, threads=1) for name in ("auto", "mip"))
    assert ours.cost == plain.cost and ours.mean_distance < plain.mean_distance


def test_sets_that_the_radius_does_not_need_are_spent_on_the_travel():
    instance, _ = scattered(100)
    corner = instance.set_points.sum(axis=1) < 900  # No site is near it, so it sets the radius.
    excluded = np.array(instance.set_labels)[corner].tolist()
    no_search = [TieParameters(share=0, least_work=0)]
    few = mincover.solve(instance, minimize="radius", max_sets=4, excluded=excluded)
    config = smallest(max_sets=30, excluded=excluded, initial_cover=few.sets)
    state = solve(instance, config, parameters=no_search)
    assert state.upper_bound == few.upper_bound and len(state.cover) == 30


def test_a_warm_start_that_is_as_good_stays_whatever_its_travel():
    instance = mincover.Instance.from_matrix([[1, 2], [2, 2]], sets_in="rows", radius=2)
    near, far = instance.set_labels
    assert mincover.solve(instance).sets == [near]
    assert mincover.solve(instance, initial_cover=[far]).sets == [far]


@pytest.mark.parametrize(
    "tuning", [{"most_pairs": 0}, {"many_pairs": 0}, {}], ids=["some elements", "LP", "all"]
)
def test_the_bounds_close_in_on_the_radius_at_which_plain_covering_needs_no_more(tuning):
    (instance, table), watcher = scattered(150), Watcher()
    parameters = [RadiusParameters(**tuning)]
    state = solve(instance, smallest(max_sets=9), watcher, parameters=parameters)
    radius = table[state.cover].min(axis=0).max()
    assert not instance.nonzero_count and len(state.cover) == 9 and state.status == "optimal"
    assert state.upper_bound == pytest.approx(radius) == state.max_distance
    assert mincover.solve(instance, radius=radius * (1 - 1e-8), method="mip").cost > 9
    bounds = [(s.lower_bound, -s.upper_bound) for s in watcher.states if s.cover is not None]
    assert len(set(bounds)) > 3 and (np.diff(bounds, axis=0) >= 0).all()


def test_a_stopped_curve_goes_on_from_its_checkpoint():
    (instance, _), config = scattered(80), smallest(max_sets=6, curve=6)
    whole = solve(instance, config)
    stopped, watcher = solve(instance, config, Watcher(stops_at=whole.work / 2)), Watcher()
    resumed = solve(instance, config, watcher, stopped)
    assert stopped.stop_reason == "cancelled" and not stopped.covers_complete
    assert all(each.lower_bound >= stopped.lower_bound for each in watcher.states)
    radii = [[point.objective_value for point in further_covers(s)] for s in (whole, resumed)]
    assert resumed.covers_complete and radii[0] == radii[1] == sorted(radii[0], reverse=True)


def test_stopped_alternatives_and_explanations_go_on_from_their_checkpoint():
    (instance, _), config = (
        scattered(40),
        smallest(max_sets=4, alternatives=6, explain=True, alternative_gap=0.2),
    )
    whole = solve(instance, config, watcher := Watcher())
    stopped = next(
        s
        for s in watcher.states
        if s.phase == "explain"
        and any(each.status == "optimal" and each.bound > s.upper_bound for each in withouts(s))
    )
    resumed = solve(instance, config, watcher := Watcher(), stopped)
    assert withouts(stopped) != withouts(whole) == withouts(resumed)
    assert all((each.without[:, 1] >= stopped.without[:, 1]).all() for each in watcher.states)
    radii = [[cover.objective_value for cover in further_covers(s)] for s in (whole, resumed)]
    assert resumed.stop_reason == "proved" and radii[0] == radii[1] and len(radii[0]) > 2


def test_a_radius_that_is_good_enough_ends_the_search():
    instance, _ = scattered(150)
    state = solve(instance, smallest(max_sets=9, target_cost=260))
    assert (state.status, state.stop_reason) == ("feasible", "target_cost")
    assert state.max_distance <= 260


def test_a_start_that_breaks_a_rule_is_dropped_with_a_warning():
    starts = [["p0"], ["p1", "p2", "p3"], ["nowhere"]]
    state = solve(scattered(9)[0], smallest(max_sets=2, alternatives=2, initial_covers=starts))
    assert [each.detail[-5:] for each in state.warnings] == ["1, 2."]


def test_a_jobs_radius_gives_what_reading_with_it_would():
    rows = b"name,x,y\na,0.1,0\nb,0.4,0\nc,0.7,0\n"  # In binary, 0.4 - 0.1 is more than 0.3.
    for options in ({"radius": 1}, {"any_radius": True}):
        result = mincover.solve(mincover.read(rows, shape="points", **options), radius=0.3)
        assert result.sets == ["b"] and result.assignment() == {name: ["b"] for name in "abc"}


@pytest.mark.parametrize(
    ("config", "words"),
    [
        ({"radius": 101}, "only up to 100"),
        ({"minimize": "radius"}, "needs max_sets or budget"),
        ({"minimize": "radius", "budget": 3, "curve": 3}, "needs max_sets"),
        ({"minimize": "radius", "max_sets": 3, "exact": True}, "not go with exact: at a large"),
        ({"minimize": "radius", "max_sets": 3, "penalty": 0}, "penalty: a price cannot be"),
        ({"minimize": "radius", "max_sets": 3, "method": "mip"}, "not support minimize"),
    ],
)
def test_what_cannot_be_asked_is_refused_by_name(config, words):
    with pytest.raises(mincover.ConfigError, match=words):
        mincover.solve(scattered(5, radius=100)[0], **config)


def test_a_radius_needs_distances_and_distances_without_one_need_a_radius():
    with pytest.raises(mincover.ConfigError, match="needs distances"):
        mincover.solve(mincover.Instance.from_sets({"a": [1]}), radius=1)
    with pytest.raises(mincover.ConfigError, match=r"needs config\.radius"):
        mincover.solve(scattered(5)[0])
