"""An instance as a blob: its arrays and labels end to end, and a layout that finds them.

What tells about an instance but is no part of its id, such as distances, is a second blob, an
annex. Uploads with one id may differ in it, so each job keeps to the one that it came with.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from functools import cached_property
from typing import Any, Self

import numpy as np
import redis

from mincover_solver.compiled.arrays import Float64Array, IndexArray, indices
from mincover_solver.model.instance import Instance
from mincover_solver.model.labels import Labels
from mincover_worker.store import blobs, keys
from mincover_worker.store.errors import NotFoundError
from mincover_worker.store.records import InstanceRecord, JobRecord, to_json

_ALWAYS = ("costs", "starts", "members", "set_labels", "element_labels")


@dataclass(frozen=True)
class PackedInstance:
    id: str
    fields: dict[str, Any]  # as the scripts take them
    blobs: dict[str, list[blobs.Bytes]]


def pack(
    owner: str, instance: Instance, format: str, options: dict[str, Any], preview: Any = None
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
    has_points = bool(optional.keys() & {"set_points", "element_points"})
    outside_the_id = {"distances"} if has_points else {"distances", "geometry"}
    annexed = {name: value for name, value in optional.items() if name in outside_the_id}
    identifying = {name: value for name, value in optional.items() if name not in annexed}
    instance_id, layout, parts = _laid_out(owner, values | identifying)
    description = {
        "format": format,
        "read_options": options,
        "element_count": instance.element_count,
        "set_count": instance.set_count,
        "nonzero_count": instance.nonzero_count,
        "warnings": [asdict(warning) for warning in instance.warnings],
        **({"questions": instance.questions} if instance.questions else {}),
        **({} if preview is None else {"preview": preview}),
    }
    record = {
        "instance_id": instance_id,
        "description": to_json(description),
        "layout": layout,
        "size": sum(map(len, parts)),
    }
    named = {"data": parts}
    if annexed:
        annex, annex_layout, annex_parts = _laid_out(owner, annexed)
        record |= {"annex": annex, "annex_layout": annex_layout}
        named[annex] = annex_parts
    return PackedInstance(instance_id, record, named)


class StoredInstance:
    """Fetches each part when it is first used: a plain solution needs only the set labels."""

    def __init__(self, client: redis.Redis, instance_id: str) -> None:
        self._client = client
        self.record = InstanceRecord.of(instance_id, client.hgetall(keys.instance(instance_id)))
        if not self.record.fields:
            raise NotFoundError.of("instance", instance_id)
        self._annex = self.record.fields.get("annex")
        self._layout = self.record.document("layout")
        self._parts: dict[str, Any] = {}

    @classmethod
    def of_job(cls, client: redis.Redis, job: JobRecord) -> Self:
        stored = cls(client, job.instance_id)
        stored._annex = job.fields.get("annex")
        return stored

    def load(self, with_annex: bool = True) -> Instance:
        names = [*self._layout, *(self._annex_layout if with_annex else ())]
        return Instance(**{name: self.part(name) for name in names})

    def has(self, name: str) -> bool:
        return name in self._layout or name in self._annex_layout

    def part(self, name: str) -> Any:
        """The `Instance` field of this name, or None if the instance has none."""
        if name not in self._parts and self.has(name):
            value = self._decoded(name)
            self._parts[name] = indices(value) if name == "members" else value
        return self._parts.get(name)

    @cached_property
    def costs(self) -> Float64Array:
        return np.asarray(self.part("costs"))

    @cached_property
    def starts(self) -> IndexArray:
        return np.asarray(self.part("starts"))

    @cached_property
    def members(self) -> IndexArray:
        return np.asarray(self.part("members"))

    @cached_property
    def set_labels(self) -> Labels:
        labels: Labels = self.part("set_labels")
        return labels

    @cached_property
    def element_labels(self) -> Labels:
        labels: Labels = self.part("element_labels")
        return labels

    @cached_property
    def _annex_layout(self) -> dict[str, Any]:
        return self.record.document(f"layout:{self._annex}") or {}

    def _decoded(self, name: str) -> Any:
        place = self._layout.get(name) or self._annex_layout[name]
        start, size = place["start"], place["size"]
        if name in self._layout and self._small_blob is not None:
            data = self._small_blob[start : start + size]
        else:
            blob = self.record.blob("data" if name in self._layout else str(self._annex))
            data = blobs.read(self._client, blob, start, size)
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
        return blobs.read(self._client, self.record.blob("data"), 0, size)


def _laid_out(owner: str, values: Mapping[str, Any]) -> tuple[str, str, list[blobs.Bytes]]:
    """A hash of the values, their layout, and their bytes."""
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
    layout = to_json(places)
    digest = hashlib.sha256(f"{owner} {layout}".encode())
    for part in parts:
        digest.update(part)
    return digest.hexdigest()[:32], layout, parts


def _as_json(value: Any) -> Any:
    if isinstance(value, range):
        return {"range": [value.start, value.stop, value.step]}
    return dict(value) if isinstance(value, Mapping) else list(value)
