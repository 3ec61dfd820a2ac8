"""Jobs and instances as they are stored. Times are microseconds of Redis's clock."""

import json
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, Self

from mincover_worker.store.errors import NotFoundError, UpgradingError

State = Literal["queued", "running", "completed", "cancelled", "failed"]
FINAL_STATES = ("completed", "cancelled", "failed")
MAX_PRIORITY = 100
_ENCODER = json.JSONEncoder(separators=(",", ":"), allow_nan=False)
# A summary never has these, however short they are.
SET_LISTS = ("required", "excluded", "initial_cover")
_OF_A_SOURCE = ("format", "read_options", "warnings", "preview")

# A job's report before any attempt. A stored report that lacks a field has this value for it.
EMPTY_REPORT: dict[str, Any] = {
    "status": "unknown",
    "objective": "cost",
    "cost": None,
    "covered_value": None,
    "total_value": None,
    "left_out": None,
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
    "covers_complete": None,
}

# The combining accents, and the letters that Unicode does not take apart.
_WITHOUT_ACCENTS = dict.fromkeys(range(0x300, 0x370), "") | {
    ord(letter): plain for letter, plain in zip("øłđħ\u0131æœ", [*"oldhi", "ae", "oe"], strict=True)
}


def to_json(value: object) -> str:
    """ASCII only, so that any label can be written, even half of a surrogate pair."""
    return _ENCODER.encode(value)


def search_text(name: str | None) -> str:
    """A name as it is compared: without case or accents."""
    apart = unicodedata.normalize("NFKD", name or "").casefold()
    folded = unicodedata.normalize("NFC", apart.translate(_WITHOUT_ACCENTS))
    return folded.encode(errors="replace").decode()


def source_of(name: str | None, description: Mapping[str, Any]) -> str:
    """What a job keeps of its upload, as JSON."""
    source = {"name": name, **{each: description.get(each) for each in _OF_A_SOURCE}}
    if "changed_from" in description:
        source["changed_from"] = description["changed_from"]
    return to_json(source)


@dataclass(frozen=True)
class _Record:
    id: str
    fields: Mapping[str, str]
    small_blobs: Mapping[str, bytes] = field(default_factory=dict, compare=False)  # by name

    @classmethod
    def of(cls, record_id: str, reply: Mapping[Any, Any] | bytes | str) -> Self:
        """From a hash as a client gives it, or from its JSON, as a script does."""
        if isinstance(reply, bytes | str):
            return cls(record_id, json.loads(reply))
        return cls(record_id, {as_text(name): as_text(value) for name, value in reply.items()})

    @classmethod
    def with_blobs(cls, reply: Sequence[bytes], *more: Any) -> Self:
        """From `with_small_blobs` of lua/shared/reading.lua."""
        record_id, fields, *blobs = reply
        by_name = dict(zip(map(as_text, blobs[::2]), blobs[1::2], strict=True))
        return cls(as_text(record_id), json.loads(fields), by_name, *more)

    def number(self, field: str) -> int | None:
        return int(self.fields[field]) if field in self.fields else None

    def document(self, field: str) -> Any:
        return json.loads(self.fields[field]) if field in self.fields else None

    def blob(self, name: str) -> str:
        if f"blob:{name}" not in self.fields:
            raise UpgradingError.of()
        return self.fields[f"blob:{name}"]


@dataclass(frozen=True)
class JobRecord(_Record):
    """As the store gives it, it lacks the long lists of its config. The hash's fields are:

    owner, instance_id, state, status, stop_reason, version, start_from, priority: as the API's.
        A job that is erased before its webhook is delivered stays, with erased_at and no owner.
    name, labels, error, source: JSON. `search` is the name's `search_text`.
    config, threads: the config as JSON, without threads and its long members.
    blob:lists, long_bytes, list_sizes: those members as JSON without braces, and their sizes.
    report: the snapshot as JSON, with the `sizes` and numpy `types` of its arrays.
    blob:cover, blob:multipliers, ...: each array. Without `types`, they are <u4 or <f8.
    annex: on an instance from format 2, which of its annexes has this job's distances.
    bytes: what it counts for in `held`.
    plain_result, largest_result, lacks_room: until it starts, the bytes that its result may need,
        and whether a claim has passed it over. `reserved` takes their place while it runs.
    attempt, crashes, webhook_failures: counts.
    token, serial, cancel: the holder's token, the number of its newest save, and the cancel flag.
    last_point, stride: the newest progress point's id, and how far old points are thinned.
    idempotency, request: hashes of the Idempotency-Key and the request. A job from an older
        format has former_request.
    created_at, started_at, finished_at, charged_at: times. `usage` counts it up to the last.
    """

    KIND = "job"
    instance: "InstanceRecord | None" = field(default=None, compare=False)  # if it came along

    @classmethod
    def with_data(cls, reply: Sequence[Sequence[bytes]]) -> Self:
        """From `job_with_data` of lua/shared/reading.lua."""
        return cls.with_blobs(reply[0], InstanceRecord.with_blobs(reply[1]))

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
    def source(self) -> str:
        """As JSON."""
        if "source" not in self.fields:
            raise UpgradingError.of()
        return self.fields["source"]

    @cached_property
    def report(self) -> dict[str, Any]:
        stored = self.document("report")
        report = {**EMPTY_REPORT, **stored}
        if "objective" not in stored:  # Format 1 knew only the cost of the sets.
            report["cost"] = report["upper_bound"]
        best = "lower_bound" if report["objective"] == "coverage" else "upper_bound"
        cover_count = report["sizes"].get("cover_facts", 0)
        return report | {"objective_value": report[best], "cover_count": cover_count}

    @property
    def priority(self) -> int:
        return self.number("priority") or 0

    @property
    def labels(self) -> dict[str, str]:
        return self.document("labels") or {}

    @property
    def long_bytes(self) -> int:
        """The size of the config's lists that this record lacks."""
        return self.number("long_bytes") or 0

    @property
    def list_sizes(self) -> dict[str, int]:
        """The length of each list that `summary_config` leaves out."""
        return self.document("list_sizes") or {}

    @property
    def summary_config(self) -> dict[str, Any]:
        config = self.document("config") | {"threads": self.number("threads")}
        return {name: value for name, value in config.items() if name not in SET_LISTS}

    @property
    def config_head(self) -> str:
        """The config's JSON, up to where its long lists and its closing brace would follow."""
        return f'{self.fields["config"][:-1]},"threads":{self.fields.get("threads", "null")}'


class InstanceRecord(_Record):
    """The hash's fields are:

    owner, former_owner: the second is its owner before a key joined another.
    name, description: JSON. The second has the format, read options, sizes, warnings and preview.
    blob:data, size, layout: its blob, that blob's length, and the place of each part.
    content, former_content: the hash of its data, and the id that format 2 would have given it.
        An instance from an older format has neither, and its id stands for both.
    history, annex, blob:HASH, layout:HASH: from older formats. See old_sources.py and instances.py.
    bytes: what it counts for in `held`.
    listed: absent once it is deleted.
    created_at, used_at: times. An upload and a submit are uses.
    """

    KIND = "instance"

    def owned_by(self, owner: str) -> Self:
        """A deleted instance stays, unlisted, for as long as ended jobs need its names."""
        if self.fields.get("owner") != owner or "listed" not in self.fields:
            raise NotFoundError.of("instance", self.id)
        return self


def as_text(value: bytes | str) -> str:
    return value.decode() if isinstance(value, bytes) else value
