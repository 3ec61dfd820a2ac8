"""Roads, distances past the radius, and coordinates that only draw a map."""

import numpy as np
import pytest

import mincover
from mincover_solver.formats import roads
from tests.solver.formats.support import answers_to, read, refusal

ROADS = "from,to,km\nAsh,Bay,0.1\nBay,Cove,0.2\nCove,Dale,5\nAsh,Bay,9\n"
PLACES = "name,lat,lon,people\nAsh,51.5,0,9\nBay,51.6,0,3\nCove,51.7,0,4\nDale,51.8,0.1,1\n"


def distances_in(instance):
    owners = np.repeat(np.arange(instance.set_count), np.diff(instance.starts))
    return {
        (instance.set_labels[site], instance.element_labels[place]): distance
        for site, place, distance in zip(owners, instance.members, instance.distances, strict=True)
    }


@pytest.mark.parametrize("most_far_pairs", [0, 1000])
@pytest.mark.parametrize("symmetric", [True, False])
def test_a_distance_is_the_shortest_path(symmetric, most_far_pairs, monkeypatch):
    monkeypatch.setattr(roads, "MOST_FAR_PAIRS", most_far_pairs)
    random = np.random.default_rng(1)
    edges = np.column_stack((random.integers(0, 12, (30, 2)), random.integers(0, 9, 30)))
    paths = np.where(np.eye(12), 0, np.inf)
    np.minimum.at(paths, tuple(edges.T[:2]), edges[:, 2])
    paths = np.minimum(paths, paths.T) if symmetric else paths
    for via in range(12):
        paths = np.minimum(paths, paths[:, [via]] + paths[via])
    text = "set,element,distance\n" + "".join(f"t{a},t{b},{length}\n" for a, b, length in edges)
    instance = read(text, network=True, radius=7, symmetric=symmetric).instance
    near = {(f"t{a}", f"t{b}"): paths[a, b] for a, b in np.argwhere(paths <= 7)}
    assert distances_in(instance) == near


def test_roads_run_both_ways_and_add_up_as_decimals():
    reading = read(ROADS, network=True, radius=0.3)
    assert distances_in(reading.instance)["Cove", "Ash"] == 0.3
    again = read(ROADS, **reading.read_options).instance
    assert distances_in(again) == distances_in(reading.instance)


def test_roads_of_which_only_some_are_given_both_ways_are_asked_about():
    asked = answers_to(ROADS + "Dale,Cove,5\n", network=True, radius=1)
    assert asked == [[{"symmetric": True}, {"symmetric": False}]]


def test_network_is_refused_where_there_are_no_roads():
    assert "network" in refusal(PLACES, network=True, radius=1, unit="km").detail


@pytest.mark.parametrize(
    "table",
    ["set,element,distance\nA,x,1\nA,y,8\nB,x,9\nB,y,7\n", "set,x,y2\nA,1,8\nB,9,7\n"],
    ids=["rows", "matrix"],
)
def test_an_element_past_the_radius_has_its_nearest_chosen_set(table):
    result = mincover.solve(table.encode(), radius=2, max_sets=1)
    assert [(row["nearest"], row["distance"]) for row in result.assignment_rows()] == [
        ("A", 1),
        ("A", 8),
    ]
    assert (result.mean_distance, result.max_distance) == (4.5, 8)


def test_the_nearest_site_need_not_be_the_one_that_covers():
    table = b"name,x,y,reach\nFar,0,0,30\nHome,23,0,0\nNear,32,0,1\n"
    result = mincover.solve(table, shape="points", radius_column="reach")
    home = result.assignment_rows()[1]
    assert (home["sets"], home["nearest"], home["distance"]) == (["Far"], "Near", 9)
    assert [row["served_count"] for row in result.details()] == [2, 1]


def test_coordinates_beside_roads_draw_the_map_and_decide_nothing():
    options = {"network": True, "radius": 0.3, "value_column": "people"}
    instance = mincover.read(ROADS.encode(), elements_table=PLACES.encode(), **options)
    result = mincover.solve(instance, max_sets=1)
    [site] = result.details()
    assert (site["set"], site["lat"], site["served_value"]) == ("Ash", 51.5, 16)
    assert result.assignment_rows()[-1]["distance"] == result.max_distance == 5.3


def test_a_place_without_coordinates_costs_only_the_map():
    places = PLACES.replace("51.8", "")
    instance = read(ROADS, network=True, radius=1, elements_table=places).instance
    assert instance.set_points is None
    assert [each.code for each in instance.warnings if "'Dale'" in each.detail] == ["no_map"]
