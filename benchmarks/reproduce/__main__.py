"""Print the papers' tables, each figure as "paper / ours" with its verdict.

python -m benchmarks.reproduce FOLDER [TABLE ...] [--plot FILE]
"""

import argparse
from pathlib import Path

from benchmarks.reproduce import tb, uy, yelbay
from benchmarks.reproduce.convergence import plot_convergence
from benchmarks.reproduce.library import Library
from benchmarks.reproduce.report import print_table

TABLES = {
    "uy2": uy.lp_values,
    "uy3": uy.subgradient_bounds,
    "uy4": uy.subgradient_iterations,
    "uy5": uy.sifting_bounds,
    "uy6": uy.reduced_sizes,
    "uy7": uy.fixed_sizes,
    "uy8": uy.constructions,
    "uy10": uy.lagrangian_heuristics,
    "tb2": tb.random_costs,
    "tb3": tb.correlated,
    "tb4": tb.unit_costs,
    "tb6": tb.mean_covers,
    "y3.1": yelbay.main_algorithm,
    "y3.3": yelbay.tie_rules,
    "y3.4": yelbay.candidate_lists,
    "y3.5": yelbay.complementary_primal,
    "y4.3": yelbay.gaps_by_group,
    "outlined": uy.outlined_methods,
    "uy12": uy.state_of_the_art,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.reproduce", description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="holds the scp and rail files")
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(TABLES)}; by default all")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the convergence plot")
    arguments = parser.parse_args()
    if arguments.folder is None:
        parser.error("name the instance folder, as in: make reproduce ARGS=path/to/instances")
    if unknown := [name for name in arguments.tables if name not in TABLES]:
        parser.error(f"there is no table {unknown[0]}: choose from {', '.join(TABLES)}")
    library = Library(arguments.folder)
    if arguments.plot:
        plot_convergence(library, arguments.plot)
    for name in arguments.tables or ([] if arguments.plot else TABLES):
        print_table(TABLES[name](library))


if __name__ == "__main__":
    main()
