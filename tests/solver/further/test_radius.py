"""The smallest radius and the least travel, against enumeration."""

import numpy as np
import pytest

import mincover
from mincover_solver.catalog.config import parse_config
from mincover_solver.further.radius.parameters import RadiusParameters
from mincover_solver.model.covers import further_covers
from mincover_solver.solve import solve
from tests.solver.further.distance_oracle import check_least_travel, check_smallest_radius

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


def test_the_smallest_radius_and_its_curve_are_those_of_enumeration():
    statuses = [check_smallest_radius(seed, KINDS[seed // 2 % 5]).status for seed in range(120)]
    assert min(map(statuses.count, ("optimal", "infeasible"))) > 20


def test_ties_go_to_the_least_travel():
    assert sum(check_least_travel(seed, KINDS[seed // 2 % 5]) for seed in range(200)) > 10


def test_ties_are_exact_where_the_nodes_come_in_batches():
    assert any(
        check_least_travel(seed, "unit", sets=(16, 17), elements=(8, 12)) for seed in range(9)
    )


def test_a_larger_instance_travels_less_than_a_method_that_leaves_ties_alone():
    instance, _ = scattered(60, radius=250)
    ours, plain = (mincover.solve(instance, method=name, threads=1) for name in ("auto", "mip"))
    assert ours.cost == plain.cost and ours.mean_distance < plain.mean_distance


def test_a_warm_start_that_is_as_good_stays_whatever_its_travel():
    instance = mincover.Instance.from_matrix([[1, 2], [2, 2]], sets_in="rows", radius=2)
    near, far = instance.set_labels
    assert mincover.solve(instance).sets == [near]
    assert mincover.solve(instance, initial_cover=[far]).sets == [far]


@pytest.mark.parametrize("most_pairs", [0, 10**6], ids=["some elements", "all"])
def test_the_bounds_close_in_on_the_radius_at_which_plain_covering_needs_no_more(most_pairs):
    (instance, table), watcher = scattered(150), Watcher()
    parameters = [RadiusParameters(most_pairs=most_pairs)]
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
        ({"minimize": "radius", "max_sets": 3, "exact": True}, "not go with exact"),
        ({"minimize": "radius", "max_sets": 3, "penalty": 0}, "not go with penalty"),
        ({"minimize": "radius", "max_sets": 3, "explain": True}, "not go with explain"),
        ({"minimize": "radius", "max_sets": 3, "certify": True}, "not go with certify"),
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
