import time

_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.02, 0.15


def wait_for(condition, seconds=90, pause=None):
    """The first true value of `condition()`. The deadline is generous, for a busy machine.

    By default a long wait asks less often, which leaves the processor to what it waits for.
    """
    started = time.monotonic()
    while not (value := condition()):
        if (waited := time.monotonic() - started) > seconds:
            raise TimeoutError(f"Still false after {seconds} s: {condition}")
        growing = min(_SHORTEST_PAUSE + waited / 10, _LONGEST_PAUSE)
        time.sleep(growing if pause is None else pause)
    return value
