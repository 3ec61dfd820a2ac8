import io
import json
import pickle
import re
import socket
import tracemalloc
import uuid
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from functools import partial
from types import SimpleNamespace

import httpx
import pytest

import mincover
from mincover import Client
from mincover_solver.model.result import Notice
from tests.mincover.proxy import breaking_proxy
from tests.mincover.samples import INFEASIBLE, TOWNS, covers, hard


@pytest.fixture
def client(service):
    with Client(service.url) as client:
        yield client


def unique_towns():
    return {"sets": {**TOWNS["sets"], uuid.uuid4().hex: []}}


def test_one_upload_serves_many_jobs(client):
    towns = client.upload(unique_towns(), name="towns")
    assert (towns.name, towns.format, towns.set_count, towns.element_count) == (
        "towns",
        "json",
        6,
        6,
    )
    assert client.instance(towns.id) == towns
    assert towns in client.instances()
    jobs = [client.submit(towns, excluded=[name]).wait() for name in ("North", "Centre")]
    assert [job.result().cost for job in jobs] == [3, 2]
    assert [job.id for job in client.jobs(instance_id=towns.id)] == [jobs[1].id, jobs[0].id]
    client.delete_instance(towns.id)
    with pytest.raises(mincover.NotFoundError):
        client.instance(towns.id)


def test_a_job_keeps_its_lists_though_they_are_sent_only_once(client, service):
    with breaking_proxy(service.url, b"/events", b"data:") as proxy, Client(proxy.url) as watched:
        job = watched.submit(TOWNS, required=["East"])
        list(job.progress())
        job.cancel().wait().refresh()
    assert job.config["required"] == job.to_dict()["config"]["required"] == ["East"]
    asked = re.findall(rb"(?:GET|POST) /v1/jobs/\S+", proxy.sent)
    assert len(asked) >= 4
    assert all(b"view=summary" in line for line in asked)
    brief = client.job(job.id, summary=True)
    assert ("required" in brief.config, brief.list_sizes["required"]) == (False, 1)


def test_a_job_explains_its_cover(client, tmp_path):
    (tmp_path / "towns.json").write_text(json.dumps(INFEASIBLE))
    config = {"skip_uncoverable": True, "required": ["East"], "excluded": ["West"]}
    job = client.submit(tmp_path / "towns.json", **config).wait()
    assert (job.name, job.state, job.done) == ("towns.json", "completed", True)
    assert isinstance(job.finished_at, datetime)
    assert [(row["set"], row["unique_count"]) for row in job.details()] == [
        ("North", 2),
        ("South", 3),
        ("East", 0),
    ]
    assert job.assignment()["Clay"] == ["North", "East"]
    assert job.uncovered_elements() == ["Island"]


def test_a_running_job_can_be_watched_cancelled_and_deleted(client):
    job = client.submit(hard(), time_limit=120, threads=1)
    next(point for point in job.progress() if point.gap is not None)
    with pytest.raises(TimeoutError):
        job.result(timeout=0.01)
    with pytest.raises(mincover.ConflictError):
        job.delete()
    so_far = job.best()
    assert so_far.stop_reason is None
    assert covers(hard(), so_far.sets)
    result = job.cancel().result()
    assert (job.state, result.stop_reason) == ("cancelled", "cancelled")
    assert result.cost <= so_far.cost
    job.delete()
    with pytest.raises(mincover.NotFoundError):
        job.refresh()


def test_the_list_of_jobs_goes_past_the_first_page(client, monkeypatch):
    towns = client.upload(unique_towns())
    ids = [client.submit(towns, method="greedy").wait().id for _ in range(3)]
    monkeypatch.setattr(client._connection, "get", partial(client._connection.get, limit=2))
    listing = client.jobs(instance_id=towns.id)
    assert (listing.total, [job.id for job in listing]) == (3, ids[::-1])


@pytest.mark.parametrize("job_id", ["", ".", "..", "../methods", "a?b#c", "é"])
def test_an_odd_id_is_not_found(client, job_id):
    with pytest.raises((mincover.NotFoundError, mincover.InputError)):
        client.job(job_id)


def test_an_idempotency_key_gives_the_same_job_or_a_conflict(client):
    key = uuid.uuid4().hex
    assert len({client.submit(TOWNS, idempotency_key=key).id for _ in range(2)}) == 1
    with pytest.raises(mincover.ConflictError):
        client.submit(TOWNS, idempotency_key=key, seed=1)


