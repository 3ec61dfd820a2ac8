"""Each field of an instance and of a snapshot comes back as it went in."""

from dataclasses import dataclass, fields, replace

import numpy as np

from mincover_solver.compiled.arrays import indices
from mincover_solver.formats.read import read_document
from mincover_solver.model.questions import answer, question
from mincover_solver.model.snapshot import Snapshot
from mincover_worker.store import checkpoints
from mincover_worker.store.instances import StoredInstance
from tests.support.instances import TOWNS
from tests.support.store import AN_INSTANT

PLAIN = read_document(TOWNS).instance
KILOMETRES = {"distances": np.arange(6.0), "geometry": {"unit": "km", "radius": 5}}
POINTS = np.arange(6.0).reshape(3, 2)
IN_THE_ID = [
    {"demands": np.array([2, -1, 0])},
    {"values": np.array([0.5, 2, 0])},
    {"groups": np.array([1, -1, 0]), "group_labels": ["east", 7]},
    {"groups": np.array([1, -1, 0]), "group_labels": range(2)},
    {"rules": {"exact": True, "required": ["North"], "budget": 7.5}},
    {"rules": {"limits": [{"name": "hours", "sets": {"North": 2.5}, "max": 2}]}},
    {"set_points": POINTS, "element_points": -POINTS, **KILOMETRES},
    {"set_points": POINTS, "element_points": -POINTS, "geometry": {"unit": "mi"}},
    {"set_points": POINTS, "element_points": -POINTS, **KILOMETRES, "distances": np.ones(6)},
    KILOMETRES,
    {"distances": np.arange(6.0)},
    {"distances": np.ones(6)},
    {"geometry": {"unit": "km"}},
    {"questions": [question("Is it a cost?", answer("It is", cost_column="x"), when="values")]},
]


def check_same(got, wanted):
    for field in fields(wanted):
        value, original = getattr(got, field.name), getattr(wanted, field.name)
        if isinstance(original, np.ndarray):
            assert (value.dtype, value.tolist()) == (original.dtype, original.tolist()), field.name
        else:
            assert value == original, field.name


def test_optional_data_is_stored_and_gives_an_instance_its_own_id(store):
    ids = set()
    for data in ({}, *IN_THE_ID):
        job = store.add_job(instance := replace(PLAIN, **data))
        check_same(StoredInstance.of_job(store.client, job).load(), instance)
        ids.add(job.instance_id)
    assert len(ids) == 1 + len(IN_THE_ID)


def test_a_checkpoint_under_the_coverage_objective_resumes_whole(store):
    job = store.add_job(objective="coverage")
    lease = store.claim()
    assert lease.load_checkpoint().objective == "coverage"
    lease.element_labels = PLAIN.element_labels
    snapshot = Snapshot(
        "feasible",
        objective="coverage",
        lower_bound=2,
        upper_bound=3,
        cost=1,
        covered_value=2,
        total_value=3,
        cover=indices([1]),
        left_out=indices([0]),
        multipliers=np.array([-1, 0, 0.5]),
        side_multipliers=np.array([0.25, 0, 0, -2]),
        limit_multipliers=np.array([-0.5, 0, 3]),
        certified_bound=3,
    )
    lease.save(snapshot, [], "queued")
    report = store.job(job).report
    assert (report["objective_value"], report["cost"]) == (2, 1)
    assert report["left_out"] == {"count": 1, "elements": ["harbour"]}
    lease = store.claim()
    check_same(lease.load_checkpoint(), snapshot)
    lease.save(complete := replace(snapshot, left_out=None, cover=indices([])), [], "queued")
    check_same(store.claim().load_checkpoint(), complete)


def test_a_snapshot_with_further_fields_needs_no_change_to_the_store(store, monkeypatch):
    @dataclass(frozen=True, eq=False)
    class Wider(Snapshot):
        points: np.ndarray | None = None
        rounds: list | None = None

    monkeypatch.setattr(checkpoints, "Snapshot", Wider)
    store.add_job()
    snapshot = Wider(points=np.arange(600_000, dtype=np.int16).reshape(-1, 3), rounds=[{"a": 1}])
    store.claim().save(snapshot, [], "queued")
    lease = store.claim()
    check_same(lease.load_checkpoint(), snapshot)
    lease.save(None, [], "cancelled")
    store.sweep(AN_INSTANT)
    assert store.lasting_keys() == set()
