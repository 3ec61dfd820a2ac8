"""JUnit XML as the table of sets."""

from dataclasses import dataclass, field

from mincover_solver.formats.limits import Limits
from mincover_solver.formats.side_tables.side import Facts, Side
from mincover_solver.formats.suites.junit import durations
from mincover_solver.model.labels import Labels
from mincover_solver.model.result import Notice


@dataclass(eq=False, kw_only=True)
class JUnitSide(Side):
    xml: bytes
    limits: Limits
    _warnings: list[Notice] = field(default_factory=list)

    @property
    def roles(self) -> set[str]:
        return {"cost"}

    def facts(self, labels: Labels) -> Facts:
        seconds, self._warnings = durations(self.xml, labels, self.limits)
        return Facts(labels, {"cost": seconds})

    def notices(self, has_costs: bool) -> list[Notice]:
        return self._warnings
