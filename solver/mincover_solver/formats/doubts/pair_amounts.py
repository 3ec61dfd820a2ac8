"""What a set gives an element, where a file says it twice; and amounts that nothing is asked of."""

from collections.abc import Iterator

import numpy as np

from mincover_solver.catalog.config import Config
from mincover_solver.catalog.rules import Outline
from mincover_solver.compiled.arrays import where
from mincover_solver.formats.draft import Draft
from mincover_solver.formats.pairs import Pairs
from mincover_solver.formats.problems import listed
from mincover_solver.model.errors import ConfigError, InputError, quoted
from mincover_solver.model.questions import Question, answer, question


def repeated_pairs(draft: Draft) -> Iterator[Question]:
    """Two patches of a habitat add up, but a row that was pasted twice does not."""
    if draft.pairs.amounts is None:
        return
    pairs = draft.pairs.keep(draft.pairs.amounts > 0)
    keys = np.sort(pairs.keys)
    if len(repeats := keys[1:][keys[1:] == keys[:-1]]):
        _require_one_distance(pairs)
        more = f", and {len(repeats) - 1:,} more are repeats" if len(repeats) > 1 else ""
        yield question(
            f"{_amount_of(pairs, repeats[0])} is stated twice{more}.",
            answer("The amounts of a pair add up", repeated_pairs="sum"),
            answer("Only its largest amount counts", repeated_pairs="max"),
        )


def _require_one_distance(pairs: Pairs) -> None:
    """Joined into one pair, the far amount would count under a job's smaller radius too."""
    if pairs.distances is None:
        return
    order = np.argsort(pairs.keys)
    keys, distances = pairs.keys[order], pairs.distances[order]
    if len(odd := keys[1:][(keys[1:] == keys[:-1]) & (distances[1:] != distances[:-1])]):
        raise InputError(
            f"{_amount_of(pairs, odd[0])} is stated at two distances, but a pair has only one. "
            "Give each pair one row, or keep only the rows that cover and leave the distances out."
        )


def _amount_of(pairs: Pairs, key: int) -> str:
    one, other = divmod(int(key), 1 << 32)
    names = quoted(pairs.set_labels[one]), quoted(pairs.element_labels[other])
    return "The amount that {} gives {}".format(*names)


def require_demands(instance: Outline, config: Config) -> None:
    """A table's amounts are in some unit, such as hectares, of which 1 is seldom the target.

    Such an instance has `amount_demands`, even if no element has one.
    """
    if config.demand_share is not None or "demand" in config.model_fields_set:
        return
    if instance.amount_demands is None:
        return
    is_lacking = np.isnan(instance.amount_demands)
    if instance.demand_shares is not None:
        is_lacking &= np.isnan(instance.demand_shares)
    if is_lacking.any() and not is_lacking.all():
        names = listed([instance.element_labels[at] for at in where(is_lacking).tolist()])
        raise ConfigError(
            f"The instance has amounts, but no target for {names}. Give demand or demand_share, "
            "which holds for each element without one. A demand of 0 asks for nothing."
        )
    if is_lacking.any():
        raise ConfigError(
            "The instance has amounts, but no element has a target. Give demand_share for a share "
            "of each element's total, or demand for one amount that each needs. Or read the "
            "file with each element's own, as demand_column or demand_share_column."
        )
