"""A pytest plugin that has coverage.py note what each test runs, in its child processes too.

Copy it to the folder where you run pytest. It needs pytest-cov, and coverage.py 7.13 or later:

    python -m pytest -p record_tests --cov=PACKAGE
"""

import multiprocessing.pool
import os

import coverage
import pytest
from coverage.config import CoverageConfig

# From Python 3.14, the default core credits a line only to the first test that runs it.
os.environ["COVERAGE_CORE"] = "ctrace"

# A fork server would credit every child to the test that happened to start the server.
if "forkserver" in multiprocessing.get_all_start_methods():
    multiprocessing.get_context("forkserver").Process = multiprocessing.get_context("spawn").Process
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: coverage.process_startup(force=True))


def terminate_gently(pool, terminate=multiprocessing.pool.Pool.terminate):
    """Leaving a `with Pool()` block would otherwise kill its workers while they save their data."""
    if not pool._cache:  # No task is pending.
        pool.close()
        pool.join()
    terminate(pool)


multiprocessing.pool.Pool.terminate = terminate_gently


def pytest_configure(config):
    if coverage.version_info < (7, 13) or not config.getoption("cov_source", None):
        raise pytest.UsageError("record_tests needs --cov=PACKAGE, and coverage.py 7.13 or later.")
    config.pluginmanager.set_blocked("_cov_contexts")  # Recorder does the work of --cov-context.
    config.pluginmanager.register(Recorder())


class Recorder:
    def pytest_collection(self):
        self.own = coverage.Coverage.current()
        # A child may change its folder, end without cleaning up, or be terminated.
        self.child = CoverageConfig.deserialize(self.own.config.serialize())
        self.child.from_args(parallel=True, sigterm=True, patch=["_exit"])

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item):
        # The ending tells mincover that the test was recorded in this way.
        self.child.context = f"{item.nodeid}|whole"
        os.environ["COVERAGE_PROCESS_CONFIG"] = self.child.serialize()
        self.own.switch_context(self.child.context)
        try:
            return (yield)
        finally:
            self.own.switch_context("")
            os.environ.pop("COVERAGE_PROCESS_CONFIG", None)
