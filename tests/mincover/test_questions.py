"""A question about a file is the same in Python, on the command line and over HTTP."""

import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

import mincover
from mincover import Client, InputError
from mincover._cli.spelling import as_flags
from mincover._client import instances
from mincover_solver.formats import read as reader
from mincover_solver.model.questions import answer, asking, question
from tests.mincover.samples import TOWNS

SHAPE = question(
    "The cells may be distances.",
    answer("They are distances", "radius", shape="distances"),
    answer("They are marks", covered_mark=["it's on", "@x"], symmetric=False),
)
COST = question(
    "The column 'unit price' has a number for each set.",
    answer("It is each set's cost", cost_column="unit price"),
    answer("It plays no part", ignore_column=["unit price"]),
    when="costs",
)
VALUE = question(
    "The column 'people' has a number for each element.",
    answer("It is each element's value", value_column="people"),
    when="values",
)


@pytest.fixture
def doubtful(monkeypatch):
    """Any file gets a question of each kind, whether it is read here or uploaded."""

    def ask(*_, **__):
        raise asking([SHAPE, COST, VALUE])

    monkeypatch.setattr(reader, "read_file", ask)
    monkeypatch.setattr(instances, "upload", ask)


@pytest.fixture
def left_open(monkeypatch):
    usual = reader.read_file

    def read_file(*arguments, **keywords):
        reading = usual(*arguments, **keywords)
        return replace(reading, instance=replace(reading.instance, questions=[VALUE]))

    monkeypatch.setattr(reader, "read_file", read_file)


def test_each_question_is_printed_with_its_answers_as_flags(solve, doubtful):
    done = solve("towns.json")
    assert (done.code, done.out) == (2, "")
    assert done.err.splitlines() == [
        "Error: The cells may be distances.",
        "  They are distances: --shape distances --radius RADIUS",
        "  They are marks: --covered-mark 'it'\"'\"'s on' --covered-mark @x --no-symmetric",
        "Error: The column 'unit price' has a number for each set.",
        "  It is each set's cost: --cost-column 'unit price'",
        "  It plays no part: --ignore-column 'unit price'",
    ]


@pytest.mark.parametrize(
    ("flags", "asked"),
    [("", [SHAPE, COST]), ("--ignore-costs", [SHAPE]), ("--max-sets 1", [SHAPE, COST, VALUE])],
)
def test_a_command_asks_only_what_its_job_needs(solve, cli, doubtful, flags, asked):
    assert solve(f"towns.json {flags} --json").json["questions"] == asked
    assert cli(f"verify towns.json cover.txt {flags} --json").json["questions"] == asked


def test_python_asks_only_what_the_job_needs(folder, doubtful, service):
    for start in (mincover.solve, Client(service.url).submit):
        with pytest.raises(InputError) as raised:
            start("towns.json", ignore_costs=True, penalty=0)
        assert raised.value.extra["questions"] == [SHAPE, VALUE]


def test_a_real_question_is_the_same_everywhere(cli, service):
    printed = cli("solve distances.csv --json").json
    assert printed["questions"]
    assert printed == cli(f"solve distances.csv --json --url {service.url}").json
    for solve in (mincover.solve, Client(service.url).solve):
        with pytest.raises(InputError) as raised:
            solve("distances.csv")
        error = raised.value
        assert {"code": error.code, "detail": error.detail, **error.extra} == printed


def test_an_open_question_is_shown_and_stops_only_the_jobs_that_need_it(cli, left_open):
    assert "It is each element's value: --value-column people" in cli("inspect towns.json").out
    assert cli("inspect towns.json --json").json["questions"] == [VALUE]
    assert cli("solve towns.json -o cover.txt").code == 0
    for command in ("solve towns.json", "verify towns.json cover.txt"):
        done = cli(f"{command} --budget 60 --json")
        assert (done.code, done.json["questions"]) == (2, [VALUE])


def test_an_upload_without_doubts_has_no_questions(service):
    assert Client(service.url).upload(TOWNS).questions == []


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
def test_flags_pasted_into_a_shell_give_the_options_back(cli, monkeypatch):
    options = {
        "cost_column": "it's \\ $5\n(net)\u00a0é",
        "element_column": ["@home", "-x", "*"],
        "separator": "\t",
        "radius": 0.1 + 0.2,
        "ignore_case": True,
        "skip_hidden": False,
        "skip_rows": 0,
        "covered_mark": ["@", "0", ""],
    }
    given = []

    def read_file(_, parsed, *__, **___):
        given.append(parsed.model_dump(exclude_none=True))
        raise InputError("That is all.")

    monkeypatch.setattr(reader, "read_file", read_file)
    Path("paste.sh").write_bytes(f"printf '%s\\0' {as_flags(options)}".encode())
    words = subprocess.run(["bash", "paste.sh"], capture_output=True, check=True).stdout
    cli("inspect towns.json", *words.decode().split("\0")[:-1])
    with pytest.raises(InputError):
        mincover.read("towns.json", **options)
    assert given == [options, options]
