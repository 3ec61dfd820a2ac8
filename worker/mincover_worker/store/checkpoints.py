"""A solver's snapshot as a job's report and arrays, and back. A new field needs no change here."""

import json
import math
from dataclasses import asdict, fields
from typing import Any

import numpy as np
import redis

from mincover_solver.catalog.config import Config, parse_config
from mincover_solver.model.labels import Labels
from mincover_solver.model.result import UNCOVERED_SHOWN
from mincover_solver.model.snapshot import Snapshot
from mincover_worker.store import blobs, scripts
from mincover_worker.store.records import JobRecord, to_json

_FORMAT_1_TYPES = {"cover": "<u4", "multipliers": "<f8", "uncovered": "<u4"}
_ELEMENT_LISTS = ("uncovered", "left_out")  # The report names the first of each.
_NOT_RESUMED = ("stop_reason", "phase", "warnings")


def arrays_of(snapshot: Snapshot) -> dict[str, np.ndarray[Any, Any]]:
    return {name: value for name, value in vars(snapshot).items() if isinstance(value, np.ndarray)}


def report_of(snapshot: Snapshot, element_labels: Labels, known: list[dict[str, str]]) -> str:
    """`known` has the warnings that the job had before, such as those of its instance."""
    arrays = arrays_of(snapshot)
    apart = {*arrays, "stop_reason"}
    report = {
        k: value for k, value in vars(snapshot).items() if k not in apart and value is not None
    }
    # Methods put what they like in here. A numpy number or an infinity must not cost the job.
    statistics = json.dumps(snapshot.statistics, default=lambda value: value.tolist())
    report["statistics"] = json.loads(statistics, parse_constant=lambda _: None)
    warnings = map(asdict, snapshot.warnings)
    report["warnings"] = known + [warning for warning in warnings if warning not in known]
    report["sizes"] = {name: len(array) for name, array in arrays.items()}
    report["types"] = {name: [blobs.type_of(a), *a.shape[1:]] for name, a in arrays.items()}
    for name in _ELEMENT_LISTS:
        if name in arrays:
            shown = [element_labels[i] for i in arrays[name][:UNCOVERED_SHOWN].tolist()]
            report[name] = {"count": len(arrays[name]), "elements": shown}
    return to_json(report)


def snapshot_of(client: redis.Redis, job: JobRecord) -> Snapshot:
    """To resume from: it has no phase, warnings or stop reason. May raise BlobGoneError."""
    report = job.report
    values = report | {name: read_array(client, job, name) for name in report["sizes"]}
    names = [field.name for field in fields(Snapshot) if field.name not in _NOT_RESUMED]
    return Snapshot(**{name: values[name] for name in names if name in values})


def read_array(client: redis.Redis, job: JobRecord, name: str) -> Any:
    """The array that goes with this record's report, or None. May raise BlobGoneError."""
    report = job.report
    if name not in report["sizes"]:
        return None
    kind, *row = report["types"][name] if "types" in report else [_FORMAT_1_TYPES[name]]
    shape = [report["sizes"][name], *row]
    size = math.prod(shape) * np.dtype(kind).itemsize
    return blobs.array_of(blobs.read(client, job, name, 0, size), kind, shape)


def read_job(client: redis.Redis, owner: str, job_id: str) -> JobRecord:
    return JobRecord.with_data(scripts.run(client, "read_job", {"id": job_id})).owned_by(owner)


def read_config(client: redis.Redis, job: JobRecord) -> Config:
    """With its long lists. May raise BlobGoneError."""
    lists = ""
    if job.long_bytes:
        lists = "," + blobs.read(client, job, "lists", 0, job.long_bytes).decode()
    return parse_config(json.loads(job.config_head + lists + "}"))
