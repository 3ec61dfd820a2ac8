"""Many small requests."""

import asyncio
import itertools
import json
import secrets
import statistics
import tempfile
import time

from benchmarks.load.http import Connection, connected, rate_of, status_latency_during
from mincover_app.owner_settings import LOCAL_OWNER
from mincover_worker.store import keys, scripts
from tests.support.instances import TOWNS, endless_instance, tiny_instance
from tests.support.processes import Cluster, Service

SECONDS = 10
STREAMS = 200


async def status(service: Service) -> None:
    paths = itertools.cycle([f"/v1/jobs/{service.api.solve(TOWNS)['id']}" for _ in range(32)])
    rate = await rate_of(service.url, lambda connection: connection.call(next(paths)), 16, SECONDS)
    print(f"Status reads: {rate:,.0f} a second (target 1,000)")


async def jobs(service: Service) -> None:
    seeds = itertools.count()

    async def solve(connection: Connection) -> None:
        request = {"instance": tiny_instance(next(seeds))}
        job = json.loads(await connection.call("/v1/jobs?wait=60", request))
        assert job["status"] == "optimal", job

    rate = await rate_of(service.url, solve, 8, SECONDS)
    print(f"Tiny jobs, each with a new instance, solved: {rate:.0f} a second (target 50)")


async def streams(service: Service) -> None:
    """Half of the streams follow two running jobs, and the others a queued job each."""
    instance = service.api.upload(json.dumps(endless_instance()))["id"]
    submitted = [service.api.submit(instance, time_limit=600) for _ in range(2 + STREAMS // 2)]
    followed = submitted[:2] * (STREAMS // 4) + submitted[2:]
    opened = asyncio.Barrier(STREAMS + 1)

    async def follow(job_id: str) -> None:
        async with connected(service.url) as connection:
            await connection.begin(f"/v1/jobs/{job_id}/events")
            await opened.wait()
            while b"event: end" not in await connection.reader.readuntil(b"\n\n"):
                pass

    followers = asyncio.gather(*(follow(job["id"]) for job in followed))
    await opened.wait()
    latency = await status_latency_during(service.url, submitted[0]["id"], asyncio.sleep(SECONDS))
    for job in reversed(submitted):
        service.api.cancel(job)
    await followers
    print(f"With {STREAMS} event streams and both slots solving: {latency}")


async def listing(_: Service) -> None:
    with tempfile.TemporaryDirectory() as folder, Cluster(folder) as cluster:
        first = cluster.api.solve(TOWNS)
        cluster.workers[0].stop()
        stored = 1
        for count in (1_000, 100_000):
            _store_copies(cluster, first["id"], count - stored)
            stored = count
            queries = ("", f"state=cancelled&instance_id={first['instance_id']}", "state=completed")
            times = [await _median_ms(cluster.urls[0], f"/v1/jobs?{query}") for query in queries]
            print(
                f"Listing with {count:,} jobs: {times[0]:.1f} ms, filtered {times[1]:.1f} ms,",
                f"for the oldest job alone {times[2]:.1f} ms",
            )
        used = cluster.redis.client.info("memory")["used_memory"]
        print(f"Redis holds {used / stored:,.0f} bytes for each of those jobs")


def _store_copies(cluster: Cluster, job_id: str, count: int) -> None:
    """Cancelled copies of a job, stored by the service's own scripts but in batches."""
    client = cluster.redis.client
    fields = {name.decode(): value for name, value in client.hgetall(keys.job(job_id)).items()}
    scripts.run(client, "cancel", {"id": job_id, "owner": LOCAL_OWNER})  # Loads the script.
    for done in range(0, count, 1_000):
        with client.pipeline(transaction=False) as batch:
            for _ in range(min(1_000, count - done)):
                copy = {"id": secrets.token_hex(12), "owner": LOCAL_OWNER}
                kept = ("name", "instance_id", "config", "report", "source")
                scripts.run(
                    batch, "add_job", {**copy, **{k: fields[k] for k in kept}, "max_queued": 9}
                )
                scripts.run(batch, "cancel", copy)
            batch.execute()
    assert client.zcard(keys.QUEUED) == 0


async def _median_ms(url: str, path: str) -> float:
    times = []
    async with connected(url) as connection:
        for _ in range(200):
            started = time.perf_counter()
            await connection.call(path)
            times.append(1e3 * (time.perf_counter() - started))
    return statistics.median(times)
