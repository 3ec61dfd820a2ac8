"""Reading and solving in this process. The solver is imported on first use."""

import os
import threading
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

from mincover._background import compile_the_rest
from mincover._keywords import (
    ReadKeywords,
    SolveKeywords,
    options_for_job,
    plain,
    plain_keywords,
    refuse_read_options,
    split_keywords,
    split_side_tables,
)
from mincover._progress import Progress, ProgressCallback, Report, follow, interrupts_with_result
from mincover._sources import Source, as_bytes, unusable_source
from mincover_solver.answers.results import whole_result
from mincover_solver.catalog.config import parse_config
from mincover_solver.catalog.doubts import asking_only_for
from mincover_solver.catalog.rules import accept_rules
from mincover_solver.formats.builders import Instance, with_builders
from mincover_solver.formats.doubts.pair_amounts import require_demands
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.options import parse_read_options
from mincover_solver.model import instance as model
from mincover_solver.model.result import Result
from mincover_solver.model.snapshot import Snapshot
from mincover_worker.settings import CompilerSettings, load_settings

if TYPE_CHECKING:
    from mincover_solver.formats.read import Reading


def read(source: Source, **options: Unpack[ReadKeywords]) -> Instance:
    """Read an instance from a path, bytes, an open file, or a dict in the JSON format.

    The format is detected. Raises InputError, which names the line or the option that is needed.
    """
    return with_builders(reading_of(source, options).instance)


def reading_of(source: Source, keywords: Mapping[str, Any]) -> "Reading":
    """The instance, and how its file was understood."""
    options, tables = split_side_tables(plain_keywords(keywords))
    parsed, limits = parse_read_options(options), load_settings(Limits)
    from mincover_solver.formats.read import read_document, read_file

    if isinstance(source, str | os.PathLike | bytes):
        return read_file(source, parsed, limits, **tables)
    if isinstance(source, Mapping):
        return read_document(plain(source), parsed, limits, **tables)
    if hasattr(source, "read"):
        return read_file(as_bytes(source.read()), parsed, limits, **tables)
    raise unusable_source(source)


@interrupts_with_result()
def solve(
    instance: model.Instance | Source,
    *,
    on_progress: ProgressCallback | None = None,
    **config: Unpack[SolveKeywords],
) -> Result:
    """Find a cheap cover of an Instance, or of anything that `read` accepts.

    `on_progress` is called in this thread when a bound or the phase changes, and at least once a
    second. If it returns True, the solve stops and returns its best cover. Ctrl-C stops it too, and
    raises KeyboardInterrupt, whose `result` has the best cover, or is None before the solve began.
    """
    fields, read_options = split_keywords(config, isinstance(instance, model.Instance))
    parsed = parse_config(fields)
    if isinstance(instance, model.Instance):
        refuse_read_options(read_options)
        instance = replace(instance)  # Checks it again: its arrays can be written to.
    else:
        with asking_only_for(parsed):
            instance = read(instance, **options_for_job(read_options, fields))
    accept_rules(instance, parsed)
    require_demands(instance, parsed)
    from mincover_solver.solve import solve as run_solver

    compiles_ahead = load_settings(CompilerSettings).compile_ahead
    stopping = threading.Event()

    def work(report: Report) -> Result:
        observer = _Reporter(report, stopping, compiles_ahead)
        final = run_solver(instance, parsed, observer)
        observer.update(final)
        return whole_result(instance, parsed, final)

    return follow(work, stopping.set, on_progress)


class _Reporter:
    def __init__(self, report: Report, stopping: threading.Event, compiles_ahead: bool) -> None:
        self._report = report
        self._stopping = stopping
        self._compiles_ahead = compiles_ahead

    def update(self, snapshot: Snapshot) -> None:
        if snapshot.phase == "compiling" and self._compiles_ahead:
            compile_the_rest()
        bounds = snapshot.lower_bound, snapshot.upper_bound
        self._report(Progress(snapshot.elapsed, *bounds, snapshot.phase, snapshot.objective))

    def should_stop(self) -> bool:
        return self._stopping.is_set()