@pytest.mark.parametrize("key", ["März", "two\nlines", " padded", uuid.UUID(int=1)])
def test_an_idempotency_key_that_no_header_can_hold_is_named(client, key):
    with pytest.raises(mincover.ConfigError, match="idempotency_key"):
        client.submit(TOWNS, idempotency_key=key)


def test_a_dict_is_read_as_it_is_in_this_process(client):
    document = {
        "sets": {1: {1, 2}, 2: {"covers": [3]}, "all": [1, 2, 3]},
        "costs": {1: Decimal("1.5"), 2: 1, "all": 9},
    }
    assert client.solve(document).sets == mincover.solve(document).sets == [1, 2]
    for wrong in ({"sets": {(1, 2): [1]}}, {"sets": [[object()]]}):
        with pytest.raises(mincover.InputError):
            client.upload(wrong)


def test_a_job_may_take_longer_than_the_clients_timeout(client, service):
    job = client.submit(hard(), time_limit=1)
    with Client(service.url, timeout=0.3, retry_seconds=0) as impatient:
        assert mincover.Job(impatient._connection, job.to_dict()).wait().state == "completed"


def test_a_lost_answer_to_submit_starts_no_second_job(service):
    with breaking_proxy(service.url, b"POST /v1/jobs") as proxy, Client(proxy.url) as client:
        job = client.submit(unique_towns())
        assert proxy.sent.count(b"POST /v1/jobs") == 2
        assert [other.id for other in client.jobs(instance_id=job.instance_id)] == [job.id]


def test_a_broken_upload_is_sent_again_whole(service):
    with breaking_proxy(service.url, b"POST /v1/instances") as proxy, Client(proxy.url) as client:
        assert client.upload(hard()).set_count == 2000


def test_a_job_does_not_take_the_name_of_another_upload(client):
    data = json.dumps(unique_towns()).encode()
    named = client.upload(data, name="acme.json")
    jobs = [client.submit(data, name="mine"), client.submit(data), client.submit(named)]
    assert {job.instance_id for job in jobs} == {named.id}
    names = [(job.name, job.source["name"]) for job in jobs]
    assert names == [("mine", None), (None, None), ("acme.json", "acme.json")]


def test_an_instance_keeps_the_warnings_of_its_reading(client):
    warning = Notice("possible_list", "An earlier release gave this.")
    instance = replace(mincover.read(TOWNS), warnings=(warning,))
    assert client.solve(instance).warnings == mincover.solve(instance).warnings == [warning]


def test_side_tables_are_sent_again_too_and_a_source_without_a_name_gets_none(service):
    costs = io.BytesIO(b"set,cost\na,5\nb,2\n")
    with breaking_proxy(service.url, b"POST /v1/instances") as proxy, Client(proxy.url) as client:
        instance = client.upload(b"set,element\na,x\nb,x\n", sets_table=costs)
        assert (instance.name, client.solve(instance).cost) == (None, 2)


@pytest.fixture
def scripted(monkeypatch):
    """A client whose service gives these (seconds taken, answer) in turn, on a pretended clock."""

    def client_of(*answers):
        script, now = iter(answers), [1.0]

        def wait(seconds):
            now[0] += seconds

        def answer(request):
            seconds, response = next(script)
            wait(seconds)
            if isinstance(response, BaseException):
                raise response
            return response

        clock = SimpleNamespace(monotonic=lambda: now[0], sleep=wait)
        for module in ("mincover._client.retries", "mincover._client.connection", "tenacity.nap"):
            monkeypatch.setattr(f"{module}.time", clock)
        client = Client("localhost")
        client._connection._http = httpx.Client(
            base_url=client.url, transport=httpx.MockTransport(answer)
        )
        return client, clock

    return client_of


def no_methods():
    return httpx.Response(200, json={"items": []})


def busy(seconds):
    problem = {"code": "too_many_jobs", "detail": "Too many."}
    return httpx.Response(429, headers={"Retry-After": str(seconds)}, json=problem)


def stream(*chunks):
    return httpx.Response(200, headers={"Content-Type": "text/event-stream"}, content=iter(chunks))


def test_patience_counts_from_the_first_failure_and_heeds_retry_after(scripted):
    client, clock = scripted(
        (600, busy(25)), (0, busy(25)), (0, no_methods()), *[(0, busy(25))] * 3
    )
    assert (client.methods(), clock.monotonic()) == ([], 651)
    with pytest.raises(mincover.ServiceUnavailableError, match="Too many"):
        client.methods()
    assert clock.monotonic() == 701


