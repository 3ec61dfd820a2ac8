"""What was stored with each release, and programs that use its client.

format_N.tar.xz holds a data directory that the release's `serve` left when it was killed in
mid-job, and the requests and answers that go with it. Never write one anew to make a test pass.
In format 2, everything was to expire after 100 seconds.
"""

import json
import subprocess
import sys
import tarfile
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import pytest

from mincover_app.schemas.instances import Source
from mincover_worker.store import keys, scripts
from mincover_worker.store.checkpoints import read_config
from mincover_worker.store.errors import UpgradingError
from mincover_worker.store.upgrade import upgrade
from tests.support.answers import is_within
from tests.support.api import FINAL_STATES, Api, body_of, detail_of
from tests.support.instances import check_progress, check_solution
from tests.support.processes import RedisServer, Service, environment_with
from tests.support.releases import unpack, unpack_release
from tests.support.store import AN_INSTANT, Store

RELEASES = {1: "9adb35f", 2: "4397aa8"}  # by their storage format
OLD_PROGRAM = """
import sys
import mincover

assert mincover.__file__.startswith(sys.argv[2])
towns = {"sets": {"North": ["a", "b"], "South": ["b", "c"], "Centre": ["a", "c"]}}
names = [f"test {n:050}" for n in range(300)]
with mincover.Client(sys.argv[1]) as client:
    assert client.solve(towns, excluded=["Centre"]).sets == ["North", "South"]
    instance = client.upload({"sets": {name: [n % 3] for n, name in enumerate(names)}})
    job = client.submit(instance, required=names[:200], name="old")
    assert list(job.progress())[-1].upper_bound == 200
    result = job.result()
    assert (result.status, result.cost, result.sets) == ("optimal", 200, names[:200])
    assert result.certificate().bound <= 200
    assert job.config["required"] == client.job(job.id).config["required"] == names[:200]
    assert all(row["required"] for row in job.details()) and len(job.assignment()) == 3
    assert [one.id for one in client.jobs(state="completed", instance_id=instance.id)] == [job.id]
    assert instance.id in [one.id for one in client.instances()]
    assert "auto" in [method["name"] for method in client.methods()]
    job.cancel().delete()
    client.delete_instance(instance.id)
    island = client.submit(towns | {"elements": ["a", "b", "c", "d"]})
    assert (island.result().status, island.uncovered_elements()) == ("infeasible", ["d"])
"""


def unpack_format(number, folder):
    unpack(tarfile.open(Path(__file__).with_name(f"format_{number}.tar.xz")), folder)  # noqa: SIM115
    return json.loads((folder / "recorded.json").read_text())


def request_of(stored):
    """As httpx takes it. Format 1's are all JSON bodies."""
    request = stored["request"]
    if "files" in request:
        return request | {"files": {"file": tuple(request["files"]["file"])}}
    return request if "json" in request else {"json": request}


@contextmanager
def upgraded(number, folder):
    """Checks that all is there and that the jobs finish. Gives a key's API and the jobs by name."""
    recorded = unpack_format(number, folder)
    service = Service(folder, MINCOVER_API_KEYS="first,second", MINCOVER_LEASE_SECONDS=2)
    try:
        apis = {key: Api(service.url, key) for key in recorded["instances"]}
        for key, instances in recorded["instances"].items():
            assert is_within(instances, apis[key].read("/v1/instances"))
        states, jobs = set(), {}
        for key, stored in enumerate(recorded["jobs"]):
            api, before = apis[stored["key"]], stored["answers"][f"/v1/jobs/{stored['id']}"]
            job, request = api.ended(stored), request_of(stored)
            jobs[job["name"]] = job | {"request": request, "key": {"Idempotency-Key": str(key)}}
            states.add(before["state"])
            if before["state"] in FINAL_STATES:
                for path, answer in stored["answers"].items():
                    assert is_within(answer, api.read(path)), path
            else:
                assert (job["state"], job["attempt"]) == ("completed", before["attempt"] + 1)
                assert is_within(before["config"] | {"threads": 1}, job["config"] | {"threads": 1})
                check_progress([before, job])
                if "json" in request:
                    check_solution(request["json"]["instance"], api.part(job, "solution"))
            repeat = api.post("/v1/jobs", **request, headers=jobs[job["name"]]["key"])
            assert body_of(repeat, 202) == job
        assert states == {"completed", "cancelled", "running", "queued"}
        for api in apis.values():
            listed, feed = api.read("/v1/jobs")["items"], api.read("/v1/ended")["items"]
            listed.sort(key=lambda job: job["finished_at"])
            assert [job["id"] for job in feed] == [job["id"] for job in listed]
            optimal = sum(job["status"] == "optimal" for job in listed)
            assert api.read("/v1/jobs", status="optimal")["total"] == optimal
            for job in listed:
                assert api.get(f"/v1/jobs/{job['id']}/export").status_code == 200
        assert apis["first"].read("/v1/jobs", name="ZÜRICH")["total"] == 1
        assert apis["first"].metric("mincover_store_reserved_bytes") == 0
        assert (service.data_dir / "format").read_text() == "3\n"
        yield apis["first"], jobs
    finally:
        service.stop()


