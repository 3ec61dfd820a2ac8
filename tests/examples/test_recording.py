"""The manual's way to record a test suite, on a suite that works in threads and child processes."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from coverage import CoverageData

import mincover
from mincover_solver.model.errors import InputError

PLUGIN = Path(__file__).parents[2] / "examples/shop/record_tests.py"
WAYS = ["here", "thread", "command", "fork", "spawn", "forkserver", "pool"]
BRANCHES = "".join(f"    if way == {way!r}:\n        return 1\n" for way in WAYS)
SHOP = f"""
import sys

def price(way):
{BRANCHES}    return 0

def main():
    price(sys.argv[1])

if __name__ == "__main__":
    main()
"""
# Each way has a test that takes a branch of its own.
TESTS = """
import multiprocessing, subprocess, sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
import pytest, shop

@pytest.mark.xdist_group("db")
@pytest.mark.parametrize("way", ["a@b", "here"])
def test_here(way):
    shop.price(way)

def test_thread():
    with ThreadPoolExecutor() as pool:
        pool.submit(shop.price, "thread").result()

def test_command():
    subprocess.run([sys.executable, shop.__file__, "command"], cwd="..", check=True)

@pytest.mark.parametrize(
    "method, way", [("forkserver", "a@b"), *((way, way) for way in ["forkserver", "fork", "spawn"])]
)
def test_child(method, way):
    with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
        pool.submit(shop.price, way).result()

def test_pool():
    with multiprocessing.Pool(2) as pool:
        pool.map(shop.price, ["pool"])
"""
NEEDED = {
    "test_here[here]",
    "test_thread",
    "test_command",
    "test_child[forkserver-forkserver]",
    "test_child[fork-fork]",
    "test_child[spawn-spawn]",
    "test_pool",
}
SETTINGS = """
[run]
concurrency = multiprocessing, thread
context = py3:linux
core = sysmon
dynamic_context = test_function
patch = subprocess, fork
relative_files = true
sigterm = true
"""


def run_pytest(*arguments):
    plugins = ["--disable-plugin-autoload", "-p", "pytest_cov", "-p", "xdist"]
    command = [sys.executable, "-m", "pytest", *plugins, *arguments]
    return subprocess.run(command, capture_output=True, text=True)


def record(*arguments):
    """Runs pytest on the suite, and gives the lines and the branches that it covered."""
    done = run_pytest("--cov=shop", *arguments)
    assert done.returncode == 0, done.stdout + done.stderr
    data = CoverageData(".coverage")
    data.read()
    (path,) = data.measured_files()
    return set(data.lines(path)), set(data.arcs(path) or ())


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTEST_XDIST_WORKER", raising=False)
    shutil.copy(PLUGIN, tmp_path)
    Path("shop.py").write_text(SHOP)
    Path("test_shop.py").write_text(TESTS)


@pytest.mark.parametrize(
    ("settings", "measures", "spread"),
    [
        ("", [], []),
        ("[run]\nbranch = true", [], ["-n2", "--dist=loadgroup"]),
        (SETTINGS, ["--cov-branch", "--cov-context=test"], []),
    ],
    ids=["lines", "xdist", "settings"],
)
def test_the_shrunk_suite_covers_all_that_the_whole_one_does(settings, measures, spread):
    Path(".coveragerc").write_text(settings)
    whole = record("-p", "record_tests", "--junitxml=junit.xml", *measures, *spread)
    assert whole[0] == {at for at, line in enumerate(SHOP.split("\n"), start=1) if line.strip()}

    suite = mincover.read(".coverage", sets_table="junit.xml")
    kept = mincover.solve(suite, ignore_costs=True, method="greedy").sets
    assert len(kept) == len(NEEDED) + 1  # and either test of the last line
    assert {test.partition("::")[2] for test in kept} > NEEDED
    Path("keep.txt").write_text("\n".join(kept))
    assert record("-p", "record_tests", "@keep.txt", *measures) == whole


@pytest.mark.parametrize("measures", [[], ["--cov-branch"]])
def test_subprocesses_that_are_credited_to_no_test_are_noticed(measures):
    Path(".coveragerc").write_text("[run]\npatch = subprocess\ncore = ctrace\n")
    record("--cov-context=test", "-k", "test_here or test_command", *measures)
    with pytest.raises(InputError, match=r"Code in .*shop\.py' ran outside any test"):
        mincover.read(".coverage")


def test_a_child_omits_the_same_files_and_a_later_crash_loses_nothing():
    Path(".coveragerc").write_text("[run]\nomit = ./shop.py")
    Path("test_then.py").write_text("import os\ndef test_crash():\n    os._exit(1)")
    run_pytest("-p", "record_tests", "--cov=.", "-n1", "-k", "test_command or test_crash")
    data = CoverageData(".coverage")
    data.read()
    assert "test_shop.py::test_command|whole" in data.measured_contexts()
    names = {Path(path).name for path in data.measured_files()}
    assert names == {"test_shop.py", "test_then.py"}


def test_data_that_cannot_be_combined_leaves_no_file_to_solve():
    Path("test_other.py").write_text(
        "import coverage\n"
        "def test_other():\n"
        "    coverage.CoverageData(suffix=True).add_arcs({'other.py': [(1, 2)]})\n"
    )
    done = run_pytest("-p", "record_tests", "--cov=.", "test_other.py")
    assert "Can't combine" in done.stdout + done.stderr
    assert not Path(".coverage").exists()


@pytest.mark.parametrize(
    ("arguments", "variable", "remedy"),
    [
        (["-p", "record_tests", "--cov-append"], None, "Leave out --cov-append"),
        (["-p", "record_tests", "--no-cov"], None, "--cov=PACKAGE"),
        (["-p", "record_tests"], "COVERAGE_PROCESS_START", "Unset COVERAGE_PROCESS_START"),
        ([], None, "-p record_tests"),  # conftest.py loads it, after measuring has begun
    ],
)
def test_a_run_that_would_be_recorded_wrongly_is_refused(monkeypatch, arguments, variable, remedy):
    Path("conftest.py").write_text("pytest_plugins = ['record_tests']")
    Path(".coveragerc").write_text("[run]\nparallel = true")
    if variable:
        monkeypatch.setenv(variable, ".coveragerc")
    done = run_pytest("--cov=shop", *arguments)
    assert done.returncode == pytest.ExitCode.USAGE_ERROR
    assert remedy in done.stderr
