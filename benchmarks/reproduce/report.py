"""Tables of figures, printed as Markdown row by row."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Figure(NamedTuple):
    paper: float | None
    ours: float
    holds: bool | None = None  # None where there is no verdict
    digits: int = 1

    def __str__(self) -> str:
        text = f"{self.ours:.{self.digits}f}"
        if self.paper is not None:
            text = f"{self.paper:.{self.digits}f} / {text}"
        return {None: text, True: f"{text} ✓", False: f"**{text} miss**"}[self.holds]


Row = Sequence[Figure | str]


class Table(NamedTuple):
    title: str
    rule: str
    header: Sequence[str]
    rows: Iterable[Row]


def print_row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(header: Sequence[str]) -> None:
    print_row(header)
    print("|" + "---|" * len(header))


def print_table(table: Table) -> None:
    print(f"### {table.title}\n\n{table.rule}\n")
    print_header(table.header)
    verdicts = []
    for row in table.rows:
        print_row(row)
        verdicts += [cell.holds for cell in row if isinstance(cell, Figure)]
    held, missed = verdicts.count(True), verdicts.count(False)
    print(f"\n{held} of {held + missed} hold.\n" if held + missed else "", flush=True)


def parsed(text: str) -> dict[str, list[float | None]]:
    """A paper's table, written as lines of a row's name and its figures. A dash is a gap."""
    lines = (line.split() for line in text.strip().splitlines())
    return {
        name: [None if cell == "-" else float(cell) for cell in cells] for name, *cells in lines
    }
