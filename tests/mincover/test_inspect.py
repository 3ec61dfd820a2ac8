import io
import json
import sys
from pathlib import Path

import pandas as pd
import pytest

import mincover
from mincover import Client

PAIRS = "depot,town\nNorth,Ashby\nNorth,Brook\nSouth,Brook\nSouth,Clay\nEast,Clay\n"
DEPOTS = "depot,rent\nNorth,3\nSouth,5\nEast,1\n"
PEOPLE = "town,people\nAshby,10\nBrook,20\nClay,70\n"
COLUMNS = {"set_column": "depot", "element_column": "town", "cost_column": "rent"}
JOINED = """pairs.csv --set-column depot --element-column town --sets-table depots.csv
--cost-column rent --elements-table people.csv --value-column people"""


@pytest.fixture(autouse=True)
def tables(folder):
    for name, text in {"pairs": PAIRS, "depots": DEPOTS, "people": PEOPLE}.items():
        Path(f"{name}.csv").write_text(text)


def test_inspect_shows_the_columns_and_the_first_sets(cli):
    done = cli(f"inspect {JOINED}")
    lines = [" ".join(line.split()) for line in done.out.splitlines()]
    assert (done.code, done.err) == (0, "")
    assert {
        "sets 3",
        "costs 1 to 5",
        "values 10 to 70, 100 in all",
        "2 town element",
        "2 of the table of sets rent cost",
        "South 5 2 'Brook', 'Clay'",
    } <= set(lines)


def test_inspect_gives_the_json_of_an_upload(cli, service):
    flags = "--set-column 1 --element-column 2 --distance-column 3"
    shown = cli(f"inspect distances.csv {flags} --radius 4 --json").json
    columns = {"set_column": 1, "element_column": 2, "distance_column": 3}
    uploaded = Client(service.url).upload("distances.csv", radius=4, **columns)
    assert shown == {name: getattr(uploaded, name) for name in shown}
    assert shown["preview"]["sets"][0]["elements"] == ["Shop 1", "Shop 2"]


def test_inspect_names_a_files_own_rules_and_what_no_set_holds(cli):
    Path("model.lp").write_text("min\nobj: a + b\nst\nx: a + b = 1\ny: b = 1\nbinary\na b\nend\n")
    assert "--exact" in cli("inspect model.lp").out
    Path("most.lp").write_text("max\n5 y\nst\na + b - y >= 0\nn: a + b = 1\nbin\na b y\nend\n")
    words = " ".join(cli("inspect most.lp").out.split())
    assert "it asks for the most covered value its own rules --max-sets 1" in words
    assert "its own limit 'n': at least 1 of 'a', 'b'" in words
    assert "7, 1 in no set" in cli("inspect infeasible.json").out


def test_inspect_keeps_names_from_steering_the_terminal(cli):
    Path("odd.json").write_text(json.dumps({"sets": {"\x1b[2J": ["\x1b[2J"]}}))
    out = cli("inspect odd.json").out
    assert (out.count("\\x1b[2J"), out.count("\x1b")) == (2, 0)


def test_side_tables_are_flags(solve, monkeypatch):
    assert solve(f"{JOINED} --json").json["sets"] == ["North", "East"]
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(DEPOTS.encode())))
    found = solve(f"{JOINED.replace('depots.csv', '-')} --budget 1 --json").json
    assert (found["sets"], found["covered_value"]) == (["East"], 70)


@pytest.mark.parametrize("where", ["local", "remote"])
def test_a_side_table_is_any_file_or_a_data_frame(request, where):
    solver = mincover if where == "local" else Client(request.getfixturevalue("service").url)
    frame = pd.read_csv("depots.csv")
    by_name = frame.set_index("depot")
    kinds = (
        Path("depots.csv"),
        DEPOTS.encode(),
        io.StringIO(DEPOTS),
        frame,
        by_name,
        by_name["rent"],
    )
    for table in kinds:
        assert solver.solve("pairs.csv", sets_table=table, **COLUMNS).cost == 4
    document = {"sets": {"North": [1, 2], "South": [2, 3], "East": [3]}}
    assert solver.solve(document, sets_table=frame, cost_column="rent").cost == 4
    spots = [{"type": "Point", "coordinates": [0, north]} for north in (0, 0.01, 0.02)]
    features = [{"type": "Feature", "properties": {}, "geometry": spot} for spot in spots]
    geojson = {"type": "FeatureCollection", "features": features}
    assert solver.solve(geojson, radius=1.2, unit="km").cost == 1
    with pytest.raises(mincover.ConfigError, match="sets_table is a read option"):
        solver.solve(mincover.read(document), sets_table=frame)
    with pytest.raises(TypeError, match="sets_table must be a path"):
        solver.solve("pairs.csv", sets_table={"North": 3})


def test_no_is_passed_on_as_an_answer_and_missing_is_taken_as_typed(solve):
    Path("edges.csv").write_text("set,element\nA,B\nA,C\nB,C\nC,@none\n")
    asked = "edges.csv --missing @none --no-symmetric --json"
    assert solve(f"{asked} --self-cover").json["total_value"] == 3
    found = solve(f"{asked} --no-self-cover").json
    assert (found["total_value"], found["warnings"]) == (2, [])
