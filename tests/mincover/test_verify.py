import json
import math
import random
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import mincover
from mincover import Certificate
from mincover._checks import CHECKED_RULES, NO_RULES, Statement
from mincover._cli.findings import check
from mincover._cli.flags import rule_fields
from mincover._cli.result_files import ResultFile
from mincover._proofs import Multipliers, prove
from mincover._rivals import Rivals
from mincover_solver.catalog.config import Config, parse_config
from mincover_solver.catalog.rules import NO_LIMIT
from tests.solver.general import oracle

TOWNS = ["Ashby", "Brook", "Clay", "Dale", "Elm", "Fern"]
NOT_BOTH = '{"name":"pair","sets":["North","South"],"max":1}'


def verify(cli, cover, flags="", certificate=None):
    Path("cover.txt").write_text(cover)
    if certificate is not None:
        Path("proof.json").write_text(json.dumps(certificate))
        flags += " --certificate proof.json"
    return cli(f"verify towns.json cover.txt {flags}")


@pytest.mark.parametrize("output", ["cover.csv", "cover.json"])
@pytest.mark.parametrize(
    "question",
    [
        "hard.json --required 5 --excluded 6",
        "towns.json --ignore-costs",
        "towns.json --budget 57",
        "towns.json --demand 2 --cap-demand --excluded West",
        "towns.json --exact --required East",
        "towns.json --min-coverage 0.8 --max-sets 2",
        f"towns.json --existing West --min-sets 3 --limits {NOT_BOTH}",
        "infeasible.json --penalty 9.5 --initial-cover East --change-cost 1",
        "infeasible.json --skip-uncoverable --excluded North",
    ],
)
def test_what_solve_writes_verifies(cli, question, output):
    solved = cli(f"solve {question} --work-limit 3e7 -o {output} --certificate proof.json --json")
    checked = cli(f"verify {question} {output} --certificate proof.json --json")
    assert (checked.code, checked.json["problems"]) == (0, [])
    assert checked.json["cost"] == solved.json["cost"]
    assert checked.json["bound"] == pytest.approx(
        json.loads(Path("proof.json").read_text())["bound"]
    )


@pytest.mark.parametrize(
    ("cover", "flags", "message"),
    [
        ("North\nWest", "", "2 elements are not covered: 'Dale', 'Elm'."),
        ("North\nSouth", "--required East", "1 required set is missing: 'East'."),
        ("North\nSouth", "--excluded South", "1 excluded set is in the cover: 'South'."),
        (
            '{"sets": ["North", "South"], "cost": 59}',
            "",
            "claims that cost is 59, but it is 60",
        ),
        ("", "", "6 elements are not covered"),
    ],
)
def test_a_wrong_cover_exits_with_1(cli, cover, flags, message):
    done = verify(cli, cover, flags)
    assert done.code == 1
    assert message in done.out


@pytest.mark.parametrize(
    ("multipliers", "bound", "code", "message"),
    [
        ([9, 9, 12, 9, 9, 12], 60, 0, "Cost 60, proved the best possible."),
        ([9, 9, 9, 9, 9, 9], 54, 0, "at most 11.2% above"),
        ([9, 9, 9, 9, 9, 9], 54.001, 1, "claims a bound of 54.001, but proves only 54"),
        ([-1, 9, 9, 9, 9, 9], 1, 1, "1 multiplier is negative: 'Ashby'."),
        ([1e300, 0, 0, 0, 0, 0], 1, 1, "proves only -1e+300"),
    ],
)
def test_a_certificate_is_worked_out_again(cli, multipliers, bound, code, message):
    certificate = {"bound": bound, "elements": TOWNS, "multipliers": multipliers}
    done = verify(cli, "North\nSouth", certificate=certificate)
    assert done.code == code
    assert message in done.out


@pytest.mark.parametrize(
    "change",
    [
        {"bound": "60"},
        {"multipliers": [1]},
        {"limit_multipliers": ["1"]},
        {"multipliers": [float("nan")] * 6},
        {"multipliers": [10**400] * 6},
        {"multipliers": [1.7e308] * 6},
        {"elements": ["Ashby"] * 6},
        {"elements": ["Nowhere", *TOWNS[1:]]},
        {"elements": [None] * 6},
    ],
)
def test_a_malformed_certificate_exits_with_2(cli, change):
    certificate = {"bound": 6, "elements": TOWNS, "multipliers": [1] * 6} | change
    done = verify(cli, "North\nSouth", certificate=certificate)
    assert done.code == 2
    assert "certificate" in done.err


