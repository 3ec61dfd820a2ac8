"""Covers that differ from a given one in a single set."""

import numpy as np

from mincover_solver.compiled.arrays import IndexArray, indices, mask_of, where
from mincover_solver.further.radius.parameters import RadiusParameters
from mincover_solver.further.radius.standing import Standing, Standings


def offer_swaps(standings: Standings, standing: Standing, cover: IndexArray) -> None:
    """Drop the barred sets, and try in their place each of those that best serve what they did."""
    question, run = standings.question, standings.run
    parameters, model = run.parameters[RadiusParameters], question.original.model
    rest = np.setdiff1d(cover, standing.barred)
    met_at = standings.offer_cover(rest).distances
    is_wanted = question.is_counted & ~question.original.is_uncoverable
    is_wanted &= met_at > question.meeting(cover, run).distances
    rows = where(is_wanted & (met_at > standing.lower))
    if standing.is_proved or not len(rows):
        return
    rows, count = rows[np.argsort(-met_at[rows])], parameters.elements_per_swap
    rows = indices(np.union1d(rows[: count // 2], run.rng.permutation(rows)[: count // 2]))
    pairs = question.distances.pairs(min(met_at[rows].max(), standing.ceiling), elements=rows)
    run.spend(question.distances.work_per_scan + 150 * len(pairs.sets))
    is_free = standing.original.is_allowed & ~mask_of(rest, len(model.expense))
    pairs = pairs.keep(is_free[pairs.sets])
    sets, places = np.unique(pairs.sets, return_inverse=True)
    table = np.tile(met_at[rows], (len(sets), 1))
    np.minimum.at(table, (places, rows.searchsorted(pairs.elements)), pairs.distances)
    for successor in sets[np.argsort(table.max(axis=1))[: parameters.successors]]:
        if not standing.is_proved:
            standings.offer_cover(np.append(rest, successor))
