"""Stored records as the JSON that schemas/ describes."""

from datetime import datetime, timedelta
from typing import Any

from mincover_solver.model.proof import ProofState, proof_state
from mincover_solver.model.result import gap_between
from mincover_worker.store.errors import HOW_TO_FREE_ROOM
from mincover_worker.store.feed import FeedPage
from mincover_worker.store.listing import Page
from mincover_worker.store.records import InstanceRecord, JobRecord, to_json

_EPOCH = datetime(1970, 1, 1)  # Without a zone, which would double the cost of writing a time.
_SHORT_LIST = 20
_REPORTED = ("elapsed", "time_to_best", "warnings", "phase", "statistics")
_COVERAGE = ("covered_value", "total_value", "uncovered", "left_out")
_TRAVEL = ("mean_distance", "max_distance")
_JOB_TIMES = ("created_at", "started_at", "finished_at")
_LACKS_ROOM = {
    "code": "waiting_for_room",
    "detail": f"The job starts once the store has room for its result. {HOW_TO_FREE_ROOM}",
}


def job_opening(job: JobRecord, retention_seconds: float | None) -> str:
    """All of a job but its source, its config and its closing brace."""
    report = job.report
    view = {
        "id": job.id,
        "name": job.document("name"),
        "instance_id": job.instance_id,
        "priority": job.priority,
        "labels": job.labels,
        "start_from": job.fields.get("start_from"),
        "queue_position": job.number("queue_position"),
        "version": job.fields.get("version"),
        "list_sizes": job.list_sizes,
        "short_lists": _short_lists(job),
        "state": job.state,
        "stop_reason": job.fields.get("stop_reason"),
        **outcome_of(report),
        **{field: report[field] for field in _REPORTED},
        "cover_count": report["cover_count"],
        "proof": proof_of(job),
        "attempt": job.number("attempt"),
        "error": job.document("error"),
        **{field: _timestamp(job.number(field)) for field in _JOB_TIMES},
        "expires_at": _expiry(job.number("finished_at"), retention_seconds),
    }
    if job.state == "queued":
        view["phase"] = "queued"
        if "lacks_room" in job.fields:
            view["warnings"] = [*report["warnings"], _LACKS_ROOM]
    elif job.has_ended:
        view["phase"] = "done"
    return to_json(view)[:-1]


def _short_lists(job: JobRecord) -> dict[str, list[Any]]:
    config = job.document("config")
    lists = {name: config.get(name) or [] for name in ("required", "excluded")}
    return {name: sets for name, sets in lists.items() if 0 < len(sets) <= _SHORT_LIST}


def proof_of(job: JobRecord) -> ProofState:
    report, is_asked = job.report, job.document("config").get("certify", False)
    return proof_state(is_asked, report.get("proof"), report["status"], job.has_ended)


def job_summary(job: JobRecord, retention_seconds: float | None) -> str:
    return f'{job_opening(job, retention_seconds)},"config":{to_json(job.summary_config)}}}'


def ended_event(job: JobRecord, retention_seconds: float | None) -> str:
    time, summary = _timestamp(job.number("finished_at")), job_summary(job, retention_seconds)
    return f'{{"type":"job.ended","timestamp":"{time}","data":{summary}}}'


def outcome_of(report: dict[str, Any]) -> dict[str, Any]:
    """What a job and its solution both say of the best cover."""
    lower, upper = report["lower_bound"], report["upper_bound"]
    return {
        **{field: report[field] for field in ("status", "objective", "objective_value", "cost")},
        "lower_bound": lower,
        "upper_bound": upper,
        "gap": gap_between(lower, upper),
        **{field: report[field] for field in _COVERAGE},
        **{field: report.get(field) for field in _TRAVEL},
    }


def instance_json(instance: InstanceRecord, retention_seconds: float | None) -> str:
    return to_json(
        {
            "id": instance.id,
            "name": instance.document("name"),
            "has_points": has_points(instance),
            "preview": None,
            "questions": [],
            **instance.document("description"),
            "created_at": _timestamp(instance.number("created_at")),
            "expires_at": _expiry(instance.number("used_at"), retention_seconds),
        }
    )


def has_points(instance: InstanceRecord) -> bool:
    return {"set_points", "element_points"} <= set(instance.document("layout"))


def instances_json(page: Page[InstanceRecord], retention_seconds: float | None) -> str:
    items = (instance_json(instance, retention_seconds) for instance in page.items)
    return f'{{"items":[{",".join(items)}{page_closing(page)}'


def ended_json(page: FeedPage, retention_seconds: float | None) -> str:
    items = (job_summary(job, retention_seconds) for job in page.items)
    return f'{{"items":[{",".join(items)}],"next":"{page.next}"}}'


def page_closing(page: Page[Any]) -> str:
    """All that follows a page's last item."""
    cursor = to_json(None if page.next is None else str(page.next))
    return f'],"next":{cursor},"total":{to_json(page.total)}}}'


def _expiry(since: int | None, retention_seconds: float | None) -> str | None:
    if since is None or retention_seconds is None:
        return None
    return _timestamp(since + round(retention_seconds * 1e6))


def _timestamp(microseconds: int | None) -> str | None:
    if microseconds is None:
        return None
    moment = _EPOCH + timedelta(microseconds=microseconds)
    return moment.isoformat("T", "microseconds") + "Z"
