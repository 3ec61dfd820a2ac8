"""The `ended` command."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import mincover
from mincover._cli.parameters import AsJson, Url
from mincover._cli.text import UNKNOWN, printable
from mincover_solver.model.errors import ConfigError

CursorFile = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Go on from the place in this file, and keep it there."),
]
Wait = Annotated[
    float,
    typer.Option(min=0, max=60, metavar="SECONDS", help="If none has ended, wait this long."),
]


def ended(
    cursor_file: CursorFile = None, wait: Wait = 0, url: Url = None, as_json: AsJson = False
) -> None:
    """List a service's jobs in the order in which they ended.

    Each has a line: its id, state, status and name between tabs, or with --json its summary.
    """
    from mincover._cli.report import print_json

    cursor = _stored_cursor(cursor_file)
    with mincover.Client(url) as client:
        while (page := client.ended(cursor, wait=wait)).items:
            for job in page.items:
                if as_json:
                    print_json(job.to_dict())
                else:
                    print(job.id, job.state, job.status, printable(job.name or UNKNOWN), sep="\t")
            sys.stdout.flush()  # Before the cursor moves, so that no job is missed.
            cursor, wait = page.next, 0
            if cursor_file:
                _store_cursor(cursor, cursor_file)


def _stored_cursor(file: Path | None) -> str | None:
    if not (file and file.exists()):
        return None
    text = file.read_text(errors="replace").strip()
    if text and not (text.isascii() and text.isdecimal()):
        raise ConfigError(f"{file} holds no cursor. Name a new file, to start from the first job.")
    return text


def _store_cursor(cursor: str, file: Path) -> None:
    """A crash must not leave the file empty, which would mean the start."""
    written = file.with_name(f".{file.name}.new")
    written.write_text(f"{cursor}\n")
    written.replace(file)
