"""What the routes work with, and the tasks that run beside them."""

import asyncio
from collections.abc import AsyncIterator, Coroutine
from contextlib import asynccontextmanager
from typing import Annotated, Any

from fastapi import Depends, FastAPI, Request

from mincover_app.changes import Changes
from mincover_app.children.pool import Children, Requester
from mincover_app.job_views import JobViews
from mincover_app.metrics import Metrics
from mincover_app.owners import Owners
from mincover_app.settings import ApiSettings
from mincover_app.upkeep import Upkeep
from mincover_worker.store.catalog import Catalog
from mincover_worker.store.connection import connect_async
from mincover_worker.store.outbox import Outbox


class Service:
    """Nothing connects or starts until `running`."""

    def __init__(self, settings: ApiSettings) -> None:
        self.settings, self.owners = settings, Owners(settings)
        self.client = connect_async(settings.require_redis_url())
        self.catalog = Catalog(self.client, settings.max_page_bytes, settings.max_searched_jobs)
        self.job_views = JobViews(self.catalog, settings.retention_seconds)
        self.changes = Changes(self.catalog)
        self.children = Children(settings, self.owners.are_several)
        self.metrics = Metrics(self.owners.public_names)
        self.upkeep = Upkeep(settings, self.owners.enrolment)
        self._senders = [self._sender(owner) for owner in self.owners.webhooks]

    @asynccontextmanager
    async def running(self, _: FastAPI) -> AsyncIterator[None]:
        routines = (self.changes.listen(), self.children.keep_up(), self.upkeep.run())
        tasks = [asyncio.create_task(routine) for routine in (*routines, *self._senders)]
        yield
        for task in tasks:
            task.cancel()
        self.children.close()
        await asyncio.wait(tasks, timeout=1)
        await self.client.aclose()

    def _sender(self, owner: str) -> Coroutine[Any, Any, None]:
        from mincover_app.webhooks import WebhookSender  # httpx would slow every start.

        return WebhookSender(owner, Outbox(self.client, owner), self.settings).run(self.changes)


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def _owner(request: Request) -> str:
    await request.app.state.service.upkeep.require_enrolment()
    owner: str = request.scope["mincover.owner"]
    return owner


async def _requester(request: Request) -> Requester:
    async def hung_up() -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass

    return Requester(await _owner(request), hung_up)


TheService = Annotated[Service, Depends(_service)]
Owner = Annotated[str, Depends(_owner)]
TheRequester = Annotated[Requester, Depends(_requester)]
