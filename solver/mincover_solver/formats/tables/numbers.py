"""Cells as numbers, under one decimal mark that is given or proved, and never guessed."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mincover_solver.compiled.arrays import Float64Array
from mincover_solver.formats.doubts.names import NO_NUMBER
from mincover_solver.formats.fields import Field
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.tables.grid import BLANKS, EXACT, Column, formula_fault
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.questions import answer, asking, question

_OTHER_MARK = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}
_SIGNS = "$€£¥₹₽₩₺\N{FULLWIDTH YEN SIGN}"
_CURRENCY = (
    f"(?:R[$]|[{_SIGNS}元円]|zł|Kč|kr"
    "|EUR|USD|GBP|CHF|PLN|CZK|SEK|NOK|DKK|CNY|JPY|INR|BRL|MXN|CAD|AUD)"
)
_LENGTHS = "km|min|mi|m"
_GAPS = " '\N{RIGHT SINGLE QUOTATION MARK}\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}"
_TYPESET = "\N{MINUS SIGN}\N{FULLWIDTH FULL STOP}" + "".join(map(chr, range(0xFF10, 0xFF1A)))
_AS_TYPED = str.maketrans(_TYPESET, "-.0123456789")
_EXPONENT = r"(?:[eE][-+]?[0-9]+)?"
_PERCENT = f"(?:[{_GAPS}]?%)?"
_INFINITY = r"\+?(?i:inf|infinity)"
_LOOSE_NUMBER = re.compile(
    rf"(?:[-+ ]|[{_SIGNS}])*+[.,]?\d[\d.,{_GAPS}]*+{_EXPONENT}(?:[ %]|{_CURRENCY}|{_LENGTHS})*+"
    rf"|{_INFINITY}"
)


_Cell = tuple[Column, int]


def looks_like_number(cell: str) -> bool:
    return bool(_LOOSE_NUMBER.fullmatch(cell))


def read_numbers(
    cells: Mapping[str, Column],
    options: ReadOptions,
    separator: str | None,
    fields: Mapping[str, Field],
) -> tuple[dict[str, Float64Array], str]:
    """Each field's numbers, with NaN for a blank, and the decimal mark that they share."""
    columns = {name: _tidied(column.compacted(), fields[name]) for name, column in cells.items()}
    mark = options.decimal or _find_decimal(columns, separator, fields)
    numbers = {name: _parse(column, mark, fields[name]) for name, column in columns.items()}
    if "distance" in numbers and "0" in (options.missing or ()):
        numbers["distance"][numbers["distance"] == 0] = np.nan  # also where it is written 0.00
    return numbers, mark


def rough_numbers(cells: Column, is_amount: bool = False) -> Float64Array:
    """Enough to tell what a column may hold, whatever its marks. A code such as 007 is NaN.

    Under a heading for amounts, whatever has digits counts, as `30k` and `00:45:00` do.
    """
    dress = rf"{_CURRENCY}|[{_GAPS}\x00]|(k?m|mi|mins?|m?s|h|[.,]-)$"
    if is_amount:
        cells = cells.replaced(r"^\D+|[^\d.,]", "").replaced(r"^0+(\d)", r"\1")
    else:
        cells = cells.replaced(dress, "")
    texts = cells.replaced(",", ".").replaced(r"\.(\d+\.)", r"\1").texts
    is_number = pc.match_substring_regex(texts, rf"^-?(0?\.\d+|0|[1-9]\d*\.?\d*){_EXPONENT}$")
    numbers = pc.if_else(is_number, texts, "nan").cast(pa.float64()).to_numpy()
    return np.asarray(numbers[cells.codes])


def _number(mark: str) -> str:
    """A number with this decimal mark, and perhaps with groups of thousands."""
    groups = rf"[1-9][0-9]{{0,2}}(?:(?:[{_OTHER_MARK[mark]}][0-9]{{3}})+|(?:[{_GAPS}][0-9]{{3}})+)"
    return rf"[-+]?(?:(?:[0-9]+|{groups})(?:[{mark}][0-9]*)?|[{mark}][0-9]+){_EXPONENT}"


def _cell(mark: str, kind: Field) -> str:
    return f"^{_number(mark)}{_PERCENT if kind.is_share else ''}$"


def _tidied(column: Column, kind: Field) -> Column:
    if _any(pc.match_substring_regex(column.texts, f"[{_TYPESET}]")):
        plain = [text.translate(_AS_TYPED) for text in column.texts.to_pylist()]
        column = column.with_texts(pa.array(plain, pa.string()))
    if kind.is_degrees:
        return column.with_texts(pc.utf8_rtrim(column.texts, "\N{DEGREE SIGN} "))
    if kind.may_be_absent:
        is_absent = pc.is_in(pc.utf8_lower(column.texts), pa.array(sorted(NO_NUMBER)))
        column = column.with_texts(pc.if_else(is_absent, "", column.texts))
    # Only one currency or unit is taken off: numbers in two cannot be compared, and stay errors.
    units = _CURRENCY if kind.is_money else rf"\d ?({_LENGTHS})$" if kind.may_be_absent else ""
    if not units or not _any(has_one := pc.match_substring_regex(column.texts, units)):
        return column
    unit = re.escape(re.findall(units, column.texts.filter(has_one)[0].as_py())[0])
    ends = f"^{unit}|{unit}$" if kind.is_money else rf"(\d) ?{unit}$"
    bare = pc.replace_substring_regex(column.texts, ends, "" if kind.is_money else r"\1")
    return column.with_texts(pc.utf8_trim(bare, BLANKS))


