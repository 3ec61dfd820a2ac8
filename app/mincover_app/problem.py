"""Errors as the API tells them. The child processes use this too, so it imports no FastAPI."""

import errno
import logging
from collections.abc import Iterable
from typing import Any

import redis

from mincover_solver.catalog.config import Config
from mincover_solver.formats.limits import Limits
from mincover_solver.model.errors import MincoverError, quoted
from mincover_worker.store import errors as store

_STATUS_OF_ERROR = {
    store.NotFoundError: 404,
    store.ConflictError: 409,
    store.QueueFullError: 429,
    store.UnavailableError: 503,
    store.FormatError: 503,
    store.StorageFullError: 507,
}

log = logging.getLogger("mincover")


class ProblemError(Exception):
    def __init__(
        self, status: int, code: str, detail: str, extra: dict[str, Any] | None = None
    ) -> None:
        super().__init__(status, code, detail, extra)  # All of them, so that it can be pickled.
        self.status, self.code, self.detail, self.extra = status, code, detail, extra or {}


class RequestError(MincoverError, ValueError):
    """The request is wrong, apart from its instance and its config."""

    code = "invalid_request"


def refuse_config_fields(names: Iterable[str], place: str) -> None:
    """The nearest known name would be a wrong hint for these."""
    for name in names:
        if name in Config.model_fields and name != "radius":  # which is a read option too
            raise RequestError(
                f"{place} has no field {quoted(name)}. It goes in a job's config, as in "
                f'config={{"{name}": ...}}.'
            )


def too_large(limits: Limits, limit: str, subject: str, status: int = 413) -> ProblemError:
    error = limits.exceeded(limit, subject)
    return ProblemError(status, error.code, error.detail)


def problem_of(error: Exception) -> ProblemError:
    if isinstance(error, ProblemError):
        return error
    if isinstance(error, redis.RedisError):
        if not isinstance(error, redis.ConnectionError | redis.TimeoutError):
            log.error("Redis refused a command: %s", error)
        error = store.refusal_of(error)
    elif isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        error = store.StorageFullError(f"A temporary file cannot be written: {error.strerror}.")
    if not isinstance(error, MincoverError):
        log.error("A request failed.", exc_info=error)
        return ProblemError(500, "internal_error", "The service failed. Its log has the cause.")
    statuses = (status for kind, status in _STATUS_OF_ERROR.items() if isinstance(error, kind))
    return ProblemError(next(statuses, 422), error.code, error.detail, error.extra)
