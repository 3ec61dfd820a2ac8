"""The `solve` command, here or on a service, and `result`, which is its second half."""

import sys
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import mincover
from mincover._cli.exits import exit_code_of
from mincover._cli.filters import labels_of
from mincover._cli.flags import (
    further_fields,
    read_options_of,
    reading_fields,
    require_one_reader_of_stdin,
    rule_fields,
    side_tables_of,
    solving_fields,
    values_of,
    with_flags,
)
from mincover._cli.interrupts import one_interrupt_at_a_time, result_despite_interrupt
from mincover._cli.parameters import AsJson, InstanceFile, JobId, Url
from mincover_solver.model.errors import ConfigError

if TYPE_CHECKING:
    from mincover import Job, Result
    from mincover._cli.files import Outputs
    from mincover._cli.live import Display
    from mincover._sources import Source
    from mincover_solver.compiling.kernels import KernelCount

Output = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write the cover to this .xlsx, .csv, .json, .geojson or .txt (a name on each line)."
        " For hgr and gr files, a .txt or .sol is a PACE solution.",
    ),
]
CertificateOutput = Annotated[
    Path | None,
    typer.Option(
        "--certificate", metavar="FILE", help="Write the bound's proof to this JSON file."
    ),
]
ProofOutput = Annotated[
    Path | None,
    typer.Option(
        "--proof",
        metavar="FILE",
        help="Write a proof for VeriPB to this zip. In solve, it implies --certify.",
    ),
]
Details = Annotated[
    bool, typer.Option("--details", help="Also give each chosen set's cost and unique elements.")
]
Assignment = Annotated[
    bool, typer.Option("--assignment", help="Also give each element's sets, and the nearest.")
]
CoverNumber = Annotated[
    int | None,
    typer.Option(
        "--cover",
        min=0,
        metavar="NUMBER",
        help="Give this alternative or point of the curve, from 0, in place of the main cover.",
    ),
]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Show no progress on a terminal.")]


@with_flags("Solving", solving_fields)
@with_flags("What is asked of the cover", rule_fields)
@with_flags("Further covers", further_fields)
@with_flags("Reading the file", reading_fields)
def solve(
    file: InstanceFile,
    output: Output = None,
    certificate: CertificateOutput = None,
    proof: ProofOutput = None,
    details: Details = False,
    assignment: Assignment = False,
    cover: CoverNumber = None,
    as_json: AsJson = False,
    quiet: Quiet = False,
    url: Url = None,
    name: Annotated[
        str | None, typer.Option("--name", metavar="TEXT", help="The job's name on the service.")
    ] = None,
    priority: Annotated[
        int, typer.Option(help="Of your queued jobs, the highest starts first: -100 to 100.")
    ] = 0,
    label: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="A label of the job on the service. Repeat it."),
    ] = None,
    start_from: Annotated[
        str | None, typer.Option(metavar="ID", help="Start from this job's covers, on the service.")
    ] = None,
    detach: Annotated[
        bool, typer.Option("--detach", help="Start the job on the service, print its id and exit.")
    ] = False,
    **flags: Any,
) -> None:
    """Find a cheap cover, in this process or on a service.

    Ctrl-C stops and prints the best cover. A flag for a list can be repeated, or given as @FILE
    with one name to a line.

    Exits with 0 for a cover, 1 for a failure, 2 for bad input, 3 if there is no cover, 4 if none
    was found in time, and 5 if the service does not answer.
    """
    from mincover._cli.files import Outputs, source_of
    from mincover._cli.live import live_display
    from mincover._cli.names import with_names

    require_one_reader_of_stdin([file], flags)
    config = values_of([*solving_fields(), *rule_fields(), *further_fields()], flags)
    read_options = read_options_of(flags)
    if proof:
        config.setdefault("certify", True)
    outputs = Outputs(output, certificate, as_json, details, assignment, cover, proof=proof)
    outputs.check(file, *side_tables_of(flags))
    outputs = _suited_to(config, outputs)
    if detach and (output or certificate or proof or not url):
        raise ConfigError("--detach needs --url, and writes no file: `mincover result` does.")
    if detach and (details or assignment or cover is not None):
        raise ConfigError("--details, --assignment and --cover go with `mincover result`.")
    if priority and not url:
        raise ConfigError("--priority orders the jobs on a service, so it needs --url.")
    if (label or start_from is not None) and not url:
        raise ConfigError("--label and --start-from are for jobs on a service, so they need --url.")
    beside_config: dict[str, Any] = {"name": name, "priority": priority, "start_from": start_from}
    beside_config["labels"] = labels_of(label)
    source = source_of(file)
    title = "standard input" if file == "-" else file
    if not url:
        with one_interrupt_at_a_time():
            with live_display(quiet) as display:
                display.say(f"Reading {title}")
                found, format = _solve_here(source, config, read_options, outputs, display)
            found = _hand_over(found, outputs, format)
        raise typer.Exit(exit_code_of(found.status))
    from mincover._client.instances import upload_for_job

    with mincover.Client(url) as client:
        with live_display(quiet) as display:
            display.say(f"Uploading {title}")
            instance = upload_for_job(client._connection, source, read_options, config)
            outputs.check_format(instance.format)
            outputs.check_points(instance.has_points)
            config = with_names(config, instance.format)
            job = client.submit(instance, **beside_config, **config)
        if detach:
            _print_started(job, as_json)
        else:
            _collect(job, _follow, outputs, instance.format, quiet)


