"""A result as a CSV or a workbook. It needs only a `Result`, which may be local or a service's."""

from collections.abc import Sequence
from typing import Any

from mincover_solver.formats.cover_csv import COLUMNS, SETS_SHEET, write_cover_csv
from mincover_solver.formats.sheets import Row, joined, write_workbook
from mincover_solver.model.result import Result, Rows, primal_rows

_NAMES = ("set", "element", "group", "nearest")
_ASSIGNMENT_COLUMNS = ("element", "sets", "status")
_WITHOUT = ("objective_value", "bound", "status")
_FIGURES = (
    *("status", "stop_reason", "objective", "objective_value", "cost", "lower_bound"),
    *("upper_bound", "gap", "covered_value", "total_value", "elapsed"),
)


def sets_csv(result: Result, with_unique_elements: bool = False) -> bytes:
    """Its readers take every row for a set, so what is not covered goes in the first row's end."""
    rows = [cells_of(row) for row in result.details()]
    missed = _missed(result)
    columns = [*(rows[0] if rows else COLUMNS), *missed]
    if not with_unique_elements:
        columns = [column for column in columns if column != "unique_elements"]
    blanks = dict.fromkeys(missed)
    return write_cover_csv(
        (row | (blanks if at else missed) for at, row in enumerate(rows)), columns
    )


def assignment_csv(result: Result) -> bytes:
    rows = result.assignment_rows()
    return write_cover_csv(map(cells_of, rows), list(rows[0] if rows else _ASSIGNMENT_COLUMNS))


def workbook(result: Result) -> bytes:
    details = result.details()
    sheets = {
        "Summary": [("field", "value"), *_summary(result, details)],
        SETS_SHEET: _sheet(details, COLUMNS),
        "Assignment": _sheet(result.assignment_rows(), _ASSIGNMENT_COLUMNS),
    }
    if result.added is not None and result.dropped is not None:
        changes = {"added": result.added, "dropped": result.dropped}
        rows = [{"set": name, "change": how} for how, names in changes.items() for name in names]
        sheets["Changes"] = _sheet(rows, ("set", "change"))
    if result.covers:
        figures, members = [], []
        for number, cover in enumerate(result.covers):
            row = {"cover": number, **cover.to_dict(), "set_count": len(cover.sets)}
            figures.append(row | {"sets": row.pop("sets")})
            members += [{"cover": number, "set": name} for name in cover.sets]
        sheets["Covers"] = _sheet(figures, ())
        sheets["Sets by cover"] = _sheet(members, ("cover", "set"))
    if (values := primal_rows(result.primal_values)) is not None:
        sheets["Primal values"] = _sheet(values, ("set", "value"))
    return write_workbook(sheets)


def _summary(result: Result, details: Rows) -> list[Row]:
    rows: list[Row] = [(name, getattr(result, name)) for name in _FIGURES]
    if result.max_distance is not None:
        rows += [("mean_distance", result.mean_distance), ("max_distance", result.max_distance)]
    rows.append(("set_count", None if result.sets is None else len(result.sets)))
    if existing := sum(row.get("existing", 0) for row in details):
        rows.append(("existing_count", existing))
    rows += _missed(result).items()
    if result.covers:
        rows += [("cover_count", len(result.covers)), ("covers_complete", result.covers_complete)]
    return rows + [("warning", warning.detail) for warning in result.warnings]


def _missed(result: Result) -> dict[str, Any]:
    cells: dict[str, Any] = {}
    for kind, missed in (("uncovered", result.uncovered), ("left_out", result.left_out)):
        if missed:
            cells[f"{kind}_count"] = missed.count
            cells[f"{kind}_elements"] = joined(missed.elements, missed.count)
    return cells


def _sheet(rows: Rows, columns: Sequence[str]) -> list[Row]:
    """`columns` are those of a table without rows."""
    header = list(cells_of(rows[0]) if rows else columns)
    return [header, *(list(map(cells_of(row).get, header)) for row in rows)]


def cells_of(row: dict[str, Any]) -> dict[str, Any]:
    """A name is text even if it is a number, and a list of names is one text."""
    cells: dict[str, Any] = {}
    for column, value in row.items():
        if column == "without":
            cells |= {f"without_{field}": value and value[field] for field in _WITHOUT}
        elif isinstance(value, list):
            cells[column] = joined(value) or None
        else:
            cells[column] = str(value) if column in _NAMES and value is not None else value
    return cells
