"""Limits on sums of sets, by position. Each becomes one side row of the model."""

from collections.abc import Mapping
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from mincover_solver.catalog.config import Config
from mincover_solver.catalog.features import PLAIN, Feature
from mincover_solver.catalog.selection import positions_of
from mincover_solver.compiled.arrays import IndexArray, indices
from mincover_solver.model.errors import quoted
from mincover_solver.model.labels import Labels


class SideRule(NamedTuple):
    name: str  # as a message calls it
    sets: IndexArray
    amounts: Any  # one for each of those, or one for all
    least: float | None = None
    most: float | None = None

    @property
    def features(self) -> Feature:
        minimum = Feature.MINIMA if self.least is not None else PLAIN
        maximum = Feature.MAXIMA if self.most is not None else PLAIN
        return minimum | maximum | (Feature.AMOUNTS if np.any(self.amounts != 1) else PLAIN)


def limits_of(set_labels: Labels, config: Config, own: Mapping[str, Any]) -> list[SideRule]:
    """The config's, and then the instance's own. Raises ConfigError for an unknown set."""
    given = [
        (f"limit {quoted(limit['name'])}" if limit.get("name") else f"{field}[{place}]", limit)
        for field, limits in (
            ("limits", map(vars, config.limits)),
            ("rules.limits", own.get("limits", ())),
        )
        for place, limit in enumerate(limits)
    ]
    names = [name for _, limit in given for name in limit["sets"]]
    positions = iter(positions_of(set_labels, names, "limits"))
    return [
        SideRule(
            name,
            indices(list(islice(positions, len(limit["sets"])))),
            np.array(list(limit["sets"].values()), float)
            if isinstance(limit["sets"], Mapping)
            else 1,
            limit.get("min"),
            limit.get("max"),
        )
        for name, limit in given
    ]
