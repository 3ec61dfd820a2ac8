"""The `verify` command."""

import re
from collections import Counter, defaultdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mincover._cli.exits import ExitCode
from mincover._cli.flags import (
    read_options_of,
    reading_fields,
    require_one_reader_of_stdin,
    rule_fields,
    values_of,
    with_flags,
)
from mincover._cli.parameters import AsJson, InstanceFile
from mincover._cli.text import (
    EXTRAS,
    bound_text,
    cost_text,
    counted,
    coverage_verdict,
    covered_text,
    printable,
    upper_bound_text,
    verdict,
)
from mincover_solver.model.errors import ConfigError

if TYPE_CHECKING:
    from mincover._cli.findings import Findings

_CLOSED = 1e-9  # relative, as for `optimal`
_OF_THE_PROOF = {
    "verified": "The proof's model is this one, and VeriPB accepts its steps with nothing assumed.",
    "unchecked": "The proof's model is this one. Its steps are unchecked: veripb is not on PATH.",
}


@with_flags("What was asked of the cover", rule_fields)
@with_flags("Reading the file", reading_fields)
def verify(
    file: InstanceFile,
    cover: Annotated[
        str | None,
        typer.Argument(
            metavar="[COVER]",
            help="A solution's JSON, CSV or workbook, a list of set names, or a PACE solution."
            " Without it, FILE is a job's export.",
        ),
    ] = None,
    certificate: Annotated[
        str | None, typer.Option("--certificate", metavar="FILE", help="Check this bound too.")
    ] = None,
    proof: Annotated[
        str | None,
        typer.Option("--proof", metavar="FILE", help="Check this zip too, with veripb from PATH."),
    ] = None,
    as_json: AsJson = False,
    **flags: Any,
) -> None:
    """Check a cover, what its result claims, a certificate and a proof, without the solver.

    Exits with 0 for a valid cover with no false claim, 1 if anything is wrong, and 2 for bad input.
    For a result without a cover, it exits with 3 if it confirms that there is none, or else with 4.
    """
    from mincover._cli.report import print_json

    require_one_reader_of_stdin([file, cover, certificate, proof], flags)
    if cover is None:
        findings = _check_export(file, certificate or proof, flags)
    else:
        findings = _check_files(file, cover, certificate, proof, flags)
    if as_json:
        print_json(findings.to_dict())
    else:
        _print_findings(findings)
    raise typer.Exit(_exit_code(findings))


def _check_export(file: str, evidence: str | None, flags: dict[str, Any]) -> "Findings":
    from mincover._cli.audit import check_export
    from mincover._cli.files import read_data

    if evidence or values_of([*rule_fields(), *reading_fields()], flags):
        raise ConfigError("These flags go with a COVER. An export has its own rules and proof.")
    return check_export(read_data(file), file)


def _check_files(
    file: str, cover: str, certificate: str | None, proof: str | None, flags: dict[str, Any]
) -> "Findings":
    from mincover._cli.files import read_data, source_of
    from mincover._cli.findings import check
    from mincover._cli.names import with_names
    from mincover._cli.report import print_warnings
    from mincover._cli.result_files import json_object, read_result
    from mincover._local import reading_of
    from mincover._radius_checks import statement_of
    from mincover_solver.catalog.config import parse_config
    from mincover_solver.catalog.doubts import asking_only_for

    rules, read_options = values_of(rule_fields(), flags), read_options_of(flags)
    # A mistake in the rules should not wait for a large file.
    with asking_only_for(parse_config(with_names(rules))):
        reading = reading_of(source_of(file), read_options)
    statement = statement_of(reading.instance, parse_config(with_names(rules, reading.format)))
    print_warnings([*reading.instance.warnings, *statement.rules.selection.warnings])
    result = read_result(read_data(cover), cover, reading.format, reading.instance.set_labels)
    multipliers = None if certificate is None else json_object(read_data(certificate))
    return check(statement, result, multipliers, None if proof is None else read_data(proof))


