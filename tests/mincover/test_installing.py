import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.processes import environment_with

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
DEPENDENCIES = [Requirement(line) for line in PROJECT["dependencies"]]

# Takes from Python what Windows lacks. The libraries are loaded first: they are this platform's.
AS_ON_WINDOWS = """
import os, select, signal, socket, subprocess, sys, types
import httpx, numba, numpy, pyarrow, pydantic_settings, redis, rich.live, scipy.spatial, typer

for name in ("fcntl", "grp", "pty", "pwd", "resource", "termios", "uvloop"):
    sys.modules[name] = None
for module, names in {
    os: "fork register_at_fork sched_getaffinity getuid geteuid killpg setsid nice sysconf statvfs"
    " pread pwrite O_NOFOLLOW O_NONBLOCK O_CLOEXEC",
    signal: "SIGKILL SIGHUP SIGALRM SIGUSR1 SIGPIPE SIGCHLD alarm setitimer pthread_sigmask",
    socket: "AF_UNIX",
    select: "poll epoll",
}.items():
    for name in names.split():
        vars(module).pop(name, None)
start = subprocess.Popen.__init__

def start_as_on_windows(self, *arguments, creationflags=0, **options):
    assert not {"pass_fds", "process_group", "preexec_fn", "start_new_session"} & set(options)
    start(self, *arguments, **options)

subprocess.Popen.__init__, subprocess.CREATE_NO_WINDOW = start_as_on_windows, 0x08000000
subprocess.IDLE_PRIORITY_CLASS = 0x40
subprocess.Popen.kill = subprocess.Popen.terminate
sys.platform = "win32"
import mincover.__main__
"""


def as_on_windows(*arguments):
    command = [sys.executable, "-c", AS_ON_WINDOWS, *arguments]
    return subprocess.run(
        command, cwd=ROOT, env=environment_with({}), capture_output=True, text=True
    )


def test_every_dependency_has_a_floor_and_a_pin_that_meets_it():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]
    for needed in DEPENDENCIES:
        assert [bound.operator for bound in needed.specifier] == [">="]
        name = canonicalize_name(needed.name)
        versions = [bound.version for pin in pins if pin.name == name for bound in pin.specifier]
        assert versions
        assert all(needed.specifier.contains(version, prereleases=True) for version in versions)


def test_windows_is_not_asked_to_install_uvloop():
    (uvloop,) = (needed for needed in DEPENDENCIES if needed.name == "uvloop")
    assert not uvloop.marker.evaluate({"sys_platform": "win32"})
    assert uvloop.marker.evaluate({"sys_platform": "linux"})


@pytest.mark.skipif(os.name != "posix", reason="it is a simulation")
class TestWithoutWhatWindowsLacks:
    def test_solve_runs_highs_in_its_helper(self):
        done = as_on_windows("solve", "examples/towns.csv", "--method=mip", "--presolve=off")
        assert (done.returncode, done.stderr) == (0, "")
        assert "Cost 60, proved the best possible." in done.stdout

    def test_the_service_says_where_it_runs(self):
        done = as_on_windows("worker", "--check")
        assert done.returncode != 0
        assert done.stderr.startswith("Error: ")
        assert "WSL" in done.stderr
