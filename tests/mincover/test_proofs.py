"""Proofs from the command line, from Python and from a service, and what `verify` makes of them."""

import json
import pickle
import re
import zipfile
from pathlib import Path

import pytest

import mincover
from tests.mincover.samples import TOWNS, hard
from tests.support.api import detail_of

# A ring of five sets that cost 2: the LP gives 5, and the optimum is 6.
RING = {"sets": [[j, (j + 1) % 5] for j in range(5)], "costs": [2] * 5}
VERIFY = "verify ring.json cover.json --proof proof.zip"


@pytest.fixture
def ring(cli):
    Path("ring.json").write_text(json.dumps(RING))
    assert cli("solve ring.json --output cover.json --proof proof.zip").code == 0


def alter(member, pattern, replacement):
    with zipfile.ZipFile("proof.zip") as archive:
        texts = {name: archive.read(name).decode() for name in archive.namelist()}
    texts[member], count = re.subn(pattern, replacement, texts[member], count=1)
    assert count
    with zipfile.ZipFile("proof.zip", "w") as archive:
        for name, text in texts.items():
            archive.writestr(name, text)


@pytest.mark.parametrize(
    ("rules", "status", "code"), [("", "optimal", 0), ("--exact", "infeasible", 3)]
)
def test_verify_confirms_by_the_proof_alone(veripb, cli, solve, rules, status, code):
    Path("ring.json").write_text(json.dumps(RING))
    assert re.search(
        "proof +ready", solve(f"ring.json -o cover.json --proof proof.zip {rules}").out
    )
    assert cli(f"verify ring.json cover.json --json {rules}").json["confirmed_status"] is None
    verified = cli(f"{VERIFY} --json {rules}")
    assert (verified.code, verified.json["confirmed_status"]) == (code, status)


@pytest.mark.parametrize(
    ("pattern", "replacement", "reason"),
    [
        (r"\d+ \* \+;", "1000 * +;", "VeriPB rejects"),
        (r"BOUNDS 6 6", "BOUNDS 7 7", "VeriPB rejects"),
        # On these it exits with 0.
        (r"rup >= 1[^;]*", "a >= 1", "assumptions"),
        (r"BOUNDS 6 6", "BOUNDS 5 6", "does not settle"),
        (r"BOUNDS 6 6", "NONE", "does not settle"),
    ],
)
def test_a_proof_with_one_step_changed_is_refused(veripb, cli, ring, pattern, replacement, reason):
    assert "VeriPB accepts" in cli(VERIFY).out
    alter("proof.pbp", pattern, replacement)
    refused = cli(VERIFY)
    assert (refused.code, reason in refused.out) == (1, True)


def test_a_true_proof_does_not_serve_a_worse_cover_or_none(veripb, cli, ring):
    for result in ({"sets": [0, 1, 2, 3]}, {"sets": None, "status": "infeasible"}):
        Path("cover.json").write_text(json.dumps(result))
        refused = cli(VERIFY)
        assert (refused.code, "The proof shows" in refused.out) == (1, True)


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [("min: 2", "min: 3"), (r"1 x1 1 x2 >= 1 ;\n", ""), (r"\Z", "* hidden\r1 x1 >= 1 ;\n")],
)
def test_the_model_must_be_the_files_even_without_veripb(
    cli, ring, monkeypatch, pattern, replacement
):
    monkeypatch.setenv("PATH", "")
    unchecked = cli(VERIFY)
    assert (unchecked.code, unchecked.out.count("not verified"), unchecked.out.count("PATH")) == (
        0,
        1,
        1,
    )
    assert "another model" in cli(f"{VERIFY} --min-sets 1").out
    alter("model.opb", pattern, replacement)
    refused = cli(VERIFY)
    assert (refused.code, "another model" in refused.out) == (1, True)


def test_a_proof_holds_within_a_radius_and_is_none_of_the_smallest(cli):
    columns = "--set-column origin --element-column destination --distance-column km"
    job = f"distances.csv {columns} --radius 7 --max-sets 2 --min-coverage 1"
    assert cli(f"solve {job} --output cover.txt --proof proof.zip").code == 0
    assert cli(f"verify {job} cover.txt --proof proof.zip").code == 0
    refused = cli(f"verify {job} cover.txt --proof proof.zip --minimize radius")
    assert (refused.code, "another model" in refused.out) == (1, True)


def test_without_a_proof_the_reason_is_given_and_no_older_file_is_left(cli, ring):
    assert "neither optimal" in cli("solve hard.json --method greedy --proof proof.zip").out
    assert cli(VERIFY).code == 2
    with pytest.raises(mincover.MincoverError, match="certify was not given"):
        mincover.solve(TOWNS).save_proof("proof.zip")


def test_a_service_gives_the_proof_in_each_way(cli, service):
    with mincover.Client(service.url) as client:
        job = client.submit(RING, certify=True, alternatives=2).wait()
        result = pickle.loads(pickle.dumps(job.result()))
        assert (job.proof, job.result().for_cover(1).proof) == ("ready", "not_requested")
        job.export("job.zip")
    result.save_proof("saved.zip")
    assert cli(f"result {job.id} --url {service.url} --proof fetched.zip").code == 0
    data = service.api.get(f"/v1/jobs/{job.id}/proof").content
    assert data == Path("saved.zip").read_bytes() == Path("fetched.zip").read_bytes()
    assert data == zipfile.ZipFile("job.zip").read("proof.zip")
    assert cli("verify job.zip --json").json["proof"] in ("verified", "unchecked")


def test_a_job_says_why_it_has_no_proof(service):
    def assert_lacks(job, state, reason):
        assert job["proof"] == state
        assert reason in detail_of(service.api.get(f"/v1/jobs/{job['id']}/proof"), 409, "no_proof")

    assert_lacks(service.api.solve(TOWNS), "not_requested", "certify")
    assert_lacks(job := service.api.submit(hard(), certify=True), "pending", "not ended")
    assert_lacks(service.api.cancel(job), "unproved", "neither")
