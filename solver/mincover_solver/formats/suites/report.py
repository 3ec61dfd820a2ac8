"""coverage.py's JSON report. It has the contexts of lines, but not those of branches."""

from collections import defaultdict
from collections.abc import Collection
from itertools import chain, count
from typing import Any

import numpy as np

from mincover_solver.formats.limits import Limits
from mincover_solver.formats.nested import PathError
from mincover_solver.formats.suites import HOW_TO_RECORD
from mincover_solver.formats.suites.suite import Executions, suite_instance
from mincover_solver.model.errors import InputError
from mincover_solver.model.instance import Instance


def read_report(document: Any, limits: Limits, as_written: Collection[str] = ()) -> Instance:
    reports = document.get("files") if isinstance(document, dict) else None
    if not isinstance(reports, dict):
        raise InputError('The JSON is no report of coverage.py: it has no "files".')
    places, lists = [], []
    for file, (path, report) in enumerate(reports.items()):
        contexts = report.get("contexts") if isinstance(report, dict) else None
        if not isinstance(contexts, dict):
            raise InputError(f"The report has no contexts. {HOW_TO_RECORD}, and send .coverage.")
        for line, names in contexts.items():
            is_line = isinstance(line, str) and line.isascii() and line.isdigit() and len(line) < 10
            if not (is_line and isinstance(names, list) and set(map(type, names)) <= {str}):
                fault = "must be a line's number with a list of contexts."
                raise PathError(("files", path, "contexts", line), fault)
            places.append((file, int(line), 0))
            lists.append(names)
    sizes = list(map(len, lists))
    limits.check("max_nonzeros", sum(sizes), f"The coverage report has {sum(sizes):,} records")
    positions: dict[str, int] = defaultdict(count().__next__)
    owners = np.fromiter(map(positions.__getitem__, chain.from_iterable(lists)), np.int64)
    files, lines, targets = np.array(places, np.int64).reshape(-1, 3).repeat(sizes, axis=0).T
    lost = isinstance(meta := document.get("meta"), dict) and bool(meta.get("branch_coverage"))
    rows = Executions([*positions], [*reports], owners, files, lines, targets, lost_branches=lost)
    return suite_instance(rows, limits, as_written)
