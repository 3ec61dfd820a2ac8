"""Which file a job of format 1 or 2 came from, as far as the records show.

There, files with the same pairs shared an instance. Each of them replaced its description, and
each that had a name and came without a job replaced its name.
"""

import re
from typing import Any

from mincover_worker.store.records import InstanceRecord, JobRecord, source_of, to_json

HISTORY_FIELDS = ("name", "created_at", "retention")  # of a job
_FILE_ENDING = re.compile(r"\.[A-Za-z][A-Za-z0-9]{1,7}$")
_SAME_MOMENT = 100  # microseconds, as a time may be moved on to make it unique


def history_of(instance: InstanceRecord, jobs: list[JobRecord]) -> str:
    """As JSON, from its jobs, oldest first."""
    name, uploaded_at = instance.document("name"), int(instance.fields["created_at"])
    if jobs:
        used_at = int(instance.fields["expires_at"]) - int(jobs[-1].fields["retention"])
        if abs(used_at - int(jobs[-1].fields["created_at"])) > _SAME_MOMENT:
            uploaded_at = max(used_at, int(jobs[-1].fields["created_at"]) + 1)
    # A job is named after its file, unless it was given a name.
    files = [(file, job.number("created_at")) for job in jobs if (file := _file_of(job, name))]
    names = [file for file, _ in files]
    annex_count = sum(field.startswith("layout:") for field in instance.fields)
    has_one_file = annex_count <= 1 and set(names) <= {name}
    was_renamed_last = bool(names) and names[0] != name == names[-1]
    last_of_each = sorted(dict(files).items(), key=lambda each: each[1] or 0)
    return to_json(
        {
            "uploaded_at": uploaded_at,
            "last_files": dict(last_of_each[-2:]),  # enough to find a later one of another name
            "name_fits": has_one_file or was_renamed_last,
        }
    )


def name_of_described_file(instance: InstanceRecord) -> Any:
    """The instance's name, or None if that may be another file's than its description is."""
    history = instance.document("history")
    return instance.document("name") if not history or history["name_fits"] else None


def old_source(job: JobRecord, instance: InstanceRecord) -> str:
    description, name = instance.document("description") or {}, instance.document("name")
    if description and _is_described(job, instance, description["warnings"]):
        return source_of(name_of_described_file(instance), description)
    preview = description.get("preview")
    preview = preview and preview | {"columns": []}
    bare: dict[str, Any] = description | {"read_options": {}, "warnings": [], "preview": preview}
    return source_of(name if name == job.document("name") else None, bare)


def _is_described(job: JobRecord, instance: InstanceRecord, warnings: list[Any]) -> bool:
    """Whether there is no sign that another file came after the job's."""
    history, name = instance.document("history"), instance.document("name")
    created_at, own_file = int(job.fields["created_at"]), _file_of(job, name)
    likely_file = own_file or (name if _FILE_ENDING.search(name or "") else None)
    later_files = {file for file, at in history["last_files"].items() if at > created_at}
    return (
        job.fields.get("annex") == instance.fields.get("annex")
        and job.report["warnings"][: len(warnings)] == warnings
        and (history["uploaded_at"] <= created_at or (name is not None and own_file == name))
        and later_files <= {likely_file}
    )


def _file_of(job: JobRecord, instance_name: str | None) -> str | None:
    """The job's name, if that seems to be an upload's."""
    name: str | None = job.document("name")
    return name if name == instance_name or _FILE_ENDING.search(name or "") else None
