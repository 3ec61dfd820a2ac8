"""A process says which kernel it is compiling, so that others need not do the same work.

A claim is a file that is touched for as long as its process gets processor time. So it lapses if
the process dies, and also if it has a low priority on a busy machine.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_RENEWAL_SECONDS = 0.5
_LAPSE_SECONDS = 3.0
_LEAST_SHARE_OF_A_CORE = 0.1


def is_claimed(kernel: Path) -> bool:
    try:
        return abs(time.time() - _claim_of(kernel).stat().st_mtime) < _LAPSE_SECONDS
    except OSError:
        return False


@contextmanager
def claimed(kernel: Path) -> Iterator[None]:
    """Two processes may claim at once, which only wastes time."""
    claim, ended = _claim_of(kernel), threading.Event()

    def renew() -> None:
        wall, used = time.monotonic(), time.process_time()
        while not ended.wait(_RENEWAL_SECONDS):
            share = (time.process_time() - used) / (time.monotonic() - wall)
            wall, used = time.monotonic(), time.process_time()
            if share >= _LEAST_SHARE_OF_A_CORE:
                with suppress(OSError):
                    claim.touch()

    with suppress(OSError):
        claim.parent.mkdir(parents=True, exist_ok=True)
        claim.touch()
    renewer = threading.Thread(target=renew, name="claim", daemon=True)
    renewer.start()
    try:
        yield
    finally:
        ended.set()
        renewer.join()
        with suppress(OSError):
            claim.unlink()


def _claim_of(kernel: Path) -> Path:
    return kernel.with_suffix(".claim")
