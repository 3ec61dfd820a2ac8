"""One helper process, as its parent sees it."""

import io
import os
import subprocess
import sys
import threading
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, cast

from mincover_solver.core.helpers import serving
from mincover_solver.core.helpers.errors import HelperCrashError
from mincover_solver.core.run import Run, Stopped

_POLL_SECONDS = 0.01
_ENDED = object()

# Ctrl-C is for the parent to handle.
if sys.platform == "win32":
    _OWN_GROUP: dict[str, Any] = {"creationflags": subprocess.CREATE_NO_WINDOW}
else:
    _OWN_GROUP: dict[str, Any] = {"process_group": 0}


class Helper:
    """Runs a script as `serving` describes. It starts up in the background."""

    def __init__(self, name: str, script: Path) -> None:
        self._name = name
        self._process = subprocess.Popen(
            [sys.executable, "-P", serving.__file__, str(script)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,  # A buffer has a lock, which a fork would copy while our thread holds it.
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            **_OWN_GROUP,
        )
        self._outgoing = cast(io.FileIO, self._process.stdin)
        self._incoming = cast(io.FileIO, self._process.stdout)
        self._replies: SimpleQueue[Any] = SimpleQueue()
        self._ready = False
        # Windows cannot wait for a pipe with a timeout.
        threading.Thread(target=self._listen, name=f"{name} helper", daemon=True).start()

    @property
    def alive(self) -> bool:
        return not self._outgoing.closed and self._process.poll() is None

    def ask(self, request: object, run: Run) -> Any:
        """Raises Stopped as soon as the run stops, and HelperCrashError if the process ends."""
        run.check()
        try:
            if not self._ready:
                self._wait(run)
                self._ready = True
            if not self.alive:
                raise EOFError
            serving.send(self._outgoing, request)
            return self._wait(run)
        except Stopped:
            if self._ready:
                self.kill()
            raise
        except (EOFError, OSError) as error:
            self.kill()
            raise HelperCrashError(f"The {self._name} process ended unexpectedly.") from error
        except BaseException:
            self.kill()
            raise

    def kill(self) -> None:
        self._process.kill()
        self._outgoing.close()
        self._process.wait()

    def disown(self) -> None:
        """After a fork: leave the process to the parent."""
        self._outgoing.close()
        self._incoming.close()

    def _listen(self) -> None:
        try:
            with self._incoming as pipe:
                greeting = bytearray()
                while not greeting.endswith(serving.READY):  # A `sitecustomize` may print first.
                    greeting += serving.read_exactly(pipe, 1)
                self._replies.put(None)
                while True:
                    self._replies.put(serving.receive(pipe))
        except (EOFError, OSError):
            pass
        finally:
            self._replies.put(_ENDED)

    def _wait(self, run: Run) -> Any:
        while True:
            try:
                reply = self._replies.get(timeout=_POLL_SECONDS)
            except Empty:
                run.check()
                continue
            if reply is _ENDED:
                self._replies.put(_ENDED)
                raise EOFError
            return reply
