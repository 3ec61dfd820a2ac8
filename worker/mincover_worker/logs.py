"""Log lines on standard error, as text or JSON. They hold ids, and none of the users' text."""

import json
import logging
import sys
from datetime import UTC, datetime

from mincover_worker.settings import Settings

# Libraries whose ordinary chatter would bury our own lines.
_QUIET = (
    *("celery", "kombu", "numba", "uvicorn", "asyncio", "python_multipart", "redis"),
    *("httpx", "httpcore"),  # They would log a webhook's address, which may hold a secret.
)


def configure_logging(settings: Settings, role: str) -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_JsonLines(role) if settings.log_format == "json" else _TextLines(role))
    logging.basicConfig(level=settings.log_level.upper(), handlers=[handler], force=True)
    logging.captureWarnings(True)
    for library in _QUIET:
        logging.getLogger(library).setLevel(logging.WARNING)


def job_log(job_id: str) -> "logging.LoggerAdapter[logging.Logger]":
    return logging.LoggerAdapter(logging.getLogger("mincover"), {"job_id": job_id})


class _Lines(logging.Formatter):
    def __init__(self, role: str) -> None:
        super().__init__()
        self._role = role

    def fields(self, record: logging.LogRecord) -> dict[str, object]:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        return {
            "time": time.replace("+00:00", "Z"),
            "level": record.levelname.lower(),
            "role": self._role,
            "pid": record.process,
            "job_id": getattr(record, "job_id", None),
            "message": super().format(record),
        }


class _JsonLines(_Lines):
    def format(self, record: logging.LogRecord) -> str:
        return json.dumps({name: value for name, value in self.fields(record).items() if value})


class _TextLines(_Lines):
    def format(self, record: logging.LogRecord) -> str:
        fields = self.fields(record)
        job = f"job {fields['job_id']}: " if fields["job_id"] else ""
        return "{time} {level:7} {role}[{pid}] {job}{message}".format(job=job, **fields)
