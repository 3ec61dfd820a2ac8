"""The live display of a solve on a terminal."""

import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.spinner import Spinner
from rich.table import Table
from rich.text import Text

from mincover._cli.text import (
    bound_text,
    cost_text,
    percent_text,
    printable,
    seconds_text,
    upper_bound_text,
)
from mincover._progress import WAITING_PHASES, Progress

_BAR_WIDTH = 40
_SECONDS_BEFORE_HINT = 5
_COMPILE_HINT = "This happens once, and a solve waits only for the kernels that it uses."
_WAITING_FOR = {
    "queued": ("Waiting for a worker", "All are busy, or none is running."),
    "starting": ("Starting", ""),
    "compiling": ("Compiling the solver", _COMPILE_HINT),
}


class Display:
    """A spinner until the solver's clock runs, then both bounds and a time bar."""

    def __init__(self) -> None:
        self.time_limit = 0.0
        self.footer = ""
        self.is_drawn = False
        self.count_kernels: Callable[[], str] | None = None  # if they are compiled here
        self.on_interrupt = "stops and keeps the cover"
        self._spinner = Spinner("dots", style="cyan")
        self._shown: tuple[str | Progress, float] = ("", time.monotonic())
        self._hint = ""
        self._cost_noun = "cost"

    def adopt(self, config: Mapping[str, Any]) -> None:
        self.time_limit = config["time_limit"]
        if config.get("penalty") or config.get("change_cost"):
            self._cost_noun = "total"
        self._cost_noun = config.get("minimize") or self._cost_noun

    def say(self, activity: str, hint: str = "") -> None:
        """The hint explains a wait, so it appears only after some seconds."""
        shown, since = self._shown
        is_same_wait = isinstance(shown, str) and hint == self._hint
        self._shown, self._hint = (activity, since if is_same_wait else time.monotonic()), hint

    def show(self, progress: Progress) -> None:
        if progress.phase == "compiling" and self.is_drawn and self.count_kernels:
            self.say(f"Compiling the solver: {self.count_kernels()}", _COMPILE_HINT)
        elif progress.phase in WAITING_PHASES:
            self.say(*_WAITING_FOR[progress.phase])
        else:
            self._shown = (progress, time.monotonic())

    def __rich__(self) -> RenderableType:
        shown, since = self._shown
        waited = time.monotonic() - since
        if isinstance(shown, Progress):
            return self._bounds(shown, min(shown.elapsed + waited, self.time_limit))
        self._spinner.update(text=Text(printable(shown)))
        if self._hint and waited > _SECONDS_BEFORE_HINT:
            return Group(self._spinner, Text(self._hint, "dim"))
        return self._spinner

    def _bounds(self, progress: Progress, elapsed: float) -> RenderableType:
        value = progress.objective_value
        if progress.objective == "coverage":
            noun, side, bound = "covered", "upper", upper_bound_text(progress.upper_bound, value)
        else:
            noun, side, bound = self._cost_noun, "lower", bound_text(progress.lower_bound, value)
        figures = Text.assemble(
            (f"{noun} ", "dim"),
            (cost_text(value), "bold blue"),
            (f"   {side} bound ", "dim"),
            (bound, "bold yellow"),
            ("   gap ", "dim"),
            (percent_text(progress.gap), "bold"),
        )
        clock = Table.grid(padding=(0, 2))
        clock.add_column(max_width=_BAR_WIDTH)
        clock.add_column(no_wrap=True)
        clock.add_row(
            ProgressBar(self.time_limit, elapsed, complete_style="cyan", finished_style="cyan"),
            f"{seconds_text(elapsed)} of {seconds_text(self.time_limit).replace('.0 ', ' ')}",
        )
        phase = printable(progress.phase).replace("_", " ")
        hints = f"Ctrl-C {self.on_interrupt}  ({phase})\n{self.footer}"
        return Group(figures, clock, Text(hints.strip(), "dim"))


@contextmanager
def live_display(quiet: bool) -> Iterator[Display]:
    """A display that erases itself at the end, and draws nothing unless all is a terminal."""
    display = Display()
    if quiet or not (sys.stdout.isatty() and sys.stderr.isatty()):
        yield display
        return
    display.is_drawn = True
    with Live(display, console=Console(stderr=True), refresh_per_second=8, transient=True):
        yield display
