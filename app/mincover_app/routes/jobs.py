import secrets
from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Header, Request, Response

from mincover_app.children import intake
from mincover_app.children.pool import Requester
from mincover_app.openapi import job_upload, problems
from mincover_app.problem import RequestError
from mincover_app.responses import json_in_parts
from mincover_app.routes.parameters import (
    JobView,
    Name,
    Priority,
    Wait,
    names_of,
    priority_of,
    takes_read_options,
)
from mincover_app.schemas.jobs import Job
from mincover_app.service import Owner, Service, TheRequester, TheService
from mincover_app.uploads import Body, receive_body, source_of
from mincover_worker.store.records import JobRecord

router = APIRouter(prefix="/v1/jobs", tags=["jobs"])

_ONLY_IN_A_BODY = ("config", "labels", "start_from")
_FORM_FIELDS = ("name", "priority", *_ONLY_IN_A_BODY)

IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="Makes a repeat safe: the same request with the same key gives the same job.",
    ),
]


@router.get("/{job_id}", response_model=Job, responses=problems(404))
async def get_job(
    job_id: str, service: TheService, owner: Owner, wait: Wait = 0, view: JobView = "full"
) -> Response:
    """The job's state and bounds. It is cheap, and never holds the cover."""
    job = await service.catalog.job(owner, job_id)
    job = await service.changes.wait_for_end(owner, job, wait)
    return json_in_parts(await service.job_views.of_job(job, view))


@router.post(
    "",
    status_code=202,
    response_model=Job,
    responses=problems(404, 408, 409, 413, 429, 507),
    openapi_extra=job_upload(),
)
@takes_read_options
async def submit_job(
    request: Request,
    service: TheService,
    requester: TheRequester,
    wait: Wait = 0,
    view: JobView = "full",
    name: Name = None,
    priority: Priority = None,
    idempotency_key: IdempotencyKey = None,
) -> Response:
    """Send JSON, or a file and a config as a form. After a 202, the job is never lost."""
    for field in request.query_params.keys() & _ONLY_IN_A_BODY:
        raise RequestError(f"{field} goes in the body or the form, not in the query.")
    async with receive_body(request, service.settings, _FORM_FIELDS) as body:
        source = source_of(request, body, others=(*_FORM_FIELDS, "wait", "view"))
        name, filename = names_of(body, name)
        priority = priority_of(body, priority)
        submission = intake.Submission(secrets.token_hex(12), name, idempotency_key, priority)
        job = await _store(service, requester, submission, body, source, filename)
    job = await service.changes.wait_for_end(requester.owner, job, wait)
    location = {"Location": f"{router.prefix}/{job.id}"}
    return json_in_parts(await service.job_views.of_job(job, view), 202, location)


@router.post("/{job_id}/cancel", response_model=Job, responses=problems(404))
async def cancel_job(
    job_id: str, service: TheService, owner: Owner, wait: Wait = 0, view: JobView = "full"
) -> Response:
    """Stop the job and keep its best cover. It is safe to repeat."""
    job = await service.catalog.cancel(owner, job_id)
    job = await service.changes.wait_for_end(owner, job, wait)
    return json_in_parts(await service.job_views.of_job(job, view))


@router.delete("/{job_id}", status_code=204, responses=problems(404, 409))
async def delete_job(job_id: str, service: TheService, owner: Owner) -> None:
    """Erase a job that has ended, with its results."""
    await service.catalog.delete_job(owner, job_id)


async def _store(
    service: Service,
    requester: Requester,
    submission: intake.Submission,
    body: Body,
    source: intake.Source,
    filename: str | None,
) -> JobRecord:
    call = service.children.call
    if body.is_form:
        fields = dict(body.fields)
        submission = replace(submission, start_from=fields.get("start_from", "").strip() or None)
        return await call(
            requester,
            body.is_heavy,
            intake.add_job_from_form,
            submission,
            source,
            filename,
            body.config,
            fields.get("labels", ""),
        )
    if source.options.model_fields_set:
        given = ", ".join(sorted(source.options.model_fields_set))
        raise RequestError(f"Read options ({given}) go with a file, as in curl -F file=@PATH.")
    return await call(requester, body.is_heavy, intake.add_job_from_json, submission, body.file)
