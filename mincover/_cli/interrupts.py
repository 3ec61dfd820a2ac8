"""Ctrl-C that comes twice: from a double tap, or from a wrapper that passes the signal on."""

import math
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager

_SECONDS_TO_STOP = 3.0


@contextmanager
def one_interrupt_at_a_time() -> Iterator[None]:
    """Gives the first Ctrl-C the time to print its cover. A later one still ends the command."""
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
