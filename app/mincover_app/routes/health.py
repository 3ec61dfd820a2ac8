import redis
from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse

from mincover_app import schemas
from mincover_app.openapi import problems
from mincover_app.service import TheService
from mincover_worker.store.errors import FormatError, UnavailableError

router = APIRouter(tags=["operations"])


@router.get("/healthz")
async def check_health() -> schemas.Health:
    """The API is alive. It asks nothing of Redis."""
    return schemas.Health(status="ok")


@router.get("/readyz", responses=problems(503))
async def check_readiness(service: TheService) -> schemas.Readiness:
    """Redis answers, a worker is taking jobs, and files can be read."""
    workers = await service.catalog.worker_count()
    if not workers:
        raise UnavailableError("No worker is taking jobs.")
    if not service.children.is_ready:
        raise UnavailableError("The file readers are still loading, or cannot start.")
    return schemas.Readiness(status="ok", workers=workers)


@router.get("/metrics", response_class=PlainTextResponse)
async def get_metrics(service: TheService) -> Response:
    """In Prometheus's text format."""
    try:
        figures = await service.catalog.figures()
    except (redis.RedisError, FormatError):
        figures = None
    return Response(service.metrics.render(figures), media_type="text/plain; version=0.0.4")
