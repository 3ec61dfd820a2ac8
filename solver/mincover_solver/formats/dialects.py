"""MPS and LP text that HiGHS would misread: what modelling tools write, and faults.

Each rewrite keeps the lines where they are, so that errors still name the right one.
"""

import re
from functools import lru_cache

from mincover_solver.formats.problems import line_at
from mincover_solver.model.errors import InputError, quoted

_OPERATORS = "[]+-*/^:<>=\\ \t"
# Unicode sets these code points aside for a program's own use.
_STAND_INS = "".join(chr(0xFDD0 + at) for at in range(len(_OPERATORS)))
_HIDE, _SHOW = str.maketrans(_OPERATORS, _STAND_INS), str.maketrans(_STAND_INS, _OPERATORS)

# Gurobi, SCIP and OR-Tools write names such as x[1,a-b], and HiGHS takes these for operators.
_SUBSCRIPT = re.compile(rb"\[(?<=[^\s:+\-*/=<>]\[)[^\[\]\n]*+\]")
# PuLP gives the sense only in a comment. On one line, HiGHS knows MAX but not MAXIMIZE.
_MAXIMISE = re.compile(rb"(?im)\A\*SENSE:Maximize|^OBJSENSE[ \t]++MAX\w++")
# Lazy rows must hold like any others, so their heading goes, as LAZYCONS does in MPS.
_LAZY_HEADING = re.compile(rb"(?i)\n[ \t]*+lazy[ \t]++constraints[ \t]*+(?=\n)")
_COLUMNS = re.compile(rb"\n[ \t]*+COLUMNS[ \t]*+(?=\n)", re.IGNORECASE)
_HEADING_BUT_RHS = re.compile(rb"\n[ \t]*+(?!RHS\s)[a-z]++[ \t]*+(?=\n|\Z)", re.IGNORECASE)
# HiGHS takes these for headings wherever they start a line, and skips the lines that follow.
_STRAY_HEADING = re.compile(rb"\n[ \t]*+(NAME|OBJSENSE(?=[ \t]++\S))\s", re.IGNORECASE)
_EARLY_END = re.compile(rb"\n(ENDATA)[ \t]*+(?=\n)(?s:.*?)\nENDATA[ \t]*+(\n|\Z)", re.IGNORECASE)
# HiGHS takes the first free row for the objective, whatever OBJNAME says.
_OTHER_OBJECTIVE = re.compile(rb"(?ims)\A(?>.*?^OBJNAME\s++(\S++).*?^[ \t]*+N[ \t]++)(?!\1\s)")
_NUMBER = rb"[-+]?+(?:(?:\d++\.?+\d*+|\.\d++)(?:[eEdD][-+]?+\d++)?+|(?i:inf(?:inity)?+))(?!\S)"
# A line of three or four words that ends in neither a number, a 'MARKER' word nor a $ comment.
_FREE_FAULT = re.compile(
    rb"\n(?!\*)[ \t]*+(?:\S++[ \t]++){2,3}(?!%s|['$])(\S++)[ \t]*+(?=\n)" % _NUMBER
)
# In the fixed format, numbers start in the 25th and the 50th place of a line.
_FIXED_FAULT = re.compile(rb"\n (?![^\n]*'MARKER')(?:[^\n]{23}|[^\n]{48}) *+(?!%s)(\S++)" % _NUMBER)


def for_highs(text: bytes, format: str) -> bytes:
    """The same model, in text with plain line feeds."""
    if format == "lp":
        return _SUBSCRIPT.sub(lambda found: _hidden(found[0]), _LAZY_HEADING.sub(b"\n", text))
    head, heading, rest = text.partition(b"\nCOLUMNS")
    head = _MAXIMISE.sub(b"OBJSENSE MAX", head).replace(b"\nLAZYCONS", b"\n*")
    return b"".join((head, heading, rest))


@lru_cache(maxsize=1 << 16)
def _hidden(subscript: bytes) -> bytes:
    return subscript.decode().translate(_HIDE).encode()


def unhidden(text: str) -> str:
    """A name or a message from HiGHS, with names as the file has them."""
    return text if text.isascii() else text.translate(_SHOW)


def check_mps(text: bytes, is_fixed: bool) -> None:
    """Refuses the faults that HiGHS reads past without a word. `text` has plain line feeds."""
    if not (columns := _COLUMNS.search(text)):
        return
    start, end = columns.end(), len(text)
    stop = heading.start() + 1 if (heading := _HEADING_BUT_RHS.search(text, start)) else end
    numbers = (_FIXED_FAULT if is_fixed else _FREE_FAULT).search(text, start, stop)
    for found, fault in (
        (_OTHER_OBJECTIVE.match(text, 0, start), "is the objective, so it must be the first N row"),
        (_EARLY_END.search(text, start), "ends the model, but another follows"),
        (_STRAY_HEADING.search(text, start), "is a heading, which must stand above ROWS"),
        (numbers, "is not a number" if is_fixed else "has no number after it"),
    ):
        if found:
            word = quoted(found[1].decode(errors="replace"))
            raise InputError(f"Line {line_at(text, found.start(1))}: {word} {fault}.")
