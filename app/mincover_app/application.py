"""The FastAPI application."""

from importlib.metadata import version

from fastapi import Depends, FastAPI
from fastapi_offline import FastAPIOffline

from mincover_app import page
from mincover_app.access import AccessControl
from mincover_app.head import HeadAsGet
from mincover_app.metrics import RequestMetrics
from mincover_app.openapi import complete_document, problems
from mincover_app.responses import add_error_handlers
from mincover_app.routes import (
    batches,
    exports,
    health,
    instances,
    jobs,
    methods,
    owner,
    page_workbook,
    progress,
    results,
)
from mincover_app.routes.parameters import refuse_unknown_parameters
from mincover_app.service import Service

_DESCRIPTION = """Weighted set covering: a cheap cover, and a proof of how good it is.

Post a file to `/v1/jobs`, watch the job's bounds close, and fetch its `/solution` at any time."""


def create_app(service: Service) -> FastAPI:
    app: FastAPI = FastAPIOffline(
        title="mincover",
        version=version("mincover"),
        description=_DESCRIPTION,
        redoc_url=None,
        redirect_slashes=False,
        lifespan=service.running,
        generate_unique_id_function=lambda route: route.name,
        swagger_ui_parameters={"validatorUrl": None},
    )
    app.state.service = service
    public = (jobs, batches, progress, results, exports, instances, methods, owner)
    for routes in (*public, page_workbook):
        app.include_router(
            routes.router,
            dependencies=[Depends(refuse_unknown_parameters)],
            responses=problems(401, 403, 422, 503),
        )
    app.include_router(health.router)
    app.include_router(page.router)
    add_error_handlers(app)
    complete_document(app)
    app.add_middleware(HeadAsGet)
    app.add_middleware(AccessControl, settings=service.settings, owners=service.owners)
    app.add_middleware(RequestMetrics, metrics=service.metrics)
    return app
