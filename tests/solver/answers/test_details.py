"""Details and assignments, against plain loops over the sets."""

import math
import pickle
import random

import pytest

from mincover_solver.answers.results import whole_result
from mincover_solver.catalog.config import parse_config
from mincover_solver.compiled.arrays import indices
from mincover_solver.formats.builders import Instance
from mincover_solver.formats.read import read_document, read_file
from mincover_solver.model.snapshot import Snapshot
from tests.solver.formats.support import read


def result_with(instance, cover, uncovered=None, **config):
    missed = indices(uncovered) if uncovered else None
    return whole_result(
        instance, parse_config(config), Snapshot(cover=indices(cover), uncovered=missed)
    )


def great_circle(one, other):
    (lat1, lon1), (lat2, lon2) = (map(math.radians, point) for point in (one, other))
    across = math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    return 2 * 6371.0088 * math.asin(math.sqrt(math.sin((lat2 - lat1) / 2) ** 2 + across))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("on_earth", [True, False])
def test_every_column_is_what_a_recount_gives(seed, on_earth):
    rng = random.Random(seed)
    # Across the date line, with radii so uneven that the nearest site may not reach.
    points = [(rng.uniform(60, 61), rng.uniform(179, 181)) for _ in range(25)]
    radii = [rng.uniform(5, 50) / (1 if on_earth else 70) for _ in points]
    demands = [rng.choice((0, 1, 1, 2)) for _ in points]
    lines = (f"p{n},{a!r},{b!r},{radii[n]!r},{demands[n]}\n" for n, (a, b) in enumerate(points))
    header, options = ("lat,lon", {"unit": "km"}) if on_earth else ("x,y", {"shape": "points"})
    text = f"name,{header},reach,needs\n" + "".join(lines)
    instance = read(text, radius_column="reach", demand_column="needs", **options).instance
    cover = sorted(rng.sample(range(25), seed % 7))
    result = pickle.loads(pickle.dumps(result_with(instance, cover, max_sets=9)))

    def apart(site, place):
        return (great_circle if on_earth else math.dist)(points[site], points[place])

    holders = [[site for site in cover if apart(site, at) <= radii[site]] for at in range(25)]
    assert len(result.assignment_rows()) == 25
    for place, row in enumerate(result.assignment_rows()):
        nearest = min(cover, key=lambda site: apart(site, place), default=None)
        assert row == {
            "element": f"p{place}",
            "sets": [f"p{site}" for site in holders[place]],
            "demand": demands[place],
            "status": "covered" if len(holders[place]) >= demands[place] else "left_out",
            "nearest": f"p{nearest}" if cover else None,
            "distance": pytest.approx(apart(nearest, place), abs=1e-6) if cover else None,
            header.split(",")[0]: points[place][0],
            header.split(",")[1]: points[place][1] - 360 * (on_earth and points[place][1] > 180),
        }
    assert [row["unique_elements"] for row in result.details()] == [
        [f"p{place}" for place in range(25) if holders[place] == [site]] for site in cover
    ]


def test_a_table_of_distances_names_a_nearest_set_wherever_it_gave_the_distance():
    text = "set,element,distance\nA,x,3\nB,x,2\nA,y,1\nB,y,1\nA,far,9\nC,z,1\n"
    result = result_with(read(text, radius=5).instance, [0, 1], uncovered=[2], max_sets=2)
    assert [list(row.values()) for row in result.assignment_rows()] == [
        ["x", ["A", "B"], "covered", "B", 2],
        ["y", ["A", "B"], "covered", "A", 1],
        ["far", [], "uncovered", "A", 9],
        ["z", [], "left_out", None, None],
    ]


def test_an_element_whose_demand_is_capped_to_nothing_is_covered():
    instance = Instance.from_sets({"A": ["x"], "B": ["y"]})
    result = result_with(instance, [0], cap_demand=True, excluded=["B"])
    assert [row["status"] for row in result.assignment_rows()] == ["covered", "covered"]


def test_coordinates_that_cannot_be_measured_give_no_nearest_set():
    points = {"set_points": [[0, 0]], "element_points": [[0, 0], [1, 1]]}
    extension = points | {"geometry": {"coordinates": "lat_lon", "unit": ["m"]}}
    document = {"sets": {"A": ["x"]}, "elements": ["x", "y"], "mincover": extension}
    result = result_with(read_document(document).instance, [0])
    assert [row.get("nearest") for row in result.assignment_rows()] == [None, None]


def test_a_result_keeps_only_its_own_sets_and_ignores_later_edits_of_the_instance():
    instance = read_file(b"50 20000\n" + b"1 0 1 2 3 4 5 6 7 8 9\n" * 20_000).instance
    result = result_with(instance, [7])
    instance.costs[7], instance.members[:] = 99, 0
    assert len(pickle.dumps(result)) < 4_000
    assert (result.details()[0]["cost"], result.details()[0]["unique_count"]) == (1, 10)
