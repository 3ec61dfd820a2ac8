"""Sets that are to be added to an instance, as arrays like its own."""

from itertools import chain
from typing import Any

import numpy as np

from mincover_app.schemas.set_changes import NewSet
from mincover_solver.formats.distances import Distances
from mincover_solver.formats.limits import Limits
from mincover_solver.model.errors import InputError, quoted, suggestion
from mincover_solver.model.geometry import Geometry
from mincover_solver.model.instance import Instance
from mincover_solver.model.labels import LabelPositions, find_labels


class NewSets:
    """A field that the instance has no use for is refused, and so is the lack of one it needs."""

    def __init__(self, instance: Instance, entries: list[NewSet], limits: Limits) -> None:
        self._instance, self._entries, self.geometry = instance, entries, instance.geometry
        geometry, has_points = Geometry.of(instance.geometry), instance.set_points is not None
        axes = (("lat", "lon") if geometry.is_on_earth else ("x", "y")) if has_points else ()
        is_by_radius = has_points and geometry.has_measure and instance.element_points is not None
        self._lists_pairs = Distances(instance).lists_pairs
        is_by_radius &= self._lists_pairs and instance.amounts is None
        self._check_fields(axes, is_by_radius)
        self.former_radii, self.radii = instance.set_radii, np.zeros(len(entries))

        self.labels = [entry.id for entry in entries]
        self.costs = np.array([1.0 if entry.cost is None else entry.cost for entry in entries])
        points = [[getattr(entry, axis) for axis in axes or ("x", "y")] for entry in entries]
        self.points = np.array(points, np.float64).reshape(-1, 2)
        if is_by_radius and entries:
            self.sizes, self.members, self.distances = self._within_radius(axes, limits)
        else:
            self.sizes, self.members, self.distances = self._listed()
        given = (entry.covers.values() for entry in entries if isinstance(entry.covers, dict))
        self.amounts = np.array([*chain.from_iterable(given)], np.float64)
        positions = LabelPositions()
        for label in instance.group_labels or ():
            positions[label]
        groups = [-1 if entry.group is None else positions[entry.group] for entry in entries]
        self.groups = np.array(groups, np.int32)
        self.group_labels = positions.labels or instance.group_labels

    def _check_fields(self, axes: tuple[str, ...], is_by_radius: bool) -> None:
        instance, needed = self._instance, list(axes)
        if not is_by_radius and self._lists_pairs:
            needed += ["covers"] if instance.distances is None else ["covers", "distances"]
        elif is_by_radius and (instance.geometry or {}).get("radius") is None:
            needed.append("radius")
        if (instance.costs != 1).any():
            needed.append("cost")
        allowed = {*needed, "id", "cost", "group", *(["radius"] if is_by_radius else [])}
        rule = f"On this instance, a new set needs {', '.join(['id', *needed])}."
        for at, entry in enumerate(self._entries):
            given = {name for name, value in entry if value is not None}
            if lacking := [name for name in needed if name not in given]:
                raise InputError(f"add[{at}] has no {lacking[0]}. {rule}")
            if spare := sorted(given - allowed):
                raise InputError(f"add[{at}] has {spare[0]}, which does not apply. {rule}")
            if isinstance(entry.covers, dict) != (instance.amounts is not None):
                form = "a list" if instance.amounts is None else 'an object such as {"x": 2.5}'
                has = "no amounts" if instance.amounts is None else "amounts"
                raise InputError(f"add[{at}].covers must be {form}, since the instance has {has}.")
            if entry.distances is not None and len(entry.distances) != len(entry.covers or ()):
                raise InputError(f"add[{at}].distances must have a number for each of its covers.")

    def _listed(self) -> tuple[Any, Any, Any]:
        lists, elements = [e.covers or [] for e in self._entries], self._instance.element_labels
        names = list(chain.from_iterable(lists))
        members = find_labels(elements, names)
        if None in members:
            name = names[members.index(None)]
            detail = f"A new set covers {quoted(name)}, which is not an element of the instance."
            raise InputError(detail + suggestion(name, elements))
        distances = [*chain.from_iterable(entry.distances or () for entry in self._entries)]
        sizes = np.array([*map(len, lists)], np.uint32)
        return sizes, np.array(members, np.uint32), np.array(distances, np.float64)

    def _within_radius(self, axes: tuple[str, ...], limits: Limits) -> tuple[Any, Any, Any]:
        from mincover_solver.formats.points.neighbours import on_earth, on_plane  # loads scipy

        geometry, places = dict(self.geometry or {}), self._instance.element_points
        assert places is not None
        usual = geometry.get("radius")
        radii = np.array([usual if e.radius is None else e.radius for e in self._entries], float)
        if usual is not None and (radii != usual).any():
            self.geometry = geometry | {"radius": None}  # Sites now have their own.
            if self.former_radii is None:
                self.former_radii = np.full(self._instance.set_count, usual, np.float64)
        self.radii = radii
        if axes == ("x", "y"):
            found = on_plane(self.points, places, radii, limits)
        else:
            found = on_earth(self.points, places, radii, geometry["unit"], limits)
        return np.diff(found.starts), found.members, found.distances
