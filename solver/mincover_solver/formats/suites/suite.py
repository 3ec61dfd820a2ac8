"""An instance from what each context of a coverage run executed."""

import re
from collections.abc import Collection, Iterator
from itertools import takewhile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mincover_solver.compiled.arrays import BoolArray
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.problems import listed
from mincover_solver.formats.suites import HOW_TO_RECORD
from mincover_solver.model.errors import InputError
from mincover_solver.model.instance import Instance
from mincover_solver.model.labels import label_key
from mincover_solver.model.membership import group_pairs
from mincover_solver.model.questions import answer, asking, question
from mincover_solver.model.result import Notice

# A run's own --context, the id, and the phase as pytest-cov, record_tests.py or pytest writes it.
_PYTEST_CONTEXT = re.compile(
    r"(?s)(?:[^|:]*+\|)?(.+)(?:\|(?:setup|run|teardown|whole)| \((?:setup|call|teardown)\))"
)
_TEST_FILE = re.compile(r"(.*/)?(test[^/]*|[^/]*_tests?)\.py")
_MOST_LINES = 2**20
# Real suites share over half of their lines, and under 1% where only the first test is credited.
_LEAST_SHARED = 0.2
_REMEDY = f"{HOW_TO_RECORD}, which sets COVERAGE_CORE=ctrace and follows subprocesses."

Integers = NDArray[np.int64]


class Executions(NamedTuple):
    """Each row says that a context executed a line of a file, or jumped from it to a target.

    A negative number stands for the way into or out of the code that starts on that line.
    """

    context_names: list[str]
    paths: list[str]
    contexts: Integers
    files: Integers
    lines: Integers
    targets: Integers  # all 0 unless branches were measured
    may_be_merged: bool = True  # from several processes
    lost_branches: bool = False


class _Places(NamedTuple):
    """The distinct lines or branches, in the order of their files' names and their numbers."""

    files: NDArray[np.object_]
    lines: Integers
    targets: Integers
    is_tested: BoolArray
    is_source: BoolArray  # and so not in a file of tests


def suite_instance(executions: Executions, limits: Limits, as_written: Collection[str]) -> Instance:
    """Tests and lines are sorted, as their order in the file is that of one run."""
    tests, test_of, warnings = _tests(executions.context_names)
    owners = test_of[executions.contexts]
    places, place_of = _places(executions, owners >= 0, tests)
    is_element = places.is_tested & places.is_source
    limits.check_size(len(tests), int(is_element.sum()))
    labels = _labels(places, is_element)
    limits.check_labels([*tests, *labels])

    is_kept = (owners >= 0) & is_element[place_of]
    elements = (np.cumsum(is_element) - 1)[place_of[is_kept]]
    starts, members = group_pairs(owners[is_kept], elements, len(tests))
    # A package's own module runs whenever any of its modules is imported.
    files = set(places.files[places.is_source & (places.lines > 0)]) - set(places.files[is_element])
    if untested := sorted(f for f in files if not f.endswith(("__init__.py", "conftest.py"))):
        detail = f"No test ran these files, so fewer tests may not import them: {listed(untested)}."
        warnings.append(Notice("import_only_files", detail))
    instance = Instance(np.ones(len(tests)), starts, members, tests, labels, tuple(warnings))
    doubts = ["Only .coverage says which test took a branch."] if executions.lost_branches else []
    if _is_mixed(executions.context_names):
        doubts.append("The file mixes contexts that were recorded in different ways.")
    elif not any(context.endswith("|whole") for context in executions.context_names):
        doubts += _doubts(places, instance, untested, executions.may_be_merged)
    if doubts and "coverage" not in as_written:
        trust = answer("The record is good enough as it is", as_written=["coverage"])
        raise asking([question(" ".join([*doubts, _REMEDY]), trust)])
    return instance


def ungrouped(name: str) -> str:
    """A test's name without the `@group` that pytest-xdist puts after any parameters."""
    head, bracket, tail = name.rpartition("]")
    return head + bracket + tail.partition("@")[0]


def _tests(contexts: list[str]) -> tuple[list[str], Integers, list[Notice]]:
    """The tests, and each context's position among them: -1 for what ran outside any test."""
    contexts, warnings = list(map(label_key, contexts)), []
    ids = (match[1] if match else "" for match in map(_PYTEST_CONTEXT.fullmatch, contexts))
    parts = (id.partition(".py::") for id in ids)
    names = [path + colons + ungrouped(name) for path, colons, name in parts]
    if not any(names):
        # A run's own --context stands alone outside the tests, and before a bar within them.
        runs = {context.partition("|")[0] for context in contexts if "|" in context}
        names = ["" if context in runs else context for context in contexts]
        if len(set(names) - {""}) < 2:
            raise InputError(f"The coverage data has no context for each test. {HOW_TO_RECORD}.")
        detail = f"The contexts are not pytest ids, so pytest cannot run them. {HOW_TO_RECORD}."
        warnings.append(Notice("other_contexts", detail))
    positions = {name: at for at, name in enumerate(sorted(set(names) - {""}))}
    return list(positions), np.array([positions.get(name, -1) for name in names]), warnings


