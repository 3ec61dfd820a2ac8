import os

import pytest

# So that the assertions of the oracles and other shared checks show their values.
pytest.register_assert_rewrite("tests.compose", "tests.mincover", "tests.solver", "tests.support")

from tests.support.processes import Service  # noqa: E402

# Or on an empty cache, compilers would outlive the tests that start them.
os.environ["MINCOVER_COMPILE_AHEAD"] = "false"


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """A real `mincover serve` with two solving slots, shared by all tests: `.url`, `.api`."""
    running = Service(tmp_path_factory.mktemp("service"))
    yield running
    running.stop()


@pytest.fixture
def start_service(tmp_path_factory):
    """Starts a service of the test's own: `start_service(MINCOVER_API_KEYS="secret")`."""
    started = []

    def start(**settings):
        started.append(Service(tmp_path_factory.mktemp("service"), **settings))
        return started[-1]

    yield start
    for running in started:
        running.stop()
