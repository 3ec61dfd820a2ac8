"""Brings the store into line with an API's owners. It writes only what differs, so that an API
can start on a store whose disk is full."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from mincover_worker.store import keys, scripts
from mincover_worker.store.connection import check_format
from mincover_worker.store.records import as_text, to_json

log = logging.getLogger("mincover")


@dataclass(frozen=True)
class Enrolment:
    share: float  # of the room that the others leave, which one owner may fill
    has_webhook: Mapping[str, bool]  # by owner
    joins: Mapping[str, str]  # for each key of a named owner: from its own owner, to that one

    def begin(self, client: Any) -> None:
        """At an API's start. It may be broken off anywhere, and done by several APIs at once."""
        check_format(client.get(keys.FORMAT))
        without = [owner for owner, has_one in self.has_webhook.items() if not has_one]
        _set_policy(client, {f"webhook:{owner}": None for owner in without})
        self.renew(client)
        for owner in without:
            while client.exists(keys.outbox(owner)):
                scripts.run(client, "drop_outbox", {"owner": owner})
        for former, owner in self.joins.items():
            indexes = keys.job_index(former, None, None), keys.instance_index(former)
            if client.exists(*indexes):
                log.info("A key has joined the owner %s, and brings its work along.", owner)
            while client.exists(*indexes):
                scripts.run(client, "join", {"former": former, "owner": owner})

    def renew(self, client: Any) -> None:
        """Redis may have come back empty, or from a backup."""
        webhooks = {f"webhook:{owner}": "1" for owner, one in self.has_webhook.items() if one}
        _set_policy(client, {"share": str(self.share) if self.share < 1 else None, **webhooks})


def _set_policy(client: Any, wanted: Mapping[str, str | None]) -> None:
    stored = {as_text(name): as_text(value) for name, value in client.hgetall(keys.POLICY).items()}
    if changes := {name: value for name, value in wanted.items() if stored.get(name) != value}:
        scripts.run(client, "set_policy", {"fields": to_json(changes)})
