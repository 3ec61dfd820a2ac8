"""The commands that take a job or an instance off a service."""

from pathlib import Path
from typing import Annotated

import typer

import mincover
from mincover._cli.parameters import JobId, Url

Target = Annotated[Path, typer.Argument(metavar="FILE", help="The file to write.")]


def export(job_id: JobId, file: Target, url: Url = None) -> None:
    """Save a job as a .zip for `verify`, or its model as .mps or .lp."""
    with mincover.Client(url) as client:
        client.job(job_id, summary=True).export(file)


def export_instance(
    instance_id: Annotated[str, typer.Argument(metavar="ID", help="The instance's id.")],
    file: Target,
    format: Annotated[
        str, typer.Option(metavar="NAME", help="json, or a benchmark format such as orlib.")
    ] = "json",
    url: Url = None,
) -> None:
    """Save an instance as the service read it."""
    with mincover.Client(url) as client:
        client.export_instance(instance_id, file, format)