def _exit_code(findings: "Findings") -> ExitCode:
    if findings.problems:
        return ExitCode.FAILURE
    if findings.set_count is not None:
        return ExitCode.COVER
    return ExitCode.INFEASIBLE if findings.confirmed_status else ExitCode.NO_COVER


def _print_findings(findings: "Findings") -> None:
    from mincover._cli.report import print_styled

    print_styled(*_headline(findings), bold=True)
    lines = [*findings.notes, *(findings.problems or _figures(findings)), *_claims(findings)]
    if not findings.problems:
        lines += [_OF_THE_PROOF[findings.proof]] if findings.proof else []
        lines += _proof(findings) if findings.proof != "verified" else []
    print(*map(printable, lines), sep="\n")


def _headline(findings: "Findings") -> tuple[str, str]:
    if findings.problems:
        return "Not valid.", "red"
    if findings.set_count is None:
        if findings.confirmed_status:
            return "Confirmed: there is no cover.", "green"
        return "The result has no cover, and verify could not prove that there is none.", "yellow"
    status = findings.status_claim
    if status and status.claimed == "optimal" and not findings.confirmed_status:
        return "A valid cover, but its claim to be optimal is not verified.", "yellow"
    return "Valid.", "green"


def _figures(findings: "Findings") -> list[str]:
    if findings.set_count is None or findings.covered_count is None:
        return []
    size = f"{counted(findings.set_count, 'set')}, costs {cost_text(findings.cost)}"
    covers = counted(findings.covered_count, "element")
    if not findings.covered_count == findings.covered_value == findings.total_value:
        covers += f", with a value of {covered_text(findings.covered_value, findings.total_value)}"
    lines = [f"The cover has {size} and covers {covers}."]
    if findings.objective == "cost" and findings.objective_value != findings.cost:
        lines.append(f"With {EXTRAS}, its total is {cost_text(findings.objective_value)}.")
    if findings.objective == "radius":
        lines.append(f"Its radius is {cost_text(findings.objective_value)}.")
    return lines


def _claims(findings: "Findings") -> list[str]:
    """A line for those that are confirmed, and one for each reason for leaving some unchecked."""
    alike: dict[str | None, list[str]] = defaultdict(list, {None: []})
    for name, _, (outcome, reason) in findings.claims:
        if outcome != "refuted":
            alike[reason].append(name)
    counts = Counter(_unnumbered(claim.name) for claim in findings.claims)

    def listed(names: list[str]) -> str:
        kinds = Counter(map(_unnumbered, names)).items()
        return ", ".join(k if n == counts[k] else f"{k} ({n} of {counts[k]})" for k, n in kinds)

    return [
        f"Not checked: {listed(names)}. {reason}" if reason else f"Confirmed: {listed(names)}."
        for reason, names in alike.items()
        if names
    ]


def _unnumbered(name: str) -> str:
    return re.sub(r"\[\d+\]", "", name)


def _proof(findings: "Findings") -> list[str]:
    value, bound, rounded = findings.objective_value, findings.bound, findings.rounded_bound
    if value is None or bound is None or rounded is None:
        return []
    if abs(value - rounded) <= _CLOSED * value:
        rounded = value
    if findings.objective == "coverage":
        text, claim, steps, way = upper_bound_text, "covers more than", "Values", "down"
        conclusion = coverage_verdict(value, findings.total_value, rounded)
    else:
        has_extras = value != findings.cost
        text, claim = bound_text, "has a total below" if has_extras else "costs less than"
        steps, way = "Totals" if has_extras else "Costs", "up"
        conclusion = verdict(value, rounded, "Total" if has_extras else "Cost")
    if findings.step is None:
        return [f"The certificate proves that none {claim} {text(rounded, value)}.", conclusion]
    step = f"{steps} move in steps of {cost_text(findings.step)}"
    return [
        f"The certificate proves that none {claim} {text(bound)}.",
        f"{step}, so that bound is rounded {way} to {text(rounded, rounded)}.",
        conclusion,
    ]