def test_format_1_opens_whole_and_its_jobs_finish(tmp_path):
    with upgraded(1, tmp_path) as (api, _):
        summaries = api.get("/v1/jobs?view=summary")
        assert len(summaries.content) < 20_000
        assert 1_100 in [job["list_sizes"]["required"] for job in summaries.json()["items"]]


def test_format_2_opens_whole_and_each_job_keeps_its_own_distances(tmp_path):
    with upgraded(2, tmp_path) as (api, jobs):

        def distances(job):
            rows = api.part(job, "solution", include="assignment")["assignment"]
            return [row.get("distance") for row in rows]

        # These had one id, with the name of the first file and the reading of a later upload.
        files = {"no distances": [None, None], "walking.csv": [1, 2], "cycling.csv": [5, 6]}
        last = jobs["driving.csv"]
        for name, own in (files | {"driving.csv": [11, 12]}).items():
            source = jobs[name]["source"]
            assert source["name"] == (name if name == "walking.csv" else None)
            assert (source["read_options"], source["preview"]["columns"]) == ({}, [])
            assert distances(jobs[name]) == own

        plain = api.solve(jobs["no distances"]["request"]["json"]["instance"])
        assert plain["instance_id"] != last["instance_id"]
        again = api.solve(last["instance_id"])
        assert (again["source"]["read_options"]["radius"], distances(again)) == (30, [11, 12])
        assert again["source"]["name"] is None
        (suite,) = (one for one in api.read("/v1/instances")["items"] if one["name"] == "suite")
        (job,) = api.read("/v1/jobs", instance_id=suite["id"])["items"]
        assert job["source"] == {field: suite[field] for field in job["source"]}
        assert job["source"].keys() == Source.model_fields.keys() - {"changed_from"}

        # A client repeats a submit by uploading again, which now gives another id.
        instance = body_of(api.post("/v1/instances", **last["request"]), 201)
        repeat = {"instance_id": instance["id"], "name": "driving.csv"}
        assert (
            body_of(api.post("/v1/jobs", json=repeat, headers=last["key"]), 202)["id"] == last["id"]
        )
        other = api.post("/v1/jobs", json=repeat | {"name": "other"}, headers=last["key"])
        detail_of(other, 409, "idempotency_conflict")


@pytest.mark.parametrize(
    ("number", "mark", "queued"),
    [
        (1, "1", ["queued with lists", "queued"]),
        (1, "1-to-2", ["queued with lists", "queued"]),
        (2, "2", ["queued", "cycling.csv"]),
    ],
)
def test_an_upgrade_that_breaks_off_anywhere_is_finished_by_the_next(
    tmp_path, monkeypatch, number, mark, queued
):
    recorded = unpack_format(number, tmp_path)
    server = RedisServer(tmp_path / "data")
    store, run_many = Store(server), scripts.run_many

    def one_more_record(client, name, calls):
        for call in calls:
            before = store.contents()
            run_many(client, name, [call])
            if store.contents() != before:
                raise InterruptedError
        return [1]

    try:
        server.client.set(keys.FORMAT, mark)
        monkeypatch.setattr(scripts, "run_many", one_more_record)
        breaks = 0
        while server.client.get(keys.FORMAT) != b"3":
            for step in (store.claim, partial(store.sweep, AN_INSTANT)):
                with pytest.raises(UpgradingError):
                    step()
            with suppress(InterruptedError):
                upgrade(server.client)
            breaks += 1
        assert breaks > 12
        jobs = [server.client.hgetall(key) for key in server.client.scan_iter(keys.job("*"))]
        assert len(jobs) == len(recorded["jobs"])
        reserved = sum(int(job.get(b"reserved", 0)) for job in jobs)
        assert int(server.client.hget(keys.METRICS, "reserved")) == reserved > 0
        claimed = [lease.job for lease in iter(store.claim, None)]
        assert [job.document("name") for job in claimed] == queued
        if number == 1:
            assert len(read_config(server.client, claimed[0]).required) == 30

        # An operator's retention time reaches all of it.
        for job_id in server.client.zrange(keys.LEASES, 0, -1):
            server.client.hset(keys.job(job_id.decode()), "cancel", 1)
            server.client.zadd(keys.LEASES, {job_id: 0})
        for _ in range(2):
            store.sweep(AN_INSTANT)
        assert store.lasting_keys() <= {"workers"}
    finally:
        server.stop()


@pytest.mark.parametrize("release", RELEASES.values())
def test_its_client_works_against_this_service(service, tmp_path, release):
    try:
        settings = unpack_release(release, tmp_path)
    except (FileNotFoundError, subprocess.CalledProcessError):
        pytest.skip("The release is not in this checkout's history.")
    program = [sys.executable, "-P", "-c", OLD_PROGRAM, service.url, tmp_path]
    subprocess.run(program, env=environment_with(settings), check=True, timeout=300)
