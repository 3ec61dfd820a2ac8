import io
import json
import socket
import sys
from pathlib import Path

import pytest

from mincover_solver.catalog.config import Config
from mincover_solver.formats.options import ReadOptions

RESULT_FIELDS = """status stop_reason cost lower_bound gap elapsed sets uncovered warnings
statistics objective objective_value upper_bound covered_value total_value left_out
added dropped covers covers_complete primal_values proof mean_distance max_distance"""


def test_json_is_alone_on_standard_output(solve):
    done = solve("towns.json --json")
    assert (done.code, done.err) == (0, "")
    assert list(done.json) == RESULT_FIELDS.split()
    assert (done.json["sets"], done.json["cost"]) == (["North", "South"], 60)


def test_a_pipe_gets_plain_text_and_no_progress(solve):
    done = solve("towns.json")
    assert (done.code, done.err) == (0, "")
    assert done.out.startswith("The cover, 2 sets:\n  North\n  South\n")
    assert done.out.endswith("Cost 60, proved the best possible.\n")


def test_a_dash_reads_standard_input(solve, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path("towns.json").read_bytes())))
    assert solve("- --json").json["cost"] == 60


def test_closed_standard_streams_are_empty_ones(cli, monkeypatch):
    for stream in ("stdin", "stdout"):
        monkeypatch.setattr(sys, stream, None)
    done = cli("solve -")
    sys.stdin.close()
    sys.stdout.close()
    monkeypatch.undo()
    assert (done.code, done.err) == (2, "Error: The file is empty.\n")


def test_output_writes_csv_or_json(solve):
    done = solve("towns.json --required East --excluded West -o cover.csv")
    assert "written to cover.csv" in done.out
    assert Path("cover.csv").read_text().splitlines() == [
        "set,cost,required,element_count,unique_count",
        "North,30,false,3,2",
        "South,30,false,3,3",
        "East,20,true,1,0",
    ]
    solve("towns.json -o cover.json")
    assert json.loads(Path("cover.json").read_text())["sets"] == ["North", "South"]


def test_a_txt_output_has_each_name_as_it_is(solve):
    names = ["tests/a.py::test_x[a, b]", "=Süd", '-"q"']
    Path("odd.json").write_text(json.dumps({"sets": {name: [name] for name in names}}))
    solve("odd.json -o keep.txt")
    assert Path("keep.txt").read_bytes() == "".join(f"{name}\n" for name in names).encode()
    assert solve("odd.json --required @keep.txt --json").json["sets"] == names
    solve("infeasible.json -o keep.txt")
    assert Path("keep.txt").read_bytes() == b""


def test_a_name_of_two_lines_is_not_written_as_two_names(cli):
    Path("odd.json").write_text(json.dumps({"sets": {"a\nb": [1]}}))
    Path("keep.txt").write_text("stale")
    done = cli("solve odd.json -o keep.txt")
    assert (done.code, Path("keep.txt").read_text()) == (2, "")
    assert "is not one line" in done.err
    assert "a\\nb" in done.out


def test_a_mask_of_zeros_and_ones_is_refused(solve):
    Path("four.json").write_text(json.dumps({"sets": [[1], [2], [3], [1, 2, 3]]}))
    Path("mask.txt").write_text("[0, 0, 0, 1]")
    done = solve("four.json --required @mask.txt")
    assert done.code == 2
    assert "--required is [0, 0, 0, 1]" in done.err


@pytest.mark.parametrize("output", ["cover.csv", "cover.json", "cover.xlsx"])
def test_names_with_control_characters_are_read_back(solve, cli, output):
    names = ["\0", "a\0b", "a", "\x1b$B", "c\x1a", "\x0c", "d\re"]
    Path("odd.json").write_text(json.dumps({"sets": {name: [at] for at, name in enumerate(names)}}))
    assert solve(f"odd.json -o {output}").code == 0
    assert cli(f"verify odd.json {output}").code == 0
    again = solve(f"odd.json --initial-cover @{output} --json").json
    assert (again["sets"], again["added"], again["dropped"]) == (names, [], [])


@pytest.mark.parametrize("name", ["a\0b", "a\t", " a", "a\x1f", "\ufeffa"])
def test_a_name_that_a_plain_list_would_change_is_not_written(cli, name):
    Path("odd.json").write_text(json.dumps({"sets": {name: [1]}}))
    done = cli("solve odd.json -o keep.txt")
    assert (done.code, Path("keep.txt").read_text()) == (2, "")
    assert "Write a .csv or a .json" in done.err


def test_an_infeasible_instance_exits_with_3_and_leaves_no_stale_cover(solve):
    solve("towns.json -o cover.csv")
    done = solve("infeasible.json -o cover.csv")
    assert done.code == 3
    assert "1 element that the allowed sets cannot cover:\n  Island" in done.out
    assert len(Path("cover.csv").read_text().splitlines()) == 1


def test_no_cover_in_time_exits_with_4(solve):
    done = solve("hard.json --method greedy --time-limit 1e-9 --json")
    assert (done.code, done.json["status"], done.json["sets"]) == (4, "unknown", None)


def test_read_options_are_flags(solve):
    asked = solve("distances.csv")
    assert asked.code == 2
    assert "--set-column" in asked.err
    columns = "--set-column origin --element-column 2 --distance-column km"
    assert solve(f"distances.csv {columns} --radius 8 --json").json["sets"] == ["Depot B"]


