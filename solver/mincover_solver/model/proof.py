"""What is said of a proof in VeriPB's format, and what its zip holds."""

from fractions import Fraction
from typing import Literal

ProofState = Literal[
    "ready",
    "not_requested",
    "pending",
    "unproved",
    "time_limit",
    "work_limit",
    "cancelled",
    "too_large",
    "inexact",
]
MODEL_FILE, PROOF_FILE = "model.opb", "proof.pbp"
MOST_PROOF_BYTES = 32 * 2**20  # of the zip
# Two objectives that differ by this share are one float, but for the order of its sum.
SAME_OPTIMUM = Fraction(1, 10**14)

_REASONS: dict[ProofState, str] = {
    "not_requested": "config.certify was not given",
    "pending": "the job has not ended",
    "unproved": "the answer is neither optimal nor infeasible",
    "time_limit": "the time limit came first",
    "work_limit": "the work limit came first",
    "cancelled": "the job was stopped first",
    "too_large": f"it would not fit in {MOST_PROOF_BYTES // 2**20} MiB, or its LP in memory",
    "inexact": "the answer rests on a tolerance, or its numbers have too many digits",
}


def proof_state(
    is_asked: bool, reported: ProofState | None, status: str, ended: bool
) -> ProofState:
    """`reported` is the solver's word, which a job that was cut short or handed back may lack."""
    if not is_asked:
        return "not_requested"
    if not ended and reported != "ready":
        return "pending"
    return reported or ("cancelled" if status in ("optimal", "infeasible") else "unproved")


def no_proof(state: ProofState) -> str:
    return f"There is no proof, as {_REASONS[state]}."
