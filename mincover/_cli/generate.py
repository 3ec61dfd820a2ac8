"""The `generate` command."""

import sys
from enum import StrEnum
from typing import Annotated

import typer


class Kind(StrEnum):
    RANDOM = "random"
    CORRELATED = "correlated"
    EUCLIDEAN = "euclidean"
    MANHATTAN = "manhattan"


class Format(StrEnum):
    ORLIB = "orlib"
    RAIL = "rail"
    JSON = "json"


def generate(
    kind: Annotated[
        Kind, typer.Argument(metavar="KIND", help="random, correlated, euclidean or manhattan.")
    ] = Kind.RANDOM,
    elements: Annotated[
        int | None, typer.Option(help="How many elements: 200, or 40 points in the plane.")
    ] = None,
    sets: Annotated[
        int | None, typer.Option(help="random, correlated: how many sets (1000).")
    ] = None,
    density: Annotated[
        float | None,
        typer.Option(help="random, correlated: the share of the elements in a set (0.02)."),
    ] = None,
    correlation: Annotated[
        float | None, typer.Option(help="correlated: between a set's cost and its size (0.85).")
    ] = None,
    alpha: Annotated[
        float | None, typer.Option(help="euclidean, manhattan: cost is radius to this power (2).")
    ] = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same instance.")] = 0,
    format: Annotated[
        Format | None, typer.Option(help="By default json for a .json file, and otherwise orlib.")
    ] = None,
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="FILE", help="The file, or - to print it.")
    ] = "-",
) -> None:
    """Write a seeded test instance.

    random has costs from 1 to 100, and correlated has costs that grow with a set's size.
    euclidean and manhattan cover points in the plane with discs around them.
    """
    from mincover_solver.formats.write import write_instance
    from mincover_solver.generators.kinds import generate_instance

    values = {
        "elements": elements,
        "sets": sets,
        "density": density,
        "correlation": correlation,
        "alpha": alpha,
        "seed": seed,
    }
    given = {name: value for name, value in values.items() if value is not None}
    instance = generate_instance(kind.value, given)
    format = format or (Format.JSON if output.lower().endswith(".json") else Format.ORLIB)
    if output == "-":
        write_instance(instance, format.value, sys.stdout.buffer)
    else:
        with open(output, "wb") as file:
            write_instance(instance, format.value, file)
