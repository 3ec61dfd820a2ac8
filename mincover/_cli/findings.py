"""What `verify` finds out about a cover file, a certificate and a proof."""

from dataclasses import dataclass, field
from typing import Any, Literal

from mincover._checks import Mask, Statement
from mincover._cli.breaches import breaches
from mincover._cli.certificates import check_certificate
from mincover._cli.claims import Claim, claims_in
from mincover._cli.optimum import CONFIRMED, SAME_RULES, Verdict, is_number
from mincover._cli.result_files import ResultFile
from mincover._cli.text import cost_text
from mincover._cli.veripb import BadProof, proved_optimum
from mincover_solver.model.errors import quoted
from mincover_solver.model.result import Objective

_UNREAD = Verdict("unchecked", "Of a table, verify reads only the names of the sets.")
_STALE = Verdict("unchecked", "It tells of other sets than the workbook now holds.")
_FIGURES_OF_SETS = ("cost", "set_count", "covered_value")
_FIGURES_OF_A_ROW = ("cost", "element_count", "unique_count")
_REFUTATIONS_SHOWN = 10


@dataclass
class Findings:
    """The cover's figures are None for a result without one."""

    objective: Objective
    total_value: float
    set_count: int | None = None
    cost: float | None = None
    objective_value: float | None = None
    covered_count: int | None = None
    covered_value: float | None = None
    bound: float | None = None
    rounded_bound: float | None = None
    step: float | None = None
    proof: Literal["verified", "unchecked", "refused"] | None = None
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)

    @property
    def status_claim(self) -> Claim | None:
        return next((claim for claim in self.claims if claim.name == "status"), None)

    @property
    def confirmed_status(self) -> Any:
        claim = self.status_claim
        return claim.claimed if claim and claim.verdict == CONFIRMED else None

    def to_dict(self) -> dict[str, Any]:
        claims = [{"claim": claim.name, **claim.verdict._asdict()} for claim in self.claims]
        return {
            "valid": self.set_count is not None and not self.problems,
            "confirmed_status": self.confirmed_status,
            **vars(self),
            "claims": claims,
        }


def check(
    statement: Statement,
    result: ResultFile,
    certificate: dict[str, Any] | None,
    proof_zip: bytes | None = None,
) -> Findings:
    findings = Findings(statement.rules.objective, statement.total_value)
    findings.problems += result.problems
    findings.notes += result.notes
    chosen = None if result.names is None else statement.chosen(result.names)
    if chosen is not None:
        findings.set_count = int(chosen.sum())
        findings.covered_count = int(statement.covered(chosen).sum())
        findings.cost, findings.covered_value, findings.objective_value = statement.worth(chosen)
        findings.problems += breaches(statement, chosen)
    if certificate is not None:
        proof, faults = check_certificate(statement, certificate, findings.objective_value or 0)
        findings.problems += faults
        if proof:
            findings.bound, findings.rounded_bound, findings.step = proof
    proved = findings.rounded_bound
    if proof_zip is not None:
        try:
            optimum = proved_optimum(statement, proof_zip, chosen)
        except BadProof as fault:
            findings.proof = "refused"
            findings.problems.append(str(fault))
        else:
            findings.proof = "unchecked" if optimum is None else "verified"
            proved = proved if optimum is None else optimum
    findings.claims = _claims(statement, result, chosen, proved)
    findings.problems += _refutations(findings.claims)
    return findings


def _claims(
    statement: Statement, result: ResultFile, chosen: Mask | None, proved: float | None
) -> list[Claim]:
    unread = [Claim(name, None, _UNREAD) for name in result.unread]
    if chosen is not None and _was_edited(statement, result, chosen):
        return [Claim(name, each, _STALE) for name, each in result.stated.items()] + unread
    return claims_in(result.stated, statement, chosen, proved) + unread


def _was_edited(statement: Statement, result: ResultFile, chosen: Mask) -> bool:
    """Whether a workbook's sets have changed: then neither its summary nor their rows fit them."""
    if result.set_rows is None:
        return False
    rows = [
        {"set": name} | {column: row[column] for column in _FIGURES_OF_A_ROW if column in row}
        for name, row in zip(result.names or (), result.set_rows, strict=False)
    ]
    summary = {name: result.stated.get(name) for name in _FIGURES_OF_SETS}
    claims = claims_in(summary | {"details": rows}, statement, chosen, None)
    refuted = {claim.name for claim in claims if _is_refuted(claim)}
    return "set_count" in refuted or refuted > {"details"}


def _refutations(claims: list[Claim]) -> list[str]:
    refuted = list(filter(_is_refuted, claims))
    sentences = [
        f"The result claims that {name} is {cost_text(each) if is_number(each) else quoted(each)}, "
        f"but {verdict.reason}."
        for name, each, verdict in refuted[:_REFUTATIONS_SHOWN]
    ]
    if hidden := len(refuted) - len(sentences):
        sentences.append(f"{hidden:,} more of its claims are false.")
    if sentences:
        sentences[-1] += f" {SAME_RULES}"
    return sentences


def _is_refuted(claim: Claim) -> bool:
    return claim.verdict.verdict == "refuted"
