import json

import pytest

from tests.support.api import Api, detail_of
from tests.support.instances import random_instance

FRESH = {"sets": {"North": ["never stored"]}}
FILE = json.dumps(FRESH).encode()
MULTIPART = {"Content-Type": "multipart/form-data; boundary=x"}
CUT_FORM = (
    b'--x\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n%s\r\n'
    b'--x\r\nContent-Disposition: form-data; name="config"\r\n\r\n{"required": ["North"]}' % FILE
)


def job(**fields):
    return {"content": json.dumps({"instance": FRESH, **fields})}


def form(**fields):
    return {"files": {"file": FILE}, "data": fields}


@pytest.mark.parametrize(
    ("sent", "code", "named"),
    [
        (job(config={"timelimit": 1}), "invalid_config", "Did you mean 'time_limit'?"),
        (job(config={"time_limit": -1}), "invalid_config", "config.time_limit is -1"),
        (job(config={"time_limit": float("nan")}), "invalid_config", "config.time_limit"),
        (job(config={"time_limit": 1e6}), "limit_exceeded", "MINCOVER_MAX_TIME_LIMIT"),
        (job(config={"method": "gredy"}), "invalid_config", "Did you mean 'greedy'?"),
        (job(config={"required": ["Nort"]}), "invalid_config", "Did you mean 'North'?"),
        (job(config={"required": ["\ud800"]}), "invalid_config", "config.required"),
        (job(config={"required": ["North"], "excluded": ["North"]}), "invalid_config", "both"),
        (job(config=[]), "invalid_config", "config must be an object"),
        (job(confg={}), "invalid_request", "Did you mean 'config'?"),
        (job(priority=101), "invalid_request", "body.priority is 101"),
        (job(priority=True), "invalid_request", "body.priority"),
        (form(priority="high"), "invalid_request", "priority is 'high'"),
        (form(priority="-101"), "invalid_request", "from -100 to 100"),
        (job() | {"params": {"priority": 1.5}}, "invalid_request", "priority"),
        (job(config={"priority": 1}), "invalid_config", "beside"),
        (form(sets_table="costs.csv"), "invalid_request", "-F sets_table=@PATH"),
        (form() | {"params": {"sets_table": "costs.csv"}}, "invalid_request", "is a file"),
        (job(name=3), "invalid_request", "body.name"),
        (job(instance_id="abc"), "invalid_request", "not both"),
        (job(instance=None), "invalid_request", "instance_id or instance"),
        (job(instance={"sets": [[1]], "costs": [-1]}), "invalid_instance", "costs[0]"),
        (job() | {"params": {"radius": 1}}, "invalid_request", "radius"),
        (job() | {"params": {"wait": 61}}, "invalid_request", "wait"),
        (job() | {"params": {"wait": "nan"}}, "invalid_request", "wait"),
        (job() | {"headers": {"Idempotency-Key": "k" * 256}}, "invalid_request", "Idempotency-Key"),
        ({"content": FILE}, "invalid_request", '{"instance": ...}'),
        ({"content": b""}, "invalid_request", "must be JSON"),
        ({"content": b"[1]"}, "invalid_request", "must be an object"),
        ({"content": b'{\n"instance": oops}'}, "invalid_request", "Line 2"),
        ({"content": b"\xff\xfe\xfa"}, "invalid_request", "must be JSON"),
        ({"content": b"[" * 100_000}, "limit_exceeded", "MINCOVER_MAX_JSON_DEPTH"),
        (form(config="{time_limit: 1}"), "invalid_config", "Line 1"),
        (form(time_limit="1"), "invalid_request", "'time_limit'. It goes in a job's config"),
        (job(time_limit=1), "invalid_request", "'time_limit'. It goes in a job's config"),
        (job() | {"params": {"seed": 1}}, "invalid_request", "'seed'. It goes in a job's config"),
        (form(name="n" * 1001), "invalid_request", "name is longer"),
        (form() | {"params": {"fromat": "json"}}, "invalid_option", "Did you mean 'format'?"),
        (form(radius="1") | {"params": {"radius": 2}}, "invalid_option", "twice"),
        ({"files": {"file": b""}}, "invalid_instance", "empty"),
        ({"files": {"file": b"2 2\n1 1 1\n1 1 x\n"}}, "invalid_instance", "ine 3"),
        ({"files": {"config": b"{}"}}, "invalid_request", "field `file`"),
        ({"files": {"file": (None, "towns.csv")}}, "invalid_request", "-F file=@PATH"),
        ({"files": [("file", FILE), ("file", FILE)]}, "invalid_request", "more than once"),
        ({"content": b"junk", "headers": MULTIPART}, "invalid_request", "multipart"),
        ({"content": b"", "headers": MULTIPART}, "invalid_request", "multipart"),
        ({"content": CUT_FORM, "headers": MULTIPART}, "invalid_request", "closing boundary"),
    ],
)
def test_a_bad_job_is_refused_by_name_and_nothing_is_stored(api, sent, code, named):
    def newest():
        lists = (api.read(path, limit=1)["items"] for path in ("/v1/jobs", "/v1/instances"))
        return [item["id"] for items in lists for item in items]

    before = newest()
    assert named in detail_of(api.post("/v1/jobs", **sent), 422, code)
    assert newest() == before


