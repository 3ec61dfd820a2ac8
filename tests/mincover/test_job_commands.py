import uuid
from pathlib import Path

import pytest

from mincover import Client, Job
from mincover._cli.live import Display
from mincover_solver.catalog.registry import METHODS
from tests.mincover.samples import covers, hard


@pytest.fixture
def remote(cli, service, monkeypatch):
    monkeypatch.setenv("MINCOVER_URL", service.url)
    return cli


def test_a_detached_job_is_listed_shown_cancelled_and_collected(remote):
    job_id = remote("solve hard.json --detach --time-limit 120 --name", "A\x1b plan").out.strip()
    next(point for point in Client().job(job_id).progress() if point.gap is not None)
    listed = remote("jobs --state running").out.splitlines()[1]
    assert listed.startswith(f"{job_id}  running  feasible")
    assert listed.endswith("A\\x1b plan")
    assert remote(f"status {job_id} --json").json["state"] == "running"
    assert "stopped on request" in remote(f"cancel {job_id}").out
    assert remote(f"cancel {job_id} --json").json["state"] == "cancelled"
    assert covers(hard(), remote(f"result {job_id} --json").json["sets"])
    assert [job["id"] for job in remote("jobs --limit 1 --json").json["items"]] == [job_id]


def test_jobs_are_found_by_name_and_states_and_counted(remote):
    tag = uuid.uuid4().hex
    ids = [
        Client().submit("towns.json", name=f"{tag} {n}", max_sets=1, priority=n).wait().id
        for n in range(3)
    ]
    query = f"jobs --name {tag.upper()} --state failed --state completed --limit 2"
    found = remote(f"{query} --json").json
    assert ([job["id"] for job in found["items"]], found["total"]) == (ids[:0:-1], 3)
    header, newest, *_, footer = remote(query).out.splitlines()
    assert header.split() == [
        "id",
        "state",
        "status",
        "cost",
        "covered",
        *("left", "out"),
        "gap",
        "time",
        "age",
        "priority",
        "name",
    ]
    assert newest.split()[3:6] == ["36", "66.6%", "2"]
    assert footer.startswith("The newest 2 of 3.")
    assert remote(f"jobs --name {tag} --state failed").out == "No jobs.\n"


def test_a_detached_job_still_gives_its_warnings(remote):
    done = remote("solve towns.json --detach --initial-cover Gone")
    assert "names unknown sets, which were dropped: 'Gone'" in done.err
    assert Client().job(done.out.strip()).name == "towns.json"


def test_a_job_keeps_its_own_source(remote):
    Path("path.gr").write_text("p ds 3 2\n1 2\n2 3\n")
    job = Client().submit("path.gr").wait()
    assert (job.source["name"], job.source["format"]) == ("path.gr", "gr")
    assert job.refresh().to_dict()["source"] == job.source
    assert Client().job(job.id, summary=True).source is None
    assert remote(f"result {job.id} -o cover.sol").code == 0
    assert Path("cover.sol").read_text() == "1\n2\n"


def test_priority_reaches_the_job(remote):
    job_id = remote("solve towns.json --detach --priority -7").out.strip()
    assert ["priority", "-7"] in map(str.split, remote(f"status {job_id}").out.splitlines())


@pytest.mark.parametrize(
    ("command", "times_sent"),
    [
        *((command, 0) for command in ("jobs", "status ID", "cancel ID", "result ID --json")),
        ("status ID --json --summary", 0),
        ("status ID --json", 1),
    ],
)
def test_the_long_lists_are_fetched_only_to_be_printed(remote, monkeypatch, command, times_sent):
    job_id = Client().submit("towns.json", excluded=["West"]).wait().id
    bodies, adopt = [], Job._adopt
    monkeypatch.setattr(Job, "_adopt", lambda job, body: bodies.append(body) or adopt(job, body))
    assert remote(command.replace("ID", job_id)).code == 0
    assert bodies
    assert sum("excluded" in body["config"] for body in bodies) == times_sent


def test_ctrl_c_in_result_gives_the_cover_so_far_and_leaves_the_job_running(remote, monkeypatch):
    def interrupt_at_a_cover(display, progress):
        if progress.upper_bound is not None:
            raise KeyboardInterrupt

    monkeypatch.setattr(Display, "show", interrupt_at_a_cover)
    job = Client().submit(hard(), time_limit=120)
    done = remote(f"result {job.id} --json")
    state = job.refresh().state
    job.cancel()
    assert (done.code, done.json["stop_reason"], state) == (0, None, "running")
    assert covers(hard(), done.json["sets"])
    assert f"mincover cancel {job.id}" in done.err


