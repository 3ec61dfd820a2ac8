"""Having HiGHS parse an MPS or LP file, and passing on its complaints with a line number.

What modelling tools write, and HiGHS refuses or misreads, is rewritten first. That keeps the lines
where they are, so that errors still name the right one.
"""

import re
import tempfile
from contextlib import suppress
from functools import lru_cache
from itertools import filterfalse
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from mincover_solver.formats.problems import line_at
from mincover_solver.model.errors import InputError, quoted

_COMPLAINTS = (highspy.HighsLogType.kWarning, highspy.HighsLogType.kError)
# After any other warning, HiGHS may go on with a model that is not the file's.
_HARMLESS = re.compile(r"with spaces|appears more than once")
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


def parse_model(text: bytes, format: str) -> Any:
    """A `Highs` that holds the model."""
    text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    end_word = "ENDATA" if format == "mps" else "End"
    if not re.search(rb"(?i)\b%s\b" % end_word.encode(), text[-(1 << 16) :]):
        if format == "lp" and text.rstrip().endswith(b";"):
            raise InputError("The file is in lp_solve's own format. Write it as MPS or CPLEX LP.")
        line = line_at(text, len(text.rstrip()))
        raise InputError(f"Line {line}: the file is cut short, with no {end_word}.")
    highs, complaints, faults = _run(_for_highs(text, format), format)
    if faults:
        gist = " ".join(faults[0].partition("\n")[0].split()[1:])[:200].rstrip(".")
        line_number = _line_meant(faults[0], text)
        subject = f"Line {line_number}" if line_number else "The file"
        raise InputError(f"{subject} is not valid {format.upper()}. HiGHS says: {gist}.")
    if format == "mps":
        _check_mps(text, is_fixed=any("with spaces" in said for said in complaints))
    return highs


def _run(text: bytes, format: str) -> tuple[Any, list[str], list[str]]:
    """Gives all that HiGHS complains of, and what of that is a fault."""
    highs, complaints = highspy.Highs(), []
    with tempfile.TemporaryDirectory(prefix="mincover-") as directory:
        path = Path(directory, f"model.{format}")
        path.write_bytes(text)

        def note(event: Any) -> None:
            if event.data_out.log_type in _COMPLAINTS:
                complaints.append(unhidden(event.message).replace(str(path), "the file"))

        highs.setOptionValue("log_to_console", False)
        highs.setOptionValue("infinite_cost", np.inf)
        highs.cbLogging.subscribe(note)
        with suppress(ValueError, IndexError, RuntimeError):  # What its C++ exceptions become.
            if highs.readModel(str(path)) != highspy.HighsStatus.kError:
                return highs, complaints, list(filterfalse(_HARMLESS.search, complaints))
    return highs, complaints, [*complaints, "ERROR: it cannot be parsed"]


def _line_meant(complaint: str, text: bytes) -> int | None:
    """For LP, HiGHS gives the line. For MPS, it quotes words from it."""
    if given := re.search(r"the file:(\d+):", complaint):
        return int(given[1])
    quotes = re.findall(r'"([^"]*)"|\(([^)]*)\)', complaint)
    words = {word.encode() for quote in quotes for word in "".join(quote).split()}
    lines = enumerate(text.splitlines(), start=1)
    found = (at for at, line in lines if line[:1] != b"*" and words.issubset(line.split()))
    first = next(found, None) if words else None
    # One name alone does not tell which of its lines is meant.
    return None if len(words) == 1 and next(found, None) else first


def _for_highs(text: bytes, format: str) -> bytes:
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


def _check_mps(text: bytes, is_fixed: bool) -> None:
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
