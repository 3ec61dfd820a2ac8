"""Once a solve in this process has had to wait for a kernel, idle cores compile the rest."""

import threading
from contextlib import suppress

from mincover_solver.compiling.compilers import Compilers

_lock = threading.Lock()
_started: list[Compilers] = []


def compile_the_rest() -> None:
    with _lock, suppress(OSError):  # A solve goes on without them, if no process can be started.
        if not _started:
            _started.append(Compilers(in_background=True))
            threading.Thread(target=_started[0].wait, name="compilers", daemon=True).start()


def let_compilers_finish() -> None:
    """A command is over in seconds, and the next one should find its kernels ready."""
    for compilers in _started:
        compilers.release()
