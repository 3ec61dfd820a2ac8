"""A pytest plugin that has coverage.py note what each test runs, in its child processes too.

Copy it to the folder where you run pytest. It needs pytest-cov, and coverage.py 7.13 or later:

    python -m pytest -p record_tests --cov=PACKAGE
"""

import multiprocessing.pool
import os
from pathlib import Path

import coverage
import pytest
from coverage.config import CoverageConfig
from coverage.files import prep_patterns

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


class Coverage(coverage.Coverage):
    """Sets aside the project's own ways to name contexts and to follow child processes."""

    def __init__(self, *args, **kwargs):
        super().__init__(*args, **kwargs)
        config = self.config
        config.context, config.dynamic_context, config.patch = None, None, []
        config.concurrency = [kind for kind in config.concurrency if kind != "multiprocessing"]
        config.run_omit = [*config.run_omit, "*/record_tests.py"]
        # With this on, a worker that replaces a crashed one would erase the others' data.
        config.parallel = "PYTEST_XDIST_WORKER" not in os.environ


multiprocessing.pool.Pool.terminate = terminate_gently
coverage.Coverage = Coverage


def pytest_configure(config):
    if coverage.version_info < (7, 13) or not isinstance(Coverage.current(), Coverage):
        raise pytest.UsageError(
            "Run pytest with -p record_tests --cov=PACKAGE, and coverage.py 7.13 or later."
        )
    if config.getoption("cov_append"):
        raise pytest.UsageError("record_tests needs a fresh record. Leave out --cov-append.")
    if "COVERAGE_PROCESS_START" in os.environ:
        raise pytest.UsageError("record_tests follows subprocesses. Unset COVERAGE_PROCESS_START.")
    config.pluginmanager.set_blocked("_cov_contexts")  # Recorder does the work of --cov-context.
    config.pluginmanager.register(Recorder(Coverage.current().config))


class Recorder:
    def __init__(self, settings):
        # A child may change its folder, become another program, skip cleaning up or be terminated.
        self.child = CoverageConfig.deserialize(settings.serialize())
        self.child.from_args(
            parallel=True,
            relative_files=False,
            run_include=prep_patterns(settings.run_include),
            run_omit=prep_patterns(settings.run_omit),
            patch=["_exit", "execv"] if os.name == "posix" else ["_exit"],
            sigterm=True,
        )

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item):
        own = Coverage.current()
        # The ending tells mincover that the test was recorded in this way.
        self.child.context = f"{item.nodeid}|whole"
        os.environ["COVERAGE_PROCESS_CONFIG"] = self.child.serialize()
        own.switch_context(self.child.context)
        try:
            return (yield)
        finally:
            own.switch_context("")
            os.environ.pop("COVERAGE_PROCESS_CONFIG", None)

    def pytest_internalerror(self):
        """Data that was only partly combined would pass for the whole suite's."""
        Path(self.child.data_file).unlink(missing_ok=True)
