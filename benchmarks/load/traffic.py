"""Many small requests."""

import asyncio
import itertools
import json
import secrets
import statistics
import tempfile
import time
from contextlib import AsyncExitStack, ExitStack

from benchmarks.load.http import Connection, connected, rate_of, status_latency_during
from mincover_app.owner_settings import LOCAL_OWNER
from mincover_worker.store import keys, scripts
from mincover_worker.store.feed import cursor_at
from tests.support.instances import TOWNS, endless_instance, tiny_instance
from tests.support.processes import Cluster, Service

SECONDS = 10
STREAMS = 200
STORED_JOBS = (1_000, 100_000)


async def status(service: Service) -> None:
    paths = itertools.cycle([f"/v1/jobs/{service.api.solve(TOWNS)['id']}" for _ in range(32)])
    rate = await rate_of(service.url, lambda connection: connection.call(next(paths)), 16, SECONDS)
    print(f"Status reads: {rate:,.0f} a second (target 1,000)")


async def jobs(service: Service) -> None:
    rate = await tiny_job_rate(service, SECONDS)
    print(f"Tiny jobs, each with a new instance, solved: {rate:.0f} a second (target 50)")


async def tiny_job_rate(service: Service, seconds: float, first_seed: int = 0) -> float:
    seeds = itertools.count(first_seed)

    async def solve(connection: Connection) -> None:
        request = {"instance": tiny_instance(next(seeds))}
        job = json.loads(await connection.call("/v1/jobs?wait=60", request))
        assert job["status"] == "optimal", job

    return await rate_of(service.url, solve, 8, seconds)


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
    """Two stores are asked in turn, so that both meet the same machine."""
    with ExitStack() as stack:
        few, many = (_filled(stack, count) for count in STORED_JOBS)
        print(f"Listing, with {STORED_JOBS[0]:,} and with {STORED_JOBS[1]:,} jobs:")
        for name in few:
            times = await _medians_ms([few[name], many[name]])
            print(f"  {name}: {times[0]:.1f} and {times[1]:.1f} ms")


def _filled(stack: ExitStack, count: int) -> dict[str, tuple[str, str]]:
    """Starts a service with so many jobs. Gives the URL and the path of each list to time."""
    cluster = stack.enter_context(Cluster(stack.enter_context(tempfile.TemporaryDirectory())))
    first = cluster.api.solve(TOWNS)
    cluster.workers[0].stop()
    _store_copies(cluster, first["id"], range(1, count))
    used = cluster.redis.client.info("memory")["used_memory"]
    print(f"Redis holds {used / count:,.0f} bytes for each of {count:,} jobs")
    paths = {
        "the newest": "jobs",
        "by state and instance": f"jobs?state=cancelled&instance_id={first['instance_id']}",
        "the oldest alone": "jobs?state=completed",
        "a label": "jobs?label=batch=0",
        "two labels and a status": "jobs?label=batch=0&label=team=one&status=unknown",
        "the feed's start": "ended",
        "the feed's end": f"ended?cursor={_cursor_near_the_end(cluster)}",
    }
    return {name: (cluster.urls[0], f"/v1/{path}") for name, path in paths.items()}


def _cursor_near_the_end(cluster: Cluster) -> str:
    """A full page follows it."""
    ((_, ended),) = cluster.redis.client.zrange(keys.feed(LOCAL_OWNER), -51, -51, withscores=True)
    return cursor_at(LOCAL_OWNER, int(ended), {})


def _store_copies(cluster: Cluster, job_id: str, numbers: range) -> None:
    """Cancelled copies of a job, 200 to a label, which the service's own scripts store in bulk."""
    client = cluster.redis.client
    fields = {name.decode(): value for name, value in client.hgetall(keys.job(job_id)).items()}
    scripts.run(client, "cancel", {"id": job_id, "owner": LOCAL_OWNER})  # Loads the script.
    for done in range(0, len(numbers), 1_000):
        with client.pipeline(transaction=False) as batch:
            for number in numbers[done : done + 1_000]:
                labels = json.dumps({"batch": str(number // 200), "team": "one"})
                copy = {"id": secrets.token_hex(12), "owner": LOCAL_OWNER, "labels": labels}
                kept = ("name", "instance_id", "config", "report", "source")
                scripts.run(
                    batch, "add_job", {**copy, **{k: fields[k] for k in kept}, "max_queued": 9}
                )
                scripts.run(batch, "cancel", copy)
            batch.execute()
    assert client.zcard(keys.QUEUED) == 0


async def _medians_ms(requests: list[tuple[str, str]]) -> list[float]:
    times: list[list[float]] = [[] for _ in requests]
    async with AsyncExitStack() as stack:
        connections = [await stack.enter_async_context(connected(url)) for url, _ in requests]
        for _ in range(200):
            for connection, (_, path), taken in zip(connections, requests, times, strict=True):
                started = time.perf_counter()
                await connection.call(path)
                taken.append(1e3 * (time.perf_counter() - started))
    return [statistics.median(taken) for taken in times]
