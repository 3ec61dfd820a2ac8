from fastapi import APIRouter, Request, Response

from mincover_app.children import intake, results, set_changes
from mincover_app.openapi import changes_upload, instance_upload, problems
from mincover_app.responses import JsonText, download
from mincover_app.routes.parameters import (
    Cursor,
    Limit,
    Name,
    names_of,
    position_of,
    takes_read_options,
)
from mincover_app.schemas.instances import Instance, InstanceList, Points
from mincover_app.service import Owner, Service, TheRequester, TheService
from mincover_app.uploads import receive_body, source_of
from mincover_app.views import instance_json, instances_json
from mincover_worker.store.records import InstanceRecord

router = APIRouter(prefix="/v1/instances", tags=["instances"])


@router.post(
    "",
    status_code=201,
    response_model=Instance,
    responses=problems(408, 413, 507),
    openapi_extra=instance_upload(),
)
@takes_read_options
async def upload_instance(
    request: Request, service: TheService, requester: TheRequester, name: Name = None
) -> Response:
    """Read a file once, and keep it for any number of jobs. The same upload gives the same id."""
    async with receive_body(request, service.settings, fields=("name",)) as body:
        source = source_of(request, body, others=("name",))
        name, filename = names_of(body, name)
        instance = await service.children.call(
            requester, body.is_heavy, intake.add_instance, source, name or filename
        )
    return _created(instance, service)


@router.post(
    "/{instance_id}/changes",
    status_code=201,
    response_model=Instance,
    responses=problems(404, 408, 413, 507),
    openapi_extra=changes_upload(),
)
async def change_instance(
    instance_id: str, request: Request, service: TheService, requester: TheRequester
) -> Response:
    """A new instance, with sets dropped, repriced or added. This one stays as it is."""
    async with receive_body(request, service.settings, fields=None) as body:
        instance = await service.children.call(
            requester, body.is_heavy, set_changes.change_instance, instance_id, body.file
        )
    return _created(instance, service)


@router.get("", response_model=InstanceList)
async def list_instances(
    service: TheService, owner: Owner, limit: Limit = 50, cursor: Cursor = None
) -> Response:
    """Newest first."""
    page = await service.catalog.instance_page(owner, limit, position_of(cursor))
    return JsonText(instances_json(page, service.settings.retention_seconds))


@router.get("/{instance_id}", response_model=Instance, responses=problems(404))
async def get_instance(instance_id: str, service: TheService, owner: Owner) -> Response:
    """Its sizes, and how its file was read."""
    instance = await service.catalog.instance(owner, instance_id)
    return JsonText(instance_json(instance, service.settings.retention_seconds))


@router.get("/{instance_id}/points", response_model=Points, responses=problems(404, 409))
async def get_instance_points(
    instance_id: str, service: TheService, requester: TheRequester
) -> Response:
    """The names and coordinates of its sets and its elements, by column."""
    return download(
        await service.children.call(requester, False, results.instance_points, instance_id)
    )


@router.delete("/{instance_id}", status_code=204, responses=problems(404, 409))
async def delete_instance(instance_id: str, service: TheService, owner: Owner) -> None:
    """Refused while an unfinished job uses it. The results of ended jobs stay readable."""
    await service.catalog.delete_instance(owner, instance_id)


def _created(instance: InstanceRecord, service: Service) -> Response:
    location = {"Location": f"{router.prefix}/{instance.id}"}
    return JsonText(instance_json(instance, service.settings.retention_seconds), 201, location)
