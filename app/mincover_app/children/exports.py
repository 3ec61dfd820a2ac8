"""Files that stand alone: an instance, a job's model, and a job with all that an audit needs."""

import json
import tempfile
import zipfile
from pathlib import Path
from typing import Any, BinaryIO

from mincover_app.children.context import Context
from mincover_app.children.lazy import LazyInstance
from mincover_app.children.stored_job import StoredJob
from mincover_app.views import job_opening
from mincover_solver.answers.results import whole_result
from mincover_solver.formats.write import write_instance


def instance_file(context: Context, instance_id: str, format: str) -> BinaryIO:
    instance, file = LazyInstance.read(context, instance_id).whole(), _new_file()
    write_instance(instance, format, file)
    return file


def job_model(context: Context, job_id: str, format: str) -> BinaryIO:
    # These load HiGHS and scipy.
    from mincover_solver.further.radius.model_file import write_radius_model
    from mincover_solver.mip.model_file import write_model

    job = StoredJob.read(context, job_id)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model.{format}")
        write = write_radius_model if job.config().minimize else write_model
        write(job.instance.whole(), job.config(), path)
        return path.open("rb")  # It stays readable without its name.


def job_export(context: Context, job_id: str) -> BinaryIO:
    """All of its members are of one moment, also while the job runs."""
    job = StoredJob.read(context, job_id, every_array=True)
    instance, config, record = job.instance.whole(), job.config(), job.record
    result = whole_result(instance, config, job.snapshot)
    facts = json.loads(job_opening(record, None) + "}") | {"source": json.loads(record.source)}
    del facts["queue_position"], facts["expires_at"]
    documents: dict[str, Any] = {
        "job.json": facts,
        "config.json": config.model_dump(mode="json"),
        "solution.json": {"final": record.has_ended, **result.to_dict(), "proof": facts["proof"]},
    }
    if certificate := result.certificate():
        documents["certificate.json"] = vars(certificate)
    file = _new_file()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, document in documents.items():
            archive.writestr(name, json.dumps(document, indent=1 if document is facts else None))
        if job.snapshot.proof_zip is not None:
            archive.writestr("proof.zip", job.snapshot.proof_zip.tobytes(), zipfile.ZIP_STORED)
        with archive.open("instance.json", "w", force_zip64=True) as member:
            write_instance(instance, "json", member)
    return file


def _new_file() -> BinaryIO:
    return tempfile.TemporaryFile()  # The API closes it once it is sent.
