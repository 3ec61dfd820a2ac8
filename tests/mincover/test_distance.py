"""The smallest radius from a file to a verified answer, here and on a service."""

import json
from pathlib import Path

import pyogrio.raw
import pytest

import mincover
from mincover_solver.formats.write import write_instance

NAME = '=1+1 "<b>" Köln'
LINE = f"""name,lat,lon,people
007,51.50,-0.12,1
"{NAME.replace('"', '""')}",51.51,-0.12,1
Cove,51.52,-0.12,1
Dale,51.60,-0.12,5
Elm,51.61,-0.12,1
"""
READ = "line.csv --unit km --value-column people"
ASKED = f"{READ} --minimize radius --max-sets 2"
STEP = 1.11195080


@pytest.fixture(autouse=True)
def line(folder):
    Path("line.csv").write_text(LINE, "utf-8")


def test_the_smallest_radius_needs_none_to_read_with_and_is_verified(solve, cli):
    done = solve(f"{ASKED} --curve 2 --details --assignment --json")
    result = done.json
    assert (result["objective"], result["status"]) == ("radius", "optimal")
    assert result["sets"] == [NAME, "Dale"]  # Elm would do too, but more people live in Dale.
    assert result["lower_bound"] == result["max_distance"] == pytest.approx(STEP)
    assert result["mean_distance"] == pytest.approx(3 * STEP / 9)
    assert [each["objective_value"] / STEP for each in result["covers"]] == pytest.approx([9, 1])
    assert [row["served_value"] for row in result["details"]] == [3, 6]
    Path("plan.json").write_text(done.out)
    assert cli(f"verify {ASKED} plan.json").code == 0
    assert solve(f"{ASKED} --curve 2").out.endswith(", proved the best possible.\n")
    point = solve(f"{ASKED} --curve 2 --cover 0 --assignment --json").json
    assert point["objective_value"] == point["max_distance"] == pytest.approx(9 * STEP)
    assert {row["status"] for row in point["assignment"]} == {"covered"}


@pytest.mark.parametrize(
    ("claims", "words"),
    [
        ({"sets": ["007", "Dale"], "status": "optimal"}, "comes to 1.11"),
        ({"sets": ["007", "Dale"], "objective_value": 1.2}, "it is 2.22"),
        ({"sets": ["007", "Dale"], "mean_distance": 0.1}, "mean_distance"),
        ({"sets": ["007", "Cove", "Dale"]}, "may have only 2"),
        ({"sets": []}, "5 elements are not covered"),
    ],
)
def test_verify_refutes_what_is_false_of_a_radius(cli, claims, words):
    Path("plan.json").write_text(json.dumps(claims))
    done = cli(f"verify {ASKED} plan.json")
    assert done.code == 1 and words in done.out


def test_further_covers_and_a_proof_of_a_radius_are_shown_and_verified(solve, cli, veripb):
    asked = f"{ASKED} --alternatives 9 --explain"
    done = solve(f"{asked} --proof proof.zip --details --json")
    assert [cover["sets"][1] for cover in done.json["covers"]] == ["Dale", "Elm"]
    radii = [row["without"]["objective_value"] / STEP for row in done.json["details"]]
    assert radii == pytest.approx([2, 1])
    Path("plan.json").write_text(done.out)
    assert cli(f"verify {ASKED} plan.json --proof proof.zip").out.startswith("Valid.")
    Path("worse.json").write_text(json.dumps({"sets": ["007", "Dale"]}))
    assert "another model" in cli(f"verify {ASKED} worse.json --proof proof.zip").out
    shown = solve(asked).out
    assert "radius 2.22" in shown and "2 alternatives, and there is no other" in shown


def test_demands_are_capped_at_the_largest_radius(solve, cli):
    asked = f"{READ} --minimize radius --max-sets 5 --demand 3 --cap-demand"
    for more, demands in (("", [3] * 5), ("--radius 3", [3, 3, 3, 2, 2])):
        done = solve(f"{asked} {more} --assignment --json")
        assert [row["demand"] for row in done.json["assignment"]] == demands
        Path("plan.json").write_text(done.out)
        assert cli(f"verify {asked} {more} plan.json").code == 0


def test_gdal_reads_a_download_back_with_its_names_as_text(service):
    names = ["007", "=1+1", "SÜD", "1e3", "2024-01-02", "true", "NULL"]
    with mincover.Client(service.url) as client:
        for own in (names, ["007", "010"], ["2024-01-02", "2024-01-03"]):
            rows = "".join(f"{name},51.{at},0.1\n" for at, name in enumerate(own))
            instance = client.upload(f"name,lat,lon\n{rows}".encode(), unit="km", radius=1)
            client.submit(instance).wait().download("plan.geojson")
            options = {"DATE_AS_STRING": "YES"} if own[0].startswith("2024") else {}
            about, _, _, columns = pyogrio.raw.read("plan.geojson", **options)
            table = dict(zip(about["fields"], map(list, columns), strict=True))
            assert table["name"] == own * 2 and table["nearest"][len(own) :] == own


def test_gdal_reads_a_plan_back_with_its_names_as_text(solve):
    assert solve(f"{ASKED} -o plan.geojson").code == 0
    about, _, shapes, columns = pyogrio.raw.read("plan.geojson")
    table = dict(zip(about["fields"], map(list, columns), strict=True))
    assert table["name"][:3] == [NAME, "Dale", "007"] and len(shapes) == 7
    assert table["kind"] == ["site"] * 2 + ["place"] * 5
    assert pyogrio.read_info("plan.geojson")["total_bounds"] == (-0.12, 51.5, -0.12, 51.61)
    assert "no coordinates" in solve("towns.json -o plan.geojson").err


def test_one_upload_serves_many_radii_and_their_exports_are_verified(service, cli):
    with mincover.Client(service.url) as client:
        instance = client.upload("line.csv", unit="km", value_column="people", any_radius=True)
        jobs = [client.submit(instance, radius=radius) for radius in (1, 2, 20)]
        assert [job.result().cost for job in jobs] == [5, 2, 1]
        assert [row["element_count"] for row in jobs[1].details()] == [3, 2]
        jobs[1].export("model.lp")
        assert mincover.solve("model.lp").cost == 2
        smallest = client.submit(
            instance, minimize="radius", max_sets=2, alternatives=3, explain=True
        )
        smallest.wait().export("model.lp")
        assert "radius" in Path("model.lp").read_text()
        for job in (jobs[1], smallest):
            job.export("job.zip")
            assert cli("verify job.zip").code == 0


def test_an_instance_that_was_written_with_its_distances_takes_a_radius(cli):
    with open("line.json", "wb") as file:
        write_instance(mincover.read("line.csv", unit="km", radius=3), "json", file)
    assert cli("solve line.json --radius 1 --json").json["cost"] == 5
    assert "only up to 3" in cli("solve line.json --radius 4").err
