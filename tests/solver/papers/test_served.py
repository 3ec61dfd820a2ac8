"""The methods as users meet them: over HTTP, and in the manual."""

from pathlib import Path

from mincover_solver.catalog.registry import METHODS
from tests.solver.papers.support import cost_of, elements_of, random_sets

MANUAL = Path(__file__).parents[3] / "docs" / "methods.md"


def test_every_listed_method_runs_as_a_job(service):
    api, sets = service.api, random_sets(0, 30, 60, 0.1)
    assert [item["name"] for item in api.read("/v1/methods")["items"]] == list(METHODS)
    document = {"sets": [sorted(members) for _, members in sets], "costs": [c for c, _ in sets]}
    jobs = {name: api.submit(document, method=name, work_limit=30_000_000) for name in METHODS}
    for name, job in jobs.items():
        assert api.ended(job)["state"] == "completed", name
        solution = api.part(job, "solution")
        assert elements_of(sets, solution["sets"]) == elements_of(sets), name
        assert solution["lower_bound"] <= solution["cost"] == cost_of(sets, solution["sets"]), name


def test_the_manual_names_every_method():
    assert [name for name in METHODS if f"`{name}`" not in MANUAL.read_text()] == []


def test_every_option_describes_itself():
    """The manual leaves the options to `mincover methods`, which prints these descriptions."""
    for name, method in METHODS.items():
        fields = method.options.model_fields
        assert [option for option in fields if not fields[option].description] == [], name