def _is_mixed(contexts: list[str]) -> bool:
    """Whether it has two of: the plugin's contexts, other pytest ids, and other names of tests."""
    runs = {context.partition("|")[0] for context in contexts if "|" in context}
    tests = set(contexts) - runs - {""}
    ways = {(test.endswith("|whole"), not _PYTEST_CONTEXT.fullmatch(test)) for test in tests}
    return len(ways) > 1


def _places(rows: Executions, in_test: BoolArray, tests: list[str]) -> tuple[_Places, Integers]:
    """Also gives each row's position among them."""
    paths = [path.replace("\\", "/") for path in rows.paths]
    names, rank = np.unique(np.array(_relative(paths), object), return_inverse=True)
    shape = len(names), 2 * _MOST_LINES, 2 * _MOST_LINES
    columns = rank[rows.files], rows.lines + _MOST_LINES, rows.targets + _MOST_LINES
    try:
        keys, place_of = np.unique(np.ravel_multi_index(columns, shape), return_inverse=True)
    except ValueError:
        raise InputError("The coverage data is damaged: a line number is too large.") from None
    files, lines, targets = np.unravel_index(keys, shape)
    is_tested = np.bincount(place_of[in_test], minlength=len(keys)) > 0
    is_source = ~np.isin(files, rank[_test_files(paths, tests)])
    is_source |= not (is_tested & is_source).any()  # Who measures only the tests, means them.
    numbers = lines - _MOST_LINES, targets - _MOST_LINES
    return _Places(names[files], *numbers, is_tested, is_source), place_of


def _test_files(paths: list[str], tests: list[str]) -> list[int]:
    """A module with doctests has test ids too, so the file's name must also be that of tests."""
    homes = set(filter(_TEST_FILE.fullmatch, {test.partition("::")[0] for test in tests}))
    steps = (path.split("/")[-100:] for path in paths)
    endings = ({"/".join(each[first:]) for first in range(len(each))} for each in steps)
    return [at for at, each in enumerate(endings) if each & homes]


def _relative(paths: list[str]) -> list[str]:
    """Absolute paths start at the folder that they share, so that any checkout gives one id."""
    if not all(re.match(r"([A-Za-z]:)?/", path) for path in paths):
        return paths
    steps = [path.split("/") for path in paths]
    folders = zip(*(path[:-1] for path in steps), strict=False)
    shared = sum(1 for _ in takewhile(lambda names: len(set(names)) == 1, folders))
    return ["/".join(path[max(shared - 1, 0) :]) for path in steps]


def _labels(places: _Places, is_element: BoolArray) -> list[str]:
    rows = zip(*(column[is_element].tolist() for column in places[:3]), strict=True)
    if not places.targets.any():
        return [f"{file}:{line}" for file, line, _ in rows]
    return [
        f"{file}:{f'enter({-line})' if line < 0 else line}->{f'exit({-to})' if to < 0 else to}"
        for file, line, to in rows
    ]


def _doubts(
    places: _Places, instance: Instance, untested: list[str], is_merged: bool
) -> Iterator[str]:
    """Signs that tests ran more than is said by a file that record_tests.py did not record."""
    lines, targets, is_outside = places.lines, places.targets, places.is_source & ~places.is_tested
    if targets.any():
        # Python 3.14's core notes each line as its own target, and never the way into a function.
        is_first_only = bool((lines == targets).any() and not (lines < 0).any())
        # A function was called: a module starts on line 1, and a class's body on its own line.
        is_call = (lines < -1) & (targets != -lines)
    else:
        shared = int(np.count_nonzero(np.bincount(instance.members) > 1))
        is_first_only = shared < _LEAST_SHARED * instance.element_count
        # Lines in a row are more than the heads of functions.
        is_call = is_merged & np.roll(is_outside, 1) & (lines == np.roll(lines, 1) + 1)
    if is_first_only:
        yield "Lines seem to count only for their first test, as from Python 3.14."
    if files := sorted({*untested, *places.files[is_outside & is_call]}):
        yield f"Code in {listed(files)} ran outside any test, perhaps in a subprocess."
