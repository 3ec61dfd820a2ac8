"""Storing what users send. A job and the instance that came with it are stored in one step."""

import json
from collections.abc import Mapping
from typing import Any

import redis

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
from mincover_worker.store.instances import StoredInstance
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
from mincover_worker.store.requests import NewJob, Upload, digest
from mincover_worker.store.reservation import result_bytes, with_overhead

_SUBJECTS = {"instance": "this instance", "job": "this job and its result"}
_CONFLICT = "This Idempotency-Key was used for another request. Use a new key for a new job."

Blobs = Mapping[str, list[blobs.Bytes]]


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
        values = job.config_values | dict(job.start)
        config = StoredConfig.of(values)
        upload = job.instance if isinstance(job.instance, Upload) else None
        name, instance = self._instance_of(job)
        source_name = None if job.unnamed_source else name
        result = result_bytes(instance["description"], instance["layout"], values)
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
            "labels": to_json(job.labels) if job.labels else None,
            "start_from": job.start_from,
            "plain_result": result.plain,
            "largest_result": result.largest,
            "max_queued": self._max_queued,
            "message": written_message(),
            **job.hashes(instance),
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
        found: Any = self._client.get(keys.idempotency(owner, digest(job.idempotency_key)))
        fields: Any = found and self._client.hgetall(keys.job(as_text(found)))
        if not fields:
            return None
        earlier = JobRecord.of(as_text(found), fields)
        hashes = job.hashes(self._instance_of(job)[1])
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
        arguments = {**arguments, **(upload.arguments if upload else {})}
        data: Blobs = {"data": upload.instance.parts} if upload else {}
        # Large data is sent only once the script has found that it lacks it.
        is_large = upload and _size(upload.instance.parts) > blobs.INLINE_BYTES
        for sent in ({} if is_large else data, data):
            staged = self._stage(arguments["owner"], sent, lists)
            outcome, *rest = self._run(script, {**arguments, **staged})
            if outcome != "data_missing":
                return rest
        raise UnavailableError("The upload could not be stored. Try again.")

    def _stage(self, owner: str, of_instance: Blobs, lists: Blobs) -> scripts.Arguments:
        named = {**of_instance, **lists}
        if (size := sum(map(_size, named.values()))) > blobs.INLINE_BYTES:
            wanted = {"owner": owner, "purpose": "instance" if of_instance else "job"}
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
                raise StorageFullError.of(_SUBJECTS[as_text(rest[0])])
            case "share_full":
                raise StorageFullError.past_share(_SUBJECTS[as_text(rest[0])])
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
