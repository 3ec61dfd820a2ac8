"""Instances in the json format, and a plain check of a solution."""

import math
import random

TOWNS = {
    "sets": [
        {"id": "North", "cost": 2, "covers": ["harbour", "mill"]},
        {"id": "South", "cost": 1, "covers": ["mill", "school"]},
        {"id": "Centre", "cost": 4, "covers": ["harbour", "school"]},
    ]
}


def random_instance(seed, elements, sets, set_size, costs=(1, 9)):
    chance = random.Random(seed)
    members = [chance.sample(range(elements), set_size) for _ in range(sets)]
    return {
        "sets": [
            {"id": f"s{j}", "cost": chance.randint(*costs), "covers": covers}
            for j, covers in enumerate(members)
        ]
    }


def tiny_instance(seed):
    return random_instance(seed, elements=8, sets=10, set_size=3)


def endless_instance(seed=0):
    """Its bounds stay far apart, so a job on it runs until something stops it."""
    return random_instance(seed, elements=400, sets=1500, set_size=12, costs=(10, 12))


def check_solution(instance, solution):
    sets = {entry["id"]: entry for entry in instance["sets"]}
    chosen = [sets[name] for name in solution["sets"]]
    wanted = {element for entry in sets.values() for element in entry["covers"]}
    assert {element for entry in chosen for element in entry["covers"]} == wanted
    assert math.isclose(sum(entry["cost"] for entry in chosen), solution["cost"])


def check_progress(points):
    """Bounds never move backwards, and neither does the clock."""
    for field, sign in (("lower_bound", 1), ("upper_bound", -1), ("elapsed", 1)):
        values = [-math.inf if p[field] is None else sign * p[field] for p in points]
        assert values == sorted(values), (field, values)
