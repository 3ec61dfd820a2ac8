"""Which character stands between a text table's cells."""

import re
from collections import Counter
from collections.abc import Callable

from mincover_solver.formats.headings import column_references, is_position, known_name_count
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.problems import listed
from mincover_solver.model.questions import answer, asking, question

_CANDIDATES = {",": "Commas", ";": "Semicolons", "\t": "Tabs", "|": "Pipes", " ": "Spaces"}
_TITLE_ROWS = 30

Rows = list[list[str]]


def find_separator(head_under: Callable[[str], Rows], options: ReadOptions) -> str:
    """`head_under` gives the first rows as a separator would split them."""
    heads = {mark: [row for row in head_under(mark) if any(row)] for mark in _CANDIDATES}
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
