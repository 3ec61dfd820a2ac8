"""Status reads are most of the API's work, and a round trip costs more than the read itself."""

import asyncio
from typing import Any

from mincover_worker.store.listing import read_records

_LARGEST_BATCH = 100


class BatchedJobs:
    """Reads that are asked for while one batch is under way go together in the next."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._waiting: list[tuple[str, asyncio.Future[dict[str, str]]]] = []
        self._sender: asyncio.Task[None] | None = None

    def read(self, job_id: str) -> asyncio.Future[dict[str, str]]:
        reply = asyncio.get_running_loop().create_future()
        self._waiting.append((job_id, reply))
        if self._sender is None or self._sender.done():
            self._sender = asyncio.create_task(self._send())
        return reply

    async def _send(self) -> None:
        while self._waiting:
            reads, self._waiting = self._waiting[:_LARGEST_BATCH], self._waiting[_LARGEST_BATCH:]
            try:
                hashes = await read_records(self._client, "job", [job_id for job_id, _ in reads])
            except Exception as error:
                # Those behind would only wait as long again for the same answer.
                reads, self._waiting = reads + self._waiting, []
                for _, reply in reads:
                    if not reply.done():
                        reply.set_exception(error)
            else:
                for (_, reply), fields in zip(reads, hashes, strict=True):
                    if not reply.done():
                        reply.set_result(fields)
