"""The jobs that a stack has accepted and what it has shown of them, to hold it to its promises."""

import time

from tests.support.api import FINAL_STATES
from tests.support.instances import TOWNS, check_progress, check_solution, endless_instance
from tests.support.waiting import wait_for

LEASE_SECONDS = 6
SETTINGS = {"MINCOVER_LEASE_SECONDS": LEASE_SECONDS, "MINCOVER_WORKERS": 1}
SLOTS = 3
_OUTCOME = ("state", "attempt", "finished_at", "lower_bound", "upper_bound")


def outlast_a_lease(since):
    wait_for(lambda: time.monotonic() > since + LEASE_SECONDS + 1)


class Ledger:
    def __init__(self, stack):
        self._stack, self._api = stack, stack.api
        self._instances, self._views = {}, {}

    def submit(self, instance, **config):
        return self.note(instance, self._api.submit(instance, **config))

    def note(self, instance, job):
        self._instances[job["id"]], self._views[job["id"]] = instance, [job]
        return job

    def until(self, job, condition=lambda _: True):
        self._views[job["id"]].append(seen := self._api.until(job, condition))
        return seen

    def ended(self, job):
        return self.until(job, lambda seen: seen["state"] in FINAL_STATES)

    def solve_towns(self):
        job = self.ended(self.submit(TOWNS))
        assert (job["status"], job["upper_bound"]) == ("optimal", 3)

    def keep_busy(self, slots=SLOTS):
        """Jobs that run until they are cancelled. Each has shown a cover."""
        jobs = [self.submit(endless_instance(n), time_limit=3_600, threads=1) for n in range(slots)]
        return [self.until(job, lambda seen: seen["upper_bound"] is not None) for job in jobs]

    def goes_on(self, job):
        """Waits until it has come further than it is now."""
        elapsed = self.until(job)["elapsed"]
        return self.until(job, lambda seen: seen["elapsed"] > elapsed + 0.5)

    def settle(self):
        """Every service recovers unaided, and each job ends once, with no loss."""
        wait_for(self._api.is_ready)
        self._cancel_the_rest()
        self.keep_busy()  # A worker that only looks healthy would leave one of these queued.
        self._cancel_the_rest()
        wait_for(self._stack.is_healthy, pause=0.5)
        for job_id, views in self._views.items():
            job = self.until(views[0])
            check_progress(views)
            check_solution(self._instances[job_id], solution := self._api.part(job, "solution"))
            assert solution["cost"] == job["upper_bound"]
            ends = [view for view in views if view["state"] in FINAL_STATES]
            assert len({tuple(view[field] for field in _OUTCOME) for view in ends}) == 1
        ended = {
            state: self._api.metric(f'mincover_jobs_ended_total{{state="{state}"}}')
            for state in FINAL_STATES
        }
        assert ended["failed"] == 0
        assert sum(ended.values()) == len(self._views)
        assert self._api.metric("mincover_jobs_accepted_total") == len(self._views)

    def _cancel_the_rest(self):
        jobs = [views[-1] for views in self._views.values()]
        unfinished = [job for job in jobs if job["state"] not in FINAL_STATES]
        for job in unfinished:
            self.until(job)
            assert self._api.post(f"/v1/jobs/{job['id']}/cancel").status_code == 200
        for job in unfinished:
            self.ended(job)