@pytest.mark.parametrize("query", ["state=done", "limit=0", "cursor=x", "view=short"])
def test_a_bad_parameter_is_named(api, query):
    assert query.split("=")[0] in detail_of(api.get(f"/v1/jobs?{query}"), 422, "invalid_request")


def test_no_route_ignores_an_unknown_parameter(api):
    misspelt = api.get("/v1/jobs?stat=running")
    assert "Did you mean 'state'?" in detail_of(misspelt, 422, "invalid_request")
    for path, operations in api.read("/openapi.json")["paths"].items():
        for method in operations if path.startswith("/v1/") else ():
            url = path.format(job_id="abc", instance_id="abc")
            response = api.request(method, url, params={"colour": "red"})
            assert (response.status_code, "'colour'" in response.text) == (422, True), path


def test_a_wrong_route_or_method_is_a_problem_too(api):
    assert "/docs" in detail_of(api.get("/v1/job"), 404, "not_found")
    refused = api.put("/v1/jobs")
    detail_of(refused, 405, "method_not_allowed")
    assert refused.headers["allow"] == "GET, HEAD, POST, DELETE"


@pytest.mark.parametrize(
    ("sent", "status", "setting"),
    [
        ({"content": b"1" * 1_000_001}, 413, "UPLOAD_BYTES"),
        ({"content": [b"1" * 100_000] * 11}, 413, "UPLOAD_BYTES"),
        ({"files": {"file": b"1" * 1_000_001}}, 413, "UPLOAD_BYTES"),
        ({"files": {"file": b"1" * 600_000, "sets_table": b"1" * 400_001}}, 413, "UPLOAD_BYTES"),
        (form(config=" " * 10_001), 413, "CONFIG_BYTES"),
        ({"files": {"file": FILE, "config": b" " * 10_001}}, 413, "CONFIG_BYTES"),
        (form(missing=["?" * 40_000] * 2), 413, "FIELD_BYTES"),
        (form(element_column=[""] * 5_000), 413, "FIELD_BYTES"),
        (job(config={"initial_cover": ["North"] * 2_000}), 422, "CONFIG_BYTES"),
        (job(config={"time_limit": 1_001}), 422, "TIME_LIMIT"),
        (job(instance=random_instance(0, 5, 2_001, 1)), 422, "SETS"),
    ],
)
def test_each_limit_is_a_setting_that_its_refusal_names(guarded_service, sent, status, setting):
    with Api(guarded_service.url, "first-secret") as api:
        detail = detail_of(api.post("/v1/jobs", **sent), status, "limit_exceeded")
    assert f"MINCOVER_MAX_{setting}" in detail
