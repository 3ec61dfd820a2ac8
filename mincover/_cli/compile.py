"""The `compile` command."""

import sys
from pathlib import Path
from typing import Annotated

import typer


def compile(
    portable: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Compile for most processors, not only this one, into a folder that"
            " MINCOVER_PREBUILT_KERNELS can name. It is meant for images.",
        ),
    ] = None,
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Show no progress.")] = False,
) -> None:
    """Compile the whole solver now, so that no solve waits for it.

    It uses every core, and takes about a minute on two. What is compiled already is kept.
    """
    from mincover._cli.live import live_display
    from mincover_solver.compiling.beforehand import compile_all, compile_portable

    tenths_told: set[int] = set()
    with live_display(quiet) as display:

        def show(ready: int, total: int) -> None:
            display.say(text := f"Compiling the solver: {ready} of {total} kernels are ready")
            if not (quiet or display.is_drawn or 10 * ready // total in tenths_told):
                tenths_told.add(10 * ready // total)
                print(f"{text}.", file=sys.stderr)

        if portable:
            compile_portable(portable, show)
        else:
            compile_all(show)
    print(f"The portable kernels are in {portable}." if portable else "The solver is ready.")
