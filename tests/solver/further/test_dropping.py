import math

import numpy as np

from mincover_solver.catalog.config import parse_config
from mincover_solver.catalog.rules import resolve_rules
from mincover_solver.compiled.arrays import where
from mincover_solver.formulation.building import original_of
from mincover_solver.further.dropping import scores_without_each
from mincover_solver.model.covers import further_covers, withouts
from tests.solver import oracle as plain
from tests.solver.general import oracle


def town(seed):
    random = np.random.default_rng(seed)
    places = random.random((400, 2))
    sets = [np.flatnonzero(np.hypot(*(places - site).T) < 0.09).tolist() for site in places]
    return oracle.instance_of(sets, values=random.random(400) * 1000)


def test_the_score_without_a_set_is_what_a_recount_gives():
    known = 0
    for seed in range(150):
        instance, config = oracle.random_case(seed, "cents")
        statement, parsed = oracle.Statement(instance, config), parse_config(config)
        original = original_of(instance, parsed, resolve_rules(instance, parsed))[0]
        covers = statement.every_choice()
        for cover in covers[~np.isnan(statement.objectives(covers))][-1:]:
            scored = original.checked(where(cover > 0))
            for dropped, score in zip(
                scored.sets, scores_without_each(original, scored), strict=True
            ):
                if score < math.inf:
                    truth = statement.objective_of(scored.sets[scored.sets != dropped])
                    assert plain.close(original.signed(score), truth)
                    known += 1
    assert known > 200


def test_no_site_is_said_to_lose_more_than_it_alone_covers():
    statement = oracle.Statement(town(0), {"max_sets": 30})
    last = plain.solved(statement.instance, max_sets=30, explain=True, work_limit=60_000_000)
    for site, without in zip(last.cover, withouts(last), strict=True):
        assert (
            without.objective_value >= statement.objective_of(last.cover[last.cover != site]) - 1e-6
        )


def test_no_point_is_worse_than_dropping_sites_from_the_main_answer():
    instance = town(1)
    last = plain.solved(instance, min_coverage=0.95, curve=30, work_limit=150_000_000)
    value_of, sites = oracle.Statement(instance, {"max_sets": 400}).objective_of, set(last.cover)
    for point in reversed(further_covers(last)):
        while len(sites) > point.max_sets:
            sites.remove(max(sites, key=lambda site: value_of(list(sites - {site}))))
        assert point.covered_value >= value_of(list(sites)) - 1e-6
