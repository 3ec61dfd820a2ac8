"""Each element's demand under a config, and what the allowed sets can give it. No numba.

With amounts, an element is covered when the chosen sets' amounts add up to its demand, less
RULE_SLACK (1e-12) of it. A demand of 0 is always met.

The certificate's formula is that of docs/models.md with one change: a set's `r` loses, for each of
its elements, `u * min(amount, demand)` in place of `u`. An element still has
`in = u * demand - s * value` and `out = p`, with the demand as resolved here. No `u` is below 0,
since `exact` does not go with amounts. proofs/model.py tells how a proof states these rows.
"""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from mincover_solver.catalog.config import LARGEST_DEMAND, Config
from mincover_solver.compiled.arrays import BoolArray, Float64Array, IndexArray, Int32Array, mask_of
from mincover_solver.model.errors import ConfigError
from mincover_solver.model.limits import RULE_SLACK

# From the sets to pass over, to each element's amount in all the others.
Supply = Callable[[IndexArray], NDArray[Any]]


class Demanding(Protocol):
    """The parts of an instance that its demands rest on."""

    @property
    def element_count(self) -> int: ...
    @property
    def starts(self) -> IndexArray: ...
    @property
    def members(self) -> IndexArray: ...
    @property
    def amounts(self) -> Float64Array | None: ...
    @property
    def demands(self) -> Int32Array | None: ...
    @property
    def amount_demands(self) -> Float64Array | None: ...
    @property
    def demand_shares(self) -> Float64Array | None: ...


class Demands:
    """Each array has a float for each element. Without amounts they count sets, and are whole."""

    def __init__(
        self, instance: Demanding, config: Config, excluded: IndexArray, supply: Supply
    ) -> None:
        self._instance, self._config = instance, config
        self._excluded, self._supply = excluded, supply
        self.numbers, self.shares = _stated(instance, config)  # One of the two is NaN.

    @cached_property
    def asked(self) -> Float64Array:
        """Before `cap_demand`."""
        asked, has_share = self.numbers, ~np.isnan(self.shares)
        if has_share.any():
            asked = np.where(has_share, self.shares * self._supply(self._excluded[:0]), asked)
        return np.ceil(asked * (1 - RULE_SLACK)) if self._instance.amounts is None else asked

    @cached_property
    def reach(self) -> Float64Array:
        """What all the allowed sets give."""
        return self._supply(self._excluded).astype(np.float64)

    @cached_property
    def resolved(self) -> Float64Array:
        """The demands that hold."""
        return np.minimum(self.asked, self.reach) if self._config.cap_demand else self.asked

    @property
    def is_capped(self) -> BoolArray:
        return self.resolved < self.asked * (1 - RULE_SLACK)

    @property
    def is_uncoverable(self) -> BoolArray:
        return self.reach < self.resolved * (1 - RULE_SLACK)


def demands_of(
    instance: Demanding, config: Config, excluded: IndexArray, supply: Supply | None = None
) -> Demands:
    """An element's own share comes first, then its own demand, and then the config's.

    Give `supply` where the sets do not hold just their members, as under a job's `radius`.
    """
    return Demands(instance, config, excluded, supply or partial(_supply_of, instance))


def may_pass_one(instance: Demanding, config: Config) -> bool:
    """Whether a demand may be above 1, as far as it shows without a look at the sets."""
    numbers, shares = _stated(instance, config)
    return bool((numbers > 1).any() or (shares > 0).any())


def check_demands(instance: Demanding, config: Config, exact: bool) -> None:
    if instance.amounts is None:
        if not isinstance(config.demand, int) or config.demand > LARGEST_DEMAND:
            raise ConfigError(
                f"config.demand is {config.demand}, but the instance has no amounts, so it counts "
                f"sets: it must be a whole number up to {LARGEST_DEMAND:,}. For a share of the "
                "sets that hold each element, give demand_share."
            )
    elif exact:
        raise ConfigError(
            "exact does not go with amounts, which seldom add up to just a demand. "
            "To set a most for an element's amount, give it as one of limits."
        )
    if config.minimize and instance.amounts is not None:
        raise ConfigError("config.minimize does not go with amounts. Read the file without them.")
    if config.minimize and not np.isnan(_stated(instance, config)[1]).all():
        raise ConfigError(
            "config.minimize does not go with demand_share, which would ask for more as the "
            "radius grows. Give demands as numbers of sets."
        )


def sums_by_element(elements: IndexArray, amounts: Float64Array, count: int) -> Float64Array:
    """Right to the last bit or so, where a running sum could be off by more than RULE_SLACK."""
    grain = 2 * np.spacing(np.bincount(elements, amounts, count).astype(np.float64))[elements]
    coarse = np.rint(amounts / grain) * grain  # These add up without rounding.
    most, rest = (np.bincount(elements, part, count) for part in (coarse, amounts - coarse))
    return (most + rest).astype(np.float64)


def _supply_of(instance: Demanding, passed_over: IndexArray) -> NDArray[Any]:
    starts, amounts, count = instance.starts, instance.amounts, instance.element_count
    kept: BoolArray | slice = slice(None)
    if len(passed_over):
        kept = np.repeat(~mask_of(passed_over, len(starts) - 1), np.diff(starts))
    if amounts is None:
        return np.bincount(instance.members[kept], minlength=count)
    return sums_by_element(instance.members[kept], amounts[kept], count)


def _stated(instance: Demanding, config: Config) -> tuple[Float64Array, Float64Array]:
    """Each element's number or its share, and NaN for the other."""
    numbers, shares = np.full((2, instance.element_count), np.nan)
    if config.demand_share is None:
        numbers[:] = config.demand
    if instance.demands is not None:
        np.copyto(numbers, instance.demands, where=instance.demands >= 0)
    if instance.amount_demands is not None:
        np.copyto(numbers, instance.amount_demands, where=~np.isnan(instance.amount_demands))
    shares[np.isnan(numbers)] = config.demand_share or 0.0
    if instance.demand_shares is not None:
        np.copyto(shares, instance.demand_shares, where=~np.isnan(instance.demand_shares))
    numbers[~np.isnan(shares)] = np.nan
    return numbers, shares
