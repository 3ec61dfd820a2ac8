import redis
from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse

from mincover_app.openapi import problems
from mincover_app.schemas.service import Health, Readiness
from mincover_app.service import TheService
from mincover_worker.store.errors import FormatError, UnavailableError
from mincover_worker.store.figures import read_figures, worker_count

router = APIRouter(tags=["operations"])


@router.get("/healthz")
async def check_health() -> Health:
    """The API is alive. It asks nothing of Redis."""
    return Health(status="ok")


@router.get("/readyz", responses=problems(503))
async def check_readiness(service: TheService) -> Readiness:
    """Redis answers, a worker is taking jobs, and files can be read."""
    workers = await worker_count(service.client)
    await service.upkeep.require_enrolment()
    if not workers:
        raise UnavailableError("No worker is taking jobs.")
    if not service.children.is_ready:
        raise UnavailableError("The file readers are still loading, or cannot start.")
    return Readiness(status="ok", workers=workers)


@router.get("/metrics", response_class=PlainTextResponse)
async def get_metrics(service: TheService) -> Response:
    """In Prometheus's text format."""
    try:
        figures = await read_figures(service.client, list(service.owners.webhooks))
    except (redis.RedisError, FormatError):
        figures = None
    return Response(service.metrics.render(figures), media_type="text/plain; version=0.0.4")
