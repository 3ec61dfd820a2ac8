"""Step 4 of the subgradient method: how the step size changes, and when the method ends."""

from collections import deque
from dataclasses import dataclass, field
from typing import Protocol


class StepSize(Protocol):
    size: float

    def update(self, bound: float, best: float, improved: bool) -> bool:
        """Takes an iteration's bound and the best one. False ends the method."""


@dataclass
class Halving:
    """Beasley's rule."""

    size: float = 2.0
    patience: float = 30  # infinite for a constant step
    least: float = 0.005
    _idle: int = 0

    def update(self, bound: float, best: float, improved: bool) -> bool:
        self._idle = 0 if improved else self._idle + 1
        if self._idle == self.patience:
            self.size, self._idle = self.size / 2, 0
        return self.size > self.least


@dataclass
class Adaptive:
    """ASSC, after Caprara, Fischetti and Toth. `unit` stands for the paper's cost of 1."""

    unit: float
    size: float = 0.1
    _recent: list[float] = field(default_factory=list)
    _bests: deque[float] = field(default_factory=lambda: deque(maxlen=301))

    def update(self, bound: float, best: float, improved: bool) -> bool:
        self._recent.append(bound)
        if len(self._recent) == 20:
            highest, lowest = max(self._recent), min(self._recent)
            if highest - lowest > 0.01 * abs(highest):
                self.size *= 0.5
            elif highest - lowest < 0.001 * abs(highest):
                self.size *= 1.5
            self._recent.clear()
        self._bests.append(best)
        gain = best - self._bests[0]
        return len(self._bests) != self._bests.maxlen or gain >= min(0.001 * best, self.unit)
