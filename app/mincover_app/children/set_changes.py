"""A new instance from a stored one, with sets dropped, repriced and added. Its elements stay."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np

from mincover_app.children.context import Context
from mincover_app.children.intake import parsed_json
from mincover_app.children.lazy import LazyInstance
from mincover_app.children.new_sets import NewSets
from mincover_app.problem import RequestError
from mincover_app.schemas.set_changes import SetChanges
from mincover_solver.compiled.arrays import where
from mincover_solver.formats.distances import far_pairs_of
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.preview import preview_of
from mincover_solver.model.errors import InputError, quoted, suggestion
from mincover_solver.model.instance import Instance
from mincover_solver.model.labels import Label, Labels, find_labels, label_key
from mincover_solver.model.membership import starts_of
from mincover_solver.model.result import Notice
from mincover_solver.model.validation import validated
from mincover_worker.store.instances import pack
from mincover_worker.store.old_sources import name_of_described_file
from mincover_worker.store.records import InstanceRecord
from mincover_worker.store.requests import Upload


def change_instance(context: Context, instance_id: str, file: BinaryIO) -> InstanceRecord:
    stored = LazyInstance.read(context, instance_id)
    document = parsed_json(file.read(), context.settings, "The body", RequestError)
    changes = validated(SetChanges, document, "body", RequestError)
    if not (changes.drop or changes.reprice or changes.add):
        raise RequestError("The body changes nothing. Give add, drop or reprice.")
    former = stored.record.document("description")
    warnings = tuple(Notice(**warning) for warning in former["warnings"])
    instance = _changed(stored.whole(), changes, context.limits, warnings)
    preview = preview_of(instance, (former.get("preview") or {}).get("columns", ()))
    reading = former["format"], former["read_options"], preview
    packed = pack(context.owner, instance, *reading, changed_from=instance_id)
    name = changes.name or name_of_described_file(stored.record)
    return context.intake.add_instance(context.owner, Upload(packed, name))


def _changed(
    instance: Instance, changes: SetChanges, limits: Limits, warnings: tuple[Notice, ...]
) -> Instance:
    is_kept = np.ones(instance.set_count, np.bool_)
    is_kept[_positions(instance.set_labels, changes.drop, "drop")] = False
    new = NewSets(instance, changes.add, limits)
    sizes = np.diff(instance.starts)
    is_kept_pair = np.repeat(is_kept, sizes)
    pair_count = int(is_kept_pair.sum()) + len(new.members)
    limits.check_size(sets=int(is_kept.sum()) + len(changes.add), nonzeros=pair_count)
    limits.check_labels(new.labels)

    def joined(old: Any, kept: Any, added: Any) -> Any:
        return None if old is None else np.concatenate([old[kept], added])

    groups, far = instance.groups, instance.far_pairs
    if groups is None and new.group_labels:
        groups = np.full(instance.set_count, -1, np.int32)
    return replace(
        instance,
        warnings=warnings,
        set_labels=_labels(instance.set_labels, is_kept, new.labels),
        costs=joined(_repriced(instance, changes.reprice, is_kept), is_kept, new.costs),
        starts=starts_of(joined(sizes, is_kept, new.sizes)),
        members=joined(instance.members, is_kept_pair, new.members),
        distances=joined(instance.distances, is_kept_pair, new.distances),
        amounts=joined(instance.amounts, is_kept_pair, new.amounts),
        set_points=joined(instance.set_points, is_kept, new.points),
        set_radii=joined(new.former_radii, is_kept, new.radii),
        far_pairs=None if far is None else far_pairs_of(far, where(is_kept)),
        groups=joined(groups, is_kept, new.groups),
        group_labels=new.group_labels,
        geometry=new.geometry,
        rules=_rules(instance.rules or {}, changes.drop, new.labels),
    )


def _positions(labels: Labels, names: Iterable[Label], field: str) -> list[int]:
    found = find_labels(labels, names)
    for name, position in zip(names, found, strict=True):
        if position is None:
            detail = f"{field} names {quoted(name)}, which is not a set."
            raise InputError(detail + suggestion(name, labels))
    return [position for position in found if position is not None]


def _repriced(instance: Instance, prices: dict[str, float], is_kept: Any) -> Any:
    positions = _positions(instance.set_labels, prices, "reprice")
    for name, position in zip(prices, positions, strict=True):
        if not is_kept[position]:
            raise InputError(f"Set {quoted(name)} is in both drop and reprice.")
    costs = instance.costs.copy()
    costs[positions] = list(prices.values())
    return costs


def _labels(labels: Labels, is_kept: Any, added: list[Label]) -> Labels:
    if is_kept.all() and not added:
        return labels  # A range stays one.
    return [*(labels[position] for position in np.flatnonzero(is_kept).tolist()), *added]


def _rules(rules: Mapping[str, Any], drop: list[Label], added: list[Label]) -> dict[str, Any]:
    """A set that is gone is never chosen, so no rule needs it. One that is replaced keeps them."""
    gone = set(map(label_key, drop)) - set(map(label_key, added))

    def staying(sets: Any) -> Any:
        names = [name for name in sets if label_key(name) not in gone]
        return {name: sets[name] for name in names} if isinstance(sets, Mapping) else names

    for name in rules.get("required", ()):
        if label_key(name) in gone:
            raise InputError(f"drop names {quoted(name)}, which the instance's own rules require.")
    limits = [limit | {"sets": staying(limit["sets"])} for limit in rules.get("limits", ())]
    return {**rules, "excluded": staying(rules.get("excluded", ())), "limits": limits}
