"""Checks a proof's zip: that its model is the user's, and what the checker VeriPB makes of it."""

import io
import math
import re
import shutil
import subprocess
import tempfile
import zipfile
import zlib
from collections import Counter
from pathlib import Path

from mincover._checks import Mask, Statement
from mincover._cli.opb import ExpectedModel
from mincover._cli.optimum import SAME_RULES
from mincover._radius_checks import RadiusStatement
from mincover_solver.formats.limits import Limits
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.proof import MODEL_FILE, PROOF_FILE, SAME_OPTIMUM

_BOUNDS = re.compile(r"s VERIFIED BOUNDS (INF|-?\d{1,2000}) <= obj <= \1")
_BANNER = "Running VeriPB"


class BadProof(Exception):
    """Its text says why, as a sentence."""


def proved_optimum(statement: Statement, data: bytes, chosen: Mask | None) -> float | None:
    """That of `chosen`, or without a cover the worst infinity. None if veripb is not on PATH.

    Raises BadProof if the zip proves anything else.
    """
    if isinstance(statement, RadiusStatement):
        below, radius = statement.refuted_by_proof(chosen)
        return None if _proved_optimum(below, data, None) is None else radius
    return _proved_optimum(statement, data, chosen)


def _proved_optimum(statement: Statement, data: bytes, chosen: Mask | None) -> float | None:
    model, proof = _members(data)
    expected = ExpectedModel(statement)
    lines = [line for line in model.decode(errors="replace").splitlines() if line[:1] != "*"]
    _require_same(Counter(lines), Counter(expected.lines()))
    if (program := shutil.which("veripb")) is None:
        return None
    bound = _verified_bound(program, lines, proof)
    if chosen is None:
        if bound is not None:
            raise BadProof("The proof shows that there is a cover where the result claims none.")
        return -math.inf if statement.rules.objective == "coverage" else math.inf
    value = expected.objective_of(chosen)
    if bound is None or abs(value - bound) > SAME_OPTIMUM * abs(value):
        proved = "that there is no cover" if bound is None else f"an optimum of {bound}"
        raise BadProof(f"The proof shows {proved}, but in its model the cover comes to {value}.")
    return statement.worth(chosen).objective_value


def _members(data: bytes) -> tuple[bytes, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sorted(archive.namelist()) != [MODEL_FILE, PROOF_FILE]:
                raise InputError(f"A proof's zip must hold just {MODEL_FILE} and {PROOF_FILE}.")
            size = sum(member.file_size for member in archive.infolist())
            Limits().check("max_unpacked_bytes", size, f"The proof unpacks to {size:,} bytes")
            return archive.read(MODEL_FILE), archive.read(PROOF_FILE)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise InputError("The proof is no zip, or is damaged.") from None


def _require_same(given: Counter[str], expected: Counter[str]) -> None:
    for verb, lines in (("has", given - expected), ("lacks", expected - given)):
        if lines:
            line = quoted(next(iter(lines)))
            raise BadProof(f"The proof is of another model, which {verb} {line}. {SAME_RULES}")


def _verified_bound(program: str, model_lines: list[str], proof: bytes) -> int | None:
    """The optimum, or None if the model is infeasible."""
    with tempfile.TemporaryDirectory() as folder:
        # Only the lines that were compared, so that nothing can hide in a comment.
        Path(folder, MODEL_FILE).write_text("".join(f"{line}\n" for line in model_lines))
        Path(folder, PROOF_FILE).write_bytes(proof)
        command = [program, *(str(Path(folder, name)) for name in (MODEL_FILE, PROOF_FILE))]
        done = subprocess.run(command, capture_output=True, errors="replace", check=False)
    if done.returncode:
        reason = " ".join(done.stderr.replace(folder, "").split())[:300] or "It gave no reason."
        raise BadProof(f"VeriPB rejects the proof. {reason}")
    # It also exits with 0 on no conclusion, on bounds that differ, and after a warning that a step
    # was assumed. So it must say this and nothing else.
    said = [line for line in done.stdout.splitlines() if line and not line.startswith(_BANNER)]
    if not (bounds := _BOUNDS.fullmatch(" ".join(said))):
        raise BadProof(
            f"The proof does not settle the optimum. VeriPB says: {' '.join(said)[:300]}"
        )
    return None if bounds[1] == "INF" else int(bounds[1])
