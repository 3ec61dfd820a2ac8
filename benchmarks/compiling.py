"""How long a newcomer waits for the compiler, beside another version's source if it is given.

python -m benchmarks.compiling [--beside path/to/other/checkout]
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from filelock import FileLock

ROOT = Path(__file__).parents[1]
SOLVE = ("-m", "mincover", "solve", str(ROOT / "examples" / "towns.csv"))
WARM_RUNS = 5
# For a version without `mincover compile`, which compiles each method as it imports it.
IMPORT_ALL = """
import mincover_solver.formats.scanner
from mincover_solver.catalog.registry import METHODS
from mincover_solver.solve import warm_up
warm_up(general=True)
for method in METHODS.values():
    method.load()
"""


def seconds_of(source: Path, cache: Path, *arguments: str) -> float:
    paths = os.pathsep.join(str(source / part) for part in ("", "app", "worker", "solver"))
    kept = {name: value for name, value in os.environ.items() if not name.startswith("MINCOVER_")}
    kept.pop("PYTHONDONTWRITEBYTECODE", None)
    settings = {"PYTHONPATH": paths, "MINCOVER_CACHE_DIR": str(cache)}
    started = time.perf_counter()
    command = [sys.executable, "-P", *arguments]
    subprocess.run(command, env=kept | settings, check=True, capture_output=True)
    return time.perf_counter() - started


def measure(source: Path) -> dict[str, float]:
    has_command = (source / "mincover" / "_cli" / "compile.py").exists()
    compile_all = ("-m", "mincover", "compile") if has_command else ("-c", IMPORT_ALL)
    with tempfile.TemporaryDirectory() as folder:
        first, second = Path(folder, "first"), Path(folder, "second")
        seconds_of(source, first, "-m", "compileall", "-q", "-x", r"[/\\]\.", str(source))
        figures = {"Everything compiled": seconds_of(source, first, *compile_all)}
        warm = [seconds_of(source, first, *SOLVE) for _ in range(WARM_RUNS)]
        figures["towns.csv, warm (median)"] = statistics.median(warm)
        figures["towns.csv, empty cache"] = seconds_of(source, second, *SOLVE)
        figures["At once, with --budget 57"] = seconds_of(source, second, *SOLVE, "--budget", "57")
        for lock in second.glob("compiler-*.lock"):  # They must not run beside what comes next.
            with FileLock(lock):
                pass
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", type=Path, metavar="FOLDER", help="the other version's source")
    beside = parser.parse_args().beside
    ours, theirs = measure(ROOT), measure(beside.absolute()) if beside else {}
    for name, seconds in ours.items():
        other = f" beside {theirs[name]:6.1f} s: {seconds / theirs[name]:.0%}" if theirs else ""
        print(f"{name:28}{seconds:6.1f} s{other}")


if __name__ == "__main__":
    main()
