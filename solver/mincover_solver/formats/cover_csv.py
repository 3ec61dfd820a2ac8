"""A table as a CSV that is safe to open in a spreadsheet, and a cover file read back."""

import csv
import io
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from mincover_solver.formats.text import decode
from mincover_solver.formats.wrappers import is_workbook
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.labels import Label, Labels, find_labels, label_fault

COLUMNS = ("set", "cost", "required", "element_count", "unique_count")
SETS_SHEET = "Sets"
# The page's workbook has the nouns that suit its instance.
_NOUNS = ("set", "site", "test", "planning unit")
_HEADINGS_BY_SHEET = {f"{noun}s".capitalize(): noun for noun in _NOUNS}
# A spreadsheet would run these as formulas. Names that already start with apostrophes get one
# more too, so that taking one off always gives the name back.
_FORMULA = re.compile(r"'*([\s\0-\x1f]*[=+\-@]|[\t\r\n])")
# Other separators too: a spreadsheet may split on them, and start a formula in mid-name.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^\s|\s$|^$')
_HEADER = re.compile(r'\s*"?set"?[ ]*(?:([,;\t])|[\r\n]|\Z)', re.IGNORECASE)
_LINES_ABOVE_HEADER = 10
_END_OF_DOS_FILE = "\x1a"


def write_cover_csv(rows: Iterable[Mapping[str, Any]], columns: Sequence[str] = COLUMNS) -> bytes:
    """UTF-8. Unless it is all ASCII it has a byte-order mark, without which Excel garbles it."""
    lines = [columns, *([_cell(row[column]) for column in columns] for row in rows)]
    text = "".join(",".join(cells) + "\r\n" for cells in lines)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def read_cover(data: bytes, set_labels: Labels = ()) -> list[Label]:
    """The set names in a solution's JSON, CSV or workbook, a JSON list, or a plain list.

    A plain list has a name on each line. A line that is not one of `set_labels` may hold several,
    between commas or spaces. Raises InputError.
    """
    if is_workbook(data):
        from mincover_solver.formats.tables.workbook import read_names  # loads calamine

        return list(read_names(data, _HEADINGS_BY_SHEET, _LINES_ABOVE_HEADER))
    text = cover_text(data)
    lines = [line.strip() for line in re.split(r"[\r\n]+", text) if line.strip()]
    # The first line alone usually settles it, and is quick to look up.
    if all(None not in find_labels(set_labels, some) for some in (lines[:1], lines)):
        return list(lines)
    if text.lstrip().startswith(("{", "[")):
        return _from_json(text)
    if header := _HEADER.match(text):
        return _from_csv(text.lstrip(), header[1] or ",")
    if moved := find_moved_header(text):
        start, separator, column = moved
        return _from_csv(text[start:], separator, column)
    return _from_lines(lines, set_labels)


def cover_text(data: bytes) -> str:
    """What is written here is UTF-8, and is not guessed at: names may hold control characters."""
    if b"\0" not in data[: len("set,")]:  # as UTF-16 has
        with suppress(UnicodeDecodeError):
            return data.decode("utf-8-sig").removesuffix(_END_OF_DOS_FILE)
    return decode(data).utf8.decode()


def stated_columns(text: str) -> list[str]:
    """The headings of a solution's CSV, other than that of its names."""
    if (moved := find_moved_header(text)) is None:
        return []
    start, separator, _ = moved
    headings = re.split(r"[\r\n]", text[start:], maxsplit=1)[0].split(separator)
    return [each for cell in headings if (each := cell.strip('" ')).lower() not in ("", "set")]


def find_moved_header(text: str) -> tuple[int, str, int] | None:
    """Its offset, separator and column of names, where a user added titles or moved columns."""
    for line in islice(re.finditer(r"[^\r\n]+", text), _LINES_ABOVE_HEADER + 1):
        for separator in ",;\t":
            headings = [cell.strip('" ').lower() for cell in line[0].split(separator)]
            if "set" in headings and not set(headings).isdisjoint(COLUMNS[1:]):
                return line.start(), separator, headings.index("set")
    return None


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    text = str(value)
    if _FORMULA.match(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _from_json(text: str) -> list[Label]:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"The cover is not valid JSON: {error}.") from None
    names = document.get("sets") if isinstance(document, dict) else document
    if not isinstance(names, list):
        raise InputError('The cover must be a list of set names, or have one under "sets".')
    for name in names:
        if fault := label_fault(name):
            raise InputError(f"The cover holds {quoted(name)}, but {fault}.")
    return names


def _from_csv(text: str, separator: str, column: int = 0) -> list[Label]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    try:
        names = ["".join(row[column : column + 1]) for row in reader if "".join(row).strip()][1:]
    except csv.Error as error:
        detail = f"Line {reader.line_num} of the cover is not valid CSV: {error}."
        raise InputError(detail) from None
    return [name[1:] if name[:1] == "'" and _FORMULA.match(name) else name for name in names]


def _from_lines(lines: list[str], set_labels: Labels) -> list[Label]:
    parts = _split_unknown(lines, r"[,;\t]", set_labels)
    words = [word for part in parts for word in part.split()]
    # Where a word is unknown too, the whole part makes the better error.
    are_names = all(map(str.isdigit, words)) or None not in find_labels(set_labels, words)
    return list(_split_unknown(parts, r"\s", set_labels) if are_names else parts)


def _split_unknown(texts: list[str], separator: str, set_labels: Labels) -> list[str]:
    names: list[str] = []
    for text, position in zip(texts, find_labels(set_labels, texts), strict=True):
        pieces = re.split(separator, text) if position is None else [text]
        names += filter(None, map(str.strip, pieces))
    return names
