"""Measure the solver, on one thread unless the suite says otherwise. See docs/benchmarks.md."""

import argparse
import time
from pathlib import Path

from benchmarks.compare.certify import measure_proofs
from benchmarks.compare.members import measure_members
from benchmarks.compare.quality import compare_discs, compare_quality, compare_threads
from benchmarks.compare.scale import measure_scale
from benchmarks.compare.solvers import PEERS
from benchmarks.compare.truth import check_truth
from benchmarks.general.suite import compare_general
from benchmarks.radii import compare_radii
from mincover_solver.catalog.method import load_function
from mincover_solver.catalog.registry import METHODS
from mincover_solver.core.parameters import TeamParameters
from mincover_solver.core.team import Member
from mincover_solver.solve import start_helpers, warm_up

SUITES = {
    "quality": compare_quality,
    "discs": compare_discs,
    "threads": compare_threads,
    "scale": measure_scale,
    "truth": check_truth,
    "general": compare_general,
    "amounts": compare_general,
    "certify": measure_proofs,
    "radii": compare_radii,
    "members": measure_members,
}
SOLVERS = ["mincover", *PEERS]


def member_names() -> list[str]:
    for entry in (METHODS["auto"].entry, METHODS["auto"].general_entry):
        load_function(str(entry))
    kinds: list[type] = [Member]
    for kind in kinds:
        kinds += kind.__subclasses__()
    return sorted({kind.name for kind in kinds if hasattr(kind, "name")})


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.compare", description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, nargs="?", help="holds best_known.csv and the files that it lists")
    add("--suite", choices=SUITES, default="quality")
    add("--groups", nargs="+", help="groups or instances, such as rail or 'scpnre*'")
    add(
        "--solvers",
        nargs="+",
        choices=[*SOLVERS, *METHODS],
        default=["mincover", "pycft", "highs"],
        metavar="NAME",
        help="mincover, pycft, highs, scip, or one of our methods",
    )
    add("--seeds", nargs="+", type=int, default=[0, 1, 2], help="of our own methods")
    add("--peer-seeds", nargs="+", type=int, default=[0], metavar="SEEDS", help="of the others")
    add("--limit", type=float, default=10, help="seconds a run")
    add("--shuffle", type=int, default=0, metavar="SEED", help="shuffle elements and sets first")
    add("--stop-at-best-known", action="store_true", help="end mincover's runs at that cost")
    add(
        "--without",
        action="append",
        choices=member_names(),
        default=[],
        metavar="MEMBER",
        help="switch a member of auto off, in the quality, threads and general suites",
    )
    add("--file", type=Path, help="for the scale suite: a large instance to solve as well")
    add("--out", type=Path, default=Path("results"), help="the folder for the CSV, table and plots")
    arguments = parser.parse_args()
    if arguments.folder is None and arguments.suite != "truth":
        parser.error("name the instance folder, as in: make bench ARGS=path/to/instances")
    arguments.parameters = [TeamParameters(without=frozenset(arguments.without))]
    arguments.out.mkdir(parents=True, exist_ok=True)
    start_helpers()
    warm_up()
    for name in METHODS.keys() & arguments.solvers:
        METHODS[name].load()
    time.sleep(1)  # The HiGHS process must not start up beside the first timed run.
    SUITES[arguments.suite](arguments)


if __name__ == "__main__":
    main()
