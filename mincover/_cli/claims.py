"""Every claim in a result, each with whether it was confirmed, refuted or left unchecked."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from mincover._checks import Mask, Statement
from mincover._cli.breaches import breaches
from mincover._cli.optimum import CONFIRMED, TOLERANCE, Optimum, Verdict, is_number
from mincover._cli.text import cost_text
from mincover._rivals import Rivals
from mincover_solver.answers.details import CoverDetails, rows_of
from mincover_solver.answers.excerpt import excerpt_of, named
from mincover_solver.answers.results import changes_of, warm_start_of
from mincover_solver.compiled.arrays import where
from mincover_solver.formats.distances import travel_of
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.labels import label_fault, label_key
from mincover_solver.model.result import gap_between

_NOT_WORKED_OUT = Verdict("unchecked", "verify does not work it out.")
_OF_THE_RUN = Verdict("unchecked", "It tells how the solve went.")
_MALFORMED = Verdict("unchecked", "It is not in the form that mincover writes.")
_NO_COVER = Verdict("unchecked", "The cover that it tells of is not given.")
_RUN_FIELDS = ("stop_reason", "elapsed", "statistics", "warnings", "final", "proof")
_LIMITS = ("budget", "max_sets")


class Claim(NamedTuple):
    name: str  # its place in the result, such as `status` or `covers[2].bound`
    claimed: Any
    verdict: Verdict


class Claims:
    """Those about one cover, or about the lack of one."""

    def __init__(self, stated: Mapping[str, Any], chosen: Mask | None, optimum: Optimum) -> None:
        self._stated, self._chosen, self._optimum = stated, chosen, optimum
        self._statement = optimum.statement

    def __iter__(self) -> Iterator[Claim]:
        for name, claimed in self._stated.items():
            if name != "sets" and _states_something(name, claimed):
                yield Claim(name, claimed, self._verdict(name, claimed))

    def _verdict(self, name: str, claimed: Any) -> Verdict:
        if name in _RUN_FIELDS:
            return _OF_THE_RUN
        if name == "status":
            return self._status(claimed)
        if name in ("bound", "upper_bound" if self._optimum.maximises else "lower_bound"):
            return self._optimum.judge_bound(claimed) if is_number(claimed) else _MALFORMED
        if name == "gap":
            return self._gap(claimed) if is_number(claimed) else _MALFORMED
        if name == "objective":
            objective = self._statement.rules.objective
            asked = Verdict("refuted", f"these rules ask for {quoted(objective)}")
            return CONFIRMED if claimed == objective else asked
        if name == "uncovered":
            return self._elements(claimed, ~self._statement.coverable)
        if name == "total_value":
            return _figure(claimed, self._statement.total_value)
        if self._chosen is None:
            return _NO_COVER
        return self._of_cover(name, claimed, self._chosen)

    def _of_cover(self, name: str, claimed: Any, chosen: Mask) -> Verdict:
        statement = self._statement
        if name in self._figures:
            return _figure(claimed, self._figures[name])
        if name in ("mean_distance", "max_distance"):
            distances = statement.distances.nearest(where(chosen)).distances
            true = travel_of(distances, statement.instance.values)[name]
            return _NOT_WORKED_OUT if true is None else _figure(claimed, true)
        if name == "left_out":
            return self._elements(claimed, statement.coverable & ~statement.covered(chosen))
        if name in ("added", "dropped"):
            labels = statement.instance.set_labels
            changes = changes_of(
                warm_start_of(labels, statement.config), named(labels, where(chosen))
            )
            if changes[name] is None:
                return Verdict("unchecked", "It needs --initial-cover.")
            return _fact(_agrees(claimed, changes[name]))
        if name in ("details", "assignment"):
            lost = where(~statement.coverable)
            value = self._figures["objective_value"]
            excerpt = excerpt_of(statement.source, statement.config, [where(chosen)], lost, value)
            details = CoverDetails(excerpt, where(chosen))
            table = details.by_set() if name == "details" else details.by_element()
            return _rows(claimed, table)
        return _NOT_WORKED_OUT

    @cached_property
    def _figures(self) -> dict[str, float]:
        assert self._chosen is not None
        worth = self._statement.worth(self._chosen)
        reached = "lower_bound" if self._optimum.maximises else "upper_bound"
        counts = {
            "set_count": int(self._chosen.sum()),
            "existing_count": int((self._chosen & self._statement.existing).sum()),
        }
        return {**worth._asdict(), reached: worth.objective_value, **counts}

    def _status(self, claimed: Any) -> Verdict:
        if claimed == "infeasible":
            return self._optimum.judge_infeasibility()
        if claimed not in ("optimal", "feasible"):
            return _OF_THE_RUN if claimed == "unknown" else _MALFORMED
        if self._chosen is None:
            return _NO_COVER
        if breaches(self._statement, self._chosen):
            return Verdict("refuted", "its sets break a rule")
        if claimed == "feasible":
            return CONFIRMED
        return self._optimum.judge_bound(self._figures["objective_value"])

    def _gap(self, claimed: float) -> Verdict:
        """It stands for a bound, and must fit the bounds that are stated."""
        lower, upper = self._stated.get("lower_bound"), self._stated.get("upper_bound")
        if is_number(lower) and is_number(upper) and lower >= 0:
            gap = gap_between(lower, upper) or 0.0
            if abs(gap - claimed) > TOLERANCE:
                return Verdict("refuted", f"its bounds give {cost_text(gap)}")
            return self._optimum.judge_bound(upper if self._optimum.maximises else lower)
        if self._chosen is None:
            return _NO_COVER
        if claimed >= 1:
            return CONFIRMED
        value = self._figures["objective_value"]
        bound = value / (1 - claimed) if self._optimum.maximises else value * (1 - claimed)
        return self._optimum.judge_bound(bound)

    def _elements(self, claimed: Any, true: Mask) -> Verdict:
        """Their count, and the first of them."""
        if not (isinstance(claimed, dict) and isinstance(claimed.get("elements"), list)):
            return _MALFORMED
        if claimed.get("count") != (count := int(true.sum())):
            return Verdict("refuted", f"there are {count:,}")
        names = named(self._statement.instance.element_labels, where(true))
        return _fact(set(map(label_key, claimed["elements"])) <= set(map(label_key, names)))


def claims_in(
    result: Mapping[str, Any], statement: Statement, chosen: Mask | None, proved: float | None
) -> list[Claim]:
    """`proved` is from a certificate or a proof. The main cover gets the search's time first."""
    near = np.zeros(statement.instance.set_count, bool) if chosen is None else chosen
    search = partial(Rivals().best_found, near=near)
    further = _further_covers(result.get("covers"), statement)
    # A point of a curve may obey the main rules too.
    optimum = Optimum(statement, [near, *(sets for _, sets in further)], search, proved)
    own = {name: each for name, each in result.items() if not (name == "covers" and further)}
    claims = list(Claims(own, chosen, optimum))
    for number, (cover, sets) in enumerate(further):
        limits = {name: cover[name] for name in _LIMITS if is_number(cover.get(name))}
        best = Optimum(statement.within(limits), [sets], search) if limits else optimum
        faults = breaches(best.statement, sets)
        obeys = Verdict("refuted", _as_clause(faults[0])) if faults else CONFIRMED
        stated = {name: each for name, each in cover.items() if name not in limits}
        found = [Claim("sets", cover["sets"], obeys), *Claims(stated, sets, best)]
        claims += _under(f"covers[{number}]", found)
    rows = result.get("details")
    for number, row in enumerate(rows if isinstance(rows, list) else ()):
        if isinstance(row, dict) and isinstance(row.get("without"), dict):
            rest = Optimum(statement.without(_sets([row.get("set")], statement)), [], search)
            claims += _under(f"details[{number}].without", _explained(row["without"], rest))
    return claims


