"""`limits`, `min_sets` and `existing`, from the flags and keywords to the files."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

import mincover
from tests.mincover.samples import TOWNS

NOT_BOTH = {"name": "not both", "sets": ["North", "South"], "max": 1}
HOURS = {"sets": {"Centre": 2.5, "West": 1}, "max": 3}


def test_limits_come_as_json_and_from_a_file_and_the_export_verifies(cli, service):
    Path("limits.json").write_text(json.dumps([HOURS]), "utf-16")
    flags = "--limits @limits.json --min-sets 3 --existing East --explain --alternatives 2"
    line = f"solve towns.json {flags} --detach --url {service.url}"
    job = mincover.Client(service.url).job(cli(line, "--limits", json.dumps(NOT_BOTH)).out.strip())
    assert job.result().status == "infeasible"
    job = mincover.Client(service.url).job(cli(line).out.strip())
    assert job.result().sets == ["North", "South", "East", "West"]
    assert len(job.result().certificate().limit_multipliers) == 2
    job.export("job.zip")
    checked = cli("verify job.zip --json").json
    assert (checked["problems"], checked["cost"]) == ([], 80)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("towns.json", "neither JSON nor @FILE"),
        ("@distances.csv", "holds no JSON"),
        ('{"sets":["North"]}', "needs a min"),
        ('{"sets":["Nort"],"max":0}', "Did you mean 'North'"),
    ],
)
def test_wrong_limits_exit_with_2(cli, given, words):
    done = cli(f"solve towns.json --limits {given}")
    assert (done.code, words in done.err) == (2, True), done.err


def test_a_limit_in_python_takes_any_collection():
    names = mincover.Limit(sets=np.array(["North", "South"]), max=np.int64(1))
    assert mincover.solve(TOWNS, limits=iter([names])).cost == 76


def test_existing_sets_are_told_from_required_and_new_ones(solve, cli):
    question = "towns.json --existing North --required East"
    words = " ".join(solve(question).out.split())
    assert "Already there, 1 set: North New, 2 sets: South" in words
    assert "North 0 already there" in " ".join(solve(f"{question} --details").out.split())
    solve(f"{question} -o cover.csv")
    rows = csv.DictReader(Path("cover.csv").read_text().splitlines())
    assert [(row["cost"], row["required"], row["existing"]) for row in rows] == [
        ("0", "false", "true"),
        ("30", "false", "false"),
        ("20", "true", "false"),
    ]
    solve(f"{question} -o cover.xlsx")
    summary = CalamineWorkbook.from_path("cover.xlsx").get_sheet_by_name("Summary").to_python()
    assert ["existing_count", 1] in summary
    claims = cli(f"verify {question} cover.xlsx --json").json["claims"]
    assert {"claim": "existing_count", "verdict": "confirmed", "reason": None} in claims