def result(
    job_id: JobId,
    output: Output = None,
    certificate: CertificateOutput = None,
    proof: ProofOutput = None,
    details: Details = False,
    assignment: Assignment = False,
    cover: CoverNumber = None,
    as_json: AsJson = False,
    quiet: Quiet = False,
    url: Url = None,
) -> None:
    """Wait for a job, and give its cover as solve does.

    Ctrl-C prints the best cover so far, and leaves the job running.
    """
    from mincover._cli.files import Outputs

    outputs = Outputs(output, certificate, as_json, details, assignment, cover, proof=proof)
    outputs.check()
    with mincover.Client(url) as client:
        job = client.job(job_id, summary=not outputs.needs_format)
        format = job.source["format"] if job.source else None
        outputs.check_format(format)
        outputs = _suited_to(job.list_sizes | job.config, outputs)
        _collect(job, partial(_watch, outputs=outputs), outputs, format, quiet)


def _suited_to(config: dict[str, Any], outputs: "Outputs") -> "Outputs":
    if outputs.proof and not config.get("certify"):
        raise ConfigError("--proof is for a job with --certify.")
    if outputs.number is not None:
        if (most := config.get("alternatives") or config.get("curve")) is None:
            raise ConfigError("--cover picks among further covers: give --alternatives or --curve.")
        if outputs.number >= most > 0:
            raise ConfigError(f"--cover is {outputs.number}, but it counts from 0 to {most - 1}.")
    is_explained = config.get("explain") and outputs.number is None
    details = outputs.details or bool(is_explained)
    return replace(outputs, details=details, has_existing=bool(config.get("existing")))


def _solve_here(
    source: "Source",
    flags: dict[str, Any],
    read_options: dict[str, Any],
    outputs: "Outputs",
    display: "Display",
) -> "tuple[Result, str]":
    from mincover._background import let_compilers_finish
    from mincover._cli.names import with_names
    from mincover._local import reading_of
    from mincover_solver.catalog.config import parse_config
    from mincover_solver.catalog.doubts import asking_only_for

    # A mistake in the config should not wait for a large file.
    with asking_only_for(parse_config(with_names(flags))):
        reading = reading_of(source, read_options)
    outputs.check_format(reading.format)
    outputs.check_points(reading.instance.element_points is not None)
    config = with_names(flags, reading.format)
    display.adopt(vars(parse_config(config)))
    display.say("Loading the solver")
    display.count_kernels = _count_kernels
    run = partial(mincover.solve, reading.instance, on_progress=display.show, **config)
    found = result_despite_interrupt(run)
    if found.stop_reason != "cancelled":
        let_compilers_finish()
    return found, reading.format


