from functools import cache

from fastapi import APIRouter

from mincover_app.schemas.service import Method, MethodList
from mincover_solver.catalog.registry import METHODS

router = APIRouter(prefix="/v1/methods", tags=["methods"])


@router.get("")
async def list_methods() -> MethodList:
    """The values of `config.method`, each with a JSON schema of its `config.options`."""
    return _methods()


@cache
def _methods() -> MethodList:
    return MethodList(
        items=[
            Method(
                name=method.name,
                summary=method.summary,
                source=method.source,
                options=method.options.model_json_schema(),
            )
            for method in METHODS.values()
        ]
    )
