"""What a function that runs in a child is given."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NoReturn, Self

import redis

from mincover_app.settings import ApiSettings
from mincover_solver.formats.limits import Limits
from mincover_worker.store.connection import connect
from mincover_worker.store.disk import Disk
from mincover_worker.store.intake import Intake

# Light work may hold this many bytes for each item that it may touch.
_BYTES_PER_ITEM = 16


class HeavyWorkError(Exception):
    """A light call has met more than light work. It is made again, when a heavy turn is free."""


class _LightLimits(Limits):
    def exceeded(self, limit: str, subject: str) -> NoReturn:
        # Not a LimitError, which a reader may take as a sign that the file has another format.
        raise HeavyWorkError


@dataclass(frozen=True)
class Call:
    owner: str
    is_heavy: bool
    function: Callable[..., Any]
    arguments: tuple[Any, ...]


@dataclass(frozen=True)
class Context:
    settings: ApiSettings
    client: redis.Redis
    intake: Intake
    owner: str = ""
    is_heavy: bool = False

    @classmethod
    def under(cls, settings: ApiSettings) -> Self:
        client = connect(settings.require_redis_url())
        disk = Disk(client, settings)
        intake = Intake(client, settings.max_queued_jobs, disk)
        return cls(settings, client, intake)

    @property
    def limits(self) -> Limits:
        """Those to read a file with. The readers check them before they do the work."""
        if self.is_heavy:
            return self.settings
        most = self.settings.max_light_items
        light = dict.fromkeys(("max_sets", "max_elements", "max_nonzeros"), most)
        light["max_unpacked_bytes"] = most * _BYTES_PER_ITEM
        limits = {name: getattr(self.settings, name) for name in Limits.model_fields}
        limits |= {name: min(limits[name], value) for name, value in light.items()}
        return _LightLimits.model_construct(**limits)

    def touch(self, items: int = 0, size: int = 0) -> None:
        """Say, before doing it, that the work goes through so many items or bytes."""
        if not self.is_heavy and max(items, size / _BYTES_PER_ITEM) > self.settings.max_light_items:
            raise HeavyWorkError
