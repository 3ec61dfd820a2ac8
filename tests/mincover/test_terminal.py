"""The command as a process of its own, on a real terminal."""

import fcntl
import json
import os
import pty
import re
import select
import signal
import subprocess
import sys
import termios
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace

import pytest

from mincover._cli import interrupts
from mincover_solver.compiling.kernels import every_kernel
from tests.support.kernels import cache_without, held_by_another

PATIENCE = 180  # The first run may have to compile.


def read_until(terminal, text):
    shown, deadline = b"", time.monotonic() + PATIENCE
    with suppress(OSError):  # The program has closed the terminal.
        while text.encode() not in shown and time.monotonic() < deadline:
            if select.select([terminal], [], [], 1)[0]:
                shown += os.read(terminal, 65536)
    plain = re.sub(r"\x1b\[[\d;?]*\w", "", shown.decode(errors="replace"))
    assert text in plain
    return plain


def take_the_terminal():
    fcntl.ioctl(0, termios.TIOCSCTTY, 0)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Tests run in the background inherit SIG_IGN.


@contextmanager
def solving_on_a_terminal(*flags, **settings):
    ours, theirs = pty.openpty()
    with subprocess.Popen(
        [sys.executable, "-m", "mincover", "solve", "hard.json", "--time-limit", "600", *flags],
        stdin=theirs,
        stdout=theirs,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm", **settings},
        start_new_session=True,
        preexec_fn=take_the_terminal,
    ) as process:
        os.close(theirs)
        try:
            yield ours, process
        finally:
            process.kill()
            os.close(ours)


def check_ctrl_c_prints_the_cover(terminal, process):
    os.write(terminal, b"\x03")
    ending = read_until(terminal, "above the best possible")
    assert re.search(r"The cover, \d+ sets.*stopped on request", ending, re.DOTALL)
    assert process.wait(PATIENCE) == 0


@pytest.mark.parametrize("where", ["local", "remote"])
def test_a_terminal_shows_live_bounds_and_ctrl_c_prints_the_cover(where, folder, request):
    url = ["--url", request.getfixturevalue("service").url] if where == "remote" else []
    with solving_on_a_terminal(*url) as (terminal, process):
        live = read_until(terminal, "%") + read_until(terminal, "of 10 min")
        assert re.search(r"cost \d+ +lower bound [\d.]+ +gap [\d.]+%", live)
        check_ctrl_c_prints_the_cover(terminal, process)


def test_a_terminal_counts_the_kernels_and_ctrl_c_ends_the_wait_for_one(folder):
    [missing], total = cache_without(folder, "volume_steps"), len(every_kernel())
    with (
        held_by_another(missing),
        solving_on_a_terminal(MINCOVER_CACHE_DIR=str(folder)) as (terminal, process),
    ):
        read_until(terminal, f"Compiling the solver: {total - 1} of {total} kernels are ready")
        check_ctrl_c_prints_the_cover(terminal, process)
    assert not missing.exists()


def test_a_second_ctrl_c_counts_only_after_the_first_has_had_its_time(monkeypatch):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    counted = []
    with interrupts.one_interrupt_at_a_time():
        for now in (0, 0.1, 60):
            monkeypatch.setattr(interrupts, "time", SimpleNamespace(monotonic=lambda at=now: at))
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                counted.append(now)
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
    assert counted == [0, 60]


def test_a_users_script_named_solver_can_solve(folder):
    Path("solver.py").write_text("import mincover\nprint(mincover.solve('towns.json').cost)")
    done = subprocess.run([sys.executable, "solver.py"], capture_output=True, text=True, check=True)
    assert (json.loads(done.stdout), done.stderr) == (60, "")


def test_a_closed_pipe_prints_no_traceback(folder):
    reading, writing = os.pipe()
    os.close(reading)
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    command = [sys.executable, "-m", "mincover", "methods"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, env=environment)
    os.close(writing)
    assert (done.returncode, done.stderr) == (1, b"")
