"""Arguments and options that several commands share."""

from typing import Annotated

import typer

InstanceFile = Annotated[
    str, typer.Argument(metavar="FILE", help="The instance, in any format. - is standard input.")
]
JobId = Annotated[str, typer.Argument(metavar="ID", help="The job's id.")]
Url = Annotated[
    str | None,
    typer.Option(
        "--url",
        envvar="MINCOVER_URL",
        metavar="URL",
        help="The service to use. Its key, if it has keys, comes from MINCOVER_API_KEY.",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]
