"""The API's side of its children. Owners take turns, and heavy calls leave a child for light.

Pebble's pool cannot do this job: tests/app/test_pebble.py shows what it lacks.
"""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Concatenate, ParamSpec, TypeVar

from mincover_app.children.context import Call, Context, HeavyWorkError
from mincover_app.children.process import Child, ChildDiedError
from mincover_app.problem import ProblemError, RequestError
from mincover_app.settings import ApiSettings
from mincover_app.turns import Turns
from mincover_solver.model.errors import LimitError
from mincover_worker.store.errors import UnavailableError

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

_FEWEST_CHILDREN = 2
_LONGEST_WAIT_SECONDS = 60

log = logging.getLogger("mincover")


@dataclass(frozen=True)
class Requester:
    owner: str
    hung_up: Callable[[], Awaitable[object]]  # It returns once nobody waits for the answer.


class Children:
    def __init__(self, settings: ApiSettings, has_several_owners: bool = False) -> None:
        self._settings = settings.model_copy(update={"api_keys": (), "owners": {}})
        self._spare_turns = int(has_several_owners)  # One that no single owner can take.
        self._most_heavy = max(settings.max_parallel_parses, 1 + self._spare_turns)
        self._threads = ThreadPoolExecutor(_FEWEST_CHILDREN)  # They wait for killed children.
        self._heavy_turns = Turns(self._most_heavy, self._most_heavy - self._spare_turns)
        self._light_turns = Turns(_FEWEST_CHILDREN)
        self._heavy_calls = 0  # that have their turn
        self._all: set[Child] = set()
        self._idle: list[Child] = []
        self._in_light_use: set[Child] = set()
        self._takers: list[tuple[asyncio.Future[Child], bool]] = []
        self._too_few = asyncio.Event()
        self.is_ready = False

    async def keep_up(self) -> None:
        """Starts children as they are needed, one at a time."""
        while True:
            heavy = min(self._heavy_calls + self._spare_turns, self._most_heavy)
            if len(self._all) >= max(_FEWEST_CHILDREN, heavy + 1):
                self._too_few.clear()
                await self._too_few.wait()
                continue
            try:
                self._give_back(await self._start())
            except (OSError, ChildDiedError) as error:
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
        requester: Requester,
        is_heavy: bool,
        function: Callable[Concatenate[Context, Arguments], Value],
        *arguments: Arguments.args,
        **_: Arguments.kwargs,
    ) -> Value:
        """Run a function in a child. It must be safe to repeat: a child that dies is replaced.

        A call that is not known to be heavy starts as light, and moves over if it proves heavy.
        Heavy work ends when its requester hangs up. Light work costs less than a new child.
        """
        value: Value
        if not is_heavy:
            with suppress(HeavyWorkError):
                async with self._light_turns.taken_by(requester.owner):
                    value = await self._call_twice(
                        Call(requester.owner, False, function, arguments)
                    )
                    return value
        work = asyncio.create_task(
            self._call_heavy(Call(requester.owner, True, function, arguments))
        )
        hung_up = asyncio.ensure_future(requester.hung_up())
        try:
            await asyncio.wait([work, hung_up], return_when=asyncio.FIRST_COMPLETED)
            if not work.done():
                raise ProblemError(400, RequestError.code, "The request was broken off.")
            value = work.result()
            return value
        finally:
            work.cancel()
            hung_up.cancel()

    async def _call_heavy(self, call: Call) -> Any:
        async with self._heavy_turns.taken_by(call.owner):
            self._heavy_calls += 1
            self._too_few.set()
            try:
                return await self._call_twice(call)
            finally:
                self._heavy_calls -= 1

    async def _start(self) -> Child:
        child = Child()
        self._all.add(child)
        try:
            await child.exchange(self._settings, None)
        except ChildDiedError:
            self._discard(child)
            raise
        return child

    async def _call_twice(self, call: Call) -> Any:
        for _ in range(2):
            try:
                return await self._call(call)
            except ChildDiedError:
                log.warning("A reader process died during a request.")
        raise LimitError(
            "The process that read this request died twice. It most likely needs more than "
            f"{self._settings.max_parse_bytes:,} bytes of memory (MINCOVER_MAX_PARSE_BYTES)."
        )

    async def _call(self, call: Call) -> Any:
        child, seconds = await self._take(call.is_heavy), self._settings.max_parse_seconds
        is_spent = True
        try:
            outcome, is_spent = await child.exchange(call, seconds)
        except TimeoutError:
            raise LimitError(
                f"The work on this request was stopped after {seconds:g} s, which is the limit "
                "(MINCOVER_MAX_PARSE_SECONDS)."
            ) from None
        finally:
            if is_spent:
                self._discard(child)
            else:
                self._give_back(child)
        if isinstance(outcome, ProblemError | HeavyWorkError):
            raise outcome
        return outcome

    async def _take(self, is_heavy: bool) -> Child:
        taker: asyncio.Future[Child] = asyncio.get_running_loop().create_future()
        self._takers.append((taker, is_heavy))
        self._hand_out()
        if taker.done():
            return taker.result()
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
        return taker.result()

    def _give_back(self, child: Child) -> None:
        self._in_light_use.discard(child)
        self._idle.append(child)
        if self._takers:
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

    def _discard(self, child: Child) -> None:
        self._in_light_use.discard(child)
        self._all.discard(child)
        self._too_few.set()
        child.kill()
        self._threads.submit(child.close)
