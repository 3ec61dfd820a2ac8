"""Measure a real `mincover serve` on loopback, with two solving slots."""

import argparse
import asyncio
import tempfile
from pathlib import Path

from benchmarks.load import costly, large, owners, traffic
from tests.support.processes import Service

PARTS = {
    "status": traffic.status,
    "jobs": traffic.jobs,
    "streams": traffic.streams,
    "listing": traffic.listing,
    "results": large.results,
    "refusals": costly.refusals,
    "neighbours": costly.neighbours,
    "long_queue": owners.long_queue,
    "workbooks": owners.workbooks,
    "long_lists": costly.long_lists,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.load", description=__doc__)
    parser.add_argument("--only", nargs="*", choices=PARTS, default=PARTS, help="the parts to run")
    parser.add_argument("--upload", type=Path, metavar="FILE", help="also time this large file")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        service = Service(folder)
        try:
            if arguments.upload:
                asyncio.run(large.upload(service, arguments.upload))
            for name in arguments.only:
                asyncio.run(PARTS[name](service))
        finally:
            service.stop()


if __name__ == "__main__":
    main()
