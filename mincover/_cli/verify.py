"""The `verify` command."""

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

if TYPE_CHECKING:
    from mincover._cli.findings import Findings

_CLOSED = 1e-9  # relative, as for `optimal`


@with_flags("What was asked of the cover", rule_fields)
@with_flags("Reading the file", reading_fields)
def verify(
    file: InstanceFile,
    cover: Annotated[
        str,
        typer.Argument(
            metavar="COVER",
            help="A solution's JSON, CSV or workbook, a list of set names, or a PACE solution.",
        ),
    ],
    certificate: Annotated[
        str | None, typer.Option("--certificate", metavar="FILE", help="Check this proof too.")
    ] = None,
    as_json: AsJson = False,
    **flags: Any,
) -> None:
    """Check a cover, and a certificate, without the solver.

    Exits with 0 if all holds, 1 if not, and 2 for bad input.
    """
    from mincover._checks import Question
    from mincover._cli.files import read_data, source_of
    from mincover._cli.findings import check_certificate, check_cover
    from mincover._cli.names import with_names
    from mincover._cli.report import print_json, print_warnings
    from mincover._local import reading_of
    from mincover_solver.catalog.config import parse_config

    require_one_reader_of_stdin([file, cover, certificate], flags)
    rules, read_options = values_of(rule_fields(), flags), read_options_of(flags)
    parse_config(with_names(rules))  # A mistake should not wait for a large file.
    reading = reading_of(source_of(file), read_options)
    question = Question(reading.instance, parse_config(with_names(rules, reading.format)))
    print_warnings([*reading.instance.warnings, *question.rules.selection.warnings])
    findings = check_cover(question, read_data(cover), cover, reading.format)
    if certificate is not None:
        check_certificate(question, read_data(certificate), findings)
    if as_json:
        print_json({"valid": not findings.problems, **vars(findings)})
    else:
        _print_findings(findings)
    raise typer.Exit(ExitCode.FAILURE if findings.problems else ExitCode.COVER)


def _print_findings(findings: "Findings") -> None:
    from mincover._cli.report import print_styled

    if findings.problems:
        print_styled("Not valid.", "red", bold=True)
        print(*map(printable, [*findings.notes, *findings.problems]), sep="\n")
        return
    print_styled("Valid.", "green", bold=True)
    size = f"{counted(findings.set_count, 'set')}, costs {cost_text(findings.cost)}"
    covers = counted(findings.covered_count, "element")
    if not findings.covered_count == findings.covered_value == findings.total_value:
        covers += f", with a value of {covered_text(findings.covered_value, findings.total_value)}"
    lines = [*findings.notes, f"The cover has {size} and covers {covers}."]
    if findings.objective == "cost" and findings.objective_value != findings.cost:
        lines.append(f"With {EXTRAS}, its total is {cost_text(findings.objective_value)}.")
    if findings.bound is not None and findings.rounded_bound is not None:
        lines += _proof(findings, findings.bound, findings.rounded_bound)
    print(*lines, sep="\n")


def _proof(findings: "Findings", bound: float, rounded: float) -> list[str]:
    value = findings.objective_value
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
