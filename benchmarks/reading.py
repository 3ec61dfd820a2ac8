"""How fast files are read and refused, each in a new process whose address space is 2 GB.

    python -m benchmarks.reading [--only tables|refusals] [--file FILE] [--instances FOLDER]

The clock starts once the libraries and the compiled tokenizer are loaded. The peak memory is the
whole process's. Each row is the median of three runs.
FOLDER holds instances and a best_known.csv with their formats and sizes.
"""

import argparse
import csv
import json
import random
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

RUNS = 3
MEMORY_CAP = 2 * 10**9
BOMB_MEBIBYTES = 1100
SPACES = b" " * 2**20


def write_pairs(path: Path, count: int, footer: str = "") -> None:
    rng = random.Random(count)
    with path.open("w") as file:
        file.write("set,element,cost\n")
        for depot in range(count // 10):
            cost = rng.randrange(1, 10_000) / 100
            towns = rng.sample(range(count // 25), 10)
            file.writelines(f"depot-{depot},town-{town},{cost}\n" for town in towns)
        file.write(footer)


def write_gzip_bomb(path: Path) -> None:
    packer = zlib.compressobj(wbits=31)
    chunks = [packer.compress(SPACES) for _ in range(BOMB_MEBIBYTES)]
    path.write_bytes(b"".join(chunks) + packer.flush())


def write_xlsx_bomb(path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
        with archive.open("xl/worksheets/sheet1.xml", "w") as sheet:
            for _ in range(BOMB_MEBIBYTES):
                sheet.write(SPACES)


def fixed(data: bytes) -> Callable[[Path], object]:
    return lambda path: path.write_bytes(data)


SUITES: dict[str, dict[str, Callable[[Path], object]]] = {
    "tables": {
        "500,000 pairs": lambda path: write_pairs(path, 500_000),
        "5,000,000 pairs": lambda path: write_pairs(path, 5_000_000),
        "5,000,000 pairs, a space before a quote": lambda path: write_pairs(
            path, 5_000_000, 'a, "b",1\n'
        ),
    },
    "refusals": {
        "header of 10^12 sets": fixed(b"5 1000000000000\n1 1 1\n"),
        "gzip past the limit": write_gzip_bomb,
        "xlsx past the limit": write_xlsx_bomb,
        "deep JSON": fixed(b'{"sets": ' + b"[" * 10**7),
        "cut short": fixed(b"9 2000000\n" + b"1 3 1 5 9\n" * 10**6 + b"1 3 1"),
        "PDF": fixed(b"%PDF-1.7\n"),
        "empty": fixed(b""),
    },
}


def read_here(path: str) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    from mincover_solver.formats.read import read_file, warm_up
    from mincover_solver.model.errors import InputError

    warm_up()
    read_file(b"set,element\na,b\n")
    wall, processor = time.perf_counter(), time.process_time()
    try:
        reading = read_file(path)
        outcome = f"{reading.format}, {reading.instance.nonzero_count:,} nonzeros"
    except InputError as error:
        outcome = error.detail
    seconds = [time.perf_counter() - wall, time.process_time() - processor]
    # Unlike getrusage, this does not start from the parent's peak.
    status = Path("/proc/self/status").read_text()
    print(json.dumps([*seconds, int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6, outcome]))


def measure(name: str, path: Path) -> str:
    command = [sys.executable, "-m", "benchmarks.reading", "--child", str(path)]
    runs = sorted(json.loads(subprocess.check_output(command)) for _ in range(RUNS))
    wall, processor, peak, outcome = runs[RUNS // 2]
    size = path.stat().st_size / 1e6
    return f"| {name} | {size:.0f} | {wall:.2f} | {processor:.2f} | {peak:.0f} | {outcome} |"


def check_instances(folder: Path) -> Iterator[str]:
    """Reads each listed file with no format given, and yields those that differ from the list."""
    from mincover_solver.formats.read import read_file

    with (folder / "best_known.csv").open() as listing:
        rows = {row["file"]: row for row in csv.DictReader(listing)}
    for name, row in rows.items():
        reading = read_file(folder / name)
        instance = reading.instance
        found = (reading.format, instance.element_count, instance.set_count, instance.nonzero_count)
        if found != (row["format"], *(int(row[size]) for size in ("elements", "sets", "nonzeros"))):
            yield f"{name} was read as {found}"
    print(f"{len(rows)} listed files read")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="*", choices=SUITES, default=list(SUITES))
    parser.add_argument("--file", type=Path, action="append", default=[])
    parser.add_argument("--instances", type=Path)
    parser.add_argument("--child", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.child:
        return read_here(arguments.child)

    print(
        "| File | MB | Seconds | Processor seconds | Peak MB | Outcome |\n|---|---|---|---|---|---|"
    )
    for path in arguments.file:
        print(measure(path.name, path), flush=True)
    with tempfile.TemporaryDirectory() as directory:
        path = Path(directory, "input")
        for suite in arguments.only:
            for name, write in SUITES[suite].items():
                write(path)
                print(measure(name, path), flush=True)
    if arguments.instances and (faults := list(check_instances(arguments.instances))):
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
