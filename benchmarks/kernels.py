"""The speed of the portable kernels beside this processor's own, at fixed work.

python -m benchmarks.kernels path/to/instances [--portable DIR]
"""

import argparse
import multiprocessing
import os
import statistics
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path

from benchmarks.compare.collection import list_entries
from benchmarks.general.cases import list_cases
from mincover_solver.catalog.config import parse_config
from mincover_solver.compiling.beforehand import compile_all, compile_portable
from mincover_solver.solve import load_stored, solve

# One of each group in docs/benchmarks.md, or two where they keep different kernels busy.
PLAIN = (
    "scpd2 scpnre2 scpnrh1 scp41u aa03 rail507 X-n469-k138 scpcyc09 stn243 core2586 ex1010-pi "
    "glass-sc heuristic_001 exact_017 private_exact_025"
)
GENERAL = "NewYork-80 bmcp-585_600_0.05_2000 scpa1-kmed scpnrg1-1of10 scpnrg1-95 air05 t1722"


@cache
def problem(folder: Path, name: str) -> tuple:
    if name in PLAIN.split():
        [entry] = list_entries(folder, [name])
        return entry.group, entry.load(), {}
    [case] = list_cases(folder, [name])
    return case.group, case.load(), case.config


def timed(folder: Path, name: str, work: float) -> tuple[float, str, tuple]:
    """In processor time, which leaves out what HiGHS and other programs do."""
    group, instance, config = problem(folder, name)
    config = parse_config({**config, "threads": 1, "work_limit": work, "time_limit": 600})
    started = time.process_time()
    last = solve(instance, config)
    return time.process_time() - started, group, (last.lower_bound, last.upper_bound, last.work)


def start(settings: dict[str, str]) -> None:
    os.environ.update(settings)
    assert load_stored() == 0, f"Kernels are missing with {settings}."


def compare(folder: Path, kinds: dict[str, dict[str, str]], work: float, repeats: int) -> None:
    """Each kind has a process with its settings. They take turns, and the fastest run counts."""
    spawn = multiprocessing.get_context("spawn")
    pools = [ProcessPoolExecutor(1, spawn, start, (settings,)) for settings in kinds.values()]
    print(f"{'Group':15}{'Instance':24}" + "".join(f"{kind:>18}" for kind in kinds))
    ratios = []
    for name in f"{PLAIN} {GENERAL}".split():
        rounds = [
            [pool.submit(timed, folder, name, work).result() for pool in pools]
            for _ in range(repeats)
        ]
        seconds, groups, answers = zip(*map(min, zip(*rounds, strict=True)), strict=True)
        ratios.append([each / seconds[0] for each in seconds])
        cells = "".join(f"{each:9.2f} s {each / seconds[0] - 1:+6.1%}" for each in seconds)
        note = "" if len(set(answers)) == 1 else f"  The answers differ: {answers}"
        print(f"{groups[0]:15}{name:24}{cells}{note}", flush=True)
    means = map(statistics.geometric_mean, zip(*ratios, strict=True))
    print(f"{'Geometric mean':39}" + "".join(f"{mean - 1:+18.1%}" for mean in means))
    for pool in pools:
        pool.shutdown()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds best_known.csv and general.csv")
    parser.add_argument("--portable", type=Path, help="keep the portable kernels in this folder")
    parser.add_argument("--work", type=float, default=6e8, help="for each run")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    os.environ.pop("MINCOVER_PREBUILT_KERNELS", None)
    with tempfile.TemporaryDirectory() as empty:
        prebuilt = arguments.portable or Path(empty, "prebuilt")
        compile_all()
        compile_portable(prebuilt, lambda ready, total: None)
        portable = {"MINCOVER_CACHE_DIR": empty, "MINCOVER_PREBUILT_KERNELS": str(prebuilt)}
        kinds = {"native": {}, "portable": portable}
        compare(arguments.folder, kinds, arguments.work, arguments.repeats)


if __name__ == "__main__":
    main()
