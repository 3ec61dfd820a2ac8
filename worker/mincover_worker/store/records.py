"""Jobs and instances as they are stored. Times are microseconds of Redis's clock."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

from mincover_worker.store.errors import NotFoundError

State = Literal["queued", "running", "completed", "cancelled", "failed"]
FINAL_STATES = ("completed", "cancelled", "failed")

# A job's report before any attempt. A stored report that lacks a field has this value for it.
EMPTY_REPORT: dict[str, Any] = {
    "status": "unknown",
    "lower_bound": None,
    "upper_bound": None,
    "certified_bound": None,
    "uncovered": None,
    "elapsed": 0.0,
    "time_to_best": None,
    "work": 0,
    "warnings": [],
    "phase": "queued",
    "statistics": {},
    "sizes": {},
}


def to_json(value: object) -> str:
    """ASCII only, so that any label can be written, even half of a surrogate pair."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False)


@dataclass(frozen=True)
class _Record:
    id: str
    fields: Mapping[str, str]

    @classmethod
    def of(cls, record_id: str, reply: Mapping[Any, Any] | list[Any]) -> Self:
        """From a hash as a client or a script gives it."""
        pairs = (
            zip(reply[::2], reply[1::2], strict=True) if isinstance(reply, list) else reply.items()
        )
        return cls(record_id, {as_text(name): as_text(value) for name, value in pairs})

    def number(self, field: str) -> int | None:
        return int(self.fields[field]) if field in self.fields else None

    def document(self, field: str) -> Any:
        return json.loads(self.fields.get(field, "null"))


class JobRecord(_Record):
    def owned_by(self, owner: str) -> Self:
        if self.fields.get("owner") != owner:
            raise NotFoundError.of("job", self.id)
        return self

    @property
    def state(self) -> str:
        return self.fields["state"]

    @property
    def has_ended(self) -> bool:
        return self.state in FINAL_STATES

    @property
    def instance_id(self) -> str:
        return self.fields["instance_id"]

    @property
    def report(self) -> dict[str, Any]:
        return {**EMPTY_REPORT, **self.document("report")}

    @property
    def config_json(self) -> str:
        """The config, not parsed: with a warm start it can name 100,000 sets."""
        return f'{self.fields["config"][:-1]},"threads":{self.fields.get("threads", "null")}}}'


class InstanceRecord(_Record):
    def owned_by(self, owner: str) -> Self:
        """A deleted instance stays, unlisted, for as long as ended jobs need its names."""
        if self.fields.get("owner") != owner or "listed" not in self.fields:
            raise NotFoundError.of("instance", self.id)
        return self


def as_text(value: bytes | str) -> str:
    return value.decode() if isinstance(value, bytes) else value
