"""What modelling tools write in MPS and LP files, and HiGHS refuses or misreads.

Each rewrite keeps the lines where they are, so that errors still name the right one.
"""

import re
from functools import lru_cache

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


def as_written(text: str) -> str:
    """A name or a message from HiGHS, with names as the file has them."""
    return text if text.isascii() else text.translate(_SHOW)
