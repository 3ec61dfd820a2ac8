from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from pydantic import StringConstraints

from mincover_app.children import results
from mincover_app.openapi import file_answer, problems
from mincover_app.problem import RequestError
from mincover_app.responses import download
from mincover_app.schemas.instances import Points
from mincover_app.schemas.results import Certificate, CoverList, ElementList, Map, Solution
from mincover_app.service import TheRequester, TheService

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

Format = Literal["json", "csv", "xlsx", "geojson"]
_GEOJSON = "application/geo+json"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


@router.get("/solution", response_model=Solution)
async def get_solution(
    job_id: str,
    service: TheService,
    requester: TheRequester,
    include: Include = None,
    cover: CoverNumber = None,
    # A generated client reads all answers of an operation in one way, so files have their own.
    format: Annotated[Format, Query(include_in_schema=False)] = "json",
    table: Annotated[results.CsvTable | None, Query(include_in_schema=False)] = None,
) -> Response:
    """The best cover so far. `/solution/file` gives it as a CSV, a workbook or GeoJSON."""
    return await download_solution(job_id, service, requester, format, table, include, cover)


@router.get("/solution/file", **file_answer("text/csv", XLSX, _GEOJSON, "application/json"))
async def download_solution(
    job_id: str,
    service: TheService,
    requester: TheRequester,
    format: Format = "csv",
    table: Table = None,
    include: Include = None,
    cover: CoverNumber = None,
) -> Response:
    """The best cover so far. A CSV has one `table`, and a workbook has them all."""
    if table and format != "csv":
        raise RequestError("table goes with format=csv. For JSON, there is include.")
    call = service.children.call
    extras = [extra for listed in include or () for extra in listed.split(",")]
    if format == "json":
        return download(await call(requester, False, results.solution, job_id, cover, extras))
    name = f"{'assignment' if table == 'assignment' else 'cover'}-{job_id}"
    name += f".{format}" if cover is None else f"-{cover}.{format}"
    if format == "geojson":
        file = await call(requester, False, results.solution_geojson, job_id, cover)
        return download(file, _GEOJSON, name)
    if format == "xlsx":
        file = await call(requester, False, results.solution_xlsx, job_id, cover)
        return download(file, XLSX, name)
    file = await call(
        requester, False, results.solution_csv, job_id, cover, table or "sets", extras
    )
    return download(file, "text/csv", name)


@router.get("/covers", response_model=CoverList)
async def get_covers(job_id: str, service: TheService, requester: TheRequester) -> Response:
    """The alternatives so far, best first, or the points of the curve, from the least budget."""
    return download(await service.children.call(requester, False, results.covers, job_id))


@router.get("/points", response_model=Points)
async def get_job_points(job_id: str, service: TheService, requester: TheRequester) -> Response:
    """The coordinates of the job's instance, even if that has been deleted."""
    return download(await service.children.call(requester, False, results.job_points, job_id))


@router.get("/map", response_model=Map)
async def get_map(
    job_id: str, service: TheService, requester: TheRequester, cover: CoverNumber = None
) -> Response:
    """The best cover so far, by positions in `/points`."""
    return download(await service.children.call(requester, False, results.cover_map, job_id, cover))


@router.get("/certificate", response_model=Certificate)
async def get_certificate(job_id: str, service: TheService, requester: TheRequester) -> Response:
    """Multipliers that prove `bound` on the whole instance. The job's own bound may be
    tighter, through rounding, fixing and branching, which they do not prove."""
    return download(await service.children.call(requester, False, results.certificate, job_id))


@router.get("/proof", **file_answer("application/zip"))
async def download_proof(job_id: str, service: TheService, requester: TheRequester) -> Response:
    """A zip of model.opb and proof.pbp for the checker VeriPB, once the job's `proof` is ready."""
    file = await service.children.call(requester, False, results.proof, job_id)
    return download(file, "application/zip", f"proof-{job_id}.zip")


@router.get("/uncovered", response_model=ElementList)
async def get_uncovered(job_id: str, service: TheService, requester: TheRequester) -> Response:
    """Every element that the allowed sets cannot cover."""
    return download(await service.children.call(requester, False, results.uncovered, job_id))


@router.get("/left_out", response_model=ElementList)
async def get_left_out(
    job_id: str, service: TheService, requester: TheRequester, cover: CoverNumber = None
) -> Response:
    """Every element that could be covered, and that the best cover so far leaves out."""
    return download(await service.children.call(requester, False, results.left_out, job_id, cover))
