import signal
from types import SimpleNamespace

import pytest

from mincover_worker import reporter
from mincover_worker.settings import WorkerSettings
from mincover_worker.store.lease import Claim
from tests.support.store import DONE


def test_a_slow_answer_of_redis_is_not_counted_against_the_solver(store, monkeypatch):
    clock = SimpleNamespace(now=1.0)
    monkeypatch.setattr(reporter, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(reporter.os, "_exit", lambda _: pytest.fail("The solver was killed."))
    settings = WorkerSettings()

    def lost_after_a_long_silence():
        clock.now += 2 * settings.overrun_seconds
        return "lost"

    store.add_job()
    lease = store.claim()
    monkeypatch.setattr(lease, "standing", lost_after_a_long_silence)
    reporting = reporter.Reporter(lease, settings, lambda: False)
    reporting._tick()
    assert reporting.progress.should_stop()


@pytest.mark.parametrize("is_shutting_down", [False, True])
def test_an_attempt_claims_the_next_job_unless_its_worker_is_stopping(store, is_shutting_down):
    first, second = store.add_job(), store.add_job()
    claim = Claim(store.client, WorkerSettings())
    reporting = reporter.Reporter(store.claim(), WorkerSettings(), lambda: is_shutting_down, claim)
    reporting.progress.update(DONE)
    reporting.finish(None)
    reporting.tick()  # The thread may come late, and must not set the alarm again.
    assert signal.alarm(0) == 0
    assert store.job(first).state == "completed"
    assert store.job(second).state == ("queued" if is_shutting_down else "running")
