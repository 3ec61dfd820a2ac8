"""A result as a file."""

import json
import os
from pathlib import Path
from typing import Any

from mincover_solver.model.errors import ConfigError
from mincover_solver.model.result import Result

SUFFIXES = (".csv", ".json", ".xlsx", ".geojson")


def save(
    result: Result, path: str | os.PathLike[str], *, details: bool = False, assignment: bool = False
) -> None:
    """Write a result as .xlsx, .csv, .json or .geojson, as the command line and the service do.

    A workbook holds everything. JSON gains each table that is asked for. A CSV has a row for each
    set, with `details` also the elements that it alone covers; with `assignment`, for each element.
    """
    path, suffix = Path(path), suffix_of(path)
    if suffix == ".json":
        path.write_text(json.dumps(document_of(result, details, assignment)) + "\n")
        return
    from mincover_solver.answers import downloads, geojson  # loads numpy

    if suffix == ".geojson":
        path.write_bytes(geojson.geojson(result))
    elif suffix == ".xlsx":
        path.write_bytes(downloads.workbook(result))
    elif assignment:
        path.write_bytes(downloads.assignment_csv(result))
    else:
        path.write_bytes(downloads.sets_csv(result, details))


def suffix_of(path: str | os.PathLike[str]) -> str:
    if (suffix := Path(path).suffix.lower()) not in SUFFIXES:
        raise ConfigError(f"The path is {path}, but it must end in .xlsx, .csv, .json or .geojson.")
    return suffix


def document_of(result: Result, details: bool, assignment: bool) -> dict[str, Any]:
    document = result.to_dict()
    if details:
        document["details"] = result.details()
    if assignment:
        document["assignment"] = result.assignment_rows()
    return document
