"""Storing what users send. A job and the instance that came with it are stored in one step."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import redis

from mincover_solver.catalog.config import Config
from mincover_worker.store import blobs, keys, scripts
from mincover_worker.store.configs import StoredConfig
from mincover_worker.store.disk import Disk
from mincover_worker.store.errors import (
    ConflictError,
    NotFoundError,
    QueueFullError,
    StorageFullError,
    UnavailableError,
    is_disk_failure,
)
from mincover_worker.store.instances import PackedInstance, StoredInstance
from mincover_worker.store.messages import written_message
from mincover_worker.store.old_sources import name_of_described_file
from mincover_worker.store.records import (
    InstanceRecord,
    JobRecord,
    as_text,
    search_text,
    source_of,
    to_json,
)
from mincover_worker.store.reservation import result_bytes, with_overhead

# Of Redis's memory. The rest is for its buffers, and for arrays while they are being replaced.
_SHARES = {"instance_share": 0.8, "job_share": 0.9}
# A request's hash has these fields, and later ones only if they are set. So it outlasts an upgrade.
_ALWAYS_HASHED = (
    *("method", "options", "time_limit", "gap_limit", "target_cost", "stall_limit", "work_limit"),
    *("seed", "presolve", "ignore_costs", "required", "excluded", "skip_uncoverable"),
    "initial_cover",
)
_CONFLICT = "This Idempotency-Key was used for another request. Use a new key for a new job."

Blobs = Mapping[str, list[blobs.Bytes]]


@dataclass(frozen=True)
class Upload:
    instance: PackedInstance
    name: str | None

    @property
    def arguments(self) -> dict[str, Any]:
        fields = self.instance.fields
        own_id = _digest([fields["content"], self.name, fields["description"]])
        name = None if self.name is None else to_json(self.name)
        return {**fields, "own_id": own_id, "instance_name": name}


@dataclass(frozen=True)
class NewJob:
    id: str
    name: str | None
    instance: Upload | str  # or the id of one that is stored
    config: Config
    warnings: list[dict[str, str]]
    idempotency_key: str | None
    priority: int = 0
    objective: str = "cost"
    unnamed_source: bool = False  # An upload without a name may have got a named one's id.


class Intake:
    def __init__(
        self,
        client: redis.Redis,
        max_queued: int,
        disk: Disk | None = None,
    ) -> None:
        self._client, self._disk = client, disk
        self._max_queued = max_queued

    def add_instance(self, owner: str, upload: Upload) -> InstanceRecord:
        instance_id, fields = self._store("add_instance", {"owner": owner}, upload, {})
        return InstanceRecord.of(as_text(instance_id), fields)

    def add_job(self, owner: str, job: NewJob) -> JobRecord:
        """The job, which for a repeated key is the earlier one."""
        values = _config_values(job)
        config = StoredConfig.of(values)
        upload = job.instance if isinstance(job.instance, Upload) else None
        name, instance = self._instance_of(job)
        source_name = None if job.unnamed_source else name
        arguments: dict[str, Any] = {
            "id": job.id,
            "owner": owner,
            "name": to_json(job.name),
            "search": search_text(job.name),
            "instance_id": None if upload else job.instance,
            "source": source_of(source_name, json.loads(instance["description"])),
            **config.fields,
            "threads": job.config.threads,
            "priority": job.priority,
            "report": to_json({"warnings": job.warnings, "objective": job.objective}),
            "reserved": result_bytes(instance["description"], instance["layout"], values),
            "max_queued": self._max_queued,
            "message": written_message(),
            **_hashes(job, instance),
        }
        lists: Blobs = {"lists": [config.long_members]} if config.long_members else {}
        try:
            job_id, fields = self._store("add_job", arguments, upload, lists)
        except (StorageFullError, redis.ResponseError) as error:
            # A repeat needs no room, and a refusal would say that its job was not stored.
            is_full = isinstance(error, StorageFullError) or is_disk_failure(error)
            if is_full and (earlier := self.earlier_job(owner, job)):
                return earlier
            raise
        return JobRecord.of(as_text(job_id), fields)

    def earlier_job(self, owner: str, job: NewJob) -> JobRecord | None:
        """The one with its key. Raises ConflictError if that came from another request."""
        if job.idempotency_key is None:
            return None
        found: Any = self._client.get(keys.idempotency(owner, _digest(job.idempotency_key)))
        fields: Any = found and self._client.hgetall(keys.job(as_text(found)))
        if not fields:
            return None
        earlier = JobRecord.of(as_text(found), fields)
        hashes = _hashes(job, self._instance_of(job)[1])
        if all(earlier.fields.get(name) != hashes[name] for name in ("request", "former_request")):
            raise ConflictError(_CONFLICT, "idempotency_conflict")
        return earlier

    def _instance_of(self, job: NewJob) -> tuple[str | None, dict[str, Any]]:
        """Its file's name, and its record's fields."""
        if isinstance(job.instance, Upload):
            return job.instance.name, job.instance.instance.fields
        record = StoredInstance(self._client, job.instance).record
        in_format_2 = {"content": record.id, "former_content": record.id}
        return name_of_described_file(record), {**in_format_2, **record.fields}

    def _store(
        self, script: str, arguments: dict[str, Any], upload: Upload | None, lists: Blobs
    ) -> list[Any]:
        arguments = {**arguments, **_SHARES, **(upload.arguments if upload else {})}
        data: Blobs = {"data": upload.instance.parts} if upload else {}
        # Large data is sent only once the script has found that it lacks it.
        is_large = upload and _size(upload.instance.parts) > blobs.INLINE_BYTES
        for sent in ({} if is_large else data, data):
            outcome, *rest = self._run(script, {**arguments, **self._stage(sent, lists)})
            if outcome != "data_missing":
                return rest
        raise UnavailableError("The upload could not be stored. Try again.")

    def _stage(self, of_instance: Blobs, lists: Blobs) -> scripts.Arguments:
        named = {**of_instance, **lists}
        if (size := sum(map(_size, named.values()))) > blobs.INLINE_BYTES:
            kind = "instance" if of_instance else "job"
            wanted = {"share": _SHARES[f"{kind}_share"], "subject": f"this {kind}"}
            self._run("check_room", {**wanted, "bytes": with_overhead(size)})
        arguments: dict[str, object] = {}

        def keep_earlier_ones() -> None:
            blobs.keep_staged(self._client, arguments)

        for name, parts in named.items():
            arguments |= blobs.stage(self._client, name, parts, keep_earlier_ones)
        return arguments

    def _run(self, script: str, arguments: dict[str, Any]) -> list[Any]:
        """The script's reply, unless that is a refusal."""
        disk_room = self._disk and self._disk.room()
        first, *rest = scripts.run(self._client, script, {**arguments, "disk_room": disk_room})
        match outcome := as_text(first):
            case "memory_full":
                raise StorageFullError.of(as_text(rest[0]))
            case "disk_full" if self._disk:
                raise self._disk.refusal()
            case "no_instance":
                raise NotFoundError.of("instance", arguments["instance_id"])
            case "queue_full":
                raise QueueFullError(
                    f"You have {self._max_queued:,} queued jobs, which is the limit "
                    "(MINCOVER_MAX_QUEUED_JOBS). Wait for some to start, or cancel some."
                )
            case "conflict":
                raise ConflictError(_CONFLICT, "idempotency_conflict")
        return [outcome, *rest]


def _size(parts: list[blobs.Bytes]) -> int:
    return sum(map(len, parts))


def _config_values(job: NewJob) -> dict[str, Any]:
    """Threads stand apart, because the worker fills them in."""
    return job.config.model_dump(mode="json", exclude={"threads"})


def _hashes(job: NewJob, instance: Mapping[str, Any]) -> dict[str, str]:
    """Those by which a repeat is known."""
    if job.idempotency_key is None:
        return {}
    values = _config_values(job)
    return {
        "idempotency": _digest(job.idempotency_key),
        "request": _request_digest(instance["content"], job, values),
        "former_request": _request_digest(instance["former_content"], job, values),
    }


def _request_digest(content: str, job: NewJob, config: dict[str, Any]) -> str:
    later = sorted(name for name, value in config.items() if value != _default_config()[name])
    hashed = to_json({name: config[name] for name in (*_ALWAYS_HASHED, *later)})
    request = [content, job.name, hashed, job.config.threads]
    return _digest([*request, job.priority] if job.priority else request)


@cache
def _default_config() -> dict[str, Any]:
    return Config().model_dump(mode="json")


def _digest(value: object) -> str:
    return hashlib.sha256(to_json(value).encode()).hexdigest()[:32]
