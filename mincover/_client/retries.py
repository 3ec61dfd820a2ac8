"""When a request is tried again, and for how long."""

import time
from collections.abc import Callable
from typing import NoReturn, cast

from tenacity import RetryCallState, Retrying, retry_if_exception_type, wait_random_exponential

from mincover_solver.model.errors import MincoverError

SHORTEST_PAUSE = 0.05
_growing_pause = wait_random_exponential(SHORTEST_PAUSE, min=SHORTEST_PAUSE, max=2)


class TransientError(Exception):
    """A try has failed, and another may not. The caller gets the last one's `error`."""

    def __init__(self, error: MincoverError, retry_after: float = 0) -> None:
        self.error, self.retry_after = error, retry_after


def retrying(patience: Callable[[], float]) -> Retrying:
    """Patience counts from the first failure. A long upload or wait must not use it up."""
    first_failure: float | None = None

    def is_too_late(state: RetryCallState) -> bool:
        nonlocal first_failure
        first_failure = first_failure or time.monotonic()
        return time.monotonic() + state.upcoming_sleep > first_failure + patience()

    return Retrying(
        retry=retry_if_exception_type(TransientError),
        wait=lambda state: max(_growing_pause(state), _failure(state).retry_after),
        stop=is_too_late,
        retry_error_callback=_give_up,
    )


def _give_up(state: RetryCallState) -> NoReturn:
    raise _failure(state).error from None


def _failure(state: RetryCallState) -> TransientError:
    return cast(TransientError, state.outcome and state.outcome.exception())
