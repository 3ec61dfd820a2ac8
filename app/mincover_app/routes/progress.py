import time
from collections.abc import AsyncIterator
from contextlib import aclosing
from typing import Annotated

import redis
from fastapi import APIRouter, Header, Query, Response
from fastapi.responses import StreamingResponse
from fastapi.sse import KEEPALIVE_COMMENT, format_sse_event

from mincover_app.job_views import View
from mincover_app.openapi import event_stream, problems
from mincover_app.responses import JsonText, in_slices
from mincover_app.routes.parameters import NUMBER, JobView
from mincover_app.schemas.jobs import Progress
from mincover_app.service import Owner, Service, TheService
from mincover_solver.model.errors import MincoverError

router = APIRouter(prefix="/v1/jobs/{job_id}", tags=["progress"], responses=problems(404))

After = Annotated[str, Query(pattern=NUMBER, description="Give only the points after this id.")]
LastEventId = Annotated[str | None, Header(alias="Last-Event-ID", pattern=r"^([0-9]{0,18}|end)$")]

_END_ID = "end"
_END_OPENING = f"event: end\nid: {_END_ID}\ndata: ".encode()
_PING_SECONDS = 5
_UNBUFFERED = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}


@router.get("/progress", response_model=Progress)
async def get_progress(
    job_id: str, service: TheService, owner: Owner, after: After = "0"
) -> Response:
    """Both bounds over time.

    At 1,000 points the history is thinned, apart from its first point and its last 200.
    """
    _, points = await service.catalog.progress(owner, job_id, int(after))
    return JsonText(f'{{"items":[{",".join(point.json for point in points)}]}}')


@router.get(
    "/events",
    response_class=Response,
    responses={200: event_stream(), 204: {"description": "The stream was resumed after its end."}},
)
async def stream_events(
    job_id: str,
    service: TheService,
    owner: Owner,
    after: After = "0",
    view: JobView = "full",
    last_event_id: LastEventId = None,
) -> Response:
    """A `progress` event for each point, and then an `end` event that holds the job.

    Resume a broken stream with `Last-Event-ID`. After the id `end`, that gives a 204.
    """
    await service.catalog.job(owner, job_id)  # Once the stream has begun, it is too late for a 404.
    if last_event_id == _END_ID:
        return Response(status_code=204)  # Nothing else stops an EventSource from reconnecting.
    events = _events(service, owner, job_id, int(last_event_id or after), view)
    return StreamingResponse(events, headers=_UNBUFFERED, media_type="text/event-stream")


async def _events(
    service: Service, owner: str, job_id: str, after: int, view: View
) -> AsyncIterator[bytes]:
    written_at = time.monotonic()
    async with aclosing(service.changes.follow(owner, job_id, after)) as changes:
        async for points, ended in changes:
            events = [
                format_sse_event(event="progress", data_str=point.json, id=str(point.id))
                for point in points
            ]
            if events or time.monotonic() - written_at > _PING_SECONDS:
                written_at = time.monotonic()
                yield b"".join(events) or KEEPALIVE_COMMENT
            if ended:
                try:
                    job = await service.job_views.of_job(ended, view)
                except (redis.RedisError, MincoverError):
                    return  # The client opens the stream again, and is told what is wrong.
                async for piece in in_slices([_END_OPENING, *job, b"\n\n"]):
                    yield piece
