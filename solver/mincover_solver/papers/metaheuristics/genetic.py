"""The genetic algorithm of Beasley and Chu, as outlined in Yelbay 2009, section 2.2.3.

Our choices: parents win a tournament of two, and a child replaces a member that is worse than
average, unless it is a duplicate.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mincover_solver.catalog.metaheuristics import GeneticOptions
from mincover_solver.compiled.arrays import (
    BoolArray,
    ByteArray,
    Float64Array,
    IndexArray,
    Int64Array,
    Scalars,
    UInt64Array,
    indices,
    where,
)
from mincover_solver.compiled.jit import inline, kernel, routine
from mincover_solver.compiled.rng import (
    RandomState,
    random_below,
    random_fraction,
    random_state,
    scramble,
)
from mincover_solver.core.problem import Problem
from mincover_solver.core.run import WORK_PER_SLICE, Run
from mincover_solver.papers.metaheuristics.flips import (
    Flips,
    flip,
    hand_over,
    keep_if_best,
    new_flips,
)
from mincover_solver.papers.metaheuristics.rounds import is_over, rounds
from mincover_solver.sparse.core import best_per_row
from mincover_solver.sparse.matrix import Matrix, columns_of
from mincover_solver.sparse.residual import residual

IndexTable = Annotated[NDArray[np.uint32], "uint32", 2]
_MUTATION_SLOPE = 2.0  # more flips per child, at the midpoint


class BreedingProgress(Scalars):
    members: int
    children: int
    most_children: int
    mutations: int
    mutation_midpoint: int


class Population(NamedTuple):
    covers: IndexTable  # a minimal cover has no more columns than there are rows
    sizes: Int64Array
    costs: Float64Array
    digests: UInt64Array  # tell duplicates
    elite: IndexArray  # some row's cheapest columns
    is_elite: BoolArray
    dearest_first: IndexArray
    genes: BoolArray  # the child in the making; false between children
    votes: ByteArray  # per column: parents that have it; zero between children
    rng: RandomState
    progress: BreedingProgress


def solve_genetic(problem: Problem, options: GeneticOptions, run: Run) -> None:
    matrix, original = problem.matrix, residual(problem.matrix)
    flips = new_flips(original, problem, indices([]))
    for _ in rounds(problem, options, run):
        population = new_population(matrix, options, run.rng)
        while population.progress.children < options.children and not is_over(problem, run):
            before = population.progress.children
            breed(matrix, flips, population, WORK_PER_SLICE)
            hand_over(flips, original, problem, run)
            run.count("iterations", population.progress.children - before)


def new_population(
    matrix: Matrix, options: GeneticOptions, generator: np.random.Generator
) -> Population:
    size = options.population
    is_elite = best_per_row(matrix, matrix.cost, options.elite_sets)
    return Population(
        np.empty((size, min(matrix.row_count, matrix.column_count)), np.uint32),
        np.zeros(size, np.int64),
        np.zeros(size),
        np.zeros(size, np.uint64),
        where(is_elite),
        is_elite,
        indices(np.argsort(-matrix.cost, kind="stable")),
        np.zeros(matrix.column_count, np.bool_),
        np.zeros(matrix.column_count, np.uint8),
        random_state(generator),
        BreedingProgress(
            most_children=options.children,
            mutations=options.mutations,
            mutation_midpoint=options.mutation_midpoint,
        ),
    )


@routine
def _seed(matrix: Matrix, flips: Flips, population: Population) -> None:
    """A first member's genes: a random elite column of each row."""
    for row in range(len(flips.cover_count)):
        picked = seen = 0
        for column in columns_of(matrix, row):
            if population.is_elite[column]:
                seen += 1
                if random_below(population.rng, seen) == 0:
                    picked = column
        population.genes[picked] = True
    flips.tally.work += 2 * len(matrix.row_columns)


@inline
def _tournament(population: Population) -> int:
    first = random_below(population.rng, len(population.costs))
    second = random_below(population.rng, len(population.costs))
    return first if population.costs[first] <= population.costs[second] else second


