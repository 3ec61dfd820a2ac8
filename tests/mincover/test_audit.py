"""Jobs that are taken off a service: exports, models and instances."""

import json
import zipfile
from importlib.metadata import version
from pathlib import Path

import highspy
import pytest

import mincover
from tests.app.plans import PLAN
from tests.mincover.samples import hard


@pytest.fixture
def client(folder, service):
    with mincover.Client(service.url) as client:
        yield client


def members_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: json.loads(archive.read(name)) for name in archive.namelist()}


def test_an_export_is_verified_alone_and_solved_again_gives_its_cover(cli, client):
    instance = client.upload(hard())
    job = client.submit(instance, seed=7, work_limit=3e8, labels={"batch": "1"}).wait()
    client.delete_instance(instance.id)
    job.export("job.zip")
    verified = cli("verify job.zip")
    assert (verified.code, job.stop_reason) == (0, "work_limit")
    assert f"{job.id}, run by version {version('mincover')}" in verified.out

    members = members_of("job.zip")
    assert members["job.json"]["source"] == job.source
    again = mincover.solve(members["instance.json"], **members["config.json"])
    assert again.sets == members["solution.json"]["sets"] == job.result().sets
    other = mincover.solve(members["instance.json"], **members["config.json"] | {"seed": 8})
    assert other.sets != again.sets


@pytest.mark.parametrize(
    ("member", "change", "code"),
    [
        ("config.json", {}, 0),
        ("config.json", {"budget": 5}, 1),
        ("solution.json", {"sets": ["West"]}, 1),
        ("certificate.json", {"bound": 1}, 1),
        ("job.json", {"cost": 1}, 1),
        ("job.json", None, 2),
    ],
)
def test_an_export_that_was_altered_fails(cli, client, member, change, code):
    client.submit(PLAN, budget=6, excluded=["Mid"]).wait().export("job.zip")
    members = members_of("job.zip")
    document = members.pop(member)
    with zipfile.ZipFile("altered.zip", "w") as archive:
        for name, each in (
            members | ({} if change is None else {member: document | change})
        ).items():
            archive.writestr(name, json.dumps(each))
    assert cli("verify altered.zip").code == code


def test_the_export_of_an_infeasible_job_confirms_it(cli, client):
    client.submit("infeasible.json").wait().export("job.zip")
    assert cli("verify job.zip").code == 3


def test_an_exported_table_keeps_its_distances_and_read_options(client):
    columns = {"set_column": "origin", "element_column": "destination", "distance_column": "km"}
    job = client.submit("distances.csv", radius=5, **columns).wait()
    job.export("job.zip")
    members = members_of("job.zip")
    assert members["job.json"]["source"]["read_options"]["radius"] == 5
    assert mincover.solve(members["instance.json"]).assignment() == job.assignment()


@pytest.mark.parametrize("file", ["model.mps", "model.lp"])
def test_a_second_solver_finds_the_jobs_optimum_in_its_model(cli, client, file):
    limit = {"sets": {"North": 2, "South": 1}, "max": 1}
    job = client.submit(PLAN, budget=5, excluded=["Mid"], limits=[limit]).wait()
    assert cli(f"export {job.id} {file} --url {client.url}").code == 0
    highs = highspy.Highs()
    highs.setOptionValue("threads", 1)
    highs.readModel(file)
    highs.run()
    assert highs.getObjectiveValue() == job.objective_value == 55


def test_an_instance_comes_back_in_a_format_that_can_hold_it(cli, client):
    towns, plan = client.upload("towns.json"), client.upload(PLAN)
    command = f"export-instance --url {client.url} --format orlib"
    assert cli(command, towns.id, "towns.txt").code == 0
    assert Path("towns.txt").read_text().startswith("6 5\n 30 30 36 20 20\n")
    refused = cli(command, plan.id, "plan.txt")
    assert (refused.code, Path("plan.txt").exists()) == (2, False)
    assert "json holds" in refused.err
