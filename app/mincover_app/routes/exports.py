from typing import Literal

from fastapi import APIRouter, Response

from mincover_app.children import exports
from mincover_app.openapi import file_answer, problems
from mincover_app.responses import download
from mincover_app.service import TheRequester, TheService

router = APIRouter(prefix="/v1", tags=["exports"], responses=problems(404))

InstanceFormat = Literal["json", "orlib", "rail", "coursera", "steiner", "hgr", "gr", "mps", "lp"]
_NAMED_ENDINGS = ("json", "hgr", "gr", "mps", "lp")


@router.get("/jobs/{job_id}/export", **file_answer("application/zip"))
async def export_job(job_id: str, service: TheService, requester: TheRequester) -> Response:
    """A zip of the instance, job, config, solution, certificate and proof, to `verify`."""
    file = await service.children.call(requester, False, exports.job_export, job_id)
    return download(file, "application/zip", f"job-{job_id}.zip")


@router.get("/jobs/{job_id}/model", **file_answer("text/plain"))
async def download_model(
    job_id: str, service: TheService, requester: TheRequester, format: Literal["mps", "lp"] = "mps"
) -> Response:
    """The job's whole 0/1 model, rules included, for a second solver.

    `s3` is 1 if the third set is chosen, and `u3` if the third element is left out. Row `e3` is
    that element's demand, and `r1`, `r2` and so on are the other rules. The optimum is the best
    possible `objective_value`. Under `coverage` it is a maximum, so a solver must read an MPS
    file's `OBJSENSE`. Numbers have 15 significant digits.
    """
    file = await service.children.call(requester, False, exports.job_model, job_id, format)
    return download(file, "text/plain", f"model-{job_id}.{format}")


@router.get("/instances/{instance_id}/file", **file_answer("application/json", "text/plain"))
async def download_instance(
    instance_id: str, service: TheService, requester: TheRequester, format: InstanceFormat = "json"
) -> Response:
    """The instance as it was read. Only `json` holds every instance, and keeps the names.

    The other formats number the sets and elements, and give a 422 if they cannot hold the instance.
    """
    file = await service.children.call(requester, False, exports.instance_file, instance_id, format)
    name = f"instance-{instance_id}.{format if format in _NAMED_ENDINGS else 'txt'}"
    return download(file, "application/json" if format == "json" else "text/plain", name)
