"""What is printed beside a cover: its changes, its details, and the further covers."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from mincover._cli.report import print_names, print_styled, print_table
from mincover._cli.text import (
    UNKNOWN,
    bound_text,
    cost_text,
    counted,
    radius_text,
    share_text,
    short_text,
    upper_bound_text,
)
from mincover_solver.model.labels import Label
from mincover_solver.model.result import Cover, Result

_NAMES_IN_A_CELL = 6

Cells = dict[str, str]


def print_cover(result: Result, has_existing: bool) -> None:
    parts = {"The cover": result.sets or []}
    if has_existing and "existing" in (rows := result.details())[0]:  # Its file may be empty.
        parts = {
            title: [row["set"] for row in rows if row["existing"] == is_existing]
            for title, is_existing in (("Already there", True), ("New", False))
        }
    for title, names in parts.items():
        if names:
            print_names(f"{title}, {counted(len(names), 'set')}", names)


def print_explanations(result: Result, details: bool, assignment: bool) -> None:
    for title, names in (("Added", result.added), ("Dropped", result.dropped)):
        if names:
            print_names(f"{title}, {counted(len(names), 'set')}", names)
    if result.added == result.dropped == []:
        print("No set was added or dropped.\n")
    if details:
        rows = [_set_cells(result, row) for row in result.details()]
        _print_rows(
            "The sets in detail", rows, texts=("set", "is", "group", "without it", "alone covers")
        )
    if assignment:
        rows = [_element_cells(row) for row in result.assignment_rows()]
        _print_rows("The assignment", rows, texts=("element", "status", "nearest", "sets"))
    if result.primal_values:
        values = result.primal_values.items()
        rows = [{"set": str(name), "value": short_text(value)} for name, value in values]
        _print_rows("The LP's values above 0", rows, texts=("set",))
    if result.covers:
        first = result.covers[0]
        is_curve = first.budget is not None or first.max_sets is not None
        (_print_curve if is_curve else _print_alternatives)(result)


def cover_text(cover: Cover, number: int) -> str:
    if cover.budget is not None:
        return f"{number} of the curve, with a budget of {cost_text(cover.budget)}"
    if cover.max_sets is not None:
        return f"{number} of the curve, with at most {counted(cover.max_sets, 'set')}"
    return f"{number} of the alternatives"


def _set_cells(result: Result, row: dict[str, Any]) -> Cells:
    cells = {"set": str(row["set"]), "cost": cost_text(row["cost"])}
    if "existing" in row:
        cells["is"] = _kept_as(row) or "new"
    if "group" in row:
        cells["group"] = _name(row["group"])
    cells |= {"elements": f"{row['element_count']:,}", "unique": f"{row['unique_count']:,}"}
    for field in ("critical_count", "critical_value", "served_value"):
        if field in row:
            cells[field.replace("_", " ")] = cost_text(row[field])
    if "without" in row:
        cells["without it"] = _without_text(result, row["without"], _kept_as(row))
    return cells | {"alone covers": _few(row.get("unique_elements", ()))}


def _kept_as(row: dict[str, Any]) -> str | None:
    """Why the set had to be in the cover, if it had to."""
    return "already there" if row.get("existing") else "required" if row["required"] else None


def _without_text(result: Result, without: dict[str, Any] | None, kept_as: str | None) -> str:
    if without is None:
        return "not worked out"
    if without["status"] == "infeasible":
        return f"it is {kept_as}" if kept_as else "nothing works"
    value, bound = without["objective_value"], without["bound"]
    if result.objective == "coverage":
        verb, proved = "covers", f"at most {upper_bound_text(bound, value)}"
    else:
        verb = "radius" if result.objective == "radius" else "costs"
        proved = f"at least {bound_text(bound, value)}"
    if value is None:
        return f"{verb} {proved}, if anything works"
    figure = radius_text(value) if result.objective == "radius" else cost_text(value)
    return f"{verb} {figure}" + ("" if without["status"] == "optimal" else f" ({proved})")


def _element_cells(row: dict[str, Any]) -> Cells:
    cells = {"element": str(row["element"])}
    if "amount" in row:
        cells |= {field: short_text(row[field], 9) for field in ("amount", "demand")}
        cells["of all"] = share_text(row["amount"], row["total_amount"])
    elif "demand" in row:
        cells["demand"] = cost_text(row["demand"])
    if "value" in row:
        cells["value"] = cost_text(row["value"])
    if "status" in row:
        cells["status"] = row["status"].replace("_", " ")
    if "nearest" in row:
        cells |= {"nearest": _name(row["nearest"]), "distance": short_text(row["distance"])}
    names = _few(row["sets"]) if "amount" in row else ", ".join(map(str, row["sets"]))
    return cells | {"sets": names}


def _print_radii(result: Result) -> None:
    rows = [
        {
            "cover": str(number),
            "max sets": cost_text(point.max_sets),
            "cost": cost_text(point.cost),
            "radius": radius_text(point.objective_value),
            "at least": "proved" if point.status == "optimal" else bound_text(point.bound),
        }
        for number, point in enumerate(result.covers)
    ]
    _print_rows(f"The curve, {counted(len(rows), 'point')}", rows, texts=())


def _print_curve(result: Result) -> None:
    if result.objective == "radius":
        return _print_radii(result)
    rows, before = [], None
    for number, point in enumerate(result.covers):
        limit = "max sets" if point.budget is None else "budget"
        value = point.covered_value
        rows.append(
            {
                "cover": str(number),
                limit: cost_text(point.max_sets if point.budget is None else point.budget),
                "sets": f"{len(point.sets):,}",
                "cost": cost_text(point.cost),
                "covered": cost_text(value),
                "share": share_text(value, result.total_value),
                "gain": UNKNOWN if before is None else short_text(value - before, 12),
                "at most": upper_bound_text(point.bound, value),
            }
        )
        before = value
    if all(point.status == "optimal" for point in result.covers):
        proof, rows = ", each proved", [_less(row, "at most") for row in rows]
    else:
        proof = ""
    _print_rows(f"The curve, {counted(len(rows), 'point')}{proof}", rows, texts=())


def _print_alternatives(result: Result) -> None:
    covers = result.covers
    shared = set(covers[0].sets).intersection(*(cover.sets for cover in covers))
    columns: dict[str, Callable[[Cover], str]] = {"cost": lambda cover: cost_text(cover.cost)}
    if result.objective == "radius":
        columns["radius"] = lambda cover: radius_text(cover.objective_value)
    if any(cover.covered_value != result.total_value for cover in covers):
        columns["covered"] = lambda cover: cost_text(cover.covered_value)
    if result.objective == "cost" and any(each.objective_value != each.cost for each in covers):
        columns["total"] = lambda cover: cost_text(cover.objective_value)
    rows = [
        {
            "cover": str(number),
            **{heading: figure(cover) for heading, figure in columns.items()},
            "status": cover.status,
            **differences,
        }
        for number, (cover, differences) in enumerate(
            zip(covers, _differences(covers, shared), strict=True)
        )
    ]
    if shared and len(covers) > 1:
        names = [name for name in covers[0].sets if name in shared]
        print_names(f"{counted(len(names), 'set')} in every alternative", names)
    more = "are more" if result.stop_reason == "proved" else "may be more"
    rest = "is no other" if result.covers_complete else more
    title = f"{counted(len(covers), 'alternative')}, and there {rest}"
    _print_rows(title, rows, texts=("status", "sets", "other sets", "adds to cover 0", "drops"))


def _differences(covers: list[Cover], shared: set[Label]) -> list[Cells]:
    """Each one's own sets. Where a cell would hide some, what it changes in the first."""
    if len(covers) == 1:
        return [{}]
    if max(len(cover.sets) for cover in covers) - len(shared) <= _NAMES_IN_A_CELL:
        heading = "other sets" if shared else "sets"
        return [{heading: _few(_lacking(cover.sets, shared))} for cover in covers]
    first = covers[0].sets
    return [
        {"adds to cover 0": _few(_lacking(sets, first)), "drops": _few(_lacking(first, sets))}
        for sets in (cover.sets for cover in covers)
    ]


def _lacking(names: list[Label], others: Iterable[Label]) -> list[Label]:
    held = set(others)
    return [name for name in names if name not in held]


def _print_rows(title: str, rows: list[Cells], texts: Sequence[str]) -> None:
    """Any column that is not among `texts` holds numbers."""
    if rows:
        print_styled(f"{title}:", bold=True)
        numbers = [at for at, heading in enumerate(rows[0]) if heading not in texts]
        print_table(list(rows[0]), (list(row.values()) for row in rows), right=numbers)
        print()


def _less(row: Cells, heading: str) -> Cells:
    return {name: cell for name, cell in row.items() if name != heading}


def _few(names: Sequence[Label]) -> str:
    shown, hidden = ", ".join(map(str, names[:_NAMES_IN_A_CELL])), len(names) - _NAMES_IN_A_CELL
    return f"{shown} and {hidden:,} more" if hidden > 0 else shown


def _name(name: Label | None) -> str:
    return UNKNOWN if name is None else str(name)
