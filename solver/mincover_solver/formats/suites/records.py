"""What coverage.py records: its data file, an SQLite database, and its JSON report.

The database is read by its documented schema, since `CoverageData` has no call that gives the
branches of every context in one pass.
"""

import sqlite3
from collections import defaultdict
from collections.abc import Collection
from contextlib import closing
from itertools import chain, count
from typing import Any

import numpy as np

from mincover_solver.formats.limits import Limits
from mincover_solver.formats.nested import PathError
from mincover_solver.formats.suites import HOW_TO_RECORD
from mincover_solver.formats.suites.suite import Executions, Integers, suite_instance
from mincover_solver.formats.wrappers import damage_reported
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.instance import Instance

_SCHEMA_VERSION = 7  # since coverage.py 5.0
_TABLES = {"coverage_schema", "file", "context", "line_bits", "arc"}
# The bytes of the header that are 2 in a database with a write-ahead log, which memory cannot have.
_JOURNAL_BYTES = slice(18, 20)


def read_data_file(data: bytes, limits: Limits, as_written: Collection[str] = ()) -> Instance:
    if data[_JOURNAL_BYTES] == b"\2\2":
        data = b"".join((data[: _JOURNAL_BYTES.start], b"\1\1", data[_JOURNAL_BYTES.stop :]))
    with (
        damage_reported("coverage data", sqlite3.Error, TypeError),
        closing(sqlite3.connect(":memory:")) as database,
    ):
        database.deserialize(data)
        _check_schema(database)
        executions = _executions(database, limits)
    return suite_instance(executions, limits, as_written)


def _check_schema(database: sqlite3.Connection) -> None:
    """A view or a computed column could run without end, or make gigabytes from a few bytes."""
    tables = "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0"
    if not _TABLES.issubset(name for (name,) in database.execute(tables)):
        raise InputError(
            "The file is an SQLite database, but not coverage.py's. Save its table as CSV."
        )
    for table in _TABLES:
        if any(hidden for *_, hidden in database.execute(f"PRAGMA table_xinfo({table})")):
            raise ValueError(f"the table {table} has a computed column")
    (version,) = database.execute("SELECT max(version) FROM coverage_schema").fetchone()
    if version != _SCHEMA_VERSION:
        raise InputError(
            f"The coverage data file has schema {quoted(version)}, and only {_SCHEMA_VERSION} is "
            "read. Send the report of coverage json --show-contexts."
        )


def _executions(database: sqlite3.Connection, limits: Limits) -> Executions:
    owners, files, lines, targets = _branches(database, limits) or _lines(database, limits)
    contexts, owners = _named(database, "SELECT id, context FROM context", owners)
    paths, files = _named(database, "SELECT id, path FROM file", files)
    # Merging the lines of two processes replaces rows, which leaves gaps in their numbers.
    (is_merged,) = database.execute("SELECT max(rowid) > count(*) FROM line_bits").fetchone()
    return Executions(contexts, paths, owners, files, lines, targets, may_be_merged=bool(is_merged))


def _named(database: sqlite3.Connection, query: str, ids: Integers) -> tuple[list[str], Integers]:
    """The names in a table, and each id's position among them."""
    name_of = dict(database.execute(f"{query} ORDER BY id"))
    if set(map(type, name_of.values())) - {str} or not np.isin(ids, list(name_of)).all():
        raise ValueError("a file or a context has no name")
    return list(name_of.values()), np.searchsorted(list(name_of), ids)


def _branches(database: sqlite3.Connection, limits: Limits) -> list[Integers]:
    (count,) = database.execute("SELECT count(*) FROM arc").fetchone()
    limits.check("max_nonzeros", count, f"The coverage data has {count:,} records")
    rows = database.execute("SELECT context_id, file_id, fromno, tono FROM arc")
    numbers = np.fromiter(chain.from_iterable(rows), np.int64, 4 * count)
    return list(numbers.reshape(count, 4).T) if count else []


def _lines(database: sqlite3.Connection, limits: Limits) -> list[Integers]:
    rows = database.execute("SELECT context_id, file_id, numbits FROM line_bits").fetchall()
    sizes = [int.from_bytes(bits).bit_count() for *_, bits in rows]
    limits.check("max_nonzeros", sum(sizes), f"The coverage data has {sum(sizes):,} records")
    bitmaps = (np.unpackbits(np.frombuffer(bits, np.uint8), bitorder="little") for *_, bits in rows)
    lines = np.concatenate([np.zeros(0, np.int64), *map(np.flatnonzero, bitmaps)])
    ids = np.array([row[:2] for row in rows], np.int64).reshape(-1, 2).repeat(sizes, axis=0)
    return [*ids.T, lines, np.zeros_like(lines)]


def read_report(document: Any, limits: Limits, as_written: Collection[str] = ()) -> Instance:
    """It has the contexts of lines, but not those of branches."""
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
