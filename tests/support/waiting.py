import time


def wait_for(condition, seconds=90, pause=0.02):
    """The first true value of `condition()`. The deadline is generous, for a busy machine."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Still false after {seconds} s: {condition}")
        time.sleep(pause)
    return value
