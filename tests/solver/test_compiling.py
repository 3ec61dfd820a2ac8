import json
import os
import subprocess
import sys
import threading

import pytest

from mincover_solver.compiled.claims import claimed, is_claimed
from mincover_solver.compiled.clock import Clock
from mincover_solver.compiling import pruning
from mincover_solver.compiling.kernels import PACKAGE, every_kernel
from tests.support.instances import endless_instance
from tests.support.kernels import cache_without

# For the solver's clock, each wait for the compiler lasts a day.
SCRIPT = """
import json, sys, time, types
import mincover
from mincover_solver.catalog.config import parse_config
from mincover_solver.compiled import clock
from mincover_solver.solve import solve

class Observer:
    waits, stops = 0, False
    def update(self, snapshot):
        self.waits += snapshot.phase == "compiling" and clock.CLOCK.get()._waiters > 0
    def should_stop(self):
        return self.stops and self.waits > 0

instance = mincover.read(json.load(sys.stdin))
days = 0
clock.time = types.SimpleNamespace(monotonic=lambda: time.monotonic() + 86400 * (days + seen.waits))
for stops, threads in json.loads(sys.argv[1]):
    seen = Observer()
    seen.stops = stops
    config = parse_config({"seed": 3, "work_limit": 6e7, "time_limit": 3600, "threads": threads})
    last = solve(instance, config, seen)
    days += seen.waits
    answer = [last.cover.tolist(), last.lower_bound, last.work]
    print(json.dumps({"answer": answer, "reason": last.stop_reason, "waited": seen.waits > 0}))
"""


def solves(cache, *runs):
    """Each run says whether to stop at the first wait, and on how many threads."""
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, json.dumps(runs)],
        input=json.dumps(endless_instance()),
        env=os.environ | {"MINCOVER_CACHE_DIR": str(cache)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_an_empty_cache_changes_no_answer_costs_no_time_and_gets_only_what_is_used(tmp_path):
    cache_without(tmp_path / "full")
    [cold], [warm] = (solves(tmp_path / name, (False, 1)) for name in ("empty", "full"))
    assert cold == {"answer": warm["answer"], "reason": "work_limit", "waited": True}
    assert not warm["waited"]
    assert 0 < len(list((tmp_path / "empty" / "kernels").iterdir())) < len(every_kernel()) / 2


def test_a_stop_ends_a_wait_for_the_compiler_with_the_cover_so_far(tmp_path):
    cache_without(tmp_path, "volume_steps")
    stopped, resumed = solves(tmp_path, (True, 2), (False, 2))
    assert stopped["reason"] == "cancelled"
    assert stopped["answer"][0]
    assert (resumed["reason"], resumed["waited"]) == ("work_limit", True)


def test_a_clock_stands_still_until_the_last_of_its_threads_has_its_kernel():
    clock = Clock()
    other = threading.Thread(target=clock.wait_until_running)
    with clock.stopped():
        before = clock.now()
        with clock.stopped():
            other.start()
        assert clock.now() == before
        assert other.is_alive()
    other.join()


def test_a_claim_ends_with_its_work_and_lapses_unless_it_is_renewed(tmp_path):
    kernel = tmp_path / "kernel"
    with claimed(kernel):
        assert is_claimed(kernel)
    assert not list(tmp_path.iterdir())
    kernel.with_suffix(".claim").touch()
    os.utime(kernel.with_suffix(".claim"), (0, 0))
    assert not is_claimed(kernel)


def test_every_kernel_is_found():
    sources = (file.read_text("utf-8") for file in PACKAGE.rglob("*.py"))
    assert len(every_kernel()) == sum(text.splitlines().count("@kernel") for text in sources)


@pytest.mark.parametrize("is_installed", [True, False])
def test_pruning_keeps_what_is_new_or_an_installation_uses(is_installed, tmp_path, monkeypatch):
    monkeypatch.setenv("MINCOVER_CACHE_DIR", str(tmp_path))
    ours, theirs = (kernel.paths()[0] for kernel in every_kernel()[:2])
    (environment := tmp_path / "environment").mkdir()
    with monkeypatch.context() as other:
        other.setattr(sys, "prefix", str(environment))
        other.setattr(pruning, "every_kernel", lambda: every_kernel()[1:2])
        pruning.prune()
    if not is_installed:
        environment.rmdir()
    ours.parent.mkdir()
    old, new = ours.with_name("old"), ours.with_name("new")
    for file in (ours, theirs, old):
        file.touch()
        os.utime(file, (0, 0))
    new.touch()
    monkeypatch.setattr(pruning, "every_kernel", lambda: every_kernel()[:1])
    pruning.prune()
    assert set(ours.parent.iterdir()) == {ours, new} | ({theirs} if is_installed else set())
