"""Following a solve from the caller's thread, whether it runs here or on a service."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace

from mincover_solver.model.result import Objective, Result, gap_between

# The solver's clock does not run in these phases.
WAITING_PHASES = ("queued", "starting", "compiling")
_SECONDS_BETWEEN_CALLS = 1.0


@dataclass(frozen=True)
class Progress:
    """Both bounds on the objective's optimum at one moment."""

    elapsed: float
    lower_bound: float | None
    upper_bound: float | None
    phase: str
    objective: Objective = "cost"

    @property
    def objective_value(self) -> float | None:
        """Of the best cover so far: the upper bound for `cost`, and the lower for `coverage`."""
        return self.lower_bound if self.objective == "coverage" else self.upper_bound

    @property
    def gap(self) -> float | None:
        return gap_between(self.lower_bound, self.upper_bound)


ProgressCallback = Callable[[Progress], object]
Report = Callable[[Progress], None]


def follow(
    work: Callable[[Report], Result],
    stop: Callable[[], object],
    on_progress: ProgressCallback | None,
) -> Result:
    """Run `work` in a thread, so that this one is free for the callback and for Ctrl-C."""
    background = _Background(work)
    try:
        background.start()
        background.relay(on_progress, stop)
    except KeyboardInterrupt as interrupt:
        try:
            stop()
            vars(interrupt)["result"] = background.last_result()
        except Exception as failure:  # A loop that outlives failures must still end.
            raise interrupt from failure
        raise
    except BaseException:
        stop()
        with suppress(Exception):
            background.last_result()
        raise
    return background.outcome.result()


@contextmanager
def interrupts_with_result() -> Iterator[None]:
    """Ctrl-C at any moment has a `result`, if only None.

    It is no subclass, since Python tells the shell of Ctrl-C only for KeyboardInterrupt itself.
    """
    try:
        yield
    except KeyboardInterrupt as interrupt:
        vars(interrupt).setdefault("result", None)
        raise


class _Background(threading.Thread):
    def __init__(self, work: Callable[[Report], Result]) -> None:
        super().__init__(name="mincover", daemon=True)
        self.outcome: Future[Result] = Future()
        self._work = work
        self._latest: tuple[Progress, float] | None = None
        self._changed = threading.Event()

    def run(self) -> None:
        if not self.outcome.set_running_or_notify_cancel():
            return
        try:
            self.outcome.set_result(self._work(self._report))
        except BaseException as error:
            self.outcome.set_exception(error)
        self._changed.set()

    def last_result(self) -> Result | None:
        """Wait for the work to end. If it has not begun, it never will."""
        return None if self.outcome.cancel() else self.outcome.result()

    def relay(self, on_progress: ProgressCallback | None, stop: Callable[[], object]) -> None:
        """Pass on the newest progress until the work ends. A slow callback skips points."""
        shown = 0.0
        stopped = ended = False
        while not ended:
            changed = self._changed.wait(_SECONDS_BETWEEN_CALLS)
            self._changed.clear()
            ended = self.outcome.done()
            if on_progress is None or self._latest is None:
                continue
            point, reported_at = self._latest
            quiet = not changed and point.phase not in WAITING_PHASES
            shown = max(shown, point.elapsed + (time.monotonic() - reported_at if quiet else 0))
            if _is_true(on_progress(replace(point, elapsed=shown))) and not (stopped or ended):
                stopped = True
                stop()

    def _report(self, point: Progress) -> None:
        self._latest = (point, time.monotonic())
        self._changed.set()


def _is_true(answer: object) -> bool:
    """True or numpy's True, but not the count that a callback such as `file.write` returns."""
    return type(answer).__name__ in ("bool", "bool_") and bool(answer)
