"""Amounts from end to end: results, the service and `verify`, against exact arithmetic."""

import io
import json
import pickle
import random
import zipfile
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import mincover
from mincover._checks import Statement
from mincover._cli.breaches import breaches
from mincover._cli.opb import ExpectedModel
from mincover._proofs import Multipliers, prove
from mincover_solver.answers.details import CoverDetails
from mincover_solver.answers.excerpt import excerpt_of
from mincover_solver.catalog.config import parse_config
from mincover_solver.compiled.arrays import where
from tests.support.api import body_of, detail_of

RESERVE = Path(__file__).parents[2] / "examples/reserve"
PAIRS = "set,element,cost,ha\nA,fen,3,2.5\nA,bog,3,1\nB,fen,4,4\nC,bog,1,0.5\n"
SETS, ELEMENTS = range(5), range(4)


class Case:
    """Amounts in tenths, whose sums often just meet a demand, as floats' do not."""

    def __init__(self, seed):
        rng = random.Random(seed)
        self.tenths = [{i: rng.randint(1, 6) for i in ELEMENTS if rng.random() < 0.7} for _ in SETS]
        own = [rng.choice([(rng.randint(0, 9), None), (None, 3), (None, None)]) for _ in ELEMENTS]
        self.values = [rng.randint(1, 9) for _ in ELEMENTS]
        instance = mincover.Instance.from_sets(
            [{i: x / 10 for i, x in given.items()} for given in self.tenths],
            [rng.randint(1, 9) for _ in SETS],
            elements=ELEMENTS,
            demands=[None if number is None else number / 10 for number, _ in own],
            demand_shares=[share and share / 10 for _, share in own],
            values=self.values,
        )
        config = rng.choice([{"demand": 0.6}, {"demand_share": 0.5}])
        config |= rng.choice([{"skip_uncoverable": True}, {"penalty": 1.5}, {"max_sets": 2}])
        config |= {"excluded": [0], "cap_demand": rng.random() < 0.5}
        if rng.random() < 0.3:
            far = [[i for i in sorted(given) if rng.random() < 0.3] for given in self.tenths]
            distances = [1 + (i in far[j]) for j in SETS for i in sorted(self.tenths[j])]
            instance = replace(instance, distances=distances, geometry={"radius": 2})
            self.tenths = [
                {i: x for i, x in self.tenths[j].items() if i not in far[j]} for j in SETS
            ]
            config["radius"] = 1
        self.instance, self.config, self.demands = instance, parse_config(config), []
        for i, (number, share) in enumerate(own):
            if number is None and share is None:
                number, share = (6, None) if "demand" in config else (None, 5)
            demand = number if share is None else Fraction(share, 10) * self.reached(SETS, i)
            most = self.reached(SETS[1:], i) if config["cap_demand"] else demand
            self.demands.append(min(demand, most))

    def reached(self, sets, element):
        return sum(self.tenths[j].get(element, 0) for j in sets)

    def covered(self, sets):
        return [self.reached(sets, i) >= self.demands[i] for i in ELEMENTS]


def choices():
    return (np.array([bits >> j & 1 for j in SETS], bool) for bits in range(0, 32, 2))


def test_the_tables_are_what_a_recount_gives():
    for case in map(Case, range(30)):
        for cover in map(where, choices()):
            sets = cover.tolist()
            excerpt = excerpt_of(case.instance, case.config, [cover], None, None)
            details, covered = CoverDetails(excerpt, cover), case.covered(sets)
            table = details.by_element()
            assert [status == "covered" for status in table["status"]] == covered
            for column, tenths in (
                ("amount", [case.reached(sets, i) for i in ELEMENTS]),
                ("total_amount", [case.reached(SETS, i) for i in ELEMENTS]),
                ("demand", case.demands),
            ):
                assert np.allclose(table[column], np.array(tenths, float) / 10)
            lost = [np.greater(covered, case.covered({*sets} - {j})) for j in sets]
            assert details.by_set()["critical_count"] == [each.sum() for each in lost]
            assert details.by_set()["critical_value"] == [each @ case.values for each in lost]


def test_verify_covers_what_a_recount_does_and_no_multipliers_prove_too_much():
    for seed in range(60):
        case, rng = Case(seed), np.random.default_rng(seed)
        statement = Statement(case.instance, case.config)
        for chosen in choices():
            assert statement.covered(chosen).tolist() == case.covered(where(chosen).tolist())
        valid = [
            statement.worth(c).objective_value for c in choices() if not breaches(statement, c)
        ]
        for _ in range(5):
            proof = prove(statement, Multipliers(rng.random(4) * rng.choice([3, 20]), np.zeros(0)))
            if statement.rules.objective == "coverage":
                assert proof.rounded_bound >= max(valid)
            else:
                assert proof.rounded_bound <= min(valid)


def test_a_certificate_counts_no_more_of_an_amount_than_the_demand():
    instance = mincover.Instance.from_sets([{"fen": 50}, {"fen": 1.5}], [8, 3], demands=[2])
    statement = Statement(instance, parse_config({}))
    assert prove(statement, Multipliers(np.array([4.0]), np.zeros(0))).bound == 8 + (3 - 6)


