"""The processes that fill the cache, one for each core, as their parent sees them."""

import os
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import IO, Any, cast

from mincover_solver.catalog.machine import core_count

_MOST = 8  # With more, all would wait for the largest kernel. Each takes some 500 MB.

# Ctrl-C is for the parent to handle. In a session of its own, Linux would ignore its priority.
if sys.platform == "win32":
    _APART: dict[str, Any] = {
        "creationflags": subprocess.CREATE_NO_WINDOW | subprocess.IDLE_PRIORITY_CLASS
    }
else:
    _APART: dict[str, Any] = {"process_group": 0}


class Compilers:
    """They end when all is compiled, and with this process unless it has released them."""

    def __init__(self, in_background: bool, settings: Mapping[str, str] | None = None) -> None:
        command = [sys.executable, "-P", "-m", __package__]
        self._processes = [
            subprocess.Popen(
                [*command, str(number)] if in_background else command,
                stdin=subprocess.PIPE,
                # Whoever reads our output to its end must not wait for them.
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL if in_background else None,
                bufsize=0,
                env={**os.environ, "OPENBLAS_NUM_THREADS": "1", **(settings or {})},
                **_APART,
            )
            for number in range(min(core_count(), _MOST))
        ]

    def have_ended(self) -> bool:
        return None not in [process.poll() for process in self._processes]

    def release(self) -> None:
        """Let them finish after this process has ended."""
        for process in self._processes:
            with suppress(OSError):
                cast(IO[bytes], process.stdin).write(b"\n")

    def wait(self) -> None:
        for process in self._processes:
            process.wait()

    def kill(self) -> None:
        for process in self._processes:
            process.kill()
            process.communicate()
