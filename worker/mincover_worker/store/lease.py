"""A worker's hold on one job. Every write carries its token, so a stale holder changes nothing."""

import itertools
import secrets
import time
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any, Literal

import redis

from mincover_solver.catalog.machine import core_count
from mincover_solver.model.labels import Labels
from mincover_solver.model.result import Notice
from mincover_solver.model.snapshot import Snapshot
from mincover_worker.settings import WorkerSettings
from mincover_worker.store import blobs, checkpoints, keys, scripts
from mincover_worker.store.errors import UnavailableError
from mincover_worker.store.records import JobRecord, as_text, to_json

Standing = Literal["held", "cancelled", "lost"]
NextState = Literal["queued", "crashed", "completed", "cancelled", "failed"]
_VERSION = version("mincover")
MAX_CRASHES = 3
CRASHED = Notice(
    "crashed",
    f"The worker or its helper died or stopped answering {MAX_CRASHES} times while it ran this "
    "job, perhaps for lack of memory. The best cover so far is kept.",
)


class Claim:
    """A request for the job whose turn it is. Sent again, it gets the same job again."""

    def __init__(
        self, client: redis.Redis, settings: WorkerSettings, token: str | None = None
    ) -> None:
        self._client, self._lease_seconds = client, settings.lease_seconds
        self.arguments = {
            "new_token": token or secrets.token_hex(12),
            "lease": scripts.microseconds(settings.lease_seconds),
            "threads": settings.threads_per_job,
            "cores": core_count(),
            "version": _VERSION,
        }
        self.reply: list[Any] | None = None  # It has one already if it went along with a `save`.

    def lease(self) -> "Lease | None":
        if self.reply is None:
            self.reply = scripts.run(self._client, "claim", self.arguments)
        if not self.reply:
            return None
        return Lease(self._client, JobRecord.with_data(self.reply), self._lease_seconds)


class Lease:
    def __init__(self, client: redis.Redis, job: JobRecord, seconds: float) -> None:
        self.job = job
        self.element_labels: Labels = ()
        self.bytes_written = 0
        self._client = client
        self._arguments = {
            "id": job.id,
            "token": job.fields["token"],
            "lease": scripts.microseconds(seconds),
        }
        self._warnings = job.report["warnings"]
        self._stored = Snapshot()
        self._serials = itertools.count(1)
        self._seconds_between_renewals = min(1.0, seconds / 8)

    def load_checkpoint(self) -> Snapshot:
        self._stored = checkpoints.snapshot_of(self._client, self.job)
        return self._stored

    def standing(self) -> Standing:
        """Only reads, so it can be asked often."""
        token, cancel = self._client.hmget(keys.job(self.job.id), ["token", "cancel"])
        if token is None or as_text(token) != self._arguments["token"]:
            return "lost"
        return "cancelled" if cancel else "held"

    def save(
        self,
        snapshot: Snapshot | None,
        points: Sequence[dict[str, Any]] = (),
        next_state: NextState | None = None,
        error: Notice | None = None,
        next_claim: Claim | None = None,
    ) -> Standing:
        """Renew the lease and store a checkpoint, if given. `next_state` gives the job up.

        `next_claim` is made in the same step, which spares a wait for the disk.
        """
        arguments: dict[str, Any] = {
            "points": to_json([[int(point["id"]), to_json(point)] for point in points]),
            "next_state": next_state,
            "max_crashes": MAX_CRASHES,
            "error": error and to_json(vars(error)),
            **(next_claim.arguments if next_claim else {}),
        }
        if snapshot is not None:
            arguments |= self._stage_arrays(snapshot)
            report = checkpoints.report_of(snapshot, self.element_labels, self._warnings)
            arguments |= {"report": report, "status": snapshot.status}
            arguments["stop_reason"] = snapshot.stop_reason
        # If the reply is lost, it is not known which arrays are stored.
        stored, self._stored = snapshot or self._stored, Snapshot()
        outcome, *claimed = self._run_save(arguments)
        if (standing := as_text(outcome)) == "data_missing":
            raise UnavailableError("The checkpoint expired before it was adopted.")
        self._stored = stored
        if next_claim and claimed:
            (next_claim.reply,) = claimed
        return standing  # type: ignore[return-value]

    def _run_save(self, arguments: dict[str, Any]) -> Any:
        numbered = {**self._arguments, "serial": next(self._serials), **arguments}
        return scripts.run(self._client, "save", numbered)

    def _stage_arrays(self, snapshot: Snapshot) -> dict[str, Any]:
        arguments: dict[str, Any] = {}
        renewed_at = time.monotonic()

        def keep_alive() -> None:
            """Over a slow network or disk, large arrays take longer than a lease."""
            nonlocal renewed_at
            if (now := time.monotonic()) - renewed_at >= self._seconds_between_renewals:
                renewed_at = now
                self._run_save({"points": "[]"})
                blobs.keep_staged(self._client, arguments)

        for name, array in checkpoints.arrays_of(snapshot).items():
            if array is not getattr(self._stored, name, None):
                arguments |= blobs.stage(self._client, name, [blobs.bytes_of(array)], keep_alive)
                self.bytes_written += array.nbytes
        return arguments