def _find_decimal(
    columns: Mapping[str, Column], separator: str | None, fields: Mapping[str, Field]
) -> str:
    proofs: dict[str, _Cell] = {}  # per mark: a cell that only it can read
    doubts: dict[str, _Cell] = {}  # per mark: a cell that holds it as 1,234 does
    is_certain = False  # whether 1,234.5 or a coordinate shows what the other mark is for
    for role, column in columns.items():
        fits = {
            mark: pc.match_substring_regex(column.texts, _cell(mark, fields[role])) for mark in ".,"
        }
        for mark, other in _OTHER_MARK.items():
            is_proof = pc.and_not(fits[mark], fits[other])
            _note_first(proofs, mark, column, is_proof)
            is_certain |= _any(pc.and_(is_proof, pc.match_substring(column.texts, other)))
            holds_mark = pc.match_substring(column.texts, mark)
            # Neither a coordinate nor a share has thousands.
            notes = proofs if fields[role].is_degrees or fields[role].is_share else doubts
            _note_first(notes, mark, column, pc.and_(pc.and_(*fits.values()), holds_mark))
            is_certain |= fields[role].is_degrees and _any(holds_mark)
    if len(proofs) == 2:
        fault = "{} has a decimal point. {} has a decimal comma."
        raise _ask_decimal(fault, proofs["."], proofs[","])
    mark = next(iter(proofs), ".")
    if is_certain and proofs:
        return mark
    # Spreadsheets that write 1.234 for a thousand save with semicolons or tabs, or as xlsx.
    is_settled = bool(proofs) or separator not in (";", "\t", None)
    if doubt := doubts.get(_OTHER_MARK[mark]) or (None if is_settled else doubts.get(mark)):
        raise _ask_decimal("{} could hold a decimal mark or a thousands mark.", doubt)
    return mark


def _note_first(notes: dict[str, _Cell], mark: str, column: Column, is_wanted: Any) -> None:
    if mark not in notes and _any(is_wanted):
        notes[mark] = (column, int(column.per_cell(is_wanted).argmax()))


def _ask_decimal(fault: str, *cells: Any) -> InputError:
    shown = (f"{column.place(at)}: {quoted(column.text(at))}" for column, at in cells)
    point = answer("The decimal mark is a point, as in 1,234.5", decimal=".")
    comma = answer("It is a comma, as in 1.234,5", decimal=",")
    return asking([question(fault.format(*shown), point, comma)])


def _parse(column: Column, mark: str, kind: Field) -> Float64Array:
    texts = column.texts
    is_exact = pc.ends_with(texts, EXACT)
    is_written = pc.match_substring_regex(texts, f"{_cell(mark, kind)}|^{_INFINITY}$")
    is_number = pc.or_(is_exact, is_written)
    plain = pc.replace_substring_regex(texts, f"[{_OTHER_MARK[mark]}{_GAPS}%]", "")
    plain = pc.if_else(is_exact, pc.utf8_rtrim(texts, EXACT), pc.replace_substring(plain, ",", "."))
    values = pc.if_else(is_number, pc.utf8_ltrim(plain, "+"), "nan").cast(pa.float64()).to_numpy()
    if kind.is_share:
        values = values / np.where(pc.ends_with(texts, "%").to_numpy(zero_copy_only=False), 100, 1)

    is_wrong = ~kind.allows(values) & pc.not_equal(texts, "").to_numpy(zero_copy_only=False)
    if is_wrong.any():
        first = int(is_wrong[column.codes].argmax())
        fault = f"{column.place(first)}: the {kind.noun} is {quoted(column.text(first))}"
        if cause := formula_fault(column.text(first)):
            raise InputError(f"{fault}, {cause}")
        is_unread = bool(np.isnan(values[column.codes[first]]))
        if is_unread and re.fullmatch(_number(_OTHER_MARK[mark]), column.text(first)):
            fault = f"{{}} is no number with a decimal {_MARK_NAMES[mark]}."
            raise _ask_decimal(fault, (column, first))
        advice = (
            " If it means none, give it as missing." if is_unread and kind.may_be_absent else ""
        )
        raise InputError(f"{fault}, but {kind.rule}.{advice}")
    return np.asarray(values[column.codes])


def _any(mask: Any) -> bool:
    return bool(pc.any(mask).as_py())
