"""The store's steps, called as the API and the workers call them."""

import asyncio
import secrets

from mincover_solver.catalog.config import Config
from mincover_solver.compiled.arrays import indices
from mincover_solver.formats.read import read_document
from mincover_solver.model.snapshot import Snapshot
from mincover_worker.settings import WorkerSettings
from mincover_worker.store import keys, upkeep
from mincover_worker.store.catalog import Catalog
from mincover_worker.store.checkpoints import read_job
from mincover_worker.store.connection import connect_async
from mincover_worker.store.instances import pack
from mincover_worker.store.intake import Intake
from mincover_worker.store.lease import Claim
from mincover_worker.store.requests import NewJob, Upload
from tests.support.instances import TOWNS

OWNER = "owner"
LEASE_SECONDS = 600
AN_INSTANT = 1e-6  # as a retention time
DONE = Snapshot("optimal", "proved", "done", lower_bound=3, upper_bound=3, cover=indices([0, 1]))


class Store:
    def __init__(self, server):
        self.server, self.client = server, server.client

    def upload(self, document, owner=OWNER, name=None, **read_options):
        instance = read_document(document).instance if isinstance(document, dict) else document
        return Upload(pack(owner, instance, "json", read_options), name)

    def add_job(self, document=TOWNS, job_id=None, owner=OWNER, **fields):
        job = NewJob(
            job_id or secrets.token_hex(12),
            instance=document
            if isinstance(document, str | Upload)
            else self.upload(document, owner),
            **{"name": None, "config": Config(), "warnings": [], "idempotency_key": None} | fields,
        )
        return Intake(self.client, 10_000).add_job(owner, job)

    def claim(self, token=None):
        settings = WorkerSettings(lease_seconds=LEASE_SECONDS)
        return Claim(self.client, settings, token).lease()

    def job(self, job):
        return read_job(self.client, job.fields["owner"], job.id)

    def expire_lease(self, job):
        self.client.zadd(keys.LEASES, {job.id: 0})

    def sweep(self, retention_seconds=None):
        """As a reaper that has been running for longer than a lease."""
        now = self.client.time()[0] * 10**6
        self.client.hset("mincover:reaper", mapping={"swept_at": now, "grace_until": 0})
        return upkeep.sweep(self.client, LEASE_SECONDS, retention_seconds).reaped

    def ask(self, method, *arguments, owner=OWNER, **limits):
        async def asked():
            async with connect_async(self.server.url) as client:
                return await getattr(Catalog(client, **limits), method)(owner, *arguments)

        return asyncio.run(asked())

    def contents(self):
        def read(key):
            is_hash = self.client.type(key) == b"hash"  # A hash's dump varies in its order.
            return self.client.hgetall(key) if is_hash else self.client.dump(key)

        return {key: read(key) for key in self.client.scan_iter()}

    def lasting_keys(self):
        names = {key.decode().removeprefix("mincover:") for key in self.contents()}
        return names - {"format", "queue", "metrics", "reaper", "usage", "policy"}
