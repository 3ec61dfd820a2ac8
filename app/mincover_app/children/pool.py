"""The API's side of its children. Owners take turns, and heavy calls leave a child for light.

Pebble's pool cannot do this job: tests/app/test_pebble.py shows what it lacks.
"""

import asyncio
import logging
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import Pipe
from typing import Any, Concatenate, ParamSpec, TypeVar

from mincover_app.children import channel
from mincover_app.children.context import Call, Context, HeavyWorkError
from mincover_app.problem import ProblemError
from mincover_app.settings import ApiSettings
from mincover_app.turns import Turns
from mincover_solver.model.errors import LimitError
from mincover_worker.store.errors import UnavailableError

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

_FEWEST_CHILDREN = 2
_LONGEST_WAIT_SECONDS = 60

log = logging.getLogger("mincover")


class _ChildDiedError(Exception):
    pass


class _Child:
    def __init__(self) -> None:
        self._connection, theirs = Pipe()
        # Some readers need a named file, which a child that is killed would leave behind.
        self._folder = tempfile.mkdtemp(prefix="mincover-reader-")
        environment = os.environ | {
            "TMPDIR": self._folder,
            "MINCOVER_API_KEYS": "",
            "ARROW_DEFAULT_MEMORY_POOL": "system",  # Its own pool reserves a gigabyte at once.
            "OPENBLAS_NUM_THREADS": "1",  # Each thread's buffer would count against the cap.
        }
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __package__, str(theirs.fileno()), self._folder],
                stdin=subprocess.PIPE,
                pass_fds=[theirs.fileno()],
                env=environment,
            )
        except OSError:
            os.rmdir(self._folder)
            raise
        finally:
            theirs.close()

    @property
    def is_usable(self) -> bool:
        # Some systems clear temporary folders that have been idle for days.
        return self._process.poll() is None and os.path.isdir(self._folder)

    def exchange(self, message: object, seconds: float | None) -> Any:
        """Blocks. Raises TimeoutError or _ChildDiedError, after which the child is of no use."""
        try:
            channel.send(self._connection, message)
            if self._connection.poll(seconds):
                return channel.receive(self._connection)
        except (EOFError, OSError):
            raise _ChildDiedError from None
        raise TimeoutError

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self.kill()
        self._process.communicate()
        self._connection.close()
        shutil.rmtree(self._folder, ignore_errors=True)


class Children:
    def __init__(self, settings: ApiSettings) -> None:
        self._settings = settings.model_copy(update={"api_keys": ()})
        self._threads = ThreadPoolExecutor(2 * (settings.max_parallel_parses + _FEWEST_CHILDREN))
        self._heavy_turns = Turns(settings.max_parallel_parses)
        self._light_turns = Turns(_FEWEST_CHILDREN)
        self._heavy_calls = 0  # that have their turn
        self._all: set[_Child] = set()
        self._idle: list[_Child] = []
        self._in_light_use: set[_Child] = set()
        self._takers: list[tuple[asyncio.Future[_Child], bool]] = []
        self._too_few = asyncio.Event()
        self.is_ready = False

    async def keep_up(self) -> None:
        """Starts children as they are needed, one at a time."""
        while True:
            if len(self._all) >= max(_FEWEST_CHILDREN, self._heavy_calls + 1):
                self._too_few.clear()
                await self._too_few.wait()
                continue
            try:
                self._give_back(await self._start())
            except (OSError, _ChildDiedError) as error:
                log.error("A reader process could not start: %s", str(error) or "it ended at once.")
                self.is_ready = any(child.is_usable for child in self._all)
                await asyncio.sleep(1)
            else:
                self.is_ready = True

    def close(self) -> None:
        for child in self._all:
            child.kill()
        self._threads.shutdown()
        for child in self._all:
            child.close()

    async def call(
        self,
        owner: str,
        is_heavy: bool,
        function: Callable[Concatenate[Context, Arguments], Value],
        *arguments: Arguments.args,
        **_: Arguments.kwargs,
    ) -> Value:
        """Run a function in a child. It must be safe to repeat: a child that dies is replaced.

        A call that is not known to be heavy starts as light, and moves over if it proves heavy.
        """
        value: Value
        if not is_heavy:
            with suppress(HeavyWorkError):
                async with self._light_turns.taken_by(owner):
                    value = await self._call_twice(Call(owner, False, function, arguments))
                    return value
        async with self._heavy_turns.taken_by(owner):
            self._heavy_calls += 1
            self._too_few.set()
            try:
                value = await self._call_twice(Call(owner, True, function, arguments))
            finally:
                self._heavy_calls -= 1
        return value

    async def _start(self) -> _Child:
        child = _Child()
        self._all.add(child)
        try:
            await self._in_thread(child.exchange, self._settings, None)
        except _ChildDiedError:
            self._discard(child)
            raise
        return child

    async def _call_twice(self, call: Call) -> Any:
        for _ in range(2):
            try:
                return await self._call(call)
            except _ChildDiedError:
                log.warning("A reader process died during a request.")
        raise LimitError(
            "The process that read this request died twice. It most likely needs more than "
            f"{self._settings.max_parse_bytes:,} bytes of memory (MINCOVER_MAX_PARSE_BYTES)."
        )

    async def _call(self, call: Call) -> Any:
        child, seconds = await self._take(call.is_heavy), self._settings.max_parse_seconds
        is_spent = True
        try:
            outcome, is_spent = await self._in_thread(child.exchange, call, seconds)
        except TimeoutError:
            subject = "The request takes a number of seconds to read"
            raise self._settings.exceeded("max_parse_seconds", subject) from None
        finally:
            if is_spent:
                self._discard(child)
            else:
                self._give_back(child)
        if isinstance(outcome, ProblemError | HeavyWorkError):
            raise outcome
        return outcome

    async def _take(self, is_heavy: bool) -> _Child:
        taker = asyncio.get_running_loop().create_future()
        self._takers.append((taker, is_heavy))
        self._hand_out()
        try:
            await asyncio.wait([taker], timeout=_LONGEST_WAIT_SECONDS)
        except asyncio.CancelledError:
            if taker.done():
                self._give_back(taker.result())
            raise
        finally:
            if not taker.done():
                self._takers.remove((taker, is_heavy))
        if not taker.done():
            raise UnavailableError("Every reader is busy. Try again shortly.")
        child: _Child = taker.result()
        return child

    def _give_back(self, child: _Child) -> None:
        self._in_light_use.discard(child)
        self._idle.append(child)
        self._hand_out()

    def _hand_out(self) -> None:
        for child in [child for child in self._idle if not child.is_usable]:
            self._idle.remove(child)
            self._discard(child)
        for taker, is_heavy in list(self._takers):
            # A child takes a second to start, so a heavy call never takes the last that is free.
            if self._idle and (not is_heavy or len(self._idle) + len(self._in_light_use) > 1):
                self._takers.remove((taker, is_heavy))
                taker.set_result(child := self._idle.pop())
                if not is_heavy:
                    self._in_light_use.add(child)

    def _discard(self, child: _Child) -> None:
        self._in_light_use.discard(child)
        self._all.discard(child)
        self._too_few.set()
        child.kill()
        self._threads.submit(child.close)

    async def _in_thread(self, function: Callable[..., Value], *arguments: object) -> Value:
        return await asyncio.get_running_loop().run_in_executor(self._threads, function, *arguments)
