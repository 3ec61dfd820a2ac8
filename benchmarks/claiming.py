"""How long a claim takes, behind a short queue and behind 100,000 jobs of 1,000 keys.

python -m benchmarks.claiming
"""

import secrets
import statistics
import tempfile
import time

import redis

from mincover_worker.settings import WorkerSettings
from mincover_worker.store import scripts
from mincover_worker.store.lease import Claim, Lease
from tests.support.processes import RedisServer

CLAIMS = 300
ROUNDS = 5
SETTINGS = WorkerSettings()


def fill_queue(client: redis.Redis, job_count: int, owner_count: int) -> None:
    """Through the service's own script, but in batches."""
    instance = {
        "blob:data": "none",
        "data:data": "",
        "layout": "{}",
        "description": "{}",
        "size": 0,
    }
    fixed = {**instance, "max_queued": job_count}
    for first in range(0, job_count, 1_000):
        calls = (
            fixed
            | {"id": secrets.token_hex(12), "owner": n % owner_count, "priority": n % 7}
            | dict.fromkeys(("plain_id", "own_id"), n % owner_count)
            | {"config": "{}", "report": "{}"}
            for n in range(first, min(first + 1_000, job_count))
        )
        scripts.run_many(client, "add_job", calls)


def claim(client: redis.Redis) -> Lease:
    lease = Claim(client, SETTINGS).lease()
    assert lease
    return lease


def commands_of_a_claim(client: redis.Redis) -> int:
    claim(client)  # Loads the script.
    before = client.info("stats")["total_commands_processed"]
    claim(client)
    return int(client.info("stats")["total_commands_processed"] - before)


def timed_claims(client: redis.Redis) -> tuple[float, float]:
    """Microseconds in Redis, and from the worker's side. Each job goes back into the queue."""
    in_redis, in_all = [], []
    client.config_set("slowlog-log-slower-than", 0)
    for _ in range(CLAIMS):
        started = time.perf_counter()
        lease = claim(client)
        in_all.append(1e6 * (time.perf_counter() - started))
        in_redis.append(client.slowlog_get(1)[0]["duration"])
        lease.save(None, [], "queued")
    return statistics.median(in_redis), statistics.median(in_all)


def main() -> None:
    sizes = [(100, 2), (100_000, 1_000)]
    with tempfile.TemporaryDirectory() as short, tempfile.TemporaryDirectory() as long:
        servers = [RedisServer(short), RedisServer(long)]
        try:
            for server, size in zip(servers, sizes, strict=True):
                fill_queue(server.client, *size)
            rounds = [[timed_claims(server.client) for server in servers] for _ in range(ROUNDS)]
            for (jobs, owners), server, *times in zip(sizes, servers, *rounds, strict=True):
                in_redis, in_all = map(statistics.median, zip(*times, strict=True))
                commands = commands_of_a_claim(server.client)
                print(
                    f"{jobs:,} queued jobs of {owners:,} keys: a claim takes {in_all:.0f} µs,",
                    f"{in_redis:.0f} µs of it for {commands} commands in Redis",
                )
        finally:
            for server in servers:
                server.stop()


if __name__ == "__main__":
    main()
