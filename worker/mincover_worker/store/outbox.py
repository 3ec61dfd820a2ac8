"""An owner's webhooks that are yet to be delivered. Several APIs may send from one outbox."""

from collections.abc import Mapping
from typing import Any

from mincover_worker.store import scripts
from mincover_worker.store.records import JobRecord, to_json


class Outbox:
    def __init__(self, client: Any, owner: str) -> None:
        self._client, self._owner = client, owner

    async def take(self, count: int, hold_seconds: float) -> list[JobRecord]:
        """Jobs whose webhook is due. Unless they are settled, they are due again after the hold."""
        hold = scripts.microseconds(hold_seconds)
        arguments = {"owner": self._owner, "count": count, "hold": hold}
        taken = await scripts.run_async(self._client, "take_webhooks", arguments)
        return [JobRecord.of(job_id, fields) for job_id, fields in taken]

    async def settle(self, is_delivered: Mapping[str, bool]) -> None:
        """By the job's id."""
        arguments = {"owner": self._owner, "outcomes": to_json(is_delivered)}
        await scripts.run_async(self._client, "settle_webhooks", arguments)
