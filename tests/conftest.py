import gc
import os
import shutil
import sys

import pytest

# Before numpy is loaded. Idle BLAS threads spin, at each start and after each product.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Many images set this, and each of the hundreds of processes would then compile our source anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False

# So that the assertions of the oracles and other shared checks show their values.
pytest.register_assert_rewrite("tests.compose", "tests.mincover", "tests.solver", "tests.support")

from tests.support.processes import Service  # noqa: E402

# Or on an empty cache, compilers would outlive the tests that start them.
os.environ["MINCOVER_COMPILE_AHEAD"] = "false"
gc.set_threshold(50_000)  # At the default, the libraries' objects are scanned again and again.

# Long files go first, so that the processes end together.
FIRST = ("solver/test_", "solver/general", "solver/mip", "page", "worker", "serving", "app")


def pytest_collection_modifyitems(items):
    def rank(item):
        path = item.nodeid.removeprefix("tests/")
        return next((at for at, start in enumerate(FIRST) if path.startswith(start)), len(FIRST))

    items.sort(key=rank)
    gc.freeze()


NO_VERIPB = "veripb is not on PATH, so no proof's steps were checked: cargo install veripb --locked"


def pytest_terminal_summary(terminalreporter):
    if any(NO_VERIPB in str(each.longrepr) for each in terminalreporter.getreports("skipped")):
        terminalreporter.write_line(NO_VERIPB, yellow=True)


@pytest.fixture
def veripb():
    if not shutil.which("veripb"):
        pytest.skip(NO_VERIPB)


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """A real `mincover serve` with two solving slots, shared by all tests: `.url`, `.api`."""
    running = Service(tmp_path_factory.mktemp("service"))
    yield running
    running.stop()


@pytest.fixture(autouse=True)
def _cancel_what_is_left(request):
    """A job that outlived its test would hold a slot and a core until its time limit."""
    api = request.getfixturevalue("service").api if "service" in request.fixturenames else None
    yield
    if api:
        for job in api.read("/v1/jobs", state=["queued", "running"], view="summary")["items"]:
            api.post(f"/v1/jobs/{job['id']}/cancel")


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
