"""Tiny jobs on this version and on earlier releases, which take turns so that all meet one machine.

python -m benchmarks.tiny_jobs [RELEASE ...] [--rounds 5]
"""

import argparse
import asyncio
import statistics
import tempfile
from collections import Counter
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.load.traffic import tiny_job_rate
from benchmarks.startup import tiny_job_seconds
from mincover._serve.settings import ServeSettings
from tests.support.processes import Service
from tests.support.releases import unpack_release

JOBS, SECONDS = 100, 3  # in each round
ROLES = {
    "API": "mincover api",
    "readers": "children",
    "worker": "mincover worker",
    "Redis": "redis-server",
}


def start(release: str | None, stack: ExitStack) -> Service:
    folder, settings = stack.enter_context(tempfile.TemporaryDirectory()), {}
    if release:
        # Its kernels are kept for the next run, and apart, since each version prunes its cache.
        cache = ServeSettings().cache_dir / f"release-{release}"
        settings = unpack_release(release, cache / "source")
        settings["MINCOVER_CACHE_DIR"] = cache
    service = Service(Path(folder), MINCOVER_COMPILE_AHEAD=False, **settings)
    stack.callback(service.stop)
    for seed in range(JOBS):  # They load the kernels that such jobs use.
        tiny_job_seconds(service, seed)
    return service


def processor_seconds(service: Service) -> Counter[str]:
    """By role. Unlike the clock, they hardly depend on what else the machine does."""
    seconds: Counter[str] = Counter()
    for process in service.descendants():
        command = " ".join(process.as_dict(["cmdline"])["cmdline"] or ())  # A zombie has none.
        role = next((role for role, sign in ROLES.items() if sign in command), "other")
        seconds[role] += sum(process.cpu_times()[:2])
    return seconds


@dataclass
class Figures:
    times: list[float] = field(default_factory=list)
    rates: list[float] = field(default_factory=list)
    spent: Counter[str] = field(default_factory=Counter)  # on the jobs of `times`

    def add_round(self, service: Service) -> None:
        first = (1 + len(self.rates)) * 10**6  # So that every instance is new.
        before = processor_seconds(service)
        self.times += [tiny_job_seconds(service, seed) for seed in range(first - JOBS, first)]
        self.spent += processor_seconds(service) - before
        self.rates.append(asyncio.run(tiny_job_rate(service, SECONDS, first)))

    def __str__(self) -> str:
        spent = (f"{role} {1e3 * self.spent[role] / len(self.times):.1f}" for role in ROLES)
        return (
            f"median {1e3 * statistics.median(self.times):.1f} ms from POST to solution, and "
            f"{statistics.median(self.rates):.0f} jobs a second ({min(self.rates):.0f} to "
            f"{max(self.rates):.0f}). Processor ms a job: {', '.join(spent)}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("releases", nargs="*", metavar="RELEASE", help="a commit")
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    with ExitStack() as stack:
        versions = {each: (start(each, stack), Figures()) for each in [None, *arguments.releases]}
        for _ in range(arguments.rounds):
            for service, figures in versions.values():
                figures.add_round(service)
    for release, (_, figures) in versions.items():
        print(f"{release or 'This version'}: {figures}")


if __name__ == "__main__":
    main()
