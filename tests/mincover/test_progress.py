import threading

import pytest

from mincover import Progress
from mincover._progress import follow


def test_the_callback_hears_the_clock_while_nothing_changes():
    stopped = threading.Event()

    def work(report):
        report(Progress(2.0, 1.0, 4.0, "search"))
        return stopped.wait(30)

    assert follow(work, stopped.set, lambda progress: progress.elapsed > 2.5) is True


def test_a_failure_of_the_work_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        follow(lambda report: 1 / 0, lambda: None, None)
