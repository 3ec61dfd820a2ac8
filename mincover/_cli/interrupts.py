"""Ctrl-C on the command line, where it ends the solve but not the command."""

import math
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mincover import Result

_SECONDS_TO_STOP = 3.0


def result_despite_interrupt(solve: "Callable[[], Result]") -> "Result":
    try:
        return solve()
    except KeyboardInterrupt as interrupt:
        if isinstance(failure := interrupt.__cause__, Exception):
            raise failure from None
        result: Result | None = vars(interrupt).get("result")
        if result is None:
            raise
        return result


@contextmanager
def one_interrupt_at_a_time() -> Iterator[None]:
    """Gives the first Ctrl-C the time to print its cover. A later one still ends the command.

    It may come twice: from a double tap, or from a wrapper that passes the signal on.
    """
    last = -math.inf

    def interrupt(*_: object) -> None:
        nonlocal last
        if time.monotonic() - last > _SECONDS_TO_STOP:
            last = time.monotonic()
            raise KeyboardInterrupt

    usual = signal.getsignal(signal.SIGINT)
    if usual is signal.default_int_handler:  # A shell has background commands ignore it.
        signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
