"""Work counts as heavy by what it touches, however small its request."""

import io
import json
from dataclasses import replace

import pytest

from mincover_app.children import intake, results
from mincover_app.children.context import Context, HeavyWorkError
from mincover_app.settings import ApiSettings
from mincover_solver.formats.options import ReadOptions
from mincover_solver.model.errors import LimitError
from mincover_worker.attempt import run_queued_jobs
from mincover_worker.settings import WorkerSettings
from tests.support.api import detail_of
from tests.support.instances import TOWNS
from tests.support.processes import RedisServer

LONG_NAMES = {"sets": {f"test_{'long_' * 40}{number}": [0] for number in range(20)}}


@pytest.fixture(scope="module")
def contexts(tmp_path_factory):
    """A light and a heavy one. Light work may touch 100 items."""
    server = RedisServer(tmp_path_factory.mktemp("redis"))
    context = Context.under(ApiSettings(redis_url=server.url, max_light_items=100))
    context = replace(context, owner="owner")
    with context.client:
        yield context, replace(context, is_heavy=True)
    server.stop()


def upload(context, data):
    return intake.add_instance(context, intake.Source(io.BytesIO(data), ReadOptions(), {}), None)


def submit(context, job_id, **body):
    submission = intake.Submission(job_id, None, None)
    return intake.add_job_from_json(context, submission, io.BytesIO(json.dumps(body).encode()))


@pytest.mark.parametrize("data", [b"p hs 101 1\n1\n", b"p ds 101 0\n", b"101 1\n1 0 1 2\n"])
def test_a_tiny_file_that_declares_much_is_heavy(contexts, data):
    light, heavy = contexts
    with pytest.raises(HeavyWorkError):
        upload(light, data)
    description = upload(heavy, data).document("description")
    assert max(description["set_count"], description["element_count"]) == 101
    assert upload(light, data.replace(b"101", b"100"))


def test_a_name_in_the_config_makes_a_large_instance_heavy(contexts):
    light, heavy = contexts
    large, small = (upload(heavy, json.dumps(sets).encode()).id for sets in (LONG_NAMES, TOWNS))
    with pytest.raises(HeavyWorkError):
        submit(light, "a", instance_id=large, config={"required": ["typo"]})
    assert submit(light, "b", instance_id=large)
    assert submit(light, "c", instance_id=small, config={"required": ["North"]})


def test_a_download_is_heavy_by_the_parts_that_it_reads(contexts):
    light, heavy = contexts
    instance = upload(heavy, b"101 1\n1 0 1 2\n").id
    job = submit(light, "d", instance_id=instance, config={"skip_uncoverable": True})
    run_queued_jobs(light.client, WorkerSettings(), lambda: False)
    assert json.load(results.solution(light, job.id, None, []))["sets"] == [0]
    assert len(json.load(results.uncovered(light, job.id))["items"]) == 98
    for part in ("details", "assignment"):
        with pytest.raises(HeavyWorkError):
            results.solution(light, job.id, None, [part])
        assert part in json.load(results.solution(heavy, job.id, None, [part]))


def test_a_workbook_that_cannot_be_written_in_time_is_refused_before_any_work(contexts):
    light, heavy = contexts
    instance = upload(heavy, b"101 1\n1 0 1 2\n").id
    job = submit(light, "e", instance_id=instance, config={"skip_uncoverable": True})
    run_queued_jobs(light.client, WorkerSettings(), lambda: False)
    assert results.solution_xlsx(heavy, job.id, None).read(2) == b"PK"
    hurried = replace(light, settings=light.settings.model_copy(update={"max_parse_seconds": 0.01}))
    with pytest.raises(LimitError, match="format=csv"):
        results.solution_xlsx(hurried, job.id, None)


def test_work_that_proves_heavy_is_done_all_the_same(api):
    assert api.upload(b"p hs 200000 1\n1\n")["set_count"] == 200_000
    refused = api.post("/v1/instances", content=b"p hs 20000001 1\n1\n")
    assert "20,000,000 (MINCOVER_MAX_SETS)" in detail_of(refused, 422, "limit_exceeded")
