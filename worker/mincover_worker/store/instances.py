"""An instance as a blob: its arrays and labels end to end, and a layout that finds them."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from functools import cached_property
from typing import Any, Self

import numpy as np
import redis

from mincover_solver.compiled.arrays import indices
from mincover_solver.model.geometry import Geometry
from mincover_solver.model.instance import Instance
from mincover_worker.store import blobs, keys
from mincover_worker.store.errors import NotFoundError
from mincover_worker.store.records import InstanceRecord, JobRecord, to_json

_ALWAYS = ("costs", "starts", "members", "set_labels", "element_labels")


@dataclass(frozen=True)
class PackedInstance:
    fields: dict[str, Any]  # as the scripts take them
    parts: list[blobs.Bytes]


def pack(
    owner: str,
    instance: Instance,
    format: str,
    options: dict[str, Any],
    preview: Any = None,
    changed_from: str | None = None,
) -> PackedInstance:
    values = {name: getattr(instance, name) for name in _ALWAYS}
    values["members"] = instance.members.astype(
        "<u2" if instance.element_count <= 2**16 else "<u4", copy=False
    )
    optional = {
        name: value
        for name in sorted({field.name for field in fields(instance)} - {*_ALWAYS, "warnings"})
        if (value := getattr(instance, name)) is not None
    }
    # Format 2 left these out of its hash, which its jobs' idempotency keys go with.
    added, points = (
        {"distances", "questions", "set_radii", "far_pairs"},
        {"set_points", "element_points"},
    )
    if not optional.keys() & points or Geometry.of(instance.geometry).is_listed:
        added |= {"geometry", *points}
    former = values | {name: value for name, value in optional.items() if name not in added}
    places, parts = _laid_out(former | optional)
    content = _hash("", places, parts)  # Without the owner, which changes if its key joins one.
    former_content = _hash(owner, {name: places[name] for name in former}, parts[: len(former)])
    description = {
        "format": format,
        "read_options": options,
        "element_count": instance.element_count,
        "set_count": instance.set_count,
        "nonzero_count": instance.nonzero_count,
        "warnings": [asdict(warning) for warning in instance.warnings],
        **({"questions": instance.questions} if instance.questions else {}),
        **({} if preview is None else {"preview": preview}),
        **({} if changed_from is None else {"changed_from": changed_from}),
    }
    record = {
        "plain_id": _hash(owner, {}, [content.encode()])
        if optional.keys() & added
        else former_content,
        "content": content,
        "former_content": former_content,
        "description": to_json(description),
        "layout": to_json(places),
        "size": sum(map(len, parts)),
    }
    return PackedInstance(record, parts)


class StoredInstance:
    """Fetches each part when it is first used: a plain solution needs only the set labels."""

    def __init__(self, client: redis.Redis, instance_id: str, job: JobRecord | None = None) -> None:
        self._client = client
        self.record = (job and job.instance) or InstanceRecord.of(
            instance_id, client.hgetall(keys.instance(instance_id))
        )
        if not self.record.fields:
            raise NotFoundError.of("instance", instance_id)
        self.layout: dict[str, Any] = self.record.document("layout")
        # Format 2 kept distances in further blobs, annexes, and each of its jobs names its own.
        if annex := (job or self.record).fields.get("annex"):
            annexed = self.record.document(f"layout:{annex}")
            self.layout |= {name: place | {"blob": annex} for name, place in annexed.items()}
        self._parts: dict[str, Any] = {}

    @classmethod
    def of_job(cls, client: redis.Redis, job: JobRecord) -> Self:
        return cls(client, job.instance_id, job)

    def load(self) -> Instance:
        return Instance(**{name: self.part(name) for name in self.layout})

    def has(self, name: str) -> bool:
        return name in self.layout

    def part(self, name: str) -> Any:
        """The `Instance` field of this name, or None if the instance has none."""
        if name not in self._parts and self.has(name):
            value = self._decoded(name)
            self._parts[name] = indices(value) if name == "members" else value
        return self._parts.get(name)

    def _decoded(self, name: str) -> Any:
        place = self.layout[name]
        blob, start, size = place.get("blob", "data"), place["start"], place["size"]
        if blob == "data" and self._small_blob is not None:
            data = self._small_blob[start : start + size]
        else:
            data = blobs.read(self._client, self.record, blob, start, size)
        if place["type"] != "json":
            return blobs.array_of(data, place["type"], place.get("shape", [-1]))
        value = json.loads(data)
        is_range = name.endswith("_labels") and isinstance(value, dict)
        return range(*value["range"]) if is_range else value

    @cached_property
    def _small_blob(self) -> bytearray | None:
        size = int(self.record.fields["size"])
        if size > blobs.CHUNK_BYTES:
            return None
        return blobs.read(self._client, self.record, "data", 0, size)


def _laid_out(values: Mapping[str, Any]) -> tuple[dict[str, Any], list[blobs.Bytes]]:
    """The place of each value, and its bytes."""
    places, parts, start = {}, [], 0
    for name, value in values.items():
        if isinstance(value, np.ndarray):
            kind, data = blobs.type_of(value), blobs.bytes_of(value)
        else:
            kind, data = "json", to_json(_as_json(value)).encode()
        places[name] = {"type": kind, "start": start, "size": len(data)}
        if isinstance(value, np.ndarray) and value.ndim != 1:
            places[name]["shape"] = value.shape
        parts.append(data)
        start += len(data)
    return places, parts


def _hash(owner: str, places: dict[str, Any], parts: list[blobs.Bytes]) -> str:
    digest = hashlib.sha256(f"{owner} {to_json(places)}".encode())
    for part in parts:
        digest.update(part)
    return digest.hexdigest()[:32]


def _as_json(value: Any) -> Any:
    if isinstance(value, range):
        return {"range": [value.start, value.stop, value.step]}
    return dict(value) if isinstance(value, Mapping) else list(value)
