"""Faults in an MPS file that HiGHS reads past without a word, and so gives another model."""

import re

from mincover_solver.formats.problems import line_at
from mincover_solver.model.errors import InputError, quoted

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


def check_mps(text: bytes, is_fixed: bool) -> None:
    """`text` has plain line feeds. Raises InputError."""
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
