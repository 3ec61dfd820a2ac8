import pytest

from tests.support.instances import endless_instance
from tests.support.processes import Service


@pytest.fixture
def api(service):
    return service.api


@pytest.fixture
def running_job(api):
    """A job that has a cover, and goes on until it is cancelled."""
    job = api.with_cover(api.submit(endless_instance(), time_limit=600))
    assert job["state"] == "running", (job["state"], job["stop_reason"], job["error"])
    yield job
    api.cancel(job)


@pytest.fixture(scope="session")
def impatient_service(tmp_path_factory):
    """One slot, one heavy call at a time, and little patience with a silent client."""
    running = Service(
        tmp_path_factory.mktemp("impatient"),
        MINCOVER_WORKERS=1,
        MINCOVER_MAX_STALL_SECONDS=1,
        MINCOVER_MAX_PARALLEL_PARSES=1,
    )
    yield running
    running.stop()


@pytest.fixture(scope="session")
def guarded_service(tmp_path_factory):
    """One slot, keys, tight limits and JSON logs."""
    running = Service(
        tmp_path_factory.mktemp("guarded"),
        MINCOVER_API_KEYS=" first-secret,,second-secret ",
        MINCOVER_WORKERS=1,
        MINCOVER_LOG_FORMAT="json",
        MINCOVER_LOG_LEVEL="debug",
        MINCOVER_MAX_QUEUED_JOBS=2,
        MINCOVER_MAX_UPLOAD_BYTES=1_000_000,
        MINCOVER_MAX_CONFIG_BYTES=10_000,
        MINCOVER_MAX_SETS=2_000,
        MINCOVER_MAX_TIME_LIMIT=1_000,
    )
    yield running
    running.stop()
