"""A job with its instance, and the arrays that go with its bounds, all of one moment."""

from dataclasses import dataclass, fields
from typing import Any, Self

from mincover_app.children.context import Context
from mincover_app.children.lazy import LazyInstance
from mincover_solver.catalog.config import Config
from mincover_solver.compiled.arrays import IndexArray
from mincover_solver.model.covers import further_covers
from mincover_solver.model.result import Notice, no_such_cover
from mincover_solver.model.snapshot import Snapshot
from mincover_worker.store.blobs import BlobGoneError
from mincover_worker.store.checkpoints import read_array, read_config, read_job
from mincover_worker.store.errors import ConflictError, NotFoundError
from mincover_worker.store.instances import StoredInstance
from mincover_worker.store.records import JobRecord

FURTHER_COVERS = ("cover_sets", "cover_facts")
_READS = 5


@dataclass(frozen=True)
class StoredJob:
    context: Context
    record: JobRecord
    instance: LazyInstance
    snapshot: Snapshot  # with only the arrays that were asked for

    @classmethod
    def read(cls, context: Context, job_id: str, *arrays: str, every_array: bool = False) -> Self:
        """A worker may replace the arrays meanwhile, and then it is read again."""
        for reads_left in reversed(range(_READS)):
            job = read_job(context.client, context.owner, job_id)
            arrays = tuple(job.report["sizes"]) if every_array else arrays
            context.touch(sum(job.report["sizes"].get(name, 0) for name in arrays))
            instance = LazyInstance(context, StoredInstance.of_job(context.client, job))
            try:
                found = {name: read_array(context.client, job, name) for name in arrays}
            except BlobGoneError:
                if not reads_left:
                    raise
            else:
                return cls(context, job, instance, _snapshot(job, found))
        raise AssertionError

    def config(self) -> Config:
        self.context.touch(size=self.record.long_bytes)
        return read_config(self.context.client, self.record)

    @property
    def has_warm_start(self) -> bool:
        is_short = self.record.document("config").get("initial_cover") is not None
        return is_short or bool(self.record.list_sizes.get("initial_cover"))

    def require_cover(self, number: int | None = None) -> None:
        """The main one, or the further one of this number."""
        if number is None and "cover" not in self.record.report["sizes"]:
            raise self.lacks("cover", "no_solution")
        if number is not None and number >= (count := self.record.report["cover_count"]):
            raise NotFoundError(no_such_cover(number, count))

    def cover(self, number: int | None) -> IndexArray:
        self.require_cover(number)
        cover = (
            self.snapshot.cover if number is None else further_covers(self.snapshot)[number].sets
        )
        assert cover is not None
        return cover

    def lacks(self, thing: str, code: str) -> ConflictError:
        return ConflictError(_why_there_is_no(thing, self.record), code)


def _snapshot(job: JobRecord, arrays: dict[str, Any]) -> Snapshot:
    report = job.report
    names = {field.name for field in fields(Snapshot)} & report.keys() - report["sizes"].keys()
    ending: dict[str, Any] = {
        "stop_reason": job.fields.get("stop_reason"),
        "warnings": tuple(Notice(**warning) for warning in report["warnings"]),
    }
    return Snapshot(**{name: report[name] for name in names} | ending | arrays)


def _why_there_is_no(thing: str, job: JobRecord) -> str:
    report = job.report
    if report["status"] == "infeasible":
        causes = (each["detail"] for each in report["warnings"] if each["code"] == "infeasible")
        usual = (
            "/uncovered lists the elements that the allowed sets cannot cover, and "
            "config.skip_uncoverable solves the rest."
            if report["uncovered"]
            else "No choice of sets obeys all of its rules."
        )
        return f"There is no {thing}, because the job is infeasible. {next(causes, usual)}"
    if job.has_ended:
        return f"The job ended ({job.fields.get('stop_reason', job.state)}) without a {thing}."
    return f"The job is {job.state}, and has no {thing} yet."
