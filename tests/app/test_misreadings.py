"""No doubtful file is solved: each is read rightly, or asked about, through the real service."""

import json

import pytest

import mincover
from tests.app.misread_files import CASES, JOBS
from tests.support.api import body_of, detail_of


def submit(api, case, **options):
    files = {"file": case.data, **case.tables}
    form = {**case.options, **options, "config": json.dumps(dict(case.config))}
    return api.post("/v1/jobs", data=form, files={name: (name, files[name]) for name in files})


@pytest.mark.parametrize("kind", CASES)
def test_a_file_is_read_rightly_or_asked_about(api, kind):
    case = CASES[kind]
    response = submit(api, case)
    if case.says:
        assert case.says in body_of(response, 422)["detail"]
        if case.answer is None:
            return
        response = submit(api, case, **case.answer)
    job = api.ended(body_of(response, 202))
    solution = api.part(job, "solution")
    assert (job["status"], solution["objective_value"]) == ("optimal", pytest.approx(case.value))
    assert case.sets in (None, solution["sets"])


@pytest.mark.parametrize("kind", [kind for kind, case in CASES.items() if case.answer])
def test_a_question_is_the_same_in_python(api, kind):
    case = CASES[kind]
    data = case.data.encode() if isinstance(case.data, str) else case.data
    tables = {name: text.encode() for name, text in case.tables.items()}
    with pytest.raises(mincover.InputError) as caught:
        mincover.solve(data, **case.options, **tables, **case.config)
    problem = body_of(submit(api, case), 422)
    assert (caught.value.code, caught.value.detail) == ("option_needed", problem["detail"])
    assert caught.value.extra["questions"] == problem["questions"]


def test_a_question_that_only_some_jobs_need_comes_with_those(api):
    case = CASES["people, where they count"]
    instance = api.upload(case.data, **case.options)
    assert [each["when"] for each in instance["questions"]] == ["values"]
    assert api.solve(instance["id"])["status"] == "optimal"
    request = {"instance_id": instance["id"], "config": case.config}
    assert "residents" in detail_of(api.post("/v1/jobs", json=request), 422, "option_needed")


def test_an_instance_that_the_client_sends_keeps_its_questions(service):
    instance = mincover.read(JOBS.encode())
    with mincover.Client(service.url) as client:
        with pytest.raises(mincover.InputError, match="hours"):
            client.submit(instance)
        assert client.solve(instance, ignore_costs=True).cost == 1
        assert client.solve(json.loads(JOBS), cost_column="hours").cost == 5


def test_an_instance_within_a_request_takes_read_options(api):
    request = {"instance": json.loads(JOBS)}
    detail_of(api.post("/v1/jobs", json=request), 422, "option_needed")
    job = body_of(
        api.post("/v1/jobs", json=request | {"read_options": {"cost_column": "hours"}}), 202
    )
    assert api.ended(job)["upper_bound"] == 5
