"""One child process, as the API holds it."""

import asyncio
import os
import shutil
import socket
import subprocess
import sys
import tempfile
from typing import Any

from mincover_app.children import channel
from mincover_app.settings import remove_secrets


class ChildDiedError(Exception):
    pass


class Child:
    def __init__(self) -> None:
        self._connection, theirs = socket.socketpair()
        self._connection.setblocking(False)
        # Some readers need a named file, which a child that is killed would leave behind.
        self._folder = tempfile.mkdtemp(prefix="mincover-reader-")
        environment = os.environ | {
            "TMPDIR": self._folder,
            "ARROW_DEFAULT_MEMORY_POOL": "system",  # Its own pool reserves a gigabyte at once.
            "OPENBLAS_NUM_THREADS": "1",  # Each thread's buffer would count against the cap.
        }
        remove_secrets(environment)
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __package__, str(theirs.fileno()), self._folder],
                stdin=subprocess.PIPE,
                pass_fds=[theirs.fileno()],
                env=environment,
            )
        except OSError:
            os.rmdir(self._folder)
            self._connection.close()
            raise
        finally:
            theirs.close()

    @property
    def is_usable(self) -> bool:
        # Some systems clear temporary folders that have been idle for days.
        return self._process.poll() is None and os.path.isdir(self._folder)

    async def exchange(self, message: object, seconds: float | None) -> Any:
        """Raises TimeoutError or ChildDiedError, after which the child is of no use."""
        async with asyncio.timeout(seconds):
            try:
                return await channel.exchange(self._connection, message)
            except (EOFError, OSError):
                raise ChildDiedError from None

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self.kill()
        self._process.communicate()
        self._connection.close()
        shutil.rmtree(self._folder, ignore_errors=True)