def test_the_model_of_a_proof_has_amounts_as_whole_numbers():
    sets = [{"fen": 2.5, "bog": 1}, {"fen": 0.25}]
    instance = mincover.Instance.from_sets(sets, demands={"bog": 3}, demand_shares={"fen": 0.3})
    rows = list(ExpectedModel(Statement(instance, parse_config({"cap_demand": True}))).lines())
    assert rows[1:] == ["250 x1 25 x2 >= 83 ;", "1 x1 >= 1 ;"]


def test_a_project_is_solved_from_its_folder_and_verified(cli, solve):
    done = solve(f"{RESERVE} --json --assignment --details --certificate proof.json")
    assert (done.json["status"], done.json["cost"]) == ("optimal", 175)
    fen = done.json["assignment"][1]
    assert (fen["element"], fen["demand"], fen["total_amount"]) == ("Fen", 35.75, 71.5)
    Path("plan.json").write_text(done.out)
    checked = cli(f"verify {RESERVE} plan.json --certificate proof.json")
    assert checked.code == 0, checked.out
    Path("short.txt").write_text("1\n3\n5\n7\n")
    refused = cli(f"verify {RESERVE} short.txt")
    assert refused.code and "'Fen' gets 33.5, and needs 35.75" in refused.out + refused.err


def test_a_proof_of_a_project_is_checked(veripb, cli):
    assert cli(f"solve {RESERVE} --output plan.json --proof proof.zip").code == 0
    checked = cli(f"verify {RESERVE} plan.json --proof proof.zip --json")
    assert checked.json["confirmed_status"] == "optimal"


def test_a_table_of_amounts_is_not_solved_without_targets(solve):
    Path("ha.csv").write_text(PAIRS)
    assert "no element has a target" in solve("ha.csv --amount-column ha").err
    for flags, sets in (("--demand-share 0.9", "ABC"), ("--demand 1", "A")):
        assert solve(f"ha.csv --amount-column ha --json {flags}").json["sets"] == [*sets]


def test_a_blank_target_is_not_taken_for_1():
    targets = {"elements_table": b"element,goal\nfen,2\nbog,\n", "demand_column": "goal"}
    instance = mincover.read(PAIRS.encode(), amount_column="ha", **targets)
    with pytest.raises(mincover.ConfigError, match="no target for 'bog'"):
        mincover.solve(instance)
    assert mincover.solve(instance, demand_share=1).sets == ["A", "C"]


def test_a_pickled_result_keeps_its_amounts():
    result = mincover.solve(PAIRS.encode(), amount_column="ha", demand=1.25)
    rows = pickle.loads(pickle.dumps(result)).assignment_rows()
    assert [(row["amount"], row["demand"]) for row in rows] == [(2.5, 1.25), (1.5, 1.25)]


def test_the_services_downloads_and_changes_keep_amounts(service, cli):
    api = service.api
    table = api.upload(PAIRS.encode(), amount_column="ha")
    assert table["preview"]["totals"]["has_amounts"]
    assert table["preview"]["sets"][0]["amounts"] == [2.5, 1]
    assert api.upload(PAIRS.replace("2.5", "2").encode(), amount_column="ha")["id"] != table["id"]
    partly = api.upload(
        b"set,element,ha,goal\nA,x,2,1\nA,y,3,\n", amount_column="ha", demand_column="goal"
    )
    refused = api.post("/v1/jobs", json={"instance_id": partly["id"]})
    assert "no target for 'y'" in detail_of(refused, 422, "invalid_config")
    path = f"/v1/instances/{table['id']}"
    listed = api.post(f"{path}/changes", json={"add": [{"id": "D", "cost": 2, "covers": ["fen"]}]})
    assert "has amounts" in detail_of(listed, 422, "invalid_instance")
    new = {"id": "D", "cost": 2, "covers": {"bog": 0.75, "fen": 3}}
    changed = body_of(api.post(f"{path}/changes", json={"drop": ["A"], "add": [new]}), 201)
    job = api.solve(changed["id"], demand=1.25)
    rows = api.part(job, "solution", include="assignment")["assignment"]
    assert [(row["amount"], row["total_amount"]) for row in rows] == [(3, 7), (1.25, 1.25)]

    def download(name, **params):
        return api.get(f"/v1/jobs/{job['id']}/{name}", params=params).content

    book = openpyxl.load_workbook(io.BytesIO(download("solution", format="xlsx")))
    header, fen, _ = book["Assignment"].values
    assert dict(zip(header, fen, strict=True)).items() >= {"amount": 3, "demand": 1.25}.items()
    assert b"0.75 s3" in download("model", format="lp")
    Path("job.zip").write_bytes(download("export"))
    assert json.loads(zipfile.ZipFile("job.zip").read("instance.json"))["sets"][2] == new
    assert cli("verify job.zip").code == 0


@pytest.mark.parametrize("field", ["amounts", "amount_demands", "demand_shares"])
def test_an_instance_refuses_a_negative_number(field):
    instance = mincover.Instance.from_sets([{"fen": 2.5}])
    with pytest.raises(mincover.InputError):
        replace(instance, **{field: [-1.0]})
