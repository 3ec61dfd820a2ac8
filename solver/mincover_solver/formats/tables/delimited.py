"""CSV and its kin, as a grid.

Arrow parses the bulk of a regular file. The standard library parses the first rows, where titles
are, and any file with many uneven rows or with spaces before quotes, which Arrow cannot take.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain, islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from mincover_solver.formats.headings import column_references, is_position, known_name_count
from mincover_solver.formats.limits import LARGEST_COUNT, Limits
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.problems import line_at, listed
from mincover_solver.formats.tables.grid import HEAD_ROWS, MOST_COLUMNS, Grid, clean
from mincover_solver.model.errors import InputError
from mincover_solver.model.questions import answer, asking, question

_EXCEL_HINT = re.compile(rb'"?sep=([^\r\n"])"?[ ,;\t]*[\r\n]', re.IGNORECASE)
_QUOTED_LINES = re.compile(rb'"[^\r\n]*+(?<=")[\r\n]++"')
_LAST_SPACES = re.compile(rb"(?<! ) ++(?=[\r\n])")
_FENCE = re.compile(rb"```\w*+(?=[\r\n])")
_HEAD_BYTES = 1 << 18
_BLOCK_BYTES = 1 << 22
_MOST_UNEVEN_ROWS = 1_000
# Follows the last line. An open quote swallows it.
_END = "\0"
_CANDIDATES = {",": "Commas", ";": "Semicolons", "\t": "Tabs", "|": "Pipes", " ": "Spaces"}
_TITLE_ROWS = 30

Rows = list[list[str]]


class _TextRecords:
    """The rows of a text, and how far they have been read."""

    def __init__(self, text: bytes, separator: str) -> None:
        self.text, self.separator = text, separator
        self.lines_read = 0

    def __iter__(self) -> Iterator[list[str]]:
        lines = io.TextIOWrapper(io.BytesIO(self.text), "utf-8", newline="")
        reader = csv.reader(chain(lines, [_END]), delimiter=self.separator, skipinitialspace=True)
        for row in reader:
            if row and row[-1].endswith(_END):
                if row != [_END]:
                    fault = "a quote is never closed, or the file is cut short"
                    raise InputError(f"Line {self.lines_read + 1}: {fault}.")
                return
            self.lines_read = reader.line_num
            yield row


def read_delimited(text: bytes, options: ReadOptions, limits: Limits) -> Grid:
    with _long_cells_allowed():
        text = _unfenced(text)
        hint = _EXCEL_HINT.match(text)
        separator = options.separator or (hint and hint[1].decode())
        if hint:
            text = text[hint.end() - 1 :]  # Its line stays, so that the others keep their numbers.
        if not separator:
            heads = {mark: _sample(text.lstrip(b"\r\n"), mark) for mark in _CANDIDATES}
            separator = _likeliest_separator(heads, options)
        if separator == " ":
            text = text.replace(b"\t", b" ")
            if b'"' not in text and (b" \n" in text or b" \r" in text):
                text = _LAST_SPACES.sub(b"", text)  # They would pass for a blank cell.
        records = _TextRecords(text, separator)
        rows = iter(records)
        head = _head(rows, (options.header_row or 0) + (options.skip_rows or 0))
        cleaned = [list(map(clean, row)) for row in head]
        grid = Grid(cleaned, partial(_line_of, text, separator), limits, {"separator": separator})
        grid.looks.quotes_names = bool(_QUOTED_LINES.match(text))
        grid.add_rows(head)
        width = next((len(row) for row in reversed(head) if row), 0)
        if parsed := _parse_with_arrow(text, records.lines_read, separator, width):
            _add_parsed(grid, *parsed)
        else:
            grid.add_rows(rows)
        if options.list_separator != separator and options.shape != "lists_by_element":
            _check_last_line(text, separator)
    return grid


def _unfenced(text: bytes) -> bytes:
    """Without the lines that Markdown puts round a block. The first is left empty."""
    if (fence := _FENCE.match(text)) and text.rstrip().endswith(b"```"):
        return text.rstrip()[fence.end() : -3]
    return text


@contextmanager
def _long_cells_allowed() -> Iterator[None]:
    users_limit = csv.field_size_limit(LARGEST_COUNT)
    try:
        yield
    finally:
        csv.field_size_limit(users_limit)


def _sample(text: bytes, separator: str) -> Rows:
    sample = text[:_HEAD_BYTES].decode(errors="ignore")
    lines = io.StringIO(sample.replace("\t", " ") if separator == " " else sample, newline="")
    rows = islice(csv.reader(lines, delimiter=separator, skipinitialspace=True), HEAD_ROWS)
    cells = [[cell.strip() for cell in row] for row in rows]
    if separator == " ":
        cells = [list(filter(None, row)) for row in cells]
    elif len(text) > _HEAD_BYTES and len(cells) > 1:
        cells.pop()  # It may have been cut.
    return list(filter(any, cells))


def _head(rows: Iterator[list[str]], header_row: int) -> Rows:
    head, cell_count = list(islice(rows, header_row)), 0
    for row in islice(rows, HEAD_ROWS):
        head.append(row)
        cell_count += len(row)
        if cell_count > 4 * MOST_COLUMNS:
            break
    return head


def _parse_with_arrow(
    text: bytes, lines_read: int, separator: str, width: int
) -> tuple[Any, dict[int, list[str]]] | None:
    """The rest of the text: a table of the rows of this width, and the others by their position.

    None if it is too irregular.
    """
    lines = islice(io.TextIOWrapper(io.BytesIO(text), "utf-8", newline=""), lines_read)
    start = sum(len(line.encode()) for line in lines)
    has_quotes = text.find(b'"', start) >= 0
    if width < 2 or start == len(text) or _is_padded(text, start, separator, has_quotes):
        return None
    names = [str(position) for position in range(width)]
    uneven: dict[int, list[str]] = {}

    def set_aside(row: Any) -> str:
        if '"' in row.text or len(uneven) == _MOST_UNEVEN_ROWS:
            return "error"
        uneven[row.number - 1] = row.text.split(separator)
        return "skip"

    block_size = max(_BLOCK_BYTES, width << 11)
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(text)[start:]),
            pyarrow.csv.ReadOptions(use_threads=False, column_names=names, block_size=block_size),
            pyarrow.csv.ParseOptions(
                delimiter=separator,
                newlines_in_values=has_quotes,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    # Arrow closes an open quote at the end of the file without a word.
    last = table[-1][-1].as_py().replace('"', '""') if table else ""
    if not table or text.endswith(f'{separator}"{last}'.encode()):
        return None
    return table, uneven


def _add_parsed(grid: Grid, table: Any, uneven: dict[int, list[str]]) -> None:
    start = 0
    for rank, position in enumerate([*uneven, len(table) + len(uneven)]):
        for batch in table[start : position - rank].to_batches():
            sizes = np.broadcast_to(np.uint32(batch.num_columns), len(batch))
            grid.add_columns(batch.columns, sizes)
        if position in uneven:
            grid.add_rows([uneven[position]])
        start = position - rank


def _is_padded(text: bytes, start: int, separator: str, has_quotes: bool) -> bool:
    """Whether spaces stand where Arrow would not skip them."""
    paddings = [b"  ", b"\n ", b"\r "] if separator == " " else []
    if has_quotes:
        paddings += [b'  "', b'\n "', b'\r "', f'{separator} "'.encode()]
    return any(text.find(padding, start - 1) >= 0 for padding in paddings)


def _check_last_line(text: bytes, separator: str) -> None:
    """An unended last line with fewer cells than all those before it has been cut."""
    *before, last = text[-_HEAD_BYTES:].split(b"\n")[-6:]
    if len(before) < 2 or not last.strip() or b"\r" in last or b'"' in b"".join(before) + last:
        return
    mark = None if separator == " " else separator.encode()
    widths = {len(line.strip().rstrip(mark).split(mark)) for line in before[1:]}
    if len(widths) == 1 and len(last.split(mark)) < min(widths):
        raise InputError(f"Line {line_at(text, len(text))}: the file is cut short.")


def _line_of(text: bytes, separator: str, row: int) -> str:
    if b'"' not in text:
        return f"Line {row + 1}"
    records = _TextRecords(text, separator)
    with _long_cells_allowed():
        for _ in islice(records, row):
            pass
    return f"Line {records.lines_read + 1}"


def _likeliest_separator(heads: dict[str, Rows], options: ReadOptions) -> str:
    """`heads` has the first rows as each separator would split them."""
    if _has_only_decimal_commas(spaced := heads[" "]) and len(spaced[0]) == len(spaced[-1]) - 1:
        spaced[0].insert(0, "")  # R leaves out the corner.
    names = {mark: _known_names(rows, options) for mark, rows in heads.items()}
    evenness = {mark: _evenness(rows, options) for mark, rows in heads.items()}
    if not _may_be_spaces(heads[" "], names, evenness):
        del heads[" "]

    def score(mark: str) -> tuple[int, float]:
        return (names[mark] if names[mark] >= 2 else 0, evenness[mark])

    top = max(map(score, heads))
    best = [mark for mark in heads if score(mark) == top]
    if len(best) == 1 or not any(top):
        return best[0]
    if "\t" in best:
        return "\t"
    if best == [",", ";"] and _has_only_decimal_commas(heads[";"]):
        return ";"
    answers = (answer(f"{_CANDIDATES[mark]} separate them", separator=mark) for mark in best)
    raise asking([question(f"The cells could be separated by any of {listed(best)}.", *answers)])


def _may_be_spaces(rows: Rows, names: dict[str, int], evenness: dict[str, float]) -> bool:
    """Titles and names hold spaces too, so spaces are the last resort."""
    others = [mark for mark in _CANDIDATES if mark != " "]
    if max(names[mark] for mark in others) >= 2:
        return False
    if max(evenness[mark] for mark in others) <= 0.5:
        return True
    return evenness[" "] == 1 and (names[" "] >= 2 or _has_only_decimal_commas(rows))


def _known_names(rows: Rows, options: ReadOptions) -> int:
    split_rows = (row for row in rows[:_TITLE_ROWS] if len(row) > 1)
    return max((known_name_count(row[:1000], options) for row in split_rows), default=0)


def _evenness(rows: Rows, options: ReadOptions) -> float:
    """The share of rows that have the commonest width, of those wide enough to be a table."""
    positions = [int(name) for name in column_references(options) if is_position(name)]
    least = max([2, *positions]) if options.header_row == 0 else 2
    widths = Counter(len(row) for row in rows if len(row) >= least)
    return max(widths.values()) / len(rows) if widths else 0


def _has_only_decimal_commas(rows: Rows) -> bool:
    cells = [cell for row in rows for cell in row if "," in cell]
    return bool(cells) and all(re.fullmatch(r"[\d.]+,\d+", cell) for cell in cells)
