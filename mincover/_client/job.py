"""A job on a service."""

import os
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from datetime import datetime
from pathlib import Path
from typing import Any, Literal, Self, TypeVar
from urllib.parse import quote

from mincover._client.certificate import RemoteCertificate
from mincover._client.connection import Connection
from mincover._client.instances import notices
from mincover._client.particulars import EVERY_PART, RemoteParticulars
from mincover._client.solutions import NO_COVER, elements_of, result_fields
from mincover._errors import ConflictError, JobFailedError
from mincover._progress import Progress
from mincover._saving import suffix_of
from mincover_solver.model.errors import ConfigError
from mincover_solver.model.labels import Label
from mincover_solver.model.proof import ProofState
from mincover_solver.model.result import (
    Certificate,
    Cover,
    Notice,
    Objective,
    Result,
    Status,
    StopReason,
    Uncovered,
)

State = Literal["queued", "running", "completed", "cancelled", "failed"]
Record = TypeVar("Record", Certificate, Cover)
# The query that spares sending a job's source and lists again, which never change.
SUMMARY = {"view": "summary"}
_LONGEST_WAIT = 20.0


def job_path(job_id: str) -> str:
    return f"/v1/jobs/{path_segment(job_id)}"


def path_segment(text: str) -> str:
    if not isinstance(text, str):
        raise TypeError(f"Expected an id, such as job.id, not {type(text).__name__}.")
    # An empty segment, or one of dots, would lead to another route.
    return quote(text, safe="").replace(".", "%2E") or "%20"