def _count_kernels() -> str:
    tally = _tally()
    return f"{tally.count()} of {tally.total} kernels are ready"


@cache
def _tally() -> "KernelCount":
    from mincover_solver.compiling.kernels import KernelCount

    return KernelCount()


@one_interrupt_at_a_time()
def _collect(
    job: "Job",
    wait: "Callable[[Job, Display], Result]",
    outputs: "Outputs",
    format: str | None,
    quiet: bool,
) -> None:
    from mincover._cli.live import live_display

    try:
        with live_display(quiet) as display:
            display.adopt(job.config)
            display.footer = job.page_url
            found = wait(job, display)
    except mincover.ServiceUnavailableError as error:
        error.detail += f" The job is kept: `mincover result {job.id}` takes it up again."
        raise
    except mincover.JobFailedError:
        if job.objective_value is not None:
            _hand_over(job.best(), outputs, format)
        raise
    found = _hand_over(found, outputs, format)
    if not job.done:
        print(f"The job runs on. `mincover cancel {job.id}` stops it.", file=sys.stderr)
    raise typer.Exit(exit_code_of(found.status))


def _follow(job: "Job", display: "Display") -> "Result":
    from mincover._client.client import follow_job

    return result_despite_interrupt(partial(follow_job, job, display.show))


def _watch(job: "Job", display: "Display", outputs: "Outputs") -> "Result":
    """A look at a job that may have hours of work behind it must not end it."""
    from mincover._client.client import watch_job

    display.on_interrupt = "gives the cover so far, and the job runs on"
    try:
        return watch_job(job, display.show)
    except KeyboardInterrupt:
        wanted = outputs.details, outputs.assignment, outputs.holds_tables, outputs.has_existing
        return job.best(details=any(wanted))


def _print_started(job: "Job", as_json: bool) -> None:
    from mincover._cli.report import print_json, print_warnings

    if as_json:
        print_json(job.to_dict())
    else:
        print_warnings(job.warnings)
        print(job.id)


def _hand_over(found: "Result", outputs: "Outputs", format: str | None) -> "Result":
    """Write and print the cover that is wanted, and give it."""
    from mincover._cli.explanations import cover_text

    written_to = which = None
    try:
        if (number := outputs.number) is not None and found.sets is not None:
            found, which = _further(found, number), cover_text(found.covers[number], number)
        outputs.write(found, format)
        written_to = outputs.cover
    finally:  # A full disk, or a wrong number, must not cost the user the cover.
        _print(found, outputs, written_to, which)
    return found


def _further(found: "Result", number: int) -> "Result":
    try:
        return found.for_cover(number)
    except IndexError as error:
        raise ConfigError(str(error)) from None


def _print(found: "Result", outputs: "Outputs", written_to: Path | None, which: str | None) -> None:
    """The verdict comes last, so that a long cover does not scroll it away."""
    from mincover._cli import report
    from mincover._cli.explanations import print_cover, print_explanations
    from mincover._saving import document_of

    if outputs.as_json:
        report.print_json(document_of(found, outputs.details, outputs.assignment))
        return
    # The cause of infeasibility is in the verdict.
    report.print_warnings(each for each in found.warnings if each.code != "infeasible")
    if found.sets and not written_to and not outputs.details:
        print_cover(found, outputs.has_existing)
    report.print_uncovered(found)
    print_explanations(
        found,
        details=outputs.details and not (written_to and outputs.holds_details),
        assignment=outputs.assignment and not (written_to and outputs.holds_tables),
    )
    report.print_verdict(found, written_to, which)
