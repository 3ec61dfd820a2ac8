"""Instances for the tests of the client, the commands and the page."""

import random

# The greedy takes Centre first. The optimum is North and South, at 60.
TOWNS = {
    "sets": {
        "North": ["Ashby", "Brook", "Clay"],
        "South": ["Dale", "Elm", "Fern"],
        "Centre": ["Ashby", "Brook", "Dale", "Elm"],
        "East": ["Clay"],
        "West": ["Fern"],
    },
    "costs": {"North": 30, "South": 30, "Centre": 36, "East": 20, "West": 20},
}
INFEASIBLE = TOWNS | {"elements": ["Ashby", "Brook", "Clay", "Dale", "Elm", "Fern", "Island"]}
DISTANCES = """origin,destination,km
Depot A,Shop 1,2
Depot A,Shop 2,4
Depot A,Shop 3,9
Depot B,Shop 1,8
Depot B,Shop 2,7
Depot B,Shop 3,3
"""


def hard(seed=0):
    """Unit costs and a gap of some 40%: no proof ends its solve, so a test has time to act."""
    chance = random.Random(seed)
    return {"sets": [chance.sample(range(400), 12) for _ in range(2000)]}


def covers(document, chosen):
    every = {element for members in document["sets"] for element in members}
    return {element for name in chosen for element in document["sets"][int(name)]} == every


# The command line and the page must say the same.
VERDICTS = [
    (174, 173, "Cost 174, at most 0.58% above the best possible"),
    (110, 100, "Cost 110, at most 10% above the best possible"),
    (1_000_000_001, 10**9, "Cost 1,000,000,001, at most 1e-7% above the best possible"),
    (0.1 + 0.2, 0.1 + 0.2, "Cost 0.3, proved the best possible"),
    (6e-9, 6e-9, "Cost 6e-9, proved the best possible"),
    (0, 0, "Cost 0, proved the best possible"),
    (5, 0, "Cost 5, with no useful lower bound"),
    (5, None, "Cost 5, with no useful lower bound"),
]
