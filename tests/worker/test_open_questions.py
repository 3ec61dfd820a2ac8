"""A question that an instance left open stops just the jobs that need its answer."""

import io
import json
from dataclasses import replace
from unittest.mock import Mock

import pytest

from mincover_app.access import LOCAL_OWNER
from mincover_app.children import intake
from mincover_app.children.context import Context
from mincover_app.schemas.common import Problem
from mincover_app.schemas.instances import Instance
from mincover_app.settings import ApiSettings
from mincover_solver.formats.read import read_document
from mincover_solver.model.errors import InputError
from mincover_solver.model.questions import answer, asking, question, questions_of
from mincover_worker.store.intake import Intake
from tests.support.api import body_of, detail_of
from tests.support.instances import TOWNS
from tests.support.store import Store

COSTS = question("Is 'rent' a cost?", answer("It is", cost_column="rent"), when="costs")
VALUES = question("Is 'size' a value?", answer("It is", value_column="size"), when="values")


def test_a_stored_instance_asks_at_each_submit_that_needs_the_answer(service):
    doubtful = replace(read_document(TOWNS).instance, questions=[COSTS, VALUES])
    api, upload = service.api, Store(service.redis).upload(doubtful, LOCAL_OWNER)
    stored = Intake(service.redis.client, 10).add_instance(LOCAL_OWNER, upload)
    assert api.upload(json.dumps(TOWNS))["questions"] == []
    view = api.read(f"/v1/instances/{stored.id}")
    Instance.model_validate(view)
    assert view["questions"] == [COSTS, VALUES]
    jobs_before = api.read("/v1/jobs")["total"]
    for config, asked in (
        ({}, [COSTS]),
        ({"max_sets": 1}, [COSTS, VALUES]),
        ({"max_sets": 1, "ignore_costs": True}, [VALUES]),
    ):
        refusal = api.post("/v1/jobs", json={"instance_id": stored.id, "config": config})
        detail_of(refusal, 422, "option_needed")
        Problem.model_validate(problem := body_of(refusal, 422))
        assert problem["questions"] == asked
    assert api.read("/v1/jobs")["total"] == jobs_before
    assert api.solve(stored.id, ignore_costs=True)["objective_value"] == 2


def test_a_file_that_comes_with_its_job_is_asked_only_what_that_job_needs(
    redis_server, monkeypatch
):
    always = question("Is the first row a heading?", answer("It is", header_row=1))
    monkeypatch.setattr(intake.Source, "read", Mock(side_effect=asking([always, COSTS, VALUES])))
    file = intake.Source(io.BytesIO(), intake.ReadOptions(), {})
    context = Context.under(ApiSettings(redis_url=redis_server.url))
    submission, config = intake.Submission("id", None, None), io.BytesIO(b'{"ignore_costs": true}')
    with pytest.raises(InputError) as refusal:
        intake.add_job_from_form(context, submission, file, None, config, "")
    assert questions_of(refusal.value) == [always]
