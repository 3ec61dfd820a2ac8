"""The client."""

import json
import os
import uuid
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, Self, Unpack

from mincover._client.connection import Connection
from mincover._client.filters import JobFilters, query_of, query_to_act_on
from mincover._client.instances import (
    UploadedInstance,
    file_name,
    upload,
    upload_for_job,
    uploaded_instance,
)
from mincover._client.job import SUMMARY, Job, job_path, path_segment
from mincover._client.listing import Listing
from mincover._keywords import (
    ReadKeywords,
    SolveKeywords,
    plain,
    refuse_read_options,
    split_keywords,
)
from mincover._progress import Progress, ProgressCallback, Report, follow, interrupts_with_result
from mincover._sources import Source, takes_read_options
from mincover_solver.model.errors import ConfigError, quoted
from mincover_solver.model.labels import Label
from mincover_solver.model.result import Result

if TYPE_CHECKING:
    from mincover_solver.model.instance import Instance

DEFAULT_URL = "http://localhost:8000"
_SECONDS_TO_STOP = 30


class EndedJobs(NamedTuple):
    """Jobs in the order in which they ended, and the cursor that gives those that end later."""

    items: list[Job]
    next: str


class Client:
    """A mincover service. Threads may share one client.

    `url` defaults to MINCOVER_URL, or else http://localhost:8000, and `api_key` to
    MINCOVER_API_KEY. `timeout` is the longest silence within one request, apart from waiting for
    a job. A request that fails on the way, or finds the service busy, is repeated for up to
    `retry_seconds`.
    """

    def __init__(
        self,
        url: str | None = None,
        api_key: str | None = None,
        *,
        timeout: float = 300,
        retry_seconds: float = 60,
    ) -> None:
        if not (isinstance(timeout, int | float) and 0 < timeout < 1e9):
            raise ConfigError(f"timeout is {quoted(timeout)}, but it must be seconds above 0.")
        url = url or os.environ.get("MINCOVER_URL") or DEFAULT_URL
        api_key = os.environ.get("MINCOVER_API_KEY") if api_key is None else api_key
        self._connection = Connection(url, api_key, timeout, retry_seconds)

    def __repr__(self) -> str:
        return f"Client({self.url!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def url(self) -> str:
        return self._connection.url

    def close(self) -> None:
        """Close its connections. Its jobs run on, and they and their results stay usable."""
        self._connection.close()

    def upload(
        self,
        source: "Instance | Source",
        *,
        name: str | None = None,
        **options: Unpack[ReadKeywords],
    ) -> UploadedInstance:
        """Send an Instance, or anything that `read` accepts, to submit many jobs on it."""
        config, read_options = split_keywords(options)
        if config:
            raise ConfigError(f"{next(iter(config))} is a config field: give it to submit().")
        return upload(self._connection, source, name, read_options)

    def submit(
        self,
        instance: "UploadedInstance | Instance | Source",
        *,
        name: str | None = None,
        priority: int = 0,
        labels: Mapping[str, str] | None = None,
        start_from: Job | str | None = None,
        idempotency_key: str | None = None,
        **config: Unpack[SolveKeywords],
    ) -> Job:
        """Start a job, uploading the instance first if need be.

        Of one owner's queued jobs, the one of highest `priority` starts first. `labels` are for
        finding it again. It starts from the covers of the job `start_from`.
        Retries never start a second job. To be as safe across runs of your own program, give an
        `idempotency_key`: the same key and request give the same job.
        """
        fields, read_options = split_keywords(config, not takes_read_options(instance))
        key = _checked_key(idempotency_key or uuid.uuid4().hex)
        name = name or file_name(instance)
        read_warnings = ()
        if isinstance(instance, UploadedInstance):
            refuse_read_options(read_options)
        else:
            # An Instance is sent as JSON, which does not hold the warnings of its reading.
            read_warnings = getattr(instance, "warnings", ())
            instance = upload_for_job(self._connection, instance, read_options, fields)
        request: dict[str, Any] = {"instance_id": instance.id, "config": fields}
        request |= {"name": name or instance.name, "unnamed_source": instance.name is None}
        if priority != 0:
            request["priority"] = plain(priority)
        if labels:
            request["labels"] = plain(labels)
        if start_from is not None:
            request["start_from"] = start_from.id if isinstance(start_from, Job) else start_from
        content = json.dumps(request, default=repr).encode()  # The service names a wrong value.
        headers = {"Content-Type": "application/json", "Idempotency-Key": key}
        body = self._connection.json("POST", "/v1/jobs", content=content, headers=headers)
        return Job(self._connection, body, read_warnings)

    @interrupts_with_result()
    def solve(
        self,
        instance: "UploadedInstance | Instance | Source",
        *,
        name: str | None = None,
        priority: int = 0,
        labels: Mapping[str, str] | None = None,
        start_from: Job | str | None = None,
        on_progress: ProgressCallback | None = None,
        **config: Unpack[SolveKeywords],
    ) -> Result:
        """`mincover.solve`, on the service. Stopping it cancels the job and keeps the cover."""
        job = self.submit(
            instance, name=name, priority=priority, labels=labels, start_from=start_from, **config
        )
        return follow_job(job, on_progress)

    def job(self, job_id: str, *, summary: bool = False) -> Job:
        """With `summary`, it has no `source`, nor the long lists that `list_sizes` names."""
        return Job(self._connection, self._connection.get(job_path(job_id), view=_view(summary)))

    def jobs(self, *, summary: bool = False, **filters: Unpack[JobFilters]) -> Listing[Job]:
        """Every job that passes all the filters, newest first.

        They are `labels` as a dict, one or several of `state` and `status`, `ended_after`,
        `instance_id`, and `name` for text that the name holds.
        """
        fetch = partial(self._connection.get, "/v1/jobs", view=_view(summary), **query_of(filters))
        return Listing(fetch, partial(Job, self._connection))

    def cancel_jobs(self, **filters: Unpack[JobFilters]) -> int:
        """Stop every unfinished job that passes the filters, wait for that, and count them."""
        query = query_to_act_on(filters) | {"wait": _SECONDS_TO_STOP}
        return int(self._connection.json("POST", "/v1/jobs/cancel", query)["cancelled"])

    def delete_jobs(self, **filters: Unpack[JobFilters]) -> int:
        """Erase every ended job that passes the filters, and count them."""
        return int(self._connection.json("DELETE", "/v1/jobs", query_to_act_on(filters))["deleted"])

    def ended(self, cursor: str | None = None, *, wait: float = 0) -> EndedJobs:
        """The summaries of the next jobs to have ended. If none has, it waits up to `wait` s.

        Store `next` once they are dealt with, and give it as `cursor`: each job then comes once.
        """
        page = self._connection.get("/v1/ended", cursor=cursor, wait=wait)
        return EndedJobs([Job(self._connection, body) for body in page["items"]], page["next"])

    def instance(self, instance_id: str) -> UploadedInstance:
        """A stored instance, by its id."""
        return uploaded_instance(self._connection.get(_instance_path(instance_id)))

    def instances(self) -> Listing[UploadedInstance]:
        """Every stored instance, newest first."""
        return Listing(partial(self._connection.get, "/v1/instances"), uploaded_instance)

    def change_instance(
        self,
        instance: UploadedInstance | str,
        *,
        add: Iterable[Mapping[str, Any]] = (),
        drop: Iterable[Label] = (),
        reprice: Mapping[Any, float] | None = None,
        name: str | None = None,
    ) -> UploadedInstance:
        """A new instance from a stored one, with no upload of the rest. That one stays."""
        changes = plain({"add": add, "drop": drop, "reprice": reprice or {}, "name": name})
        body = self._connection.json(
            "POST",
            f"{_instance_path(_id_of(instance))}/changes",
            content=json.dumps(changes, default=repr).encode(),
            headers={"Content-Type": "application/json"},
        )
        return uploaded_instance(body)

    def export_instance(
        self, instance: UploadedInstance | str, path: str | os.PathLike[str], format: str = "json"
    ) -> None:
        """Save it as it was read, or in a benchmark format that can hold it."""
        self._connection.download(f"{_instance_path(_id_of(instance))}/file", path, format=format)

    def delete_instance(self, instance_id: str) -> None:
        """Raises ConflictError while an unfinished job uses it."""
        self._connection.send("DELETE", _instance_path(instance_id))

    def methods(self) -> list[dict[str, Any]]:
        """Each method's `name`, `summary`, `source` and `options`, which is a JSON schema."""
        return list(self._connection.get("/v1/methods")["items"])


