"""The client."""

import json
import os
import uuid
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, Self, Unpack

from mincover._client.connection import Connection
from mincover._client.instances import (
    UploadedInstance,
    file_name,
    upload,
    upload_for_job,
    uploaded_instance,
)
from mincover._client.job import SUMMARY, Job, State, job_path, path_segment
from mincover._client.listing import Listing
from mincover._keywords import (
    ReadKeywords,
    SolveKeywords,
    plain,
    refuse_read_options,
    split_keywords,
)
from mincover._progress import Progress, ProgressCallback, Report, follow, interrupts_with_result
from mincover._sources import Source
from mincover_solver.model.errors import ConfigError, quoted
from mincover_solver.model.result import Result

if TYPE_CHECKING:
    from mincover_solver.model.instance import Instance

DEFAULT_URL = "http://localhost:8000"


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
        idempotency_key: str | None = None,
        **config: Unpack[SolveKeywords],
    ) -> Job:
        """Start a job, uploading the instance first if need be.

        Of one key's queued jobs, the one of highest `priority` starts first.
        Retries never start a second job. To be as safe across runs of your own program, give an
        `idempotency_key`: the same key and request give the same job.
        """
        fields, read_options = split_keywords(config)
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
        on_progress: ProgressCallback | None = None,
        **config: Unpack[SolveKeywords],
    ) -> Result:
        """`mincover.solve`, on the service. Stopping it cancels the job and keeps the cover."""
        return follow_job(
            self.submit(instance, name=name, priority=priority, **config), on_progress
        )

    def job(self, job_id: str, *, summary: bool = False) -> Job:
        """With `summary`, it has no `source`, nor the long lists that `list_sizes` names."""
        return Job(self._connection, self._connection.get(job_path(job_id), view=_view(summary)))

    def jobs(
        self,
        *,
        state: State | Iterable[State] | None = None,
        instance_id: str | None = None,
        name: str | None = None,
        summary: bool = False,
    ) -> Listing[Job]:
        """Every job in one of these states whose name holds `name`, newest first."""
        query = {"state": plain(state), "instance_id": instance_id, "name": name}
        fetch = partial(self._connection.get, "/v1/jobs", view=_view(summary), **query)
        return Listing(fetch, partial(Job, self._connection))

    def instance(self, instance_id: str) -> UploadedInstance:
        return uploaded_instance(self._connection.get(_instance_path(instance_id)))

    def instances(self) -> Listing[UploadedInstance]:
        return Listing(partial(self._connection.get, "/v1/instances"), uploaded_instance)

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


def _instance_path(instance_id: str) -> str:
    return f"/v1/instances/{path_segment(instance_id)}"
