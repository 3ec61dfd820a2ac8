"""Whether a job's `radius`, or its search for the smallest, suits its instance and its rules."""

import math
from collections.abc import Collection, Mapping
from typing import Any, Protocol

from mincover_solver.catalog.config import Config
from mincover_solver.compiled.arrays import Float64Array, Float64Table
from mincover_solver.model.errors import ConfigError
from mincover_solver.model.geometry import Geometry

# A proof shows that no cover has a radius this share of the best one, or less.
PROVED_SHARE = 1 - 5e-10

_NOT_WITH_MINIMIZE = {
    "exact": "at a large enough radius, one set covers everything exactly once, and a smaller one "
    "that fits would be mere chance. Give the job a radius instead",
    "penalty": "a price cannot be added to a distance. To let some elements go, give min_coverage",
    "change_cost": "a price cannot be added to a distance. To keep to a plan, give its sets as "
    "existing, or as one of limits with a min",
}
_SCARCITIES = ("max_sets", "budget", "max_per_group", "limits")


class Located(Protocol):
    """The parts of an instance that say how far its sets reach."""

    @property
    def geometry(self) -> Mapping[str, Any] | None: ...
    @property
    def distances(self) -> Float64Array | None: ...
    @property
    def set_radii(self) -> Float64Array | None: ...
    @property
    def set_points(self) -> Float64Table | None: ...
    @property
    def element_points(self) -> Float64Table | None: ...


def check_radius(instance: Located, config: Config, rules: Collection[str]) -> None:
    """`rules` names those that the config or the instance's own file asks for."""
    if config.radius is None and not config.minimize:
        if Geometry.of(instance.geometry).any_radius:
            raise ConfigError(
                "The instance was read with any_radius, so a job needs config.radius, or "
                'config.minimize set to "radius".'
            )
        return
    if (largest := largest_radius(instance)) is None:
        raise ConfigError(
            f"config.{'minimize' if config.minimize else 'radius'} needs distances, and the "
            "instance has none. Read points, roads or a table of distances."
        )
    if config.radius is not None and config.radius > largest:
        raise ConfigError(
            f"config.radius is {config.radius:.15g}, but the instance has distances only up to "
            f"{largest:.15g}. Read it again with a larger radius, or with any_radius."
        )
    if config.minimize:
        _check_minimize(config, rules)


def largest_radius(instance: Located) -> float | None:
    """None if it has no distances."""
    geometry = Geometry.of(instance.geometry)
    if geometry.radius is not None and geometry.is_listed:
        return geometry.radius  # without fetching a stored instance's distances
    has_points = instance.set_points is not None and instance.element_points is not None
    if not (geometry.any_radius and geometry.has_measure and has_points):
        if (distances := instance.distances) is None:
            return None
        if geometry.radius is None and not geometry.any_radius:
            radii = distances if instance.set_radii is None else instance.set_radii
            return float(radii.max(initial=0))
    return math.inf if geometry.radius is None else geometry.radius


def _check_minimize(config: Config, rules: Collection[str]) -> None:
    for field, reason in _NOT_WITH_MINIMIZE.items():
        if field in rules or not any(getattr(config, field) is off for off in (None, False)):
            raise ConfigError(f"config.minimize does not go with {field}: {reason}.")
    if not any(rule in rules for rule in _SCARCITIES):
        raise ConfigError("config.minimize needs max_sets or budget, or it would take every set.")
    if config.curve and "max_sets" not in rules:
        raise ConfigError("config.curve with config.minimize needs max_sets, where the curve ends.")