@pytest.mark.parametrize("cover", ["North\nNowhere", "North\nNorth", '{"sets": null}', "[1.5]"])
def test_a_malformed_cover_exits_with_2(cli, cover):
    assert verify(cli, cover).code == 2


@pytest.mark.parametrize(
    ("cover", "flags", "message"),
    [
        ("North\nSouth", "--demand 2", "6 elements are in fewer sets than is demanded: 'Ashby',"),
        ("North\nSouth\nEast", "--exact", "1 element is in more sets than an exact cover allows"),
        ("North\nSouth", "--budget 59.9", "The sets cost 60, but the budget is 59.9."),
        ("North\nSouth", "--max-sets 1", "has 2 sets, but may have only 1."),
        ("North\nSouth\nWest", "--max-sets 1 --existing West", "has 2 new sets, but may have"),
        ("North\nSouth", "--existing West", "1 existing set is missing: 'West'."),
        ("North\nSouth", "--min-sets 2 --existing North", "has 1 for --min-sets, which needs 2."),
        ("North\nSouth", f"--limits {NOT_BOTH}", "has 2 for limit 'pair', which allows 1."),
        ("Centre", "--min-coverage 0.7", "It covers 4 of 6 (66.6%), but must cover 70%."),
        (
            '{"sets": ["Centre"], "covered_value": 5}',
            "--max-sets 1",
            "covered_value is 5, but it is 4.",
        ),
        (
            '{"sets": ["Centre"], "objective": "cost", "objective_value": 36}',
            "--penalty 2",
            "objective_value is 36, but it is 40.",
        ),
    ],
)
def test_a_broken_rule_is_named(cli, cover, flags, message):
    done = verify(cli, cover, flags)
    assert done.code == 1
    assert message in done.out


def test_a_rule_that_verify_has_not_declared_is_refused():
    class Later(Config):
        apart: float | None = None

    instance = mincover.read({"sets": [[0]]})
    Statement(instance, Later())
    with pytest.raises(mincover.ConfigError, match=r"cannot check config\.apart"):
        Statement(instance, Later(apart=2))
    vars(instance)["rules"] = {"penalty": 2}
    with pytest.raises(mincover.ConfigError, match=r"cannot check rules\.penalty"):
        Statement(instance, Config())


def test_verify_declares_each_field_and_has_a_flag_for_each_rule():
    assert set(Config.model_fields) - NO_RULES == CHECKED_RULES
    assert {field.name for field in rule_fields()} == CHECKED_RULES - {"radius"}  # read with


def test_the_search_for_a_rival_finds_the_optimum_under_limits_and_existing_sets():
    for seed in range(80):
        instance, config = oracle.random_case(seed, sets=(2, 8))
        if config.keys() & {"limits", "min_sets", "existing"}:
            stated = oracle.Statement(instance, config)
            none = np.zeros(instance.set_count, bool)
            rival = Rivals().best_found(Statement(instance, parse_config(config)), none)
            found = None if rival is None else stated.objective_of(np.flatnonzero(rival))
            assert found == pytest.approx(stated.enumerated_optimum()), seed


def test_a_files_own_rules_are_checked_too(cli):
    Path("model.lp").write_text("min\nobj: a + b\nst\nx: a + b = 1\ny: b = 1\nbinary\na b\nend\n")
    Path("cover.txt").write_text("a\nb")
    assert "exact cover" in cli("verify model.lp cover.txt").out


@pytest.mark.parametrize(
    ("flags", "change", "message"),
    [
        ("", {"budget_multiplier": 1}, "rests on --budget"),
        ("--penalty 99 --budget 60", {"budget_multiplier": -1}, "budget_multiplier is negative"),
        ("", {"limit_multipliers": [1]}, "is for 1 limit, --min-sets among them, but"),
        ("--min-sets 2", {"limit_multipliers": [-1]}, "rests on a max for --min-sets"),
        ("--budget 60", {}, "for the objective 'cost', but these rules ask for 'coverage'"),
        ("--budget 60", {"objective": "coverage", "bound": 5}, "bound of 5, but proves only"),
    ],
)
def test_a_certificate_for_other_rules_proves_nothing(cli, flags, change, message):
    certificate = {"bound": 6, "elements": TOWNS, "multipliers": [1] * 6} | change
    done = verify(cli, "North\nSouth", flags, certificate)
    assert done.code == 1
    assert message in done.out


