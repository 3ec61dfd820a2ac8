"""What users send, and the hashes by which a repeated submit is known."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from mincover_solver.catalog.config import Config
from mincover_worker.store.instances import PackedInstance
from mincover_worker.store.records import to_json

# A request's hash has these fields, and later ones only if they are set. So it outlasts an upgrade.
_ALWAYS_HASHED = (
    *("method", "options", "time_limit", "gap_limit", "target_cost", "stall_limit", "work_limit"),
    *("seed", "presolve", "ignore_costs", "required", "excluded", "skip_uncoverable"),
    "initial_cover",
)


@dataclass(frozen=True)
class Upload:
    instance: PackedInstance
    name: str | None

    @property
    def arguments(self) -> dict[str, Any]:
        fields = self.instance.fields
        own_id = digest([fields["plain_id"], self.name, fields["description"]])
        name = None if self.name is None else to_json(self.name)
        return {**fields, "own_id": own_id, "instance_name": name}


@dataclass(frozen=True)
class NewJob:
    id: str
    name: str | None
    instance: Upload | str  # or the id of one that is stored
    config: Config  # as it was sent
    warnings: list[dict[str, str]]
    idempotency_key: str | None
    priority: int = 0
    objective: str = "cost"
    unnamed_source: bool = False  # An upload without a name may have got a named one's id.
    labels: Mapping[str, str] = field(default_factory=dict)
    start_from: str | None = None
    # The config's fields that come from that job. It may improve, so no hash has them.
    start: Mapping[str, Any] = field(default_factory=dict)

    @property
    def config_values(self) -> dict[str, Any]:
        """Threads stand apart, because the worker fills them in."""
        return self.config.model_dump(mode="json", exclude={"threads"})

    def hashes(self, instance: Mapping[str, Any]) -> dict[str, str]:
        """`instance` has the fields of a record."""
        if self.idempotency_key is None:
            return {}
        request = self._beside_instance()
        return {
            "idempotency": digest(self.idempotency_key),
            "request": digest([instance["content"], *request]),
            "former_request": digest([instance["former_content"], *request]),
        }

    def _beside_instance(self) -> list[Any]:
        config = self.config_values
        later = sorted(name for name, value in config.items() if value != _default_config()[name])
        hashed = to_json({name: config[name] for name in (*_ALWAYS_HASHED, *later)})
        optional = (self.priority, sorted(self.labels.items()), self.start_from)
        return [self.name, hashed, self.config.threads, *filter(None, optional)]


def digest(value: object) -> str:
    return hashlib.sha256(to_json(value).encode()).hexdigest()[:32]


@cache
def _default_config() -> dict[str, Any]:
    return Config().model_dump(mode="json")
