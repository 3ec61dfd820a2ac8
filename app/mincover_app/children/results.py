"""A job's covers, certificate, map and lists of elements, as the files that the API sends."""

import io
import tempfile
from collections.abc import Collection
from typing import Any, BinaryIO, Literal

import numpy as np

from mincover_app.children.context import Context
from mincover_app.children.lazy import LazyInstance
from mincover_app.children.stored_job import FURTHER_COVERS, StoredJob
from mincover_app.views import has_points, outcome_of, proof_of
from mincover_solver.answers import downloads
from mincover_solver.answers.details import LEFT_OUT, CoverDetails
from mincover_solver.answers.excerpt import Excerpt, excerpt_of, named
from mincover_solver.answers.geojson import geojson
from mincover_solver.answers.maps import map_of, points_of
from mincover_solver.answers.results import (
    changes_of,
    named_cover,
    primal_values_of,
    warm_start_of,
    whole_result,
)
from mincover_solver.compiled.arrays import IndexArray, indices
from mincover_solver.model.covers import further_covers
from mincover_solver.model.errors import LimitError
from mincover_solver.model.proof import no_proof
from mincover_solver.model.result import Result, primal_rows
from mincover_solver.model.snapshot import certificate_of
from mincover_worker.store.errors import ConflictError
from mincover_worker.store.records import to_json

CsvTable = Literal["sets", "assignment"]

_IN_MEMORY_BYTES = 2**18
_COVER = ("cover", "lp_sets", "lp_values")
_BESIDE_OUTCOME = ("sets", "added", "dropped", "primal_values")
_ITEMS_PER_CELL = 6  # A workbook's cell takes about as long to write as this many rows of JSON.
_CELLS_PER_SECOND = 30_000  # on a slow and busy core
_ASK_FOR_CSV = "Ask for CSV: format=csv gives the sets, and with table=assignment the elements."


def solution(
    context: Context, job_id: str, number: int | None, include: Collection[str]
) -> BinaryIO:
    if number is None and not include:
        return _json_file(_bare_solution(StoredJob.read(context, job_id, *_COVER)))
    job, result = _result(context, job_id, number)
    values = result.to_dict()
    body = {"final": job.record.has_ended, **outcome_of(values)}
    body |= {field: values[field] for field in _BESIDE_OUTCOME}
    if "details" in include:
        body["details"] = result.details()
    if "assignment" in include:
        body["assignment"] = result.assignment_rows()
    return _json_file(body)


def solution_csv(
    context: Context, job_id: str, number: int | None, table: CsvTable, include: Collection[str]
) -> BinaryIO:
    _, result = _result(context, job_id, number)
    if table == "assignment":
        return file_of(downloads.assignment_csv(result))
    return file_of(downloads.sets_csv(result, "details" in include))


def solution_geojson(context: Context, job_id: str, number: int | None) -> BinaryIO:
    _require_points(StoredJob.read(context, job_id).instance)
    return file_of(geojson(_result(context, job_id, number)[1]))


def solution_xlsx(context: Context, job_id: str, number: int | None) -> BinaryIO:
    job = StoredJob.read(context, job_id)
    job.require_cover(number)
    allow_workbook(context, _workbook_cells(job, number), _ASK_FOR_CSV)
    _, result = _result(context, job_id, number, with_further=True)
    return file_of(downloads.workbook(result))


def allow_workbook(context: Context, cells: int, advice: str) -> None:
    """Raises LimitError if so many cannot be written in time."""
    seconds = context.settings.max_parse_seconds
    if cells > (most := int(seconds * _CELLS_PER_SECOND)):
        raise LimitError(
            f"This workbook would have about {cells:,} cells, and {most:,} can be written in the "
            f"{seconds:g} s that a request may take (MINCOVER_MAX_PARSE_SECONDS). {advice}"
        )
    context.touch(_ITEMS_PER_CELL * cells)


def _workbook_cells(job: StoredJob, number: int | None) -> int:
    """From the records alone, so that a refusal takes no time."""
    sizes, parts = job.record.report["sizes"], job.instance.record.document("layout").keys()
    has_nearest = bool(parts & {"distances", "set_points"}) or "annex" in job.record.fields
    element_columns = (
        3 + len(parts & {"demands", "values"}) + 2 * has_nearest + 2 * ("set_points" in parts)
    )
    element_columns += 3 * ("amounts" in parts)
    set_columns = 6 + len(parts & {"demands", "values", "groups"}) + 3 * ("without" in sizes)
    sets, listed = sizes.get("cover", 0), sizes.get("cover_sets", 0) + sizes.get("lp_sets", 0)
    if number is not None:
        sets, listed = listed // job.record.report["cover_count"], 0
    return int(element_columns * job.instance.element_count + set_columns * sets + 2 * listed)