def test_an_address_that_never_answered_is_tried_for_a_second(scripted):
    client, clock = scripted(*[(0, httpx.ConnectError("refused"))] * 30)
    with pytest.raises(mincover.ServiceUnavailableError, match="refused"):
        client.methods()
    assert 1 < clock.monotonic() <= 2


def test_ctrl_c_is_not_retried(scripted):
    client, _ = scripted((0, busy(0)), (0, KeyboardInterrupt()), (0, no_methods()))
    with pytest.raises(KeyboardInterrupt):
        client.methods()


def test_a_stream_of_keep_alives_may_break_many_times_but_an_empty_one_is_given_up(scripted):
    quiet = [(100, stream(b": ping\n\n")) for _ in range(3)]
    last = stream(b"id: 1\ndata: 7\n\n: ping\n\nevent: end\ndata: {}\n\n")
    client, _ = scripted(*quiet, (0, last), (100, stream()), (100, stream()))
    assert list(client._connection.events("/")) == [7]
    with pytest.raises(mincover.ServiceUnavailableError, match="ended early"):
        list(client._connection.events("/"))


def test_a_lost_answer_to_delete_is_no_error(service):
    with breaking_proxy(service.url, b"DELETE") as proxy, Client(proxy.url) as client:
        job = client.submit(unique_towns()).wait()
        job.delete()
        assert list(client.jobs(instance_id=job.instance_id)) == []


def test_a_broken_event_stream_resumes_with_no_point_lost_or_repeated(client, service):
    whole = list((job := client.submit(hard(), time_limit=0.3)).wait().progress())
    cost = f'"elapsed":{json.dumps(whole[-1].elapsed)}'.encode()  # in the middle of the last event
    with breaking_proxy(service.url, b"/events", cost) as proxy, Client(proxy.url) as relayed:
        assert list(relayed.job(job.id).progress()) == whole
        assert b"Last-Event-ID" in proxy.sent


def test_a_large_file_is_streamed(client, tmp_path):
    path = tmp_path / "padded.json"
    path.write_text(json.dumps(TOWNS) + " " * 20_000_000)
    tracemalloc.start()
    try:
        assert client.upload(path).set_count == 5
        assert tracemalloc.get_traced_memory()[1] < 8_000_000
    finally:
        tracemalloc.stop()


def test_no_service_is_a_typed_error():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(mincover.ServiceUnavailableError, match=address):
            Client(address, retry_seconds=0.1).methods()


@pytest.mark.parametrize(
    "url",
    [
        "ftp://localhost",
        "http://",
        "localhost:port",
        "localhost:99999",
        "localhost:-1",
        "localhost..",
        8000,
    ],
)
def test_a_wrong_address_is_named(url):
    with pytest.raises(mincover.ConfigError, match="not an address"):
        Client(url)


def test_an_address_copied_from_the_browser_is_the_services():
    assert Client("http://localhost:8000/?a=b#/jobs/1").url == "http://localhost:8000"


def test_a_service_on_this_machine_is_reached_without_a_proxy(service, monkeypatch):
    monkeypatch.setenv("all_proxy", "nonsense://localhost")
    monkeypatch.setenv("no_proxy", "")
    with Client(service.url) as client:
        assert client.methods()
    with pytest.raises(mincover.ConfigError, match="ALL_PROXY"):
        Client("https://localhost")


def test_jobs_and_results_outlive_their_client(service):
    with Client(service.url) as client:
        job, result = client.submit(TOWNS), client.solve(TOWNS)
    assert job.result().cost == 60
    assert result.certificate().bound <= 60


def test_a_result_can_be_pickled_as_a_local_one_can(client):
    job = client.submit(TOWNS)
    result, unfetched = job.result(), job.result()
    pickled = pickle.dumps(result)
    job.delete()
    assert pickle.loads(pickled) == result
    assert pickle.loads(pickled).certificate() == result.certificate() is not None
    assert pickle.loads(pickle.dumps(unfetched)).certificate() is None


def test_a_wrong_argument_is_named(client):
    with pytest.raises(TypeError, match=r"Expected an id.*not UploadedInstance"):
        client.delete_instance(client.upload(TOWNS))
    for timeout in (None, 0, float("inf")):
        with pytest.raises(mincover.ConfigError, match="timeout"):
            Client(timeout=timeout)
