"""A semaphore that goes round the owners, so that one owner's many calls hold up no other's."""

import asyncio
from collections import Counter, deque
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager


class Turns:
    def __init__(self, count: int, most_each: int | None = None) -> None:
        self._free, self._most_each = count, most_each or count
        self._held: Counter[str] = Counter()
        # The owner whose turn is next comes first.
        self._waiting: dict[str, deque[asyncio.Future[None]]] = {}

    @asynccontextmanager
    async def taken_by(self, owner: str) -> AsyncIterator[None]:
        turn = asyncio.get_running_loop().create_future()
        self._waiting.setdefault(owner, deque()).append(turn)
        self._hand_out()
        try:
            await turn
            yield
        finally:
            if not turn.cancelled():
                self._free += 1
                self._held[owner] -= 1
                self._send_to_the_back(owner)
                self._hand_out()

    def _hand_out(self) -> None:
        while self._free and (owner := self._next_owner()) is not None:
            turn = self._waiting[owner].popleft()
            self._send_to_the_back(owner)
            if not turn.cancelled():
                self._free -= 1
                self._held[owner] += 1
                turn.set_result(None)

    def _next_owner(self) -> str | None:
        return next((each for each in self._waiting if self._held[each] < self._most_each), None)

    def _send_to_the_back(self, owner: str) -> None:
        if turns := self._waiting.pop(owner, None):
            self._waiting[owner] = turns
