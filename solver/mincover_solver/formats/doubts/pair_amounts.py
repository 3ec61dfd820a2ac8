"""What a set gives an element, where a file says it twice; and amounts that nothing is asked of."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from mincover_solver.catalog.config import Config
from mincover_solver.compiled.arrays import Float64Array
from mincover_solver.formats.draft import Draft
from mincover_solver.model.errors import ConfigError, quoted
from mincover_solver.model.questions import Question, answer, question


class OwnDemands(Protocol):
    @property
    def amount_demands(self) -> Float64Array | None: ...
    @property
    def demand_shares(self) -> Float64Array | None: ...


def repeated_pairs(draft: Draft) -> Iterator[Question]:
    """Two patches of a habitat add up, but a row that was pasted twice does not."""
    if draft.pairs.amounts is None:
        return
    pairs = draft.pairs.keep(draft.pairs.amounts > 0)
    keys = np.sort(pairs.keys)
    if len(repeats := keys[1:][keys[1:] == keys[:-1]]):
        one, other = divmod(int(repeats[0]), 1 << 32)
        names = quoted(pairs.set_labels[one]), quoted(pairs.element_labels[other])
        more = f", and {len(repeats) - 1:,} more are repeats" if len(repeats) > 1 else ""
        yield question(
            "The amount that {} gives {} is stated twice".format(*names) + f"{more}.",
            answer("The amounts of a pair add up", repeated_pairs="sum"),
            answer("Only its largest amount counts", repeated_pairs="max"),
        )


def require_demands(instance: OwnDemands, config: Config) -> None:
    """A table's amounts are in some unit, such as hectares, of which 1 is seldom the target.

    Such an instance has `amount_demands`, even if no element has one.
    """
    if config.demand_share is not None or "demand" in config.model_fields_set:
        return
    own = instance.amount_demands, instance.demand_shares
    if own[0] is not None and all(each is None or np.isnan(each).all() for each in own):
        raise ConfigError(
            "The instance has amounts, but no element has a target. Give demand_share for a share "
            "of each element's total, or demand for one amount that each needs. Or read the "
            "file with each element's own, as demand_column or demand_share_column."
        )