def test_a_bound_is_rounded_up_to_the_step_of_the_costs_and_says_so(cli):
    certificate = {"bound": 58.5, "elements": TOWNS, "multipliers": [9, 9, 11, 9, 9, 11.5]}
    assert verify(cli, "North\nSouth", certificate=certificate).out.splitlines()[-3:] == [
        "The certificate proves that none costs less than 58.5.",
        "Costs move in steps of 2, so that bound is rounded up to 60.",
        "Cost 60, proved the best possible.",
    ]
    found = verify(cli, "North\nSouth", "--json", certificate).json
    assert (found["bound"], found["rounded_bound"], found["step"]) == (58.5, 60, 2)


def test_a_bound_on_a_step_stays_there_though_tenths_are_not_exact():
    question = Statement(mincover.read({"sets": [[0], [1], [2]], "costs": [0.1] * 3}), Config())
    proof = prove(question, Multipliers(np.full(3, 0.1), np.zeros(0)))
    assert (proof.rounded_bound, proof.step) == (pytest.approx(0.3), None)


def test_a_huge_multiplier_gains_nothing_from_the_slack_in_a_budget():
    instance = mincover.read({"sets": [[0], [1]], "costs": [0.1, 0.2]})
    question = Statement(instance, parse_config({"budget": 0.3, "required": [0, 1]}))
    assert prove(question, Multipliers(np.zeros(2), np.zeros(0), budget=1e20)).rounded_bound == 2


@pytest.mark.parametrize("seed", range(20))
def test_the_bound_is_the_exact_one(seed):
    chance = random.Random(seed)
    sets = [chance.sample(range(6), chance.randint(0, 4)) for _ in range(7)] + [list(range(6))]
    costs = [chance.uniform(0, 5) for _ in sets]
    values = [chance.random() * chance.choice([0, 1, 3, 1e18, 1e-200]) for _ in range(6)]
    instance = mincover.read({"sets": sets, "costs": costs, "elements": list(range(6))})
    question = Statement(instance, parse_config({"required": [0], "excluded": [1]}))
    reduced = [
        Fraction(c) - sum(Fraction(values[i]) for i in s) for c, s in zip(costs, sets, strict=True)
    ]
    exact = sum(map(Fraction, values)) + reduced[0] + sum(min(r, 0) for r in reduced[2:])
    assert prove(question, Multipliers(np.array(values), np.zeros(0))).bound == float(exact)


def random_multipliers(question, seed):
    random, rules = np.random.default_rng(seed), question.rules
    scale = random.choice([0.3, 3, 30, 1e18, 1e-200])

    def draw(size):
        return random.random(size) * random.choice([0, 1, scale], size)

    elements = draw(question.instance.element_count)
    groups = draw(len(question.instance.group_labels or ()))
    if rules.exact:
        elements *= random.choice([1, 1, -1], len(elements))
    has_maximum = rules.max_per_group is not None and rules.max_per_group < NO_LIMIT
    signs = np.where(
        has_maximum & (random.random(len(groups)) < 0.6), -1, rules.min_per_group is not None
    )
    side = [rules.budget, rules.max_sets, rules.min_coverage]
    side = draw(3) * [rule is not None for rule in side]
    limits = [
        size if limit.most is None or (limit.least is not None and random.random() < 0.5) else -size
        for limit, size in zip(question.sums, draw(len(question.sums)).tolist(), strict=True)
    ]
    return Multipliers(elements, groups * signs, *side, limits)


@pytest.mark.parametrize("kind", ["integer", "cents", "near ties"])
def test_every_choice_is_judged_as_the_oracle_does_and_none_beats_a_rounded_bound(kind):
    for seed in range(100):
        instance, config = oracle.random_case(seed, kind, sets=(2, 6))
        question, stated = (
            Statement(instance, parse_config(config)),
            oracle.Statement(instance, config),
        )
        choices = stated.every_choice()
        for choice, expected in zip(choices, stated.objectives(choices), strict=True):
            found = check(question, ResultFile(np.flatnonzero(choice).tolist(), {}), None)
            value = math.nan if found.problems else found.objective_value
            assert value == pytest.approx(expected, nan_ok=True), (seed, choice)
        optimum, sign = stated.enumerated_optimum(), -1 if stated.maximises else 1
        for attempt in range(5):
            u, by_group, *side, by_limit = multipliers = random_multipliers(
                question, [seed, attempt]
            )
            proof = prove(question, multipliers)
            certificate = Certificate(0, [], u, "", *side, [], by_group.tolist(), by_limit)
            bound, size = stated.certified(certificate)
            assert proof.bound == pytest.approx(bound, abs=1e-14 * size)
            assert optimum is None or sign * (optimum - proof.rounded_bound) >= -1e-12 * optimum
