"""A table's cells, as columns of text, whatever file they came from."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mincover_solver.compiled.arrays import BoolArray, IndexArray, indices, where
from mincover_solver.formats.limits import Limits
from mincover_solver.model.errors import LimitError

HEAD_ROWS = 200
MOST_COLUMNS = 100_000
# Ends a cell that a workbook holds as a number: its point is a point in any language.
EXACT = "\0"
# Stands for a formula that was saved without its value.
UNCALCULATED = "#UNCALCULATED!"
FORMULA_ERROR = r"^#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|UNCALCULATED)!)$"
BLANKS = "".join(filter(str.isspace, map(chr, range(0x3001)))) + "\u200b\u200e\u200f\u2060\ufeff"
_CELLS_PER_BATCH = 1 << 20
_BYTES_PER_CELL = 4
_CELLS_SAMPLED = 2_000

# Names the place of a cell in an error, given its position in a column: "Line 7".
Place = Callable[[int], str]


def clean(cell: str) -> str:
    return unicodedata.normalize("NFC", cell.strip(BLANKS + EXACT))


def formula_fault(cell: str) -> str | None:
    """What is wrong with a cell that holds a formula's error, as the end of a sentence."""
    if cell == UNCALCULATED:
        remedy = "Open the workbook in a spreadsheet program, recalculate it and save it."
        return f"a formula that was never calculated. {remedy}"
    return "a formula's error." if re.match(FORMULA_ERROR, cell) else None


def check_cells(
    height: int, width: int, limits: Limits, rows: str = "rows", each: int = 32
) -> None:
    """`each` is the bytes of a cell, by default as calamine or GDAL holds it."""
    size = height * width * each
    subject = f"The {height:,} {rows}, of {width:,} cells each, take {size:,} bytes"
    limits.check("max_unpacked_bytes", size, subject)


@dataclass(frozen=True, eq=False)
class Column:
    """Cells as codes into their trimmed texts, so that work on text is done once per text."""

    codes: IndexArray
    texts: Any  # an Arrow array, in which a text may repeat or be unused
    place: Place
    are_distinct: bool = False  # whether the texts are known not to repeat
    is_compact: bool = False  # whether they are known to be all in use, and in order of first use

    @classmethod
    def of(cls, chunks: Sequence[Any], place: Place) -> Self:
        cells, lengths = _runs(pa.chunked_array(chunks, pa.string()))
        encoded = cells.dictionary_encode().chunks
        if not encoded:
            return cls(indices([]), pa.array([], pa.string()), place)
        codes = np.concatenate([chunk.indices.to_numpy() for chunk in encoded]).view(np.uint32)
        codes = codes if lengths is None else np.repeat(codes, lengths)
        texts = pc.utf8_trim(encoded[-1].dictionary, BLANKS)
        return cls(codes, texts, place, texts.equals(encoded[-1].dictionary), is_compact=True)

    def __len__(self) -> int:
        return len(self.codes)

    def text(self, position: int) -> str:
        return clean(self.texts[int(self.codes[position])].as_py())

    def cleaned_texts(self) -> list[str]:
        return list(map(clean, self.texts.to_pylist()))

    def with_texts(self, texts: Any) -> "Column":
        return replace(self, texts=texts, are_distinct=False)

    def replaced(self, pattern: str, replacement: str) -> "Column":
        return self.with_texts(pc.replace_substring_regex(self.texts, pattern, replacement))

    def is_filled(self) -> BoolArray:
        return self.per_cell(pc.not_equal(self.texts, ""))

    def matches(self, pattern: str) -> BoolArray:
        return self.per_cell(pc.match_substring_regex(self.texts, pattern))

    def equals(self, text: str) -> BoolArray:
        """In any case."""
        wanted = clean(text).casefold()
        return self.where(lambda each: each.casefold() == wanted)

    def where(self, holds: Callable[[str], object]) -> BoolArray:
        """Which cells have a text of which this holds."""
        return np.fromiter(map(holds, self.cleaned_texts()), np.bool_)[self.codes]

    def per_cell(self, per_text: Any) -> BoolArray:
        flags = per_text.to_numpy(zero_copy_only=False)
        if flags.all() or not flags.any():
            return np.full(len(self), flags.any())
        return np.asarray(flags[self.codes])

    def without(self, texts: Sequence[str] | None) -> "Column":
        """The same cells, with blanks for these texts."""
        if not texts:
            return self
        unwanted = pa.array([clean(text) for text in texts], pa.string())
        is_unwanted = pc.is_in(pc.utf8_rtrim(self.texts, EXACT), unwanted)
        return self.with_texts(pc.if_else(is_unwanted, "", self.texts))

    def keep(self, is_kept: BoolArray) -> "Column":
        return self if is_kept.all() else self.take(where(is_kept))

    def take(self, positions: IndexArray) -> "Column":
        place, codes = self.place, self.codes[positions]
        return Column(codes, self.texts, lambda at: place(int(positions[at])), self.are_distinct)

    def or_blank(self, positions: Any, is_taken: BoolArray, place: Place) -> "Column":
        """The cells at these positions, and blanks where none is taken."""
        codes = np.full(len(positions), len(self.texts), np.uint32)
        codes[is_taken] = self.codes[positions[is_taken]]
        return Column(codes, pa.concat_arrays([self.texts, _blanks(1)]), place)

    def compacted(self) -> "Column":
        """The same cells with only the texts that they use, in order of first use."""
        if self.is_compact:
            return self
        first_use = np.full(len(self.texts), len(self), np.uint32)
        np.minimum.at(first_use, self.codes, np.arange(len(self), dtype=np.uint32))
        order = np.argsort(first_use, kind="stable")[: np.count_nonzero(first_use < len(self))]
        new_code = np.zeros(len(self.texts), np.uint32)
        new_code[order] = np.arange(len(order))
        return replace(self, codes=new_code[self.codes], texts=self.texts.take(order))


