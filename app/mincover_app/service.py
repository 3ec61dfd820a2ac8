"""What the routes work with, and the tasks that run beside them."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Annotated

import redis
from fastapi import Depends, FastAPI, Request

from mincover_app.changes import Changes
from mincover_app.children.pool import Children
from mincover_app.job_views import JobViews
from mincover_app.metrics import Metrics
from mincover_app.settings import ApiSettings
from mincover_worker.reaper import reap
from mincover_worker.store.catalog import Catalog
from mincover_worker.store.connection import cause_of, connect, connect_async
from mincover_worker.store.errors import FormatError

log = logging.getLogger("mincover")


class Service:
    """Nothing connects or starts until `running`."""

    def __init__(self, settings: ApiSettings) -> None:
        self.settings = settings
        self._client = connect_async(settings.require_redis_url())
        self.catalog = Catalog(self._client, settings.max_page_bytes, settings.max_searched_jobs)
        self.job_views = JobViews(self.catalog, settings.retention_seconds)
        self.changes = Changes(self.catalog)
        self.children = Children(settings)
        self.metrics = Metrics()

    @asynccontextmanager
    async def running(self, _: FastAPI) -> AsyncIterator[None]:
        routines = (self.changes.listen(), self.children.keep_up(), self._reap())
        tasks = [asyncio.create_task(routine) for routine in routines]
        yield
        for task in tasks:
            task.cancel()
        self.children.close()
        await asyncio.wait(tasks, timeout=1)
        await self._client.aclose()

    async def _reap(self) -> None:
        """With no worker left, a dead worker's job must still stop counting as running."""
        client, logged_cause = connect(self.settings.require_redis_url()), None
        while True:
            try:
                await asyncio.to_thread(
                    reap, client, self.settings, self.settings.retention_seconds
                )
            except (redis.RedisError, FormatError) as error:
                if (cause := await asyncio.to_thread(cause_of, error, client)) != logged_cause:
                    log.warning("The store cannot be written to: %s", cause)
                logged_cause = cause
            else:
                if logged_cause is not None:
                    log.info("The store is back.")
                logged_cause = None
            await asyncio.sleep(self.settings.sweep_seconds)


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def _owner(request: Request) -> str:
    owner: str = request.scope["mincover.owner"]
    return owner


TheService = Annotated[Service, Depends(_service)]
Owner = Annotated[str, Depends(_owner)]
