"""The service's messages, in the words of the form."""

import re

from tests.app.plans import PLAN
from tests.page.steps import call, choose_file, expect_marked, field, press
from tests.support.api import body_of

OF_PROGRAMS = re.compile(r"_|=|config\.|\b(exact|true|false|minimize)\b|\.\d{7}", re.IGNORECASE)
THIN = {"sets": {"A": ["a"], "B": ["a", "b"], "C": ["b", "c"]}, "elements": [*"abcdefg"]}


def test_no_refusal_or_conflict_speaks_as_to_a_program(visit, service):
    api, page = service.api, visit()
    refused = [
        {"method": "greedy-random", "exact": True, "budget": 5, "min_coverage": 0.5},
        {"curve": 3, "alternatives": 2},
        {"curve": 3, "penalty": 1},
        {"max_sets": 1, "target_cost": 3},
        {"minimize": "radius", "max_sets": 1},
        {"required": ["A"], "excluded": ["A"]},
        {"method": "greedy", "explain": True},
    ]
    bodies = ({"instance": THIN, "config": config} for config in refused)
    details = [body_of(api.post("/v1/jobs", json=body), 422)["detail"] for body in bodies]
    impossible = [
        {"min_coverage": 0.95},
        {"exact": True, "required": ["A", "B"], "skip_uncoverable": True},
        {"demand": 2},
        {"max_sets": 1, "min_coverage": 0.4},
        {"budget": 1, "required": ["A", "B"]},
    ]
    details += [api.solve(THIN, **config)["warnings"][-1]["detail"] for config in impossible]
    worded = [call(page, "wording.js", "plainWords", detail) for detail in details]
    assert [words for words in worded if OF_PROGRAMS.search(words)] == []
    assert "Share to cover is 95%" in worded[7] and "only 42.8% of" in worded[7]
    assert "“Or as often as it can be” or “Skip what cannot be covered”" in worded[9]
    assert worded[11].startswith("Budget allows 1,")


def test_the_form_names_its_own_fields_in_hints_and_refusals(visit):
    page = visit(refusals=[422])
    choose_file(page, PLAN)
    page.get_by_text("Method and more options").click()
    field(page, "Method").select_option("greedy-random")
    field(page, "Exactly once").check()
    press(page, "Solve")
    expect_marked(page, "Method", "does not support “Exactly once”")
    texts = page.locator("form :is(label, small, option)").all_text_contents()
    assert [text for text in texts if re.search(r"\w_\w|\b(True|False)\b", text)] == []
