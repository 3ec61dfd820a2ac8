"""Submit jobs of every model to two APIs and three workers, and kill their processes at random.

Each owner also reads its feed, and has a webhook whose receiver fails one call in three.

python -m benchmarks.soak [--jobs 2000] [--kill-every 2] [--seed 0]
"""

import argparse
import itertools
import json
import math
import random
import re
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import httpx
import psutil
import redis

from benchmarks.soak_jobs import SoakJob
from mincover_solver.solve import warm_up
from mincover_worker.settings import Settings
from mincover_worker.store import keys, upkeep
from tests.support.api import FINAL_STATES, Api, body_of
from tests.support.instances import check_progress
from tests.support.processes import Cluster
from tests.support.receiver import Call, Receiver
from tests.support.waiting import wait_for

CLIENTS = 8
OWNERS = ("first", "second", "third")  # Each is also its own key.
PATIENCE_SECONDS = 300
# What stays in an idle Redis. None of it grows with the number of jobs.
PERMANENT_KEYS = {
    b"mincover:format",
    b"mincover:metrics",
    b"mincover:policy",
    b"mincover:reaper",
    b"mincover:usage",
    b"mincover:workers",
}


@dataclass
class Tally:
    jobs: list[dict[str, Any]] = field(default_factory=list)
    kills: Counter[str] = field(default_factory=Counter)
    accepted: float = 0
    ended: float = 0
    reserved: float = 0
    ended_twice: list[str] = field(default_factory=list)
    leftovers: set[bytes] = field(default_factory=set)
    # Each entry is an owner and a job's id.
    in_feeds: Counter[tuple[str, str]] = field(default_factory=Counter)
    by_webhook: set[tuple[str, str]] = field(default_factory=set)
    calls: list[Call] = field(default_factory=list)

    @property
    def states(self) -> Counter[str]:
        return Counter(job["state"] for job in self.jobs)

    def check(self) -> None:
        """A lost job, an invalid cover or a bound that moved backwards has raised already."""
        assert self.accepted == self.ended == len(self.jobs), (self.accepted, self.ended)
        assert not self.ended_twice, self.ended_twice
        assert self.states["completed"] >= 0.99 * len(self.jobs), self.states
        assert not self.leftovers, self.leftovers
        assert self.reserved == 0, self.reserved
        expected = Counter((job["owner"], job["id"]) for job in self.jobs)
        assert self.in_feeds == expected, (self.in_feeds - expected, expected - self.in_feeds)
        assert self.by_webhook == expected.keys(), self.by_webhook ^ expected.keys()
        assert all(call.is_signed for call in self.calls)


class Clients:
    """Each request goes to either API, and is repeated until it is answered."""

    def __init__(self, urls: list[str], owner: str) -> None:
        self._apis, self._owner = [Api(url, owner) for url in urls], owner

    def request(self, method: str, path: str, status: int, **options: Any) -> Any:
        def answered() -> httpx.Response | None:
            with suppress(httpx.TransportError):
                response = random.choice(self._apis).request(method, path, **options)
                if response.status_code != 503:
                    return response
            return None

        return body_of(wait_for(answered, PATIENCE_SECONDS, pause=0.2), status)

    def run_job(self, number: int) -> dict[str, Any]:
        job = SoakJob(number)
        request = {"instance": job.instance, "config": job.config, "priority": number % 7}
        headers = {"Idempotency-Key": f"job {number}"}
        seen = [self.request("POST", "/v1/jobs", 202, json=request, headers=headers)]
        path, deadline = f"/v1/jobs/{seen[0]['id']}", time.monotonic() + PATIENCE_SECONDS
        while seen[-1]["state"] not in FINAL_STATES:
            assert time.monotonic() < deadline, f"This job never ended: {seen[-1]}"
            seen.append(self.request("GET", f"{path}?wait=0.3", 200))
        for history in (seen, self.request("GET", f"{path}/progress", 200)["items"]):
            # A proof that there is no cover withdraws the bounds.
            is_infeasible = seen[-1]["status"] == "infeasible"
            check_progress(
                [p for p in history if p["lower_bound"] is not None or not is_infeasible]
            )
        has_cover = seen[-1]["objective_value"] is not None
        job.check(seen[-1], self.request("GET", f"{path}/solution", 200) if has_cover else None)
        return {**seen[-1], "model": job.model, "owner": self._owner}

    def read_feed(self, done: threading.Event) -> list[tuple[str, str]]:
        """It keeps nothing but the cursor from one request to the next."""
        seen, cursor = [], ""
        while True:
            is_last = done.is_set()
            page = self.request("GET", f"/v1/ended?wait=0.5&cursor={cursor}", 200)
            seen += [(self._owner, job["id"]) for job in page["items"]]
            cursor = page["next"]
            if is_last and not page["items"]:
                return seen


