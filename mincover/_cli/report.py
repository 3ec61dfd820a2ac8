"""Results and tables on standard output: styled on a terminal, and plain in a pipe."""

import json
import os
import shutil
import sys
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from mincover._cli.text import (
    EXTRAS,
    UNKNOWN,
    bound_text,
    cost_text,
    counted,
    coverage_verdict,
    covered_text,
    percent_text,
    printable,
    seconds_text,
    short_text,
    upper_bound_text,
    verdict,
)
from mincover_solver.model.proof import no_proof
from mincover_solver.model.result import Notice, Result, Uncovered

if TYPE_CHECKING:
    from mincover import Job

_STOPPED = {
    "proved": "with a proof",
    "finished": "at the end of the method",
    "time_limit": "at the time limit",
    "work_limit": "at the work limit",
    "stall_limit": "at the stall limit",
    "gap_limit": "at the gap limit",
    "target_cost": "at the target cost",
    "cancelled": "on request",
}
_COLOURS = {"optimal": "green", "infeasible": "red", "unknown": "yellow"}


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2 if sys.stdout.isatty() else None))


def print_styled(text: str, colour: str | None = None, **style: Any) -> None:
    print(styled(text, colour, **style))


def styled(text: str, colour: str | None = None, **style: Any) -> str:
    plain = not sys.stdout.isatty() or os.environ.get("NO_COLOR") or os.getenv("TERM") == "dumb"
    if sys.platform == "win32" and not {"WT_SESSION", "TERM", "TERM_PROGRAM"} & set(os.environ):
        plain = True  # The old console prints colour codes as they are.
    return text if plain else typer.style(text, fg=colour, **style)


def print_verdict(result: Result, written_to: Path | None, which: str | None) -> None:
    """`which` names a further cover, whose verdict may hold only within its own limit."""
    rows = [("cover", which)] if which else []
    rows.append(("status", result.status))
    if result.sets is not None:
        where = f", written to {written_to}" if written_to else ""
        rows.append(("sets", f"{len(result.sets):,}{where}"))
    rows += [(name, text) for name, text in figure_rows(result) if text != UNKNOWN]
    if result.proof != "not_requested":
        rows.append(("proof", result.proof if result.proof == "ready" else no_proof(result.proof)))
    print_facts([*rows, ("time", time_text(result.elapsed, result.stop_reason))])
    print()
    print_styled(_conclusion(result), _COLOURS.get(result.status), bold=True)


def time_text(elapsed: float, stop_reason: str | None) -> str:
    ending = f", stopped {_STOPPED.get(stop_reason, stop_reason)}" if stop_reason else ""
    return seconds_text(elapsed) + ending


def figure_rows(of: "Result | Job") -> list[tuple[str, str]]:
    """The best cover's figures and the proved bound, in the words of its objective."""
    rows = [("cost", cost_text(of.cost))]
    if of.objective == "coverage" or is_partial(of):
        rows.append(("covered", covered_text(of.covered_value, of.total_value)))
    if of.objective == "coverage":
        rows.append(("upper bound", upper_bound_text(of.upper_bound, of.objective_value)))
    else:
        if of.objective == "radius":
            rows.append(("radius", cost_text(of.objective_value)))
        if _has_extras(of):
            rows.append(("total", f"{cost_text(of.objective_value)}, with {EXTRAS}"))
        rows.append(("lower bound", bound_text(of.lower_bound, of.objective_value)))
    rows.append(("gap", percent_text(of.gap)))
    if of.max_distance is not None:
        mean, most = map(short_text, (of.mean_distance, of.max_distance))
        rows.append(("distance", f"{mean} on average, and {most} at most"))
    return rows


def is_partial(of: "Result | Job") -> bool:
    return of.covered_value is not None and bool(of.left_out or of.uncovered)


def _has_extras(of: "Result | Job") -> bool:
    return of.objective == "cost" and of.objective_value != of.cost


def print_uncovered(of: "Result | Job") -> None:
    _print_elements(of.uncovered, "that the allowed sets cannot cover")
    _print_elements(of.left_out, "left out")


def _print_elements(elements: Uncovered | None, which: str) -> None:
    if elements:
        shown = len(elements.elements)
        part = f", the first {shown}" if shown < elements.count else ""
        print_names(f"{counted(elements.count, 'element')} {which}{part}", elements.elements)


def print_warnings(warnings: Iterable[Notice]) -> None:
    for warning in warnings:
        print(f"Warning: {printable(warning.detail)}", file=sys.stderr)


def print_facts(rows: Sequence[tuple[str, str]]) -> None:
    width = max(len(name) for name, _ in rows)
    for name, value in rows:
        print(f"{styled(name.ljust(width), dim=True)}  {printable(value)}")


def print_names(title: str, names: Sequence[object]) -> None:
    """In columns on a terminal, and one to a line in a pipe."""
    from rich.cells import cell_len

    print_styled(f"{title}:", bold=True)
    texts = [printable(name) for name in names]
    width = max(map(cell_len, texts), default=0) + 2
    room = min(shutil.get_terminal_size().columns, 120) - 1 if sys.stdout.isatty() else 0
    across = max(room // width, 1)
    for start in range(0, len(texts), across):
        cells = (text + " " * (width - cell_len(text)) for text in texts[start : start + across])
        print("  " + "".join(cells).rstrip())
    print()


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], right: Collection[int]
) -> None:
    """Columns in `right` hold numbers. Nothing is cut short, so that ids can be copied."""
    from rich.cells import cell_len

    lines = [header, *([printable(cell) for cell in row] for row in rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        spaces = (" " * (width - cell_len(cell)) for width, cell in zip(widths, line, strict=True))
        cells = (
            space + cell if column in right else cell + space
            for column, (space, cell) in enumerate(zip(spaces, line, strict=True))
        )
        text = "  ".join(cells).rstrip()
        print(styled(text, dim=True) if line is header else text)


def _conclusion(result: Result) -> str:
    if (value := result.objective_value) is not None:
        if result.objective == "coverage":
            return coverage_verdict(value, result.total_value, result.upper_bound)
        if result.objective == "radius":
            return verdict(value, result.lower_bound, "Radius")
        return verdict(value, result.lower_bound, "Total" if _has_extras(result) else "Cost")
    if result.status == "infeasible":
        causes = [warning.detail for warning in result.warnings if warning.code == "infeasible"]
        if result.uncovered and not causes:
            causes = ["--skip-uncoverable covers every element that can be covered."]
        return printable(" ".join(["There is no cover.", *causes]))
    if result.stop_reason is None:
        return "No cover has been found yet."
    return "No cover was found before the solve stopped."
