"""The files that commands read and write."""

import errno
import io
import json
import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from mincover._cli import pace
from mincover._saving import SUFFIXES, save
from mincover_solver.model.errors import ConfigError, InputError, quoted
from mincover_solver.model.labels import Label
from mincover_solver.model.result import Result

_LIST_SUFFIXES = (".txt", pace.SUFFIX)
_END_OF_INPUT = "Ctrl-Z and Enter" if sys.platform == "win32" else "Ctrl-D"


def source_of(file: str) -> str | IO[bytes]:
    if file != "-":
        return file
    if not sys.stdin.isatty():
        return sys.stdin.buffer
    # Read before the live display starts, which would draw over what is typed.
    print(f"Type or paste the instance, then press {_END_OF_INPUT}.", file=sys.stderr)
    return io.BytesIO(sys.stdin.buffer.read())


def read_data(file: str) -> bytes:
    return sys.stdin.buffer.read() if file == "-" else Path(file).read_bytes()


@dataclass(frozen=True)
class Outputs:
    """What is wanted of a result, and where the cover and its proofs go."""

    cover: Path | None
    certificate: Path | None
    as_json: bool = False
    details: bool = False
    assignment: bool = False
    number: int | None = None  # of a further cover, which takes the place of the main one
    has_existing: bool = False  # whether the config names existing sets
    proof: Path | None = None

    def check(self, *sources: str) -> None:
        """Fail now on what would otherwise fail after a long solve."""
        if self.proof == Path("-") or (self.proof and self.number is not None):
            raise ConfigError("--proof needs a file, and is for the main cover, without --cover.")
        if Path("-") in (self.cover, self.certificate):
            raise ConfigError("--output and --certificate need a file. --json prints the result.")
        if self.cover and self._suffix not in (*SUFFIXES, *_LIST_SUFFIXES):
            endings = ".txt, .sol, .geojson, .xlsx, .csv or .json"
            raise ConfigError(f"--output is {self.cover}, but it must end in {endings}.")
        if self._suffix == ".csv" and self.details and self.assignment:
            raise ConfigError("A .csv holds --details or --assignment. An .xlsx holds both.")
        if self.certificate and self.number is not None:
            raise ConfigError("--certificate is for the main cover, and does not go with --cover.")
        taken = set(map(os.path.realpath, sources))
        for path in filter(None, (self.cover, self.certificate, self.proof)):
            if os.path.realpath(path) in taken:
                raise ConfigError(f"{path} is named twice, and would be overwritten.")
            taken.add(os.path.realpath(path))
            if fault := _fault_in_writing(path):
                raise OSError(fault, os.strerror(fault), str(path))

    def check_format(self, format: str | None) -> None:
        if self._suffix == pace.SUFFIX and format not in pace.FORMATS:
            raise ConfigError(
                f"--output is {self.cover}, a PACE solution, which is for hgr and gr files. "
                "A .txt has one name on each line."
            )

    def check_points(self, has_points: bool) -> None:
        if self._suffix == ".geojson" and not has_points:
            raise ConfigError(f"--output is {self.cover}, but the instance has no coordinates.")

    @property
    def needs_format(self) -> bool:
        return self._suffix in _LIST_SUFFIXES

    @property
    def holds_tables(self) -> bool:
        return self._suffix in SUFFIXES

    @property
    def holds_details(self) -> bool:
        """A CSV has one table."""
        return self.holds_tables and not (self._suffix == ".csv" and self.assignment)

    @property
    def _suffix(self) -> str | None:
        return self.cover.suffix.lower() if self.cover else None

    def write(self, result: Result, format: str | None) -> None:
        """Written even without a cover, so that an older file is not taken for this one."""
        if self.cover:
            self.cover.write_bytes(b"")  # if the rest fails, too
        if self.cover and self.holds_tables:
            save(result, self.cover, details=self.details, assignment=self.assignment)
        elif self.cover:
            is_pace = format in pace.FORMATS and result.sets is not None
            names = result.sets or []
            self.cover.write_bytes(_lines(pace.solution_lines(names) if is_pace else names))
        if self.certificate:
            certificate = result.certificate()
            self.certificate.write_text(json.dumps(certificate and vars(certificate)) + "\n")
        if self.proof and result.proof == "ready":
            result.save_proof(self.proof)
        elif self.proof:
            self.proof.write_bytes(b"")


def _lines(names: list[Label]) -> bytes:
    """Each name as it is, since programs such as pytest read them."""
    for name in map(str, names):
        if name.splitlines() != [name]:
            raise InputError(f"The name {quoted(name)} is not one line. Write a .csv or a .json.")
        if "\0" in name or name != name.strip().removeprefix("\ufeff"):
            detail = f"The name {quoted(name)} would not be read back as it is from a plain list."
            raise InputError(f"{detail} Write a .csv or a .json.")
    return "".join(f"{name}\n" for name in names).encode()


def _fault_in_writing(path: Path) -> int | None:
    if path.is_dir():
        return errno.EISDIR
    if not path.parent.is_dir():
        return errno.ENOENT
    return None if os.access(path if path.exists() else path.parent, os.W_OK) else errno.EACCES
