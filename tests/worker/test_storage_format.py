"""Data in format 1 must stay readable. Never regenerate storage_format_1.json to pass this."""

import json
import subprocess
from pathlib import Path

import pytest

from mincover_worker.store import keys
from tests.support.answers import is_within
from tests.support.api import Api, body_of
from tests.support.instances import TOWNS, check_progress
from tests.support.processes import MINCOVER, Service, environment_with

# The commands that rebuild the data, with bytes as Latin-1, and the answers that it gave.
STORED = json.loads(Path(__file__).with_name("storage_format_1.json").read_text())


def test_format_1_is_read_and_its_unfinished_jobs_go_on(redis_server, tmp_path):
    for command in STORED["commands"]:
        redis_server.client.execute_command(*(part.encode("latin-1") for part in command))
    settings = {"MINCOVER_API_KEYS": "example", "MINCOVER_LEASE_SECONDS": 2}
    service = Service(tmp_path, MINCOVER_REDIS_URL=redis_server.url, **settings)
    try:
        api = Api(service.url, "example")
        for path, answer in STORED["answers"].items():
            assert is_within(answer, api.read(path)), path
        # The same pairs, described in other words.
        before = api.read(path := f"/v1/instances/{STORED['completed']['instance_id']}")
        assert api.upload(json.dumps(TOWNS))["id"] != before["id"]
        assert api.read(path) == before
        request = {"json": {"instance": TOWNS}, "headers": {"Idempotency-Key": "once"}}
        assert body_of(api.post("/v1/jobs", **request), 202)["id"] == STORED["completed"]["id"]
        for state, attempt in (("running", 2), ("queued", 1)):
            job = api.ended(STORED[state])
            assert (job["state"], job["attempt"], job["upper_bound"]) == ("completed", attempt, 3)
            check_progress([STORED[state], job])
            check_progress(api.part(job, "progress")["items"])
    finally:
        service.stop()


@pytest.mark.parametrize("command", [["api", "--port", "0"], ["worker"]])
def test_a_newer_format_is_refused_and_left_untouched(redis_server, command):
    client = redis_server.client
    client.set(keys.FORMAT, 4)
    client.lpush(keys.QUEUE, "a message")
    environment = environment_with({"MINCOVER_REDIS_URL": redis_server.url})
    run = subprocess.run([*MINCOVER, *command], env=environment, capture_output=True, timeout=120)
    assert run.returncode == 1
    assert b"storage format 4" in run.stderr
    assert (client.dbsize(), client.get(keys.FORMAT), client.llen(keys.QUEUE)) == (2, b"4", 1)