def kill_at_random(cluster: Cluster, chance: random.Random) -> str:
    kind = chance.choice(["solving process"] * 3 + ["worker", "API", "reader", "Redis"])
    if kind in ("solving process", "reader"):
        parent = chance.choice(cluster.apis if kind == "reader" else cluster.workers)
        child = chance.choice(wait_for(psutil.Process(parent.popen.pid).children))
        with suppress(psutil.NoSuchProcess):
            child.kill()
    else:
        victims = {"worker": cluster.workers, "API": cluster.apis, "Redis": [cluster.redis]}
        chance.choice(victims[kind]).kill()
    cluster.revive()
    cluster.wait_until_ready()  # Or, on a slow machine, nothing would get done but starting.
    return kind


def soak(
    folder: str | Path,
    job_count: int,
    kill_every: float,
    seed: int,
    most_kills: float = math.inf,
    **settings: Any,
) -> Tally:
    tally, chance, done = Tally(), random.Random(seed), threading.Event()

    def keep_killing() -> None:
        while tally.kills.total() < most_kills and not done.wait(
            chance.uniform(0.5, 1.5) * kill_every
        ):
            tally.kills[kill_at_random(cluster, chance)] += 1

    def run_job(number: int) -> dict[str, Any]:
        return clients[number % len(OWNERS)].run_job(number)

    warm_up()  # Or three workers would compile at once, and start again at each kill.
    statuses = itertools.cycle([204, 204, 500])
    receiver = Receiver(lambda _: next(statuses))
    owners = {name: {"keys": [name], **receiver.webhook(f"/{name}")} for name in OWNERS}
    settings["MINCOVER_OWNERS"] = json.dumps(owners)
    with receiver, Cluster(folder, apis=2, workers=3, **settings) as cluster:
        clients = [Clients(cluster.urls, name) for name in OWNERS]
        with ThreadPoolExecutor(CLIENTS + 1 + len(clients)) as threads:
            killer = threads.submit(keep_killing)
            readers = [threads.submit(each.read_feed, done) for each in clients]
            try:
                tally.jobs = list(threads.map(run_job, range(job_count)))
            finally:
                done.set()
            killer.result()
        tally.in_feeds = Counter(entry for reader in readers for entry in reader.result())
        _wait_for_webhooks(cluster.redis.client)
        tally.by_webhook = {(n, job) for n in OWNERS for job in receiver.delivered(f"/{n}")}
        tally.calls = receiver.calls
        tally.accepted = cluster.api.metric("mincover_jobs_accepted_total")
        series = (f'mincover_jobs_ended_total{{state="{state}"}}' for state in FINAL_STATES)
        tally.ended = sum(map(cluster.api.metric, series))
        tally.reserved = cluster.api.metric("mincover_store_reserved_bytes")
        logs = "".join(path.read_text() for path in Path(folder).glob("*.log"))
        endings = Counter(re.findall(r"job (\w+): Ended as", logs))
        tally.ended_twice = [job_id for job_id, count in endings.items() if count > 1]

        tally.leftovers = _keys_left_after_expiry(cluster.redis.client)
    return tally


def _wait_for_webhooks(client: redis.Redis) -> None:
    """With no more kills to come, the pauses are cut short: ten failures make one of minutes."""

    def are_delivered() -> bool:
        for outbox in (outboxes := [keys.outbox(name) for name in OWNERS]):
            for job_id in client.zrange(outbox, 0, -1):
                client.zadd(outbox, {job_id: 0}, xx=True)
        return not client.exists(*outboxes)

    wait_for(are_delivered, PATIENCE_SECONDS, pause=0.5)


def _keys_left_after_expiry(client: redis.Redis) -> set[bytes]:
    """Sweeps as an API with a retention time of an instant does."""
    while upkeep.sweep(client, Settings().lease_seconds, 1e-6).has_more:
        pass

    def leftovers() -> set[bytes]:
        return set(client.scan_iter(count=1_000)) - PERMANENT_KEYS

    with suppress(TimeoutError):
        wait_for(lambda: not leftovers(), pause=0.5)
    return leftovers()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=2_000)
    parser.add_argument("--kill-every", type=float, default=2, help="seconds after a recovery")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    started = time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        tally = soak(folder, arguments.jobs, arguments.kill_every, arguments.seed)
    resumed = sum(job["attempt"] > 1 for job in tally.jobs)
    print(f"{len(tally.jobs):,} jobs in {time.monotonic() - started:.0f} s: {dict(tally.states)}")
    for field_name in ("model", "status"):
        print(f"By {field_name}: {dict(Counter(job[field_name] for job in tally.jobs))}")
    print(f"Kills: {dict(tally.kills)}. Jobs that took more than one attempt: {resumed}")
    print(f"The store counted {tally.accepted:,.0f} accepted and {tally.ended:,.0f} ended")
    print(f"Ended twice: {len(tally.ended_twice)}. Keys left after expiry: {len(tally.leftovers)}")
    print(f"The feeds gave {tally.in_feeds.total():,} entries, of {len(tally.in_feeds):,} jobs")
    signed = sum(call.is_signed for call in tally.calls)
    print(
        f"Webhooks of {len(tally.by_webhook):,} jobs came in {len(tally.calls):,} calls,", end=" "
    )
    print(f"of which {signed:,} were rightly signed")
    tally.check()
    print("None was lost, every cover is valid, and no bound moved backwards.")


if __name__ == "__main__":
    main()
