"""What the store refuses."""

import redis

from mincover_solver.model.errors import MincoverError, quoted
from mincover_worker.store.keys import FORMAT_VERSION, OLDER_FORMATS

DISK_FAILURE = "The store cannot write to its disk, which may be full. Jobs can still be read."
HOW_TO_FREE_ROOM = (
    "Delete the jobs that you no longer need (DELETE /v1/jobs/ID), and their instances too "
    "(DELETE /v1/instances/ID)."
)


class NotFoundError(MincoverError):
    code = "not_found"

    @classmethod
    def of(cls, kind: str, wanted: str) -> "NotFoundError":
        return cls(f"There is no {kind} {quoted(wanted)}. It may have been deleted.")


class ConflictError(MincoverError):
    code = "conflict"


class QueueFullError(MincoverError):
    code = "too_many_jobs"


class StorageFullError(MincoverError):
    code = "storage_full"

    @classmethod
    def of(cls, subject: str) -> "StorageFullError":
        return cls(
            f"The store is too full to take {subject}. {HOW_TO_FREE_ROOM} Or give Redis more "
            "memory (MINCOVER_REDIS_MAX_BYTES, or its maxmemory)."
        )

    @classmethod
    def past_share(cls, subject: str) -> "StorageFullError":
        return cls(
            f"Your share of the store is too full to take {subject}. {HOW_TO_FREE_ROOM} Or give "
            "Redis more memory, or each owner a larger share (MINCOVER_OWNER_SHARE)."
        )


class UnavailableError(MincoverError):
    """The same call may succeed later."""

    code = "unavailable"


class FormatError(MincoverError):
    code = "storage_format"


class UpgradingError(FormatError, UnavailableError):
    """The store holds an older format, which the next reaper upgrades."""

    code = "unavailable"

    @classmethod
    def of(cls) -> "UpgradingError":
        return cls("The store is being upgraded to this version's format. Try again shortly.")


def format_error(found: str, place: str) -> FormatError:
    if found in OLDER_FORMATS:
        return UpgradingError.of()
    return FormatError(
        f"{place} holds storage format {found}, and this version of mincover reads formats up to "
        f"{FORMAT_VERSION}. Nothing was changed. Upgrade mincover."
    )


def is_disk_failure(error: Exception) -> bool:
    return "MISCONF" in str(error)


def refusal_of(error: redis.RedisError) -> MincoverError:
    """What a user is told when Redis fails a request."""
    if isinstance(error, redis.exceptions.OutOfMemoryError):
        return StorageFullError.of("this request")
    if is_disk_failure(error):
        return StorageFullError(DISK_FAILURE)
    return UnavailableError("The store is not answering. Try again shortly.")
