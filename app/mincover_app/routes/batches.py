"""Routes about many jobs at once."""

import asyncio
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from mincover_app.responses import JsonText, json_in_parts
from mincover_app.routes.filters import Filters, require_filters
from mincover_app.routes.parameters import Cursor, JobView, Limit, position_of
from mincover_app.schemas.jobs import CancelledJobs, DeletedJobs, EndedJobs, JobList
from mincover_app.service import Owner, TheService
from mincover_app.views import ended_json
from mincover_worker.store.errors import NotFoundError
from mincover_worker.store.feed import CURSOR_PATTERN

router = APIRouter(prefix="/v1", tags=["jobs"])

FeedCursor = Annotated[
    str,
    Query(pattern=CURSOR_PATTERN, description="The last `next`. Without one, from the start."),
]
WaitForOne = Annotated[
    float, Query(ge=0, le=60, description="If none has ended, wait so many seconds for one.")
]
WaitForAll = Annotated[
    float, Query(ge=0, le=60, description="Answer when all have ended, or after these seconds.")
]


@router.get("/jobs", response_model=JobList)
async def list_jobs(
    service: TheService,
    owner: Owner,
    query: Filters,
    view: JobView = "full",
    limit: Limit = 50,
    cursor: Cursor = None,
) -> Response:
    """Newest first. A page may end before `limit`, so go on until `next` is null."""
    page = await service.catalog.job_page(owner, query, limit, position_of(cursor), view == "full")
    return json_in_parts(await service.job_views.of_page(page, view))


@router.post("/jobs/cancel")
async def cancel_jobs(
    request: Request, service: TheService, owner: Owner, query: Filters, wait: WaitForAll = 0
) -> CancelledJobs:
    """Stop every job that the filters match. It needs a filter, and is safe to repeat."""
    require_filters(request)
    count, running = await service.catalog.cancel_matches(owner, query)
    clock = asyncio.get_running_loop().time
    deadline = clock() + wait
    for job_id in running if wait else ():
        with suppress(NotFoundError):
            job = await service.catalog.job(owner, job_id)
            await service.changes.wait_for_end(owner, job, deadline - clock())
    return CancelledJobs(cancelled=count)


@router.delete("/jobs")
async def delete_jobs(
    request: Request, service: TheService, owner: Owner, query: Filters
) -> DeletedJobs:
    """Erase every ended job that the filters match, but not its instance. It needs a filter."""
    require_filters(request)
    deleted, not_ended = await service.catalog.delete_matches(owner, query)
    return DeletedJobs(deleted=deleted, not_ended=not_ended)


@router.get("/ended", response_model=EndedJobs)
async def list_ended_jobs(
    service: TheService,
    owner: Owner,
    cursor: FeedCursor = "",
    wait: WaitForOne = 0,
    limit: Limit = 50,
) -> Response:
    """Jobs in the order in which they ended. A reader that stores `next` sees each one once."""
    page = await service.changes.wait_for_ended(owner, limit, cursor, wait)
    return JsonText(ended_json(page, service.settings.retention_seconds))