@kernel
def fuse(population: Population, first: int, second: int) -> None:
    """Genes that both parents have stay. Where they differ, the cheaper more often has its way."""
    genes, votes, rng = population.genes, population.votes, population.rng
    first_wins = 1 / (1 + population.costs[first] / population.costs[second])
    for parent in (first, second):
        for column in population.covers[parent, : population.sizes[parent]]:
            votes[column] += 1
    for parent, wins in ((first, first_wins), (second, 1 - first_wins)):
        for column in population.covers[parent, : population.sizes[parent]]:
            if votes[column]:
                genes[column] = votes[column] == 2 or random_fraction(rng) < wins
                votes[column] = 0


@routine
def _mutate(population: Population) -> None:
    progress = population.progress
    rise = 4 * _MUTATION_SLOPE * (progress.children - progress.mutation_midpoint)
    flipped = progress.mutations / (1 + math.exp(-rise / progress.mutations))
    for _ in range(min(max(math.ceil(flipped), 1), len(population.elite))):
        column = population.elite[random_below(population.rng, len(population.elite))]
        population.genes[column] = not population.genes[column]


@routine
def _express(matrix: Matrix, flips: Flips, population: Population) -> None:
    """Make `flips` the child, repaired and minimal. Adding first uncovers the fewest rows."""
    genes, tally = population.genes, flips.tally
    for column in range(len(genes)):
        if genes[column] and not flips.is_chosen[column]:
            flip(matrix, flips, column)
    for place in range(tally.chosen - 1, -1, -1):
        if not genes[flips.chosen[place]]:
            flip(matrix, flips, flips.chosen[place])
    genes[:] = False
    for row in range(len(flips.cover_count)):
        if flips.cover_count[row] == 0:
            best, least = columns_of(matrix, row)[0], math.inf
            for other in columns_of(matrix, row):
                if matrix.cost[other] / flips.score[other] < least:
                    best, least = other, matrix.cost[other] / flips.score[other]
            tally.work += 2 * len(columns_of(matrix, row))
            flip(matrix, flips, best)
    for dearest in population.dearest_first:
        if flips.is_chosen[dearest] and flips.score[dearest] == 0:
            flip(matrix, flips, dearest)
    tally.work += 3 * len(genes) + len(flips.cover_count) + 10 * tally.chosen
    keep_if_best(matrix, flips)


@routine
def _admit(flips: Flips, population: Population) -> None:
    """Into a free place. Or else, unless it is there already, in place of a worse than average."""
    progress, costs, size = population.progress, population.costs, flips.tally.chosen
    digest = np.uint64(0)
    for column in flips.chosen[:size]:
        digest ^= scramble(np.uint64(column) + np.uint64(1))
    place = progress.members
    if place < len(costs):
        progress.members += 1
    else:
        progress.children += 1
        flips.tally.work += 4 * len(costs)
        mean, place = 0.0, 0
        for member in range(len(costs)):
            if population.digests[member] == digest:
                return
            mean += costs[member] / len(costs)
            place = member if costs[member] > costs[place] else place
        mean = min(mean, costs[place])  # rounding could put it above them all
        place = random_below(population.rng, len(costs))
        while costs[place] < mean:
            place = random_below(population.rng, len(costs))
    for position in range(size):
        population.covers[place, position] = flips.chosen[position]
    population.sizes[place], population.digests[place] = size, digest
    costs[place] = flips.tally.cost


@kernel
def breed(matrix: Matrix, flips: Flips, population: Population, budget: int) -> None:
    progress, tally = population.progress, flips.tally
    while progress.children < progress.most_children and tally.work < budget:
        if progress.members < len(population.costs):
            _seed(matrix, flips, population)
        else:
            fuse(population, _tournament(population), _tournament(population))
            _mutate(population)
        _express(matrix, flips, population)
        _admit(flips, population)
        if tally.best_size:
            return