def watch_job(job: Job, report: Report) -> Result:
    """Report its progress until it ends. Ctrl-C leaves it running."""
    report(Progress(0.0, None, None, "queued", job.objective))
    joined_at = job.elapsed  # The newest point of a job long under way may be old.
    for point in job.progress():
        report(replace(point, elapsed=max(point.elapsed, joined_at)))
    return job.result()


def follow_job(job: Job, on_progress: ProgressCallback | None) -> Result:
    """Watch it, and cancel it on Ctrl-C or when the callback says so."""

    def stop() -> None:
        # Not job.cancel(), whose answer could overwrite a newer one in the other thread.
        job._connection.send("POST", f"{job_path(job.id)}/cancel", SUMMARY)

    return follow(partial(watch_job, job), stop, on_progress)


def _view(summary: bool) -> str | None:
    return "summary" if summary else None


def _checked_key(key: str) -> str:
    """Any other cannot go in a header, and would look like a service that does not answer."""
    if not (isinstance(key, str) and key.isascii() and key.isprintable() and key == key.strip()):
        rule = "it must be printable ASCII text, with no space at either end"
        raise ConfigError(f"idempotency_key is {quoted(key)}: {rule}.")
    return key


def _id_of(instance: UploadedInstance | str) -> str:
    return instance.id if isinstance(instance, UploadedInstance) else instance


def _instance_path(instance_id: str) -> str:
    return f"/v1/instances/{path_segment(instance_id)}"
