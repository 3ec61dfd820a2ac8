"""Lists of names on the command line, where @FILE stands for the names in a file."""

import json
import re
import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from mincover._cli import pace
from mincover._cli.files import read_data
from mincover._cli.text import printable
from mincover_solver.model.errors import ConfigError, InputError, quoted
from mincover_solver.model.labels import Label

# JSON, a solution's CSV, or nothing but numbers.
_COVER_FILE = re.compile(r'\s*([{[]|"?set"?[,;\t]|[\d\s,]*\Z)')


class NameFile(NamedTuple):
    """One name to a line, or a cover as `solve` writes it."""

    file: str
    data: bytes

    def names(self, format: str | None) -> list[Label]:
        from mincover_solver.formats.cover_csv import cover_text, find_moved_header, read_cover
        from mincover_solver.formats.wrappers import is_workbook

        try:
            if is_workbook(self.data):
                return read_cover(self.data)
            text = cover_text(self.data)
            solution = pace.parse_solution(text, self.file) if format in pace.FORMATS else None
            if solution and (solution.is_certain or not solution.fault):
                return self._vertices(solution)
            if _COVER_FILE.match(text) or find_moved_header(text):
                return read_cover(self.data)
        except InputError as error:
            raise InputError(f"{self.file}: {error.detail}") from None
        return [name for line in text.splitlines() if (name := line.strip())]

    def covers(self, format: str | None) -> list[Any]:
        """The further covers in a result's JSON or the API's list, or else the file's one."""
        with suppress(ValueError, RecursionError, AttributeError, KeyError, TypeError):
            document = json.loads(self.data)
            if items := document.get("covers") or document.get("items"):
                return [item["sets"] for item in items]
        return [self.names(format)]

    def _vertices(self, solution: pace.PaceSolution) -> list[Label]:
        if solution.fault:
            raise InputError(solution.fault)
        if not solution.is_certain:
            detail = f"{self.file} is read as a PACE solution, whose first line is its size."
            print(f"Warning: {printable(detail)}", file=sys.stderr)
        return solution.vertices


def name_or_file(item: str) -> str | NameFile:
    if not item.startswith("@") or item.startswith("@@"):
        return item.removeprefix("@")
    if item == "@":
        raise ConfigError("@ must be followed by a file's name. For a set named @, write @@.")
    return NameFile(item[1:], read_data(item[1:]))


def with_names(values: Mapping[str, Any], format: str | None = None) -> dict[str, Any]:
    """The values, with each NameFile's names in its place. `format` is the instance's."""

    def expanded(field: str, item: Any) -> list[Any]:
        if field != "initial_covers":
            return item.names(format) if isinstance(item, NameFile) else [item]
        if not isinstance(item, NameFile):
            raise ConfigError(f"--initial-covers takes @FILE, not {quoted(item)}.")
        return item.covers(format)

    lists = {field: items for field, items in values.items() if isinstance(items, list)}
    return dict(values) | {
        field: [each for item in items for each in expanded(field, item)]
        for field, items in lists.items()
    }