@dataclass(eq=False)
class Looks:
    """What a file shows its user, beyond the values of its cells. All counts from 0."""

    quotes_names: bool = False  # whether its first lines all start with a quote, as R's do
    merges: list[tuple[int, ...]] = field(default_factory=list)  # top, bottom, left, right
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: set[int] = field(default_factory=set)


@dataclass(eq=False)
class Grid:
    """Rows count from 0, and blank ones count too."""

    head: list[list[str]]  # the first rows, cleaned, each as long as it was in the file
    place: Place
    limits: Limits
    understood: dict[str, Any]  # the read options that gave this grid
    chunks: list[list[Any]] = field(default_factory=list)  # per column: Arrow arrays
    height: int = 0
    sizes: list[IndexArray] = field(default_factory=list)  # per batch: each row's own cells
    looks: Looks = field(default_factory=Looks)
    has_names: bool = False  # whether its format names the columns, which are then the first row

    @property
    def width(self) -> int:
        return len(self.chunks)

    @property
    def separator(self) -> str | None:
        """None unless it was text."""
        return self.understood.get("separator")

    def add_rows(self, rows: Iterable[Sequence[str]]) -> None:
        cells: list[str] = []
        sizes: list[int] = []
        for row in rows:
            cells += row
            sizes.append(len(row))
            if len(cells) >= _CELLS_PER_BATCH:
                self._add_batch(cells, sizes)
                cells, sizes = [], []
        self._add_batch(cells, sizes)

    def add_columns(self, columns: Sequence[Any], sizes: IndexArray) -> None:
        """Add rows that had these sizes. Whatever is too narrow is padded with blanks."""
        height = len(sizes)
        self._check_size(height, len(columns))
        above, beside = _blanks(self.height if len(columns) > self.width else 0), _blanks(height)
        self.chunks += [[above] for _ in range(self.width, len(columns))]
        for chunks, column in zip_longest(self.chunks, columns):
            chunks.append(beside if column is None else column)
        self.height += height
        self.sizes.append(sizes)

    def cells(self, positions: Sequence[int], first_row: int) -> Column:
        """These columns from `first_row` down, one after the other."""
        chunks = [
            chunk
            for position in positions
            for chunk in pa.chunked_array(self.chunks[position])[first_row:].chunks
        ]
        height = self.height - first_row

        def place(at: int) -> str:
            column = f", column {positions[at // height] + 1}" if len(positions) > 1 else ""
            return self.place(first_row + at % height) + column

        return Column.of(chunks, place)

    def cells_in(self, position: int, rows: IndexArray) -> Column:
        """A column's cells in some rows only."""
        cells = pa.chunked_array(self.chunks[position]).take(rows)
        return Column.of(cells.chunks, lambda at: self.place(int(rows[at])))

    def _add_batch(self, cells: list[str], sizes: list[int]) -> None:
        """Add rows of these sizes, whose cells come one after the other."""
        width, widths = max(sizes, default=0), np.array(sizes, np.int64)
        self._check_size(len(sizes), width)
        texts, starts = pa.array([*cells, ""], pa.string()), np.cumsum(widths) - widths
        picks = (np.where(at < widths, starts + at, len(cells)) for at in range(width))
        self.add_columns([texts.take(pick) for pick in picks], indices(widths))

    def _check_size(self, new_rows: int, width: int) -> None:
        height, width = self.height + new_rows, max(self.width, width)
        if width > MOST_COLUMNS:
            raise LimitError(
                f"The table has {width:,} columns, which is past the limit of {MOST_COLUMNS:,}. "
                "Give it as pairs or lists."
            )
        check_cells(height, width, self.limits, each=_BYTES_PER_CELL)


def _runs(cells: Any) -> tuple[Any, Any]:
    """Each run of equal cells as one, and the runs' lengths; or the cells, if runs are short.

    A set's name and cost fill many rows on end, and comparing is quicker than hashing.
    """
    first = cells[:_CELLS_SAMPLED]
    if len(first) < _CELLS_SAMPLED or pc.mean(pc.equal(first[1:], first[:-1])).as_py() < 0.7:
        return cells, None
    runs = pc.run_end_encode(cells).chunks
    lengths = [np.diff(chunk.run_ends.to_numpy(), prepend=0) for chunk in runs]
    return pa.chunked_array([chunk.values for chunk in runs]), np.concatenate(lengths)


def _blanks(count: int) -> Any:
    return pa.repeat(pa.scalar("", pa.string()), count)
