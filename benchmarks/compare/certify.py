"""The time to solve and write a proof, its size, and whether VeriPB accepts it."""

import argparse
import csv
import shutil
import time
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from benchmarks.compare.collection import list_entries
from benchmarks.general.cases import list_cases
from benchmarks.spread import grouped, table
from mincover._checks import Statement
from mincover._cli.veripb import proved_optimum
from mincover_solver.catalog.config import parse_config
from mincover_solver.model.instance import Instance
from mincover_solver.solve import solve

_GROUPS = ["orlib-small", "crew", "partition"]


def measure_proofs(arguments: argparse.Namespace) -> None:
    if not shutil.which("veripb"):
        raise SystemExit("This suite needs veripb on PATH: cargo install veripb --locked")
    records = []
    for group, name, instance, rules in _models(arguments.folder, arguments.groups or _GROUPS):
        for seed in arguments.seeds:
            settings = {"time_limit": arguments.limit, "seed": seed, "threads": 1, "certify": True}
            measured = _measured(instance, rules | settings, arguments)
            records.append({"group": group, "name": name, "seed": seed, **measured})
            print(*(f"{field}={value}" for field, value in records[-1].items()), flush=True)
    with open(arguments.out / "certify.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, records[0])
        writer.writeheader()
        writer.writerows(records)
    print(text := _table([SimpleNamespace(**record) for record in records]))
    (arguments.out / "certify.md").write_text(text + "\n")


def _models(folder: Path, wanted: list[str]) -> Iterator[tuple[str, str, Instance, dict[str, Any]]]:
    """Plain instances, and the general models for a word that names none of those."""
    for word in wanted:
        try:
            entries = list_entries(folder, [word])
        except SystemExit:
            yield from ((c.group, c.name, c.load(), c.config) for c in list_cases(folder, [word]))
        else:
            yield from ((entry.group, entry.name, entry.load(), {}) for entry in entries)


def _measured(
    instance: Instance, fields: dict[str, Any], arguments: argparse.Namespace
) -> dict[str, Any]:
    """A proof that is refused ends the benchmark."""
    config = parse_config(fields)
    started, cpu_started = time.perf_counter(), time.process_time()
    last = solve(instance, config, parameters=arguments.parameters)
    solved, cpu_seconds = time.perf_counter(), time.process_time() - cpu_started
    data = b"" if last.proof_zip is None else bytes(last.proof_zip)
    if data:
        chosen = None if last.cover is None else np.isin(range(instance.set_count), last.cover)
        proved_optimum(Statement(instance, config), data, chosen)
    return {
        "proof": last.proof,
        "seconds": round(solved - started, 3),
        "cpu_seconds": round(cpu_seconds, 3),
        "writing_seconds": round(last.statistics["seconds"].get("certify", 0), 3),
        "checking_seconds": round(time.perf_counter() - solved, 3),
        "nodes": last.statistics.get("proof_nodes", 0),
        "bytes": len(data),
    }


def _table(records: list[SimpleNamespace]) -> str:
    return table(
        ("Group",),
        grouped(records, lambda run: (run.group,)),
        {
            "Instances": (len, "g"),
            "Accepted": (lambda runs: sum(run.proof == "ready" for run in runs), "g"),
            "Seconds": (lambda runs: sum(run.seconds for run in runs), ".1f"),
            "Longest": (lambda runs: max(run.seconds for run in runs), ".1f"),
            "Checking": (lambda runs: sum(run.checking_seconds for run in runs), ".1f"),
            "Largest zip, MB": (lambda runs: max(run.bytes for run in runs) / 1e6, ".1f"),
        },
    )
