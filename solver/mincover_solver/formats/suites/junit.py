"""JUnit XML as a table of sets: each test's duration is its cost."""

import math
import re
from dataclasses import dataclass
from xml.parsers import expat

import numpy as np

from mincover_solver.compiled.arrays import Float64Array
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.problems import COST_RULE, listed
from mincover_solver.formats.suites.suite import ungrouped
from mincover_solver.formats.wrappers import damage_reported
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.labels import Labels, label_key
from mincover_solver.model.result import Notice

_XML = re.compile(rb"(\xef\xbb\xbf)?\s*+<(\?xml|!--|testsuite)|\xff\xfe<\0|\xfe\xff\0<")
# pytest writes a character that XML cannot hold as #x1B.
_NOT_XML = re.compile("[^\t\n\r\x20-\x7e\x80-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
# Maven groups the thousands of a long time.
_SECONDS = re.compile(r"\s*+(\d{1,3}(,\d{3})+\.\d+|(\d++\.?|\.\d)\d*+([eE][-+]?\d\d?)?)\s*+")


@dataclass
class _Case:
    name: str  # dotted, with its class's
    plain_name: str  # the same without pytest-xdist's group
    time: str | None
    line: int
    has_failed: bool = False


def is_xml(data: bytes) -> bool:
    return bool(_XML.match(data))


def durations(xml: bytes, tests: Labels, limits: Limits) -> tuple[Float64Array, list[Notice]]:
    """Each test's seconds, or NaN where the XML lacks it. Of two runs, the longer counts."""
    cases, names = _cases(xml, limits), [_junit_name(label_key(test)) for test in tests]
    prefix = _prefix({case.plain_name for case in cases}, names)
    positions = {prefix + name: at for at, name in enumerate(names)}
    seconds, failed, others = np.full(len(tests), math.nan), [], []
    for case in cases:
        at = positions.get(case.name, positions.get(case.plain_name))
        if at is None:
            others.append(case.name)
        elif case.time and _SECONDS.fullmatch(case.time):
            seconds[at] = np.fmax(seconds[at], float(case.time.replace(",", "")))
            failed += [tests[at]] if case.has_failed else []
        else:
            fault = f"the time {quoted(case.time)}, but {COST_RULE}" if case.time else "no time"
            raise InputError(f"Line {case.line}: test {quoted(case.name)} has {fault}.")
    remarks = (
        ("failed_tests", "failed, and may be chosen unless they are excluded", failed),
        ("unmatched_rows", "are no sets, as happens if they ran no measured code", others),
    )
    return seconds, [
        Notice(code, f"These tests {remark}: {listed(meant)}.")
        for code, remark, meant in remarks
        if meant
    ]


def _cases(xml: bytes, limits: Limits) -> list[_Case]:
    cases: list[_Case] = []
    open_tags: list[str] = []
    parser = expat.ParserCreate()

    def start(tag: str, attributes: dict[str, str]) -> None:
        if not open_tags and tag not in ("testsuites", "testsuite"):
            raise InputError(f"The file is XML, but not JUnit's: it starts with {quoted(tag)}.")
        if tag == "testcase":
            home, name = (label_key(attributes.get(key, "")) for key in ("classname", "name"))
            full, plain = (f"{home}.{own}" if home else own for own in (name, ungrouped(name)))
            cases.append(_Case(full, plain, attributes.get("time"), parser.CurrentLineNumber))
            limits.check("max_sets", len(cases), f"The file has at least {len(cases):,} tests")
        elif tag in ("failure", "error") and open_tags[-1] == "testcase":
            cases[-1].has_failed = True
        open_tags.append(tag)

    def refuse_doctype(*_: object) -> None:
        # Its entities could make gigabytes from a few bytes.
        raise InputError(f"Line {parser.CurrentLineNumber}: JUnit XML may have no DOCTYPE.")

    parser.StartElementHandler, parser.StartDoctypeDeclHandler = start, refuse_doctype
    parser.EndElementHandler = lambda _: open_tags.pop()
    with damage_reported("XML", expat.ExpatError):
        parser.Parse(xml, True)
    return cases


def _junit_name(test: str) -> str:
    """`tests/test_a.py::TestB::test_c[x/y]` is `tests.test_a.TestB.test_c[x/y]`."""
    path, colons, rest = test.partition("::")
    if not colons:
        return test
    names, bracket, parameters = rest.partition("[")
    module = path.replace("/", ".").removesuffix(".py")
    name = f"{module}.{names.replace('::', '.')}{bracket}{parameters}"
    return _NOT_XML.sub(lambda found: f"#x{ord(found[0]):02X}", name)


def _prefix(cases: set[str], names: list[str]) -> str:
    """What pytest's --junit-prefix put before every name."""
    if not names or not cases.isdisjoint(names):
        return ""
    ending = f".{names[0]}"
    return min((case[: -len(names[0])] for case in cases if case.endswith(ending)), default="")
