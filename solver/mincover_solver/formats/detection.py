"""Which format a text is in, by how it starts."""

import re
from typing import Literal

from mincover_solver.formats.options import Format
from mincover_solver.formats.suites import HOW_TO_RECORD
from mincover_solver.model.errors import InputError

# Possessive quantifiers keep each of these linear in the text.
PACE_HEADER = re.compile(
    rb"(?:\s*+[c#][^\r\n]*+)*+\s*+(?P<tag>p[ \t]++(?P<problem>[a-z]++))[ \t]++\d", re.IGNORECASE
)
# Comments and Markdown fences are not JSON, but its reader has the right error for them.
_JSON = re.compile(
    rb"(?:\s*+(?://|/\*|```)[^\r\n]*+)*+\s*+"
    rb"""(\{\s*+(["'}/]|\w++\s*+:|\Z)|\[\s*+([\[\]{"]|-?\d++\s*+[,\]]|\Z))"""
)
_MPS = re.compile(
    rb"(?:\s*+\*[^\r\n]*+)*+\s*+(NAME\b[^\r\n]*+)?(?:\s*+\*[^\r\n]*+)*+\s*+"
    rb"(OBJSENSE\s++(MAX|MIN)|OBJNAME\s|ROWS[ \t]*+[\r\n])",
    re.IGNORECASE,
)
# The comments that start with a slash are lp_solve's, for which the reader has the right error.
_LP_START = re.compile(
    rb"(?:\s*+(?:\\|/[/*])[^\r\n]*+)*+\s*+(min|max)(imi[sz]e|imum)?(\s|:|\Z)", re.IGNORECASE
)
# A table may have the title "Maximum distance <= 5", and rows that end in "Main St" or "West End".
_LP_SECTION = re.compile(
    rb"[\r\n]([ \t]*+(subject[ \t]++to|such[ \t]++that|s\.t\.|st\.?|end)[ \t:]*+([\r\n]|\Z)"
    rb"|[^\r\n<>]*+[<>]=)",
    re.IGNORECASE,
)
_TWO_COUNTS = re.compile(
    rb"(?:\s*+#[^\r\n]*+)*+\s*+\d++(\.0*+)?\s++\d++(\.0*+)?([ \t][-+.\deE \t]*+)?([\r\n]|\Z)"
)
_TABLE_UNDER_NUMBERS = re.compile(
    # A matrix whose columns are numbered, with an empty corner; or a title such as "2025 2026".
    rb'(\t\d++)++[\r\n]++[^\t\r\n]++\t|[\d \t]++[\r\n][\s,;"]*+(?!nan|inf)[a-z]{3}',
    re.IGNORECASE,
)
# Cobertura's XML, JUnit's, and LCOV.
_TEST_REPORT = re.compile(
    rb"<\?xml[^<]*+(<![^<]*+)*+<(coverage\s|testsuite)|(TN:.*+\n)?SF:.*+\n(DA:\d|FN)"
)


def is_database(data: bytes) -> bool:
    return data.startswith(b"SQLite format 3\0")


def refuse_test_reports(data: bytes) -> None:
    if _TEST_REPORT.match(data):
        raise InputError(
            f"The file is a report that does not say what each test ran. {HOW_TO_RECORD}, and send "
            "the .coverage file, with JUnit XML as its sets_table."
        )


def json_format(document: object) -> Format:
    if not isinstance(document, dict) or "sets" in document:
        return "json"
    if document.get("type") in ("FeatureCollection", "Feature", "MultiPoint"):
        return "geojson"
    return "coverage" if "meta" in document and "files" in document else "json"


def detect(text: bytes, has_columns: bool) -> Format | Literal["numbers"]:
    """Gives "numbers" for a header of two counts, unless the user said that it has columns."""
    if _JSON.match(text):
        return "json"
    if header := PACE_HEADER.match(text):
        return "hgr" if header["problem"].lower() == b"hs" else "gr"
    if _MPS.match(text):
        return "mps"
    if (start := _LP_START.match(text)) and _LP_SECTION.search(text, start.start(1)):
        return "lp"
    head = text[: 1 << 16].replace("\N{NO-BREAK SPACE}".encode(), b" ")
    if not has_columns and _TWO_COUNTS.match(head) and not _TABLE_UNDER_NUMBERS.match(head):
        return "numbers"
    return "table"
