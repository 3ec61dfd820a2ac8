"""What explaining some covers needs of an instance: its elements, and only the sets in them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from mincover_solver.catalog.config import Config
from mincover_solver.catalog.rules import Outline
from mincover_solver.catalog.selection import select_sets
from mincover_solver.compiled.arrays import (
    BoolArray,
    Float64Array,
    Float64Table,
    IndexArray,
    Int32Array,
    Int64Array,
    indices,
    union_of,
)
from mincover_solver.formats.distances import Distances, Geography, far_pairs_of
from mincover_solver.model.labels import Label, Labels
from mincover_solver.model.membership import entries_in, starts_of


class Parts(Outline, Geography, Protocol):
    """An instance, or something that fetches its parts as they are asked for."""

    @property
    def groups(self) -> Int32Array | None: ...


@dataclass(frozen=True, eq=False)
class Excerpt:
    """A result keeps this, and so pickles name its fields. It shares no array with the instance."""

    positions: IndexArray  # of its sets in the instance, ascending
    set_labels: list[Label]
    costs: Float64Array
    is_required: BoolArray  # An existing set is not.
    groups: list[Label | None] | None
    starts: IndexArray
    members: IndexArray
    element_labels: Labels
    demands: Int32Array | None  # after `cap_demand`; None if the question has no demands
    capped: IndexArray  # the elements whose demand of 1 `cap_demand` lowered to 0
    values: Float64Array | None
    uncovered: IndexArray
    distances: Float64Array | None = None
    set_points: Float64Table | None = None
    element_points: Float64Table | None = None
    geometry: Mapping[str, Any] | None = None
    is_existing: BoolArray | None = None  # None if the question has no existing sets
    set_radii: Float64Array | None = None
    far_pairs: Float64Table | None = None
    radius: float | None = None  # the job's own, or its answer. The members may lie beyond it


def excerpt_of(
    instance: Parts,
    config: Config,
    covers: Sequence[IndexArray],
    uncovered: IndexArray | None,
    objective_value: float | None,
) -> Excerpt:
    selection = select_sets(instance.set_labels, config, instance.rules)
    sets = union_of(*covers)
    sizes, entries = entries_in(instance.starts, sets)
    demands = _demands(instance, config, selection.excluded)
    has_demands = instance.demands is not None or config.demand != 1
    is_existing, groups = np.isin(sets, selection.existing), None
    if instance.groups is not None:
        labels = instance.group_labels or ()
        groups = [None if group < 0 else labels[group] for group in instance.groups[sets].tolist()]
    return Excerpt(
        positions=sets,
        set_labels=named(instance.set_labels, sets),
        costs=selection.expenses(instance.costs, config)[sets],
        is_required=np.isin(sets, selection.required) & ~is_existing,
        is_existing=is_existing if len(selection.existing) else None,
        groups=groups,
        starts=starts_of(sizes),
        members=instance.members[entries],
        element_labels=instance.element_labels,
        demands=demands if has_demands else None,
        capped=indices([] if has_demands else np.flatnonzero(demands == 0)),
        values=None if instance.values is None else instance.values.copy(),
        uncovered=indices([]) if uncovered is None else uncovered,
        radius=objective_value if config.minimize else config.radius,
        **_distances(instance, sets, entries),
    )


def named(labels: Labels, positions: NDArray[Any]) -> list[Label]:
    return [labels[position] for position in positions.tolist()]


def _demands(instance: Parts, config: Config, excluded: IndexArray) -> Int32Array:
    demands = np.full(instance.element_count, config.demand, np.int32)
    if instance.demands is not None:
        np.copyto(demands, instance.demands, where=instance.demands >= 0)
    if config.cap_demand and (config.radius is not None or config.minimize):
        distances = Distances(instance)
        allowed = indices(np.delete(np.arange(len(instance.costs)), excluded))
        holders = distances.holder_counts(distances.reach(config.radius), allowed)
        demands[:] = np.minimum(demands, holders)
    elif config.cap_demand:
        barred = instance.members[entries_in(instance.starts, excluded)[1]]
        holders = np.bincount(instance.members, minlength=len(demands))
        demands[:] = np.minimum(demands, holders - np.bincount(barred, minlength=len(demands)))
    return demands


def _distances(instance: Parts, sets: IndexArray, entries: Int64Array) -> dict[str, Any]:
    fields: dict[str, Any] = {"geometry": instance.geometry}
    if instance.distances is not None:
        fields["distances"] = instance.distances[entries]
    if instance.set_points is not None and instance.element_points is not None:
        fields["set_points"] = instance.set_points[sets]
        fields["element_points"] = instance.element_points.copy()
    if instance.set_radii is not None:
        fields["set_radii"] = instance.set_radii[sets]
    if instance.far_pairs is not None:
        fields["far_pairs"] = far_pairs_of(instance.far_pairs, sets)
    return fields
