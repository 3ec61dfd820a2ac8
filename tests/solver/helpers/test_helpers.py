import os
import subprocess
import sys
import threading

import numpy as np
import psutil
import pytest

from mincover_solver.core.helpers.errors import HelperCrashError
from mincover_solver.core.helpers.pool import HelperPool
from mincover_solver.core.run import Stopped
from tests.solver import oracle
from tests.support.waiting import wait_for

SCRIPT = """
import os, threading

class Server:
    def __init__(self, pause):
        self.pause = pause

    def echo(self, value):
        print("chatter", flush=True)
        return value

    def pid(self):
        return os.getpid()

    def add_later(self, first):
        return first + self.pause("and?")

    def hang(self):
        threading.Event().wait()

    def crash(self):
        os._exit(3)
"""


@pytest.fixture
def script(tmp_path):
    (path := tmp_path / "script.py").write_text(SCRIPT)
    return path


@pytest.fixture
def helper(script):
    helper = HelperPool("test", script).take()
    yield helper
    helper.kill()


def test_large_messages_arrive_whole_whatever_the_script_prints(helper):
    data = np.random.default_rng(0).bytes(5_000_000)
    assert helper.ask(("echo", (data,)), oracle.new_run()) == data


def test_what_python_prints_as_it_starts_is_not_taken_for_a_reply(script, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("print('Welcome', flush=True)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    helper = HelperPool("test", script).take()
    assert helper.ask(("echo", (7,)), oracle.new_run()) == 7
    helper.kill()


def test_a_method_can_pause_for_the_next_request(helper):
    run = oracle.new_run()
    assert helper.ask(("add_later", (1,)), run) == "and?"
    assert helper.ask(2, run) == 3


def test_a_stop_kills_a_busy_helper(helper):
    run = oracle.new_run()
    helper.ask(("pid", ()), run)
    threading.Timer(0.05, run.abort).start()
    with pytest.raises(Stopped):
        helper.ask(("hang", ()), run)
    assert not helper.alive


def test_a_crash_is_named_at_every_later_request(helper):
    for request in ("crash", "pid"):
        with pytest.raises(HelperCrashError, match="The test process ended"):
            helper.ask((request, ()), oracle.new_run())


def test_each_pool_reuses_its_own_living_helpers(script):
    ours, theirs, run = HelperPool("a", script), HelperPool("b", script), oracle.new_run()
    first = ours.take()
    ours.give_back(first)
    other = theirs.take()
    assert other is not first
    assert ours.take() is first
    ours.give_back(first)
    first.kill()
    second = ours.take()
    assert second.ask(("pid", ()), run) != other.ask(("pid", ()), run)
    second.kill()
    other.kill()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_leaves_idle_helpers_to_its_parent(script):
    pool = HelperPool("test", script)
    pool.give_back(helper := pool.take())
    if (child := os.fork()) == 0:
        os._exit(pool.take() is helper)
    assert os.waitpid(child, 0)[1] == 0
    assert pool.take().ask(("echo", (1,)), oracle.new_run()) == 1
    helper.kill()


def test_a_busy_helper_exits_when_its_parent_is_killed(script):
    parent = """
import os, sys, types
from mincover_solver.core.helpers.process import Helper
helper = Helper("test", sys.argv[1])
print(helper.ask(("pid", ()), types.SimpleNamespace(check=lambda: None)), flush=True)
checks = iter([lambda: None, lambda: os.kill(os.getpid(), 9)])
helper.ask(("hang", ()), types.SimpleNamespace(check=lambda: next(checks)()))
"""
    pid = int(subprocess.run([sys.executable, "-c", parent, script], stdout=subprocess.PIPE).stdout)

    def is_gone():
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_for(is_gone)
