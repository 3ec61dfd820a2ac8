from types import SimpleNamespace

import pytest

from mincover_worker import reporter
from mincover_worker.settings import WorkerSettings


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
