"""Which files of a zip or a folder make up a Marxan project, and what its input.dat sets."""

import io
import os
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from mincover_solver.formats.problems import listed
from mincover_solver.model.errors import InputError, quoted

HOW_TO_SEND = "Send a zip of the project, or give its folder on the command line or in Python."
_SETTINGS_FILE = re.compile(r"input[^/]*\.(dat|txt)")
_SETTING = re.compile(r"^[ \t]*([A-Z][A-Z0-9]+)[ \t]+(\S.*?)[ \t]*$", re.MULTILINE)
_SETTINGS_BYTES = 1 << 16
_FOLDERS_DEEP = 3


class _Part(NamedTuple):
    settings: tuple[str, ...]  # that name its file
    usual: str  # its name where there is no input.dat, as a pattern
    is_needed: bool = True


_PARTS = {
    "pu": _Part(("PUNAME",), "pu"),
    "spec": _Part(("SPECNAME", "FEATNAME"), "spec|feat"),
    "puvspr": _Part(("PUVSPRNAME", "PUVFEATNAME"), "puvspr?2?|puvfeat"),
    "blockdef": _Part(("BLOCKDEFNAME",), "block(def)?", is_needed=False),
}
# Files that are not read, but say that the project may be another problem.
_SIGNS = {"bound": "bound(ary)?", "zones": "zones", "unread_input": "input"}
# The start of the file at a path.
Peek = Callable[[str, int], bytes]


class Project(NamedTuple):
    paths: Mapping[str, str]  # by part: those of `_PARTS`, "input", and those of `_SIGNS`
    settings: Mapping[str, str] = {}


def is_project(paths: Iterable[str], peek: Peek) -> bool:
    """Perhaps one that lacks a file."""
    paths = list(paths)
    if len(paths) < 2:
        return False
    parts = [part for part in _PARTS.values() if part.is_needed and _usual(paths, part.usual)]
    is_of_dats = any(
        path.lower().endswith(".dat") for p in parts for path in _usual(paths, p.usual)
    )
    return len(parts) >= 3 - is_of_dats or bool(_settings_files(paths, peek))


def find_project(paths: Iterable[str], peek: Peek) -> Project:
    paths = list(paths)
    if not (files := _settings_files(paths, peek)):
        return Project(_by_usual_names(paths))
    path = _only(files, "input.dat")
    settings = settings_in(peek(path, _SETTINGS_BYTES))
    folder, found = posixpath.dirname(_plain(path)), {"input": path}
    for name, part in _PARTS.items():
        key = next((key for key in part.settings if key in settings), None)
        if key is not None:
            found[name] = _named(paths, folder, settings.get("INPUTDIR", ""), key, settings[key])
        elif part.is_needed:
            found[name] = _only(_usual(paths, part.usual), f"{name}.dat")
    return Project(found, settings)


def settings_in(data: bytes) -> dict[str, str]:
    """As in Marxan, the last value of a setting holds. Without PUNAME it is another file."""
    is_wide = data[:2] in (b"\xff\xfe", b"\xfe\xff")
    text = data.decode("utf-16" if is_wide else "utf-8-sig", "replace")
    found = {key: value.strip("\"'") for key, value in _SETTING.findall(text.replace("\r", "\n"))}
    return found if found.keys() & {"PUNAME", "SPECNAME", "PUVSPRNAME"} else {}


def zipped_project(path: str | os.PathLike[str]) -> bytes | None:
    """Just the project's own files, if this is its folder or its input.dat."""
    root, chosen = Path(path), None
    if _SETTINGS_FILE.fullmatch(root.name.lower()) and root.is_file():
        root, chosen = root.parent, root.name
    if not root.is_dir():
        return None

    def peek(name: str, size: int) -> bytes:
        with open(root / name, "rb") as file:
            return file.read(size)

    if chosen and not settings_in(peek(chosen, _SETTINGS_BYTES)):
        return None
    paths = [each for each in _files_in(root) if not (chosen and _is_settings_name(each))]
    paths += [chosen] if chosen else []
    if not is_project(paths, peek):
        return None
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for part, name in find_project(paths, peek).paths.items():
            content = b"" if part in _SIGNS else (root / name).read_bytes()
            archive.writestr(zipfile.ZipInfo(name), content)
    return packed.getvalue()


def _files_in(root: Path) -> Iterator[str]:
    for folder, inner, names in os.walk(root):
        place = Path(folder).relative_to(root)
        is_last = len(place.parts) == _FOLDERS_DEEP
        inner[:] = [] if is_last else sorted(name for name in inner if name[0] not in "._")
        yield from ((place / name).as_posix() for name in sorted(names) if name[0] != ".")


def _plain(path: str) -> str:
    """As Windows compares paths."""
    return posixpath.normpath(path.replace("\\", "/").casefold())


def _file_name(path: str) -> str:
    return posixpath.basename(_plain(path))


def _is_settings_name(path: str) -> bool:
    return bool(_SETTINGS_FILE.fullmatch(_file_name(path)))


def _settings_files(paths: list[str], peek: Peek) -> list[str]:
    """Those nearest the top, and input.dat before any other scenario."""
    found = [p for p in paths if _is_settings_name(p) and settings_in(peek(p, _SETTINGS_BYTES))]
    ranks = [(_plain(path).count("/"), _file_name(path) != "input.dat") for path in found]
    return [path for path, rank in zip(found, ranks, strict=True) if rank == min(ranks)]


def _usual(paths: list[str], name: str) -> list[str]:
    """A .csv beside a .dat is what it was made from."""
    for ending in (r"\.dat", r"(\.dat)?\.(csv|txt)"):
        if found := [path for path in paths if re.fullmatch(f"({name}){ending}", _file_name(path))]:
            return found
    return []


def _by_usual_names(paths: list[str]) -> dict[str, str]:
    found = {
        name: _only(files, f"{name}.dat")
        for name, part in _PARTS.items()
        if (files := _usual(paths, part.usual)) or part.is_needed
    }
    signs = {name: files[0] for name, usual in _SIGNS.items() if (files := _usual(paths, usual))}
    return found | signs


def _only(paths: list[str], name: str) -> str:
    if not paths:
        raise InputError(f"The Marxan project has no {name}, nor an input.dat that names another.")
    if len(paths) > 1:
        raise InputError(f"Each of {listed(paths)} could be the project's {name}. Keep only one.")
    return paths[0]


def _named(paths: list[str], folder: str, inputs: str, key: str, name: str) -> str:
    """The project may have been moved, but a file in some other folder is another scenario's."""
    wanted = _plain(f"{inputs or '.'}/{name}")
    steps = wanted.split("/")
    for start in range(len(steps)):
        place = _plain(posixpath.join(folder, *steps[start:]))
        if found := [path for path in paths if _plain(path) == place]:
            return _only(found, name)
    within = f" in {quoted(inputs)}" if inputs else ""
    raise InputError(f"input.dat gives {key} as {quoted(name)}{within}, but there is no such file.")
