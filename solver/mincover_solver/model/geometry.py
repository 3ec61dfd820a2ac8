"""What an instance's `geometry` says. It is a plain object, in which a file may put anything."""

from collections.abc import Mapping
from typing import Any, NamedTuple

METRES = {"m": 1.0, "km": 1_000.0, "mi": 1_609.344}


class Geometry(NamedTuple):
    is_on_earth: bool
    unit: str | None  # of distances on the Earth
    radius: float | None  # that it was read with, unless each site has its own
    any_radius: bool  # it was read without one. Of points, it then lists no pairs
    is_listed: bool  # the file gave the pairs, and any coordinates only draw the map

    @classmethod
    def of(cls, given: Mapping[str, Any] | None) -> "Geometry":
        get = (given or {}).get
        unit, radius = get("unit"), get("radius")
        return cls(
            get("coordinates") == "lat_lon",
            unit if unit in tuple(METRES) else None,
            radius if type(radius) in (int, float) else None,
            get("any_radius") is True,
            get("listed") is True,
        )

    @property
    def has_measure(self) -> bool:
        """Whether coordinates give the distances."""
        return not self.is_listed and (self.unit is not None or not self.is_on_earth)