def test_help_has_a_flag_for_every_field(cli):
    flags = cli("solve --help").out.replace(",", " ").split()
    for name in [*Config.model_fields, *ReadOptions.model_fields]:
        assert f"--{name.replace('_', '-')}" in flags


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (
            "--time-limit 2.5 --seed 7 --work-limit 1e9",
            {"time_limit": 2.5, "seed": 7, "work_limit": 10**9},
        ),
        ("--gap-limit 0 --target-cost 0", {"gap_limit": 0, "target_cost": 0}),
        ("--ignore-costs --presolve false", {"ignore_costs": True, "presolve": False}),
        ("--min-coverage 95% --gap-limit 0.7%", {"min_coverage": 0.95, "gap_limit": 0.007}),
        ("--budget 0 --max-sets 0 --exact", {"budget": 0, "max_sets": 0, "exact": True}),
        ("--demand 0 --cap-demand --penalty 2", {"demand": 0, "cap_demand": True, "penalty": 2}),
        ("--presolve off", {"presolve": False}),
        ("--presolve folding --presolve components", {"presolve": ["folding", "components"]}),
        ("--required East --required West", {"required": ["East", "West"]}),
        ("--initial-cover @@home", {"initial_cover": ["@home"]}),
        ("--method lp --option algorithm=barrier", {"options": {"algorithm": "barrier"}}),
        ('--method lp --options {"algorithm":"barrier"}', {"options": {"algorithm": "barrier"}}),
    ],
)
def test_flags_become_the_config(cli, service, flags, expected):
    config = cli(f"solve towns.json --detach --json --url {service.url} {flags}").json["config"]
    assert {name: config[name] for name in expected} == expected


def test_a_list_file_has_a_name_on_each_line_or_is_an_earlier_output(cli):
    Path("odd.json").write_text(json.dumps({"sets": {"Lee, Ann": [1], "=B": [1], "C": [1]}}))
    Path("names.txt").write_bytes("Lee, Ann\r\n\r\n=B\r\n".encode("utf-16"))
    for source, output in [
        ("names.txt", "cover.csv"),
        ("cover.csv", "cover.json"),
        ("cover.json", "last.csv"),
    ]:
        done = cli(f"solve odd.json --required @{source} -o {output} --json")
        assert done.json["sets"] == ["Lee, Ann", "=B"]


def test_labels_cannot_steer_the_terminal(cli):
    Path("odd.json").write_text(json.dumps({"sets": {"\x1b[2Jgone\n[bold]": [1]}}))
    assert "  \\x1b[2Jgone\\n[bold]\n" in cli("solve odd.json").out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("absent.txt", "absent.txt: No such file"),
        (".", "Is a directory"),
        ("towns.json --time-limit soon", "--time-limit is 'soon', which is not a number"),
        ("towns.json --time-limit nan", "--time-limit is nan"),
        ("towns.json --seed 1.5", "seed is 1.5"),
        ("towns.json --time-limt 1", "--time-limit"),
        ("towns.json --method gredy", "Did you mean 'greedy'"),
        ("towns.json --format orlib", "ine 1"),
        ("towns.json --option algorithm", "neither NAME=VALUE nor"),
        ("towns.json --presolve fold", "Did you mean 'folding'"),
        ("towns.json --required Nort", "Did you mean 'North'"),
        ("towns.json --required @absent.txt", "absent.txt: No such file"),
        ("towns.json --required @", "file's name"),
        ("towns.json -o cover.pdf", ".csv or .json"),
        ("towns.json -o absent/cover.csv", "absent/cover.csv: No such file"),
        ("towns.json -o ./towns.json", "would be overwritten"),
        ("towns.json --certificate -", "need a file"),
        ("- --required @-", "Only one file"),
        ("towns.json --header-row -1", "--header-row is -1"),
        ("towns.json --min-coverage 95", "--min-coverage is 95"),
        ("towns.json --budget 5%", "--budget is '5%', which is not a number"),
        ("towns.json --budget 50 --target-cost 3", "--target-cost goes with the cost objective"),
        ("towns.json --budget 50 --method greedy", "does not support budget"),
        ("towns.json --max-per-group 2", "--max-per-group needs groups"),
        ("towns.json --max-per-group 2 --max-per-group a=1", "but not both"),
        ("towns.json --required East --excluded East", "both --required and --excluded."),
        ("towns.json -o config.pdf", "--output is config.pdf"),
        ("towns.json -o cover.sol", "for hgr and gr files"),
        ("towns.json --sets-table costs.csv -o costs.csv", "would be overwritten"),
        ("- --sets-table -", "Only one file"),
        ("towns.json --priority 3", "needs --url"),
        ("towns.json --detach", "needs --url"),
        ("towns.json --url ftp://localhost", "not an address"),
    ],
)
def test_a_mistake_exits_with_2_and_names_its_cause(cli, line, message):
    done = cli(f"solve {line}")
    assert (done.code, done.out) == (2, "")
    assert message in done.err


def test_an_argument_that_is_not_text_is_named(solve):
    done = solve("distances.csv --set-column", "\udcff")
    assert done.code == 2
    assert "\\udcff" in done.err


def test_a_wrong_setting_is_named(cli, monkeypatch):
    monkeypatch.setenv("MINCOVER_MAX_SETS", "many")
    done = cli("solve towns.json")
    assert done.code == 2
    assert "MINCOVER_MAX_SETS" in done.err


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_does_not_lose_the_cover(cli):
    Path("cover.csv").symlink_to("/dev/full")
    done = cli("solve towns.json -o cover.csv")
    assert done.code == 1
    assert "North" in done.out
    assert "No space left" in done.err


def test_no_service_exits_with_5(cli):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        done = cli(f"solve towns.json --url 127.0.0.1:{unused.getsockname()[1]}")
    assert done.code == 5
    assert "mincover serve" in done.err
