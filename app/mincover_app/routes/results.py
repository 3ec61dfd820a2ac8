from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from pydantic import StringConstraints

from mincover_app import schemas
from mincover_app.children import results
from mincover_app.openapi import problems
from mincover_app.problem import RequestError
from mincover_app.responses import download
from mincover_app.service import Owner, TheService

router = APIRouter(prefix="/v1/jobs/{job_id}", tags=["results"], responses=problems(404, 409))

_EXTRA = "(details|assignment)"
Include = Annotated[
    list[Annotated[str, StringConstraints(pattern=f"^{_EXTRA}(,{_EXTRA})*$")]] | None,
    Query(description="`details` of each set, and the `assignment` of each element. It repeats."),
]
CoverNumber = Annotated[
    int | None,
    Query(ge=0, description="A position in the `items` of `/covers`. By default the main cover."),
]
Table = Annotated[
    results.CsvTable | None, Query(description="What a CSV has a row for. By default `sets`.")
]

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_DOWNLOADS = {
    "text/csv": {"schema": {"type": "string"}},
    _XLSX: {"schema": {"type": "string", "format": "binary"}},
}


@router.get("/solution", response_model=schemas.Solution, responses={200: {"content": _DOWNLOADS}})
async def get_solution(
    job_id: str,
    service: TheService,
    owner: Owner,
    include: Include = None,
    format: Literal["json", "csv", "xlsx"] = "json",
    cover: CoverNumber = None,
    table: Table = None,
) -> Response:
    """The best cover so far. A CSV has one `table`, and a workbook has them all."""
    if table and format != "csv":
        raise RequestError("table goes with format=csv. For JSON, there is include.")
    call = service.children.call
    extras = [extra for listed in include or () for extra in listed.split(",")]
    if format == "json":
        return download(await call(owner, False, results.solution, job_id, cover, extras))
    if format == "xlsx":
        response = download(await call(owner, False, results.solution_xlsx, job_id, cover), _XLSX)
    else:
        file = await call(
            owner, False, results.solution_csv, job_id, cover, table or "sets", extras
        )
        response = download(file, "text/csv")
    name = f"{'assignment' if table == 'assignment' else 'cover'}-{job_id}"
    name += "" if cover is None else f"-{cover}"
    response.headers["Content-Disposition"] = f'attachment; filename="{name}.{format}"'
    return response


@router.get("/covers", response_model=schemas.CoverList)
async def get_covers(job_id: str, service: TheService, owner: Owner) -> Response:
    """The alternatives so far, best first, or the points of the curve, from the least budget."""
    return download(await service.children.call(owner, False, results.covers, job_id))


@router.get("/points", response_model=schemas.Points)
async def get_job_points(job_id: str, service: TheService, owner: Owner) -> Response:
    """The coordinates of the job's instance, even if that has been deleted."""
    return download(await service.children.call(owner, False, results.job_points, job_id))


@router.get("/map", response_model=schemas.Map)
async def get_map(
    job_id: str, service: TheService, owner: Owner, cover: CoverNumber = None
) -> Response:
    """The best cover so far, by positions in `/points`."""
    return download(await service.children.call(owner, False, results.cover_map, job_id, cover))


@router.get("/certificate", response_model=schemas.Certificate)
async def get_certificate(job_id: str, service: TheService, owner: Owner) -> Response:
    """Multipliers that prove `bound` on the whole instance. The job's own bound may be
    tighter, through rounding, fixing and branching, which they do not prove."""
    return download(await service.children.call(owner, False, results.certificate, job_id))


@router.get("/uncovered", response_model=schemas.ElementList)
async def get_uncovered(job_id: str, service: TheService, owner: Owner) -> Response:
    """Every element that the allowed sets cannot cover."""
    return download(await service.children.call(owner, False, results.uncovered, job_id))


@router.get("/left_out", response_model=schemas.ElementList)
async def get_left_out(
    job_id: str, service: TheService, owner: Owner, cover: CoverNumber = None
) -> Response:
    """Every element that could be covered, and that the best cover so far leaves out."""
    return download(await service.children.call(owner, False, results.left_out, job_id, cover))
