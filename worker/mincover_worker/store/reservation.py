"""The most that a job can add to Redis after it is accepted."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import redis

from mincover_solver.model.covers import MOST_LISTED_SETS
from mincover_solver.model.proof import MOST_PROOF_BYTES
from mincover_worker.store import keys

_MOST_POINTS, _POINT_BYTES = 1_000, 250
_NAMING_SETS = ("required", "existing", "initial_cover")
_NEEDING_SEVERAL = {"demands", "amounts", "demand_shares", "rules"}
_REPORT_BYTES = 4_096
_LEAST_LIMIT_BYTES = len('{"sets":[],"max":0.0}')
_FACT_BYTES = 56  # of a further cover, apart from its sets
_SHOWN_NAME_BYTES = 200 * 100  # The report names up to 100 uncovered and 100 left-out elements.


def with_overhead(size: int) -> int:
    """Redis's allocator rounds sizes up by as much as a quarter."""
    return size + size // 4


class ResultBytes(NamedTuple):
    plain: int  # the main cover with its certificate, which nearly every job stores
    largest: int  # with the most progress, further covers and proof that there can be


def reservation_on(client: redis.Redis, instance_id: str, config: Mapping[str, Any]) -> int:
    """For a job on a stored instance, or 0 if there is none."""
    description, layout = client.hmget(keys.instance(instance_id), ["description", "layout"])
    return result_bytes(description, layout, config).largest if description and layout else 0


def result_bytes(
    description: str | bytes, layout: str | bytes, config: Mapping[str, Any]
) -> ResultBytes:
    """From the fields of an instance's record, and a config as plain values."""
    counts, parts = json.loads(description), json.loads(layout)
    elements, sets = counts["element_count"], counts["set_count"]
    has_groups = "groups" in parts
    # A chosen set is asked for by name, or else the only one to cover some element.
    chosen = elements + sum(len(config.get(name) or ()) for name in _NAMING_SETS)
    has_minimum = config.get("demand", 1) > 1 or config.get("limits") or config.get("min_sets")
    has_minimum = has_minimum or config.get("minimize")  # There a further set may shorten a way.
    if has_groups or has_minimum or parts.keys() & _NEEDING_SEVERAL or config.get("demand_share"):
        chosen = sets
    # Each element and group has a multiplier, and an element may be uncovered or left out.
    arrays = 4 * min(chosen, sets) + 12 * elements + (8 * sets if has_groups else 0)
    own_limits = parts["rules"]["size"] // _LEAST_LIMIT_BYTES if "rules" in parts else 0
    arrays += 8 * (len(config.get("limits") or ()) + own_limits)  # So has each limit.
    if config.get("method") == "lp":  # Each set may have a value.
        arrays += 12 * sets
    # A tiny instance is solved before its bounds can move often.
    points = min(
        _MOST_POINTS, 16 + (elements * sets if config.get("minimize") else counts["nonzero_count"])
    )
    rest = min(_SHOWN_NAME_BYTES, 100 * elements) + _further_bytes(config, min(chosen, sets))
    if config.get("certify"):
        rest += MOST_PROOF_BYTES
    plain = with_overhead(arrays + _REPORT_BYTES)
    return ResultBytes(plain, plain + with_overhead(rest) + points * _POINT_BYTES)


def _further_bytes(config: Mapping[str, Any], chosen: int) -> int:
    count = config.get("alternatives") or config.get("curve") or 0
    # Their number follows from the main cover's size, and the others may be larger.
    listed = min(count * chosen, 2 * max(MOST_LISTED_SETS, chosen))
    return 4 * listed + _FACT_BYTES * count + (16 * chosen if config.get("explain") else 0)