def _states_something(name: str, claimed: Any) -> bool:
    """An empty list of changes does: that there are none."""
    is_empty = claimed is False or claimed in ([], {})
    return claimed is not None and (not is_empty or name in ("added", "dropped"))


def _explained(without: Mapping[str, Any], rest: Optimum) -> list[Claim]:
    """It names no cover, so only a choice that the search finds can bear its value out."""
    value, claims = without.get("objective_value"), []
    for claim in Claims(without, None, rest):
        verdict = claim.verdict
        if (
            is_number(value)
            and claim.name in ("objective_value", "status")
            and verdict is _NO_COVER
        ):
            verdict = rest.judge_reached(value) or _NO_COVER
            if claim.claimed == "optimal" and (bound := rest.judge_bound(value)) != CONFIRMED:
                verdict = bound
        claims.append(claim._replace(verdict=verdict))
    return claims


def _further_covers(covers: Any, statement: Statement) -> list[tuple[dict[str, Any], Mask]]:
    if not (isinstance(covers, list) and all(isinstance(each, dict) for each in covers)):
        return []
    return [(cover, _sets(cover.get("sets"), statement)) for cover in covers]


def _sets(names: Any, statement: Statement) -> Mask:
    if not isinstance(names, list) or any(map(label_fault, names)):
        raise InputError(f"The result has {quoted(names)} where it must name sets.")
    return statement.chosen(names)


def _under(place: str, claims: list[Claim]) -> list[Claim]:
    return [claim._replace(name=f"{place}.{claim.name}") for claim in claims]


def _as_clause(sentence: str) -> str:
    return sentence[0].lower() + sentence[1:].removesuffix(".")


def _figure(claimed: Any, true: float) -> Verdict:
    if not is_number(claimed):
        return _MALFORMED
    return CONFIRMED if _agrees(claimed, true) else Verdict("refuted", f"it is {cost_text(true)}")


def _fact(holds: bool) -> Verdict:
    return CONFIRMED if holds else Verdict("refuted", "that does not follow from its sets")


def _rows(claimed: Any, table: dict[str, list[Any]]) -> Verdict:
    """In any order. The table's first column names its rows."""
    key = next(iter(table))
    if not (isinstance(claimed, list) and all(isinstance(row, dict) for row in claimed)):
        return _MALFORMED
    if not {column for row in claimed for column in row} <= {*table, "without"}:
        return Verdict("unchecked", "It has columns that this file and these rules do not give.")
    true = {label_key(row[key]): row for row in rows_of(table)}
    stated = {label_key(row.get(key, "")): row for row in claimed}
    return _fact(
        stated.keys() == true.keys()
        and all(
            _agrees(row[column], true[name][column])
            for name, row in stated.items()
            for column in row.keys() - {"without"}
        )
    )


def _agrees(claimed: Any, true: Any) -> bool:
    if isinstance(true, list):
        return isinstance(claimed, list) and {*map(label_key, claimed)} == {*map(label_key, true)}
    if is_number(true):
        return is_number(claimed) and math.isclose(claimed, true, rel_tol=TOLERANCE)
    return label_key(claimed) == label_key(true)