class Job:
    """A job, as last fetched. `Client.submit`, `Client.job` and `Client.jobs` give one.

    Its fields are those that the service's /docs describes under Job, with times as datetimes.
    """

    id: str
    name: str | None
    instance_id: str
    source: dict[str, Any] | None
    config: dict[str, Any]
    list_sizes: dict[str, int]
    short_lists: dict[str, list[Label]]
    priority: int
    labels: dict[str, str]
    start_from: str | None
    queue_position: int | None
    version: str | None
    state: State
    status: Status
    stop_reason: StopReason | None
    objective: Objective
    objective_value: float | None
    cost: float | None
    covered_value: float | None
    total_value: float | None
    lower_bound: float | None
    upper_bound: float | None
    gap: float | None
    mean_distance: float | None
    max_distance: float | None
    elapsed: float
    time_to_best: float | None
    cover_count: int
    proof: ProofState
    attempt: int
    phase: str | None
    statistics: dict[str, Any]
    uncovered: Uncovered | None
    left_out: Uncovered | None
    warnings: list[Notice]
    error: Notice | None
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    expires_at: datetime | None

    def __init__(
        self, connection: Connection, body: dict[str, Any], read_warnings: Sequence[Notice] = ()
    ) -> None:
        self._connection, self._read_warnings = connection, read_warnings
        self._path = job_path(body["id"])
        self._body = body
        self._adopt(body)

    def __repr__(self) -> str:
        return f"<Job {self.id} {self.state}: {self.lower_bound} <= optimum <= {self.upper_bound}>"

    @property
    def done(self) -> bool:
        """Whether it had ended when last fetched."""
        return self.state not in ("queued", "running")

    @property
    def page_url(self) -> str:
        """Where a browser can watch it."""
        return f"{self._connection.url}/#/jobs/{self.id}"

    def to_dict(self) -> dict[str, Any]:
        """The job as the service sent it, ready for JSON."""
        return dict(self._body)

    def refresh(self) -> Self:
        """Fetch its fields again."""
        return self._adopt(self._connection.get(self._path, **SUMMARY))

    def wait(self, timeout: float | None = None) -> Self:
        """Wait until it ends. After `timeout` seconds raises TimeoutError, and the job runs on."""
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        while not self.done:
            seconds = min(max(deadline - time.monotonic(), 0), _LONGEST_WAIT)
            self._adopt(self._connection.get(self._path, wait=round(seconds, 3), **SUMMARY))
            if not self.done and time.monotonic() >= deadline:
                raise TimeoutError(f"Job {self.id} is still {self.state} after {timeout:g} s.")
        return self

    def progress(self) -> Iterator[Progress]:
        """Its bounds from the start, then live until it ends."""
        for point in self._connection.events(f"{self._path}/events", **SUMMARY):
            bounds = point["lower_bound"], point["upper_bound"]
            yield Progress(point["elapsed"], *bounds, point["phase"], self.objective)
        self.refresh()

    def result(self, timeout: float | None = None) -> Result:
        """Wait, then give the result. If the job failed, raises JobFailedError: see `best`."""
        self.wait(timeout)
        if self.state == "failed":
            error = self.error or Notice(JobFailedError.code, "No reason was given.")
            raise JobFailedError(f"Job {self.id} failed: {error.detail}", error.code)
        return self.best()

    def best(self, *, details: bool = False) -> Result:
        """The best cover so far, without waiting. A failed job keeps its best cover too.

        With `details`, its details and assignment come at once, and not when they are asked for.
        They then stay at hand though the job finds a better cover.
        """
        if not self.done:
            self.refresh()
        # A running job may have moved on, so the figures come from where the sets do.
        solution = None
        if self.objective_value is not None:
            solution = self._fetch_if_ready("solution", include=EVERY_PART if details else None)
        covers = self._covers()
        return Result(
            stop_reason=self.stop_reason,
            elapsed=self.elapsed,
            uncovered=self.uncovered,
            warnings=self.warnings,
            statistics=self.statistics,
            _certificate=RemoteCertificate(self._certificate, final=self.done),
            proof=self.proof,
            _proof_zip=RemoteCertificate(self._proof, True) if self.proof == "ready" else None,
            covers=[_known_fields(Cover, item) for item in covers["items"]],
            covers_complete=covers["complete"],
            _particulars=RemoteParticulars(self._solution, solution),
            **result_fields(solution or self._body | NO_COVER),
        )

    def cancel(self) -> Self:
        """Ask it to stop. It keeps its best cover, which `result` then gives."""
        return self._adopt(self._connection.json("POST", f"{self._path}/cancel", SUMMARY))

    def delete(self) -> None:
        """Erase it from the service. Raises ConflictError if it has not ended."""
        self._connection.send("DELETE", self._path)

    def details(self) -> list[dict[str, Any]]:
        """`Result.details`, for the best cover so far."""
        return list(self._solution(include="details")["details"])

    def assignment(self) -> dict[Label, list[Label]]:
        """For each element, the chosen sets that cover it."""
        return {row["element"]: row["sets"] for row in self.assignment_rows()}

    def assignment_rows(self) -> list[dict[str, Any]]:
        """`Result.assignment_rows`, for the best cover so far."""
        return list(self._solution(include="assignment")["assignment"])

    def download(self, path: str | os.PathLike[str], *, cover: int | None = None) -> None:
        """Save the best cover so far, or a further one, as .xlsx, .csv, .json or .geojson."""
        format = suffix_of(path)[1:]
        self._connection.download(f"{self._path}/solution", path, format=format, cover=cover)

    def export(self, path: str | os.PathLike[str]) -> None:
        """Save a .zip of all that `mincover verify` needs, or the whole model as .mps or .lp."""
        match Path(path).suffix.lower()[1:]:
            case "zip":
                self._connection.download(f"{self._path}/export", path)
            case "mps" | "lp" as format:
                self._connection.download(f"{self._path}/model", path, format=format)
            case _:
                raise ConfigError(f"The path is {path}, but it must end in .zip, .mps or .lp.")

    def uncovered_elements(self) -> list[Label]:
        """Every element that no allowed set covers, where `uncovered` names only the first 100."""
        return list(self._connection.get(f"{self._path}/uncovered")["items"])

    def left_out_elements(self) -> list[Label]:
        """Every element that the cover leaves out by choice, where `left_out` names only 100."""
        return list(self._connection.get(f"{self._path}/left_out")["items"])

    def _solution(self, **query: Any) -> Any:
        return self._connection.get(f"{self._path}/solution", **query)

    def _covers(self) -> Any:
        if not (self.config.get("alternatives") or self.config.get("curve")):
            return {"items": [], "complete": False}
        return self._connection.get(f"{self._path}/covers")

    def _certificate(self) -> Certificate | None:
        body = self._fetch_if_ready("certificate")
        return _known_fields(Certificate, body) if body else None

    def _proof(self) -> bytes:
        return self._connection.send("GET", f"{self._path}/proof").content

    def _fetch_if_ready(self, part: str, **query: Any) -> dict[str, Any] | None:
        try:
            return dict(self._connection.get(f"{self._path}/{part}", **query))
        except ConflictError:
            return None

    def _adopt(self, body: dict[str, Any]) -> Self:
        self._body = self._body | body | {"config": self._body["config"] | body["config"]}
        known: dict[str, Any] = {"source": None} | self._body  # A summary has none.
        values = {name: known[name] for name in Job.__annotations__}
        times = {name: value for name, value in values.items() if name.endswith("_at") and value}
        vars(self).update(
            values | {name: datetime.fromisoformat(value) for name, value in times.items()},
            uncovered=elements_of(values["uncovered"]),
            left_out=elements_of(values["left_out"]),
            warnings=list(dict.fromkeys([*self._read_warnings, *notices(values["warnings"])])),
            error=values["error"] and notices([values["error"]])[0],
        )
        return self


def _known_fields(kind: type[Record], body: Mapping[str, Any]) -> Record:
    """A newer service may send more, and a cover has only the limit that it answers."""
    return kind(**{field.name: body[field.name] for field in fields(kind) if field.name in body})
