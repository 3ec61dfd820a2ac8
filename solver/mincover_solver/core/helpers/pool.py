"""Keeping idle helpers, so that the next solve need not wait for one to start."""

import atexit
import contextlib
import os
import sys
from pathlib import Path

from mincover_solver.core.helpers.process import Helper

_MOST_IDLE = 2


class HelperPool:
    """The helpers of one script. Make one at import, for the life of the process."""

    def __init__(self, name: str, script: Path) -> None:
        self._name, self._script = name, script
        self._idle: list[Helper] = []
        atexit.register(self._kill_idle)
        if sys.platform != "win32":
            os.register_at_fork(after_in_child=self._disown_idle)

    def prepare(self) -> None:
        """Have a helper ready for the next `take`. It starts up in the background."""
        if not self._idle:
            self._idle.append(Helper(self._name, self._script))

    def take(self) -> Helper:
        with contextlib.suppress(IndexError):
            while not (helper := self._idle.pop()).alive:
                helper.kill()
            return helper
        return Helper(self._name, self._script)

    def give_back(self, helper: Helper) -> None:
        if helper.alive and len(self._idle) < _MOST_IDLE:
            self._idle.append(helper)
        else:
            helper.kill()

    def _kill_idle(self) -> None:
        while self._idle:
            self._idle.pop().kill()

    def _disown_idle(self) -> None:
        while self._idle:
            self._idle.pop().disown()
