"""A cover's file: its sets, and whatever else it states."""

import io
import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from mincover._cli import pace
from mincover_solver.formats.cover_csv import SETS_SHEET, cover_text, read_cover, stated_columns
from mincover_solver.formats.wrappers import is_workbook
from mincover_solver.model.labels import Label, Labels


class ResultFile(NamedTuple):
    names: list[Label] | None  # None if it is a result without a cover
    stated: dict[str, Any]  # under the names of a result's JSON
    unread: Sequence[str] = ()  # further columns or sheets
    problems: Sequence[str] = ()
    notes: Sequence[str] = ()  # how it was understood
    set_rows: list[dict[str, Any]] | None = None  # a workbook's, whose sets may have been edited


def read_result(data: bytes, file: str, format: str, labels: Labels) -> ResultFile:
    """`file` is the cover's name, and `format` is the instance's."""
    if is_workbook(data):
        return _workbook(data, read_cover(data, labels))
    text = cover_text(data)
    if format in pace.FORMATS and (solution := pace.parse_solution(text, file)):
        return _pace(solution)
    stated = json_object(data)
    if _has_no_cover(stated) and stated.get("sets") is None:
        return ResultFile(None, stated)
    return ResultFile(read_cover(data, labels), stated, stated_columns(text))


def json_object(data: bytes) -> dict[str, Any]:
    try:
        document = json.loads(cover_text(data))
    except (ValueError, RecursionError):
        return {}
    return document if isinstance(document, dict) else {}


def _has_no_cover(stated: dict[str, Any]) -> bool:
    return stated.get("status") in ("infeasible", "unknown")


def _pace(solution: pace.PaceSolution) -> ResultFile:
    if solution.looks_like_a_list:
        note = "The cover is a plain list, and no PACE solution: its first line is not its size."
        return ResultFile([solution.size, *solution.vertices], {}, notes=[note])
    if solution.fault:
        return ResultFile(solution.vertices, {}, problems=[solution.fault])
    note = "The cover is a PACE solution: its first line is its size."
    return ResultFile(solution.vertices, {}, notes=[note])


def _workbook(data: bytes, names: list[Label]) -> ResultFile:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    rows = book.get_sheet_by_name("Summary").to_python() if "Summary" in book.sheet_names else []
    stated = {str(row[0]): row[1] for row in rows[1:] if len(row) > 1 and row[1] != ""}
    unread = [f"sheet {name}" for name in book.sheet_names if name != "Summary"]
    has_cover = names or not _has_no_cover(stated)
    sheet = book.get_sheet_by_name(SETS_SHEET).to_python() if SETS_SHEET in book.sheet_names else []
    set_rows = [dict(zip(map(str, sheet[0]), row, strict=True)) for row in sheet[1:] if any(row)]
    return ResultFile(names if has_cover else None, stated, unread, set_rows=set_rows)
