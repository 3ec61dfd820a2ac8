"""Brings formats 1 and 2 to format 3. Several processes may do so at once, and any may die."""

import logging
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import redis

from mincover_worker.store import blobs, keys, scripts
from mincover_worker.store.configs import StoredConfig
from mincover_worker.store.errors import FormatError, UpgradingError
from mincover_worker.store.old_sources import HISTORY_FIELDS, history_of, old_source
from mincover_worker.store.records import InstanceRecord, JobRecord, as_text, search_text
from mincover_worker.store.reservation import reservation_on

_BATCH = 500
_LONGEST_IN_A_BATCH = 2**14  # bytes of config

log = logging.getLogger("mincover")


def upgrade(client: redis.Redis) -> None:
    """Raises a RedisError or an UpgradingError if it must be called again."""
    log.info("Upgrading the store to format %d.", keys.FORMAT_VERSION)
    # From here on, the older version's scripts refuse to write.
    for older in keys.OLDER_FORMATS:
        scripts.run(client, "replace_format", {"old": older, "new": keys.UPGRADING})
    try:
        for ids in _batches(client, keys.instance):
            _upgrade_instances(client, ids)
        for ids in _batches(client, keys.job):
            lengths = _each(client, "HSTRLEN", map(keys.job, ids), "config")
            long = {i for i, size in zip(ids, lengths, strict=True) if size > _LONGEST_IN_A_BATCH}
            for some in ([one for one in ids if one not in long], *([one] for one in long)):
                _upgrade_jobs(client, some)
    except UpgradingError:
        raise
    except FormatError:  # Another process has finished.
        return
    scripts.run(client, "replace_format", {"old": keys.UPGRADING, "new": keys.FORMAT_VERSION})
    log.info("The store is upgraded.")


def _upgrade_instances(client: redis.Redis, ids: list[str]) -> None:
    """Before any job, since upgrading a job erases part of its instance's history."""
    instances = map(InstanceRecord.of, ids, _each(client, "HGETALL", map(keys.instance, ids)))
    calls = [
        {"kind": "instance", "id": one.id, "history": history_of(one, _jobs_on(client, one))}
        for one in instances
        if "expires_at" in one.fields
    ]
    scripts.run_many(client, "upgrade", calls)


def _jobs_on(client: Any, instance: InstanceRecord) -> list[JobRecord]:
    """Oldest first, with just the fields that a history needs."""
    index = keys.job_index(instance.fields["owner"], instance.id, None)
    ids = list(map(as_text, client.zrange(index, 0, -1)))
    rows = _each(client, "HMGET", map(keys.job, ids), *HISTORY_FIELDS)
    return [
        JobRecord.of(job_id, dict(zip(HISTORY_FIELDS, row, strict=True)))
        for job_id, row in zip(ids, rows, strict=True)
        if all(row)  # Or another process has upgraded it, and so its instance too.
    ]


def _upgrade_jobs(client: redis.Redis, ids: list[str]) -> None:
    jobs = list(map(JobRecord.of, ids, _each(client, "HGETALL", map(keys.job, ids))))
    # Another process may have upgraded a job, or even have finished and erased it.
    jobs = [job for job in jobs if job.fields and "source" not in job.fields]
    instance_ids = list({job.instance_id for job in jobs})
    hashes = _each(client, "HGETALL", map(keys.instance, instance_ids))
    instances = {each.id: each for each in map(InstanceRecord.of, instance_ids, hashes)}
    calls = [
        {"kind": "job", "id": job.id, "source": old_source(job, instances[job.instance_id])}
        | {"status": job.report["status"], "search": search_text(job.document("name"))}
        | ({} if "priority" in job.fields else _lacking_in_format_1(client, job))
        for job in jobs
    ]
    if not all(scripts.run_many(client, "upgrade", calls)):
        raise UpgradingError.of()


def _lacking_in_format_1(client: redis.Redis, job: JobRecord) -> dict[str, Any]:
    config = job.document("config")
    stored = StoredConfig.of(config)
    fields = {"priority": 0, **stored.fields}
    if stored.long_members:
        fields |= blobs.stage(client, "lists", [stored.long_members])
    if not job.has_ended:
        fields["reserved"] = reservation_on(client, job.instance_id, config)
    return fields


def _batches(client: redis.Redis, key_of: Callable[[str], str]) -> Iterator[list[str]]:
    found = client.scan_iter(match=key_of("*"), count=4 * _BATCH)
    while batch := list(islice(found, _BATCH)):
        yield [as_text(key).removeprefix(key_of("")) for key in batch]


def _each(client: Any, command: str, names: Iterator[str], *fields: str) -> list[Any]:
    with client.pipeline(transaction=False) as batch:
        for name in names:
            batch.execute_command(command, name, *fields)
        return list(batch.execute())
