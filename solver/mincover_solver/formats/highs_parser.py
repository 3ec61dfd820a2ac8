"""Having HiGHS parse an MPS or LP file, and passing on its complaints with a line number."""

import re
import tempfile
from contextlib import suppress
from itertools import filterfalse
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from mincover_solver.formats.dialects import check_mps, for_highs, unhidden
from mincover_solver.formats.problems import line_at
from mincover_solver.model.errors import InputError

_COMPLAINTS = (highspy.HighsLogType.kWarning, highspy.HighsLogType.kError)
# After any other warning, HiGHS may go on with a model that is not the file's.
_HARMLESS = re.compile(r"with spaces|appears more than once")


def parse_model(text: bytes, format: str) -> Any:
    """A `Highs` that holds the model."""
    text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    end_word = "ENDATA" if format == "mps" else "End"
    if not re.search(rb"(?i)\b%s\b" % end_word.encode(), text[-(1 << 16) :]):
        if format == "lp" and text.rstrip().endswith(b";"):
            raise InputError("The file is in lp_solve's own format. Write it as MPS or CPLEX LP.")
        line = line_at(text, len(text.rstrip()))
        raise InputError(f"Line {line}: the file is cut short, with no {end_word}.")
    highs, complaints, faults = _run(for_highs(text, format), format)
    if faults:
        gist = " ".join(faults[0].partition("\n")[0].split()[1:])[:200].rstrip(".")
        line_number = _line_meant(faults[0], text)
        subject = f"Line {line_number}" if line_number else "The file"
        raise InputError(f"{subject} is not valid {format.upper()}. HiGHS says: {gist}.")
    if format == "mps":
        check_mps(text, is_fixed=any("with spaces" in said for said in complaints))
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