def test_a_failed_job_still_gives_its_cover(remote, monkeypatch):
    # A real failure takes three killed workers, which the service's own tests pay for.
    failure = {"state": "failed", "error": {"code": "crashed", "detail": "The worker died."}}
    job_id = Client().submit("towns.json").wait().id
    adopt = Job._adopt
    monkeypatch.setattr(Job, "_adopt", lambda job, body: adopt(job, body | failure))
    done = remote(f"result {job_id} --json")
    assert (done.code, done.json["sets"]) == (1, ["North", "South"])
    assert done.err == f"Error: Job {job_id} failed: The worker died.\n"


@pytest.mark.parametrize("command", ["status", "cancel", "result"])
def test_an_unknown_job_exits_with_2(remote, command):
    done = remote(f"{command} 123abc")
    assert (done.code, done.out) == (2, "")
    assert "123abc" in done.err


def test_methods_are_the_same_here_and_on_a_service(cli, service):
    here = cli("methods --json").json
    assert [method["name"] for method in here["items"]] == list(METHODS)
    assert here == cli(f"methods --json --url {service.url}").json


def test_a_method_is_described_with_its_options(cli):
    for name, method in METHODS.items():
        assert set(method.options.model_fields) <= set(cli(f"methods {name}").out.split())
    assert "Did you mean 'greedy'" in cli("methods gredy").err


def test_help_lists_every_command_and_a_slip_gets_a_suggestion(cli):
    commands = "solve inspect verify jobs status result cancel methods serve api worker generate"
    commands += " delete instances delete-instance compile"
    assert set(commands.split()) <= set(cli("--help").out.split())
    for command in commands.split():
        assert not set("<>") & set(cli(f"{command} --help").out)
    assert "Did you mean 'solve'" in cli("slove").err
    assert cli("--version").out.startswith("mincover 0.")


def test_the_list_counts_what_a_job_skipped(remote):
    name = uuid.uuid4().hex
    Client().solve("infeasible.json", name=name, skip_uncoverable=True)
    header, row = (line.split() for line in remote(f"jobs --name {name}").out.splitlines())
    assert (header[4:6], row[4:6]) == (["covered", "uncovered"], ["85.7%", "1"])


def solved_anew(remote):
    """A job on an instance that no other test has."""
    name = f"{uuid.uuid4().hex}.json"
    Path(name).write_bytes(Path("towns.json").read_bytes())
    return Client().job(remote(f"solve {name} --detach").out.strip()).wait()


def test_instances_are_listed_newest_first(remote):
    older, newer = solved_anew(remote), solved_anew(remote)
    found = remote("instances --limit 2 --json").json
    assert [each["id"] for each in found["items"]] == [newer.instance_id, older.instance_id]
    header, row, _, footer = remote("instances --limit 1").out.splitlines()
    assert header.split() == ["id", "format", "sets", "elements", "nonzeros", "age", "name"]
    assert row.split()[:5] == [newer.instance_id, "json", "5", "6", "12"]
    assert row.endswith(newer.name)
    assert footer.startswith(f"The newest 1 of {found['total']:,}.")


def test_a_deleted_instance_leaves_its_jobs_until_they_are_deleted(remote):
    job = solved_anew(remote)
    assert "keeps its room" in remote(f"delete-instance {job.instance_id}").out
    assert job.instance_id not in remote("instances").out
    assert remote(f"delete-instance {job.instance_id}").code == 2
    assert job.id in remote(f"jobs --instance-id {job.instance_id}").out
    assert remote(f"result {job.id} --json").json["cost"] == 60
    assert remote(f"delete {job.id} {job.id}").out == f"Deleted job {job.id}.\n"
    assert remote(f"status {job.id}").code == 2


def test_instances_are_deleted_with_their_own_jobs_alone(remote):
    first, second, other = (solved_anew(remote) for _ in range(3))
    assert remote(f"delete-instance {first.instance_id} {second.instance_id} --with-jobs").code == 0
    assert [remote(f"status {job.id}").code for job in (first, second, other)] == [2, 2, 0]


def test_an_instance_in_use_is_kept_with_all_its_jobs(remote):
    instance = Client().upload(hard(), name=uuid.uuid4().hex)
    running = Client().submit(instance, time_limit=120, threads=1)
    ended = Client().submit(instance).cancel().wait()
    refused = remote(f"delete-instance {instance.id} --with-jobs")
    still_running = remote(f"delete {running.id}")
    running.cancel()
    assert (refused.code, refused.out, still_running.code) == (1, "", 1)
    assert "running job uses the instance" in refused.err
    assert ended.refresh().done
