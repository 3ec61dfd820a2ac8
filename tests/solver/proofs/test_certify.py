"""The search that writes proofs, against the real checker where that is installed."""

import io
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from mincover._checks import Statement
from mincover._cli.veripb import proved_optimum
from mincover_solver.catalog.config import parse_config
from mincover_solver.compiled.arrays import indices
from mincover_solver.model.snapshot import Snapshot
from mincover_solver.proofs import certify
from mincover_solver.proofs.search import CertifyParameters
from tests.solver import oracle as plain
from tests.solver.general.oracle import amounts_case, instance_of, middling_case, random_case

TRIANGLE = [[0, 1], [1, 2], [0, 2]]
BRANCHY = plain.random_instance(1, "unit", elements=120, sets=40, sets_per_element=(3, 6))


def certified(instance, observer=None, resume=None, parameters=(), **config):
    return plain.solved(instance, observer, resume, parameters, certify=True, **config)


def text_of(last, name):
    return zipfile.ZipFile(io.BytesIO(bytes(last.proof_zip))).read(name).decode()


def assert_accepted(instance, last, **config):
    """Without veripb, that only compares the model with the one that `verify` writes."""
    assert last.proof == "ready"
    chosen = None if last.cover is None else np.isin(range(instance.set_count), last.cover)
    proved_optimum(Statement(instance, parse_config(config)), bytes(last.proof_zip), chosen)


def called_optimal(cover, cost):
    return Snapshot("optimal", cover=indices(cover), lower_bound=cost, upper_bound=cost)


@pytest.mark.parametrize("kind", ["integer", "cents", "near ties", "huge", "fractional"])
def test_every_mix_of_rules_gets_a_proof(kind):
    statuses = set()
    for seed in range(len(kind) * 100, len(kind) * 100 + 20):
        instance, config = random_case(seed, kind)
        assert_accepted(instance, last := certified(instance, **config), **config)
        statuses.add(last.status)
    assert statuses == {"optimal", "infeasible"}


def test_amounts_get_a_proof_however_many_digits_they_have():
    for seed in range(24):
        instance, config = amounts_case(seed, "fractional")
        assert_accepted(instance, certified(instance, **config), **config)


def test_a_budget_that_is_met_only_within_its_tolerance_gets_a_proof():
    instance, config = instance_of(TRIANGLE, [1, 1e-13, 5]), {"budget": 1, "min_coverage": 1}
    assert_accepted(instance, certified(instance, **config), **config)


def test_trees_with_smaller_and_smaller_lps_are_accepted(veripb):
    nodes, shrinking = 0, [CertifyParameters(shrunk=0.8, least_nonzeros=0)]
    for instance, config in [(BRANCHY, {}), *(middling_case(seed, "few") for seed in range(8))]:
        assert_accepted(
            instance, last := certified(instance, None, None, shrinking, **config), **config
        )
        nodes += last.statistics["proof_nodes"]
    assert nodes > 40


@pytest.mark.parametrize(("set_count", "status"), [(160, "optimal"), (40, "infeasible")])
def test_a_partition_is_proved_by_branching_on_pairs(veripb, set_count, status):
    random = np.random.default_rng(0)
    sets = [random.choice(20, 4, replace=False).tolist() for _ in range(set_count)]
    instance = instance_of(sets, random.integers(10, 30, set_count))
    assert_accepted(instance, last := certified(instance, exact=True), exact=True)
    assert (last.status, "\nred " in text_of(last, "proof.pbp")) == (status, True)


def test_the_model_has_its_decimals_in_whole_numbers():
    instance = instance_of(TRIANGLE, [0.1, 0.2, 0.25])
    last = certified(instance, budget=0.7 - 0.4, penalty=1.5, required=[0])
    assert text_of(last, "model.opb").splitlines()[2:] == [
        "* The objective is 100 times the job's.",
        "min: 10 x1 20 x2 25 x3 150 u1 150 u2 150 u3 ;",
        "1 x1 1 x3 1 u1 >= 1 ;",
        "1 x1 1 x2 1 u2 >= 1 ;",
        "1 x2 1 x3 1 u3 >= 1 ;",
        "1 x1 = 1 ;",
        "-10 x1 -20 x2 -25 x3 >= -30 ;",
    ]
    assert "conclusion BOUNDS 30 30;" in text_of(last, "proof.pbp")


def test_floats_that_tie_are_proved_by_the_lesser_decimal():
    instance = instance_of([[0], [1], [0, 1]], [0.1, 0.2, 0.1 + 0.2])
    last = certified(instance, resume=called_optimal([2], 0.1 + 0.2))
    assert_accepted(instance, last)
    assert (last.cover.tolist(), text_of(last, "proof.pbp").count("soli")) == ([2], 2)


@pytest.mark.parametrize(
    ("costs", "config", "resume"),
    [
        ([1, 1, 1 + 1e-10], {}, called_optimal([0, 2], 2 + 1e-10)),
        ([1, 1e150, 1], {}, None),
    ],
)
def test_an_answer_that_is_not_exact_gets_no_proof(costs, config, resume):
    last = certified(instance_of(TRIANGLE, costs), resume=resume, **config)
    assert (last.status, last.proof, last.proof_zip) == ("optimal", "inexact", None)


@pytest.mark.parametrize("claim", [called_optimal([0, 2], 3), Snapshot("infeasible")])
def test_a_false_claim_is_taken_back_and_fails_the_solve(claim):
    recorder = plain.Recorder()
    with pytest.raises(certify.FalseClaimError):
        certified(instance_of(TRIANGLE, [1, 1, 2]), recorder, claim)
    assert recorder.snapshots[-1].status in ("feasible", "unknown")
    assert recorder.snapshots[-1].lower_bound is None


def test_a_proof_that_is_cut_short_says_why_and_is_written_on_resuming():
    cut = certified(BRANCHY, plain.Recorder(lambda snapshot: snapshot.phase == "certify"))
    assert (cut.status, cut.stop_reason, cut.proof) == ("optimal", "cancelled", "cancelled")
    assert_accepted(BRANCHY, whole := certified(BRANCHY, resume=cut))
    assert whole.stop_reason == "proved"
    assert certified(BRANCHY, resume=whole).proof_zip is whole.proof_zip
    short = certified(BRANCHY, resume=cut, work_limit=(cut.work + whole.work) // 2)
    assert (short.status, short.stop_reason, short.proof) == ("optimal", "work_limit", "work_limit")
    assert certified(BRANCHY, resume=replace(cut, elapsed=600)).proof == "time_limit"
    assert certified(BRANCHY, method="greedy").proof == "unproved"


def test_a_proof_past_the_limit_is_given_up(monkeypatch):
    instance = plain.random_instance(0, "fractional", elements=100, sets=20_000)
    size = len(certified(instance).proof_zip)
    monkeypatch.setattr(certify, "MOST_PROOF_BYTES", size - 1)
    last = certified(instance)
    assert (last.status, last.proof, last.proof_zip) == ("optimal", "too_large", None)
