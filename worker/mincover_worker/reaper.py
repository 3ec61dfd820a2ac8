"""Upgrades the store, takes jobs back from dead workers, and erases what is past a retention time.

Every API and worker runs it. Only an API has a retention time, as it tells users of the expiry.
"""

import redis

from mincover_worker.logs import job_log
from mincover_worker.settings import Settings
from mincover_worker.store.errors import UpgradingError
from mincover_worker.store.upgrade import upgrade
from mincover_worker.store.upkeep import sweep

# A backlog is spread over several calls, so that a worker goes on taking messages.
_SWEEPS_IN_A_ROW = 10


def reap(client: redis.Redis, settings: Settings, retention_seconds: float | None = None) -> None:
    for _ in range(_SWEEPS_IN_A_ROW):
        try:
            swept = sweep(client, settings.lease_seconds, retention_seconds)
        except UpgradingError:
            upgrade(client)
            continue
        for job_id, state in swept.reaped.items():
            job_log(job_id).warning("Its worker stopped answering. It is now %s.", state)
        if not swept.has_more:
            return
