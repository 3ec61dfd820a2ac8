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

def test_command(tmp_path):
    subprocess.run([sys.executable, shop.__file__, "command"], cwd=tmp_path, check=True)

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


@pytest.fixture
def record(tmp_path, monkeypatch):
    """Runs pytest on the suite, and gives the lines and the branches that it covered."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(PLUGIN, tmp_path)
    Path("shop.py").write_text(SHOP)
    Path("test_shop.py").write_text(TESTS)

    def run(*arguments):
        plugins = ["--disable-plugin-autoload", "-p", "pytest_cov", "-p", "xdist"]
        command = [sys.executable, "-m", "pytest", *plugins, "--cov=shop", *arguments]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        data, path = CoverageData(".coverage"), str(Path("shop.py").resolve())
        data.read()
        return set(data.lines(path)), set(data.arcs(path) or ())

    return run


@pytest.mark.parametrize(
    ("measures", "spread"), [([], []), (["--cov-branch"], ["-n2", "--dist=loadgroup"])]
)
def test_the_shrunk_suite_covers_all_that_the_whole_one_does(record, measures, spread):
    whole = record("-p", "record_tests", "--junitxml=junit.xml", *measures, *spread)
    assert whole[0] == {at for at, line in enumerate(SHOP.split("\n"), start=1) if line.strip()}

    suite = mincover.read(".coverage", sets_table="junit.xml")
    kept = mincover.solve(suite, ignore_costs=True, method="greedy").sets
    assert len(kept) == len(NEEDED) + 1  # and either test of the last line
    assert {test.partition("::")[2] for test in kept} > NEEDED
    Path("keep.txt").write_text("\n".join(kept))
    assert record("-p", "record_tests", "@keep.txt", *measures) == whole


@pytest.mark.parametrize("measures", [[], ["--cov-branch"]])
def test_subprocesses_that_are_credited_to_no_test_are_noticed(record, measures):
    Path(".coveragerc").write_text("[run]\npatch = subprocess\ncore = ctrace\n")
    record("--cov-context=test", "-k", "test_here or test_command", *measures)
    with pytest.raises(InputError, match=r"Code in .*shop\.py' ran outside any test"):
        mincover.read(".coverage")