def covers(context: Context, job_id: str) -> BinaryIO:
    job = StoredJob.read(context, job_id, *FURTHER_COVERS)
    found = (named_cover(job.instance.set_labels, each) for each in further_covers(job.snapshot))
    items = [cover.to_dict() for cover in found]
    return _json_file({"items": items, "complete": bool(job.snapshot.covers_complete)})


def certificate(context: Context, job_id: str) -> BinaryIO:
    job = StoredJob.read(context, job_id, "multipliers", "side_multipliers", "limit_multipliers")
    if job.snapshot.multipliers is None or job.snapshot.certified_bound is None:
        raise job.lacks("certificate", "no_certificate")
    proof = certificate_of(job.instance.element_labels, job.instance.group_labels, job.snapshot)
    return _json_file(vars(proof))


def proof(context: Context, job_id: str) -> BinaryIO:
    job = StoredJob.read(context, job_id, "proof_zip")
    if job.snapshot.proof_zip is None:
        raise ConflictError(no_proof(proof_of(job.record)), "no_proof")
    return file_of(job.snapshot.proof_zip.tobytes())


def uncovered(context: Context, job_id: str) -> BinaryIO:
    job = StoredJob.read(context, job_id, "uncovered")
    state = job.snapshot
    has_bounds = state.lower_bound is not None or state.upper_bound is not None
    if state.uncovered is None and not has_bounds and state.status != "infeasible":
        raise job.lacks("list of uncovered elements", "not_known_yet")
    return _element_list(job.instance, state.uncovered)


def left_out(context: Context, job_id: str, number: int | None) -> BinaryIO:
    if number is None:
        job = StoredJob.read(context, job_id, "left_out")
        job.require_cover()
        return _element_list(job.instance, job.snapshot.left_out)
    job = StoredJob.read(context, job_id, "uncovered", *FURTHER_COVERS)
    cover = job.cover(number)
    statuses = CoverDetails(_excerpt(job, number), cover).statuses()
    return _element_list(job.instance, indices(np.flatnonzero(statuses == LEFT_OUT)))


def cover_map(context: Context, job_id: str, number: int | None) -> BinaryIO:
    arrays = ("cover",) if number is None else FURTHER_COVERS
    job = StoredJob.read(context, job_id, "uncovered", *arrays)
    _require_points(job.instance)
    cover = job.cover(number)
    drawn = map_of(_excerpt(job, number), cover)
    return _json_file({"final": job.record.has_ended, **drawn})


def job_points(context: Context, job_id: str) -> BinaryIO:
    return _points(StoredJob.read(context, job_id).instance)


def instance_points(context: Context, instance_id: str) -> BinaryIO:
    return _points(LazyInstance.read(context, instance_id))


def _points(instance: LazyInstance) -> BinaryIO:
    _require_points(instance)
    return _json_file(points_of(instance))


def _require_points(instance: LazyInstance) -> None:
    if not has_points(instance.record):
        raise ConflictError("The instance's sets and elements have no coordinates.", "no_points")


def _bare_solution(job: StoredJob) -> dict[str, Any]:
    """Of the instance it reads only the names of the sets."""
    cover, labels = job.cover(None), job.instance.set_labels
    sets = named(labels, cover)
    return {
        "final": job.record.has_ended,
        **outcome_of(job.record.report),
        "sets": sets,
        **changes_of(warm_start_of(labels, job.config()) if job.has_warm_start else None, sets),
        "primal_values": primal_rows(primal_values_of(labels, job.snapshot)),
    }


def _result(
    context: Context,
    job_id: str,
    number: int | None,
    with_further: bool = False,
) -> tuple[StoredJob, Result]:
    further = FURTHER_COVERS if with_further or number is not None else ()
    job = StoredJob.read(context, job_id, *_COVER, "uncovered", "left_out", "without", *further)
    job.require_cover(number)
    context.touch(job.instance.element_count)
    result = whole_result(job.instance, job.config(), job.snapshot)
    return job, result if number is None else result.for_cover(number)


def _excerpt(job: StoredJob, number: int | None) -> Excerpt:
    job.context.touch(job.instance.element_count)
    cover, state = job.cover(number), job.snapshot
    value = (state if number is None else further_covers(state)[number]).objective_value
    return excerpt_of(job.instance, job.config(), [cover], state.uncovered, value)


def _element_list(instance: LazyInstance, positions: IndexArray | None) -> BinaryIO:
    names = [] if positions is None else named(instance.element_labels, positions)
    return _json_file({"items": names})


def _json_file(body: object) -> BinaryIO:
    return file_of(to_json(body).encode())


def file_of(data: bytes) -> BinaryIO:
    if len(data) <= _IN_MEMORY_BYTES:
        return io.BytesIO(data)
    file = tempfile.TemporaryFile()  # noqa: SIM115 - The API closes it once it is sent.
    file.write(data)
    return file
