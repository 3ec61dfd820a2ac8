"""How fast points are read, each file in a new process whose address space is 2 GB.

    python -m benchmarks.points

The points lie at random, in no order, in a square that grows with their number, so that each has
about 50 neighbours within 400 m. The clock starts once the libraries are loaded. Each row is the
median of three runs.
"""

import json
import math
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.reading import MEMORY_CAP, RUNS

METRES_PER_DEGREE = 111_195
NEIGHBOURS = 50
RADIUS = 400
# Points, and the radius in metres. Those past RADIUS pass the limit on nonzeros.
CASES = [
    (20_000, RADIUS),
    (200_000, RADIUS),
    (200_000, 130),
    (2_000_000, 130),
    (200_000, 1_280),
    (200_000, 1_000_000),
]


def write_points(path: Path, count: int) -> None:
    side = RADIUS * math.sqrt(math.pi * count / NEIGHBOURS) / METRES_PER_DEGREE
    points = np.random.default_rng(count).random((count, 2)) * side + (0, 30)
    with path.open("w") as file:
        file.write("name,lat,lon\n")
        file.writelines(f"p{at},{a:.7f},{b:.7f}\n" for at, (a, b) in enumerate(points.tolist()))


def read_here(path: str, radius: float) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    from mincover_solver.formats.options import ReadOptions
    from mincover_solver.formats.read import read_file
    from mincover_solver.model.errors import InputError

    options = ReadOptions(radius=radius, unit="m")
    read_file(b"lat,lon\n1,2\n", options)
    wall, processor = time.perf_counter(), time.process_time()
    try:
        outcome = f"{read_file(path, options).instance.nonzero_count:,} nonzeros"
    except InputError as error:
        outcome = error.detail
    seconds = [time.perf_counter() - wall, time.process_time() - processor]
    status = Path("/proc/self/status").read_text()
    print(json.dumps([*seconds, int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6, outcome]))


def main() -> None:
    print("| Points | Radius | Seconds | Processor seconds | Peak MB | Outcome |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as directory:
        for count, radius in CASES:
            path = Path(directory, f"{count}.csv")
            if not path.exists():
                write_points(path, count)
            command = [sys.executable, "-m", "benchmarks.points", str(path), str(radius)]
            runs = sorted(json.loads(subprocess.check_output(command)) for _ in range(RUNS))
            wall, processor, peak, outcome = runs[RUNS // 2]
            figures = f"{wall:.2f} | {processor:.2f} | {peak:.0f}"
            print(f"| {count:,} | {radius:,} m | {figures} | {outcome} |", flush=True)


if __name__ == "__main__":
    read_here(sys.argv[1], float(sys.argv[2])) if sys.argv[1:] else main()
