"""A Marxan project in a zip or in three separate files, and a file that is only a part of one."""

import re
from collections.abc import Mapping

from mincover_solver.formats.draft import Draft
from mincover_solver.formats.headings import column_references
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.marxan_project import HOW_TO_SEND, Project, find_project, settings_in
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.wrappers import ZippedFiles, check_unpacked, damage_reported
from mincover_solver.model.errors import InputError
from mincover_solver.model.questions import Question, answer, asking, question

_TABLES = ("pu", "spec", "puvspr", "blockdef")
_SIDES = {"sets_table": "pu", "elements_table": "spec"}
_WITHOUT_TARGETS = "It is a plain table of amounts, and the job gives the targets"
_HEAD_BYTES = 1 << 14
_FIRST_LINE = re.compile(rb"(?:\xef\xbb\xbf)?\s*+([^\r\n]{0,200})")
_OF_UNITS = {"id", "cost", "status", "xloc", "yloc", "prob"}
_OF_FEATURES = {
    *("id", "type", "target", "prop", "spf", "name", "target2", "targetocc"),
    *("sepdistance", "sepnum", "ptarget1d", "ptarget2d"),
}


def read_zipped(data: bytes, options: ReadOptions, limits: Limits) -> Draft:
    from mincover_solver.formats.marxan.read import read_project  # loads pyarrow

    with damage_reported("zip"):
        zipped = ZippedFiles(data)
        project = find_project(zipped.paths, zipped.read)
        paths = {part: project.paths[part] for part in _TABLES if part in project.paths}
        check_unpacked(sum(map(zipped.size, paths.values())), limits)
        files = {part: zipped.read(path) for part, path in paths.items()}
    return read_project(project, files, options, limits)


def read_apart(
    data: bytes, tables: Mapping[str, bytes], options: ReadOptions, limits: Limits
) -> Draft | None:
    """If the main file is puvspr.dat, and the side tables are pu.dat and spec.dat."""
    if not tables or options.format not in (None, "marxan"):
        return None
    files = {"puvspr": data} | {_SIDES[name]: table for name, table in tables.items()}
    is_told = options.format == "marxan" and len(files) == 3
    is_so_headed = [_part_of(each) == part for part, each in files.items()]
    if not (is_told or (is_so_headed[0] and any(is_so_headed[1:]))):
        return None
    if len(files) < 3:  # As plain tables they would lose their locks or their targets.
        raise InputError(
            "The files look like a part of a Marxan project. Give pu.dat as sets_table and "
            "spec.dat as elements_table. To read them as plain tables, give format=table."
        )
    from mincover_solver.formats.marxan.read import read_project

    return read_project(Project({part: f"{part}.dat" for part in files}), files, options, limits)


def doubt_part(text: bytes, options: ReadOptions) -> list[Question]:
    """Raises InputError for one file of a project, unless the options say how it is a table."""
    part = _part_of(text)
    is_told = options.shape or options.sets_in or options.radius is not None
    is_open = options.format is None and not is_told and not column_references(options)
    fault = f"The file looks like the {part}.dat of a Marxan project, which needs its other files."
    if part == "puvspr" and is_open:
        plain = answer(
            _WITHOUT_TARGETS, set_column="pu", element_column=["species"], amount_column="amount"
        )
        raise asking([question(f"{fault} {HOW_TO_SEND}", plain)])
    if part and (is_open or options.format == "marxan"):
        raise InputError(f"{fault} {HOW_TO_SEND}")
    if options.format == "marxan":
        raise InputError(f"format is marxan, but the file is no project. {HOW_TO_SEND}")
    if part != "puvspr" or options.amount_column or options.format:
        return []
    return [
        question(
            f"{fault} By itself it has no targets.",
            answer(_WITHOUT_TARGETS, amount_column="amount"),
            answer("Any one unit of each feature is enough", ignore_column=["amount"]),
        )
    ]


def _part_of(text: bytes) -> str | None:
    line = _FIRST_LINE.match(text)
    headings = set(re.findall(r"[^\s,;\"']+", line[1].decode("latin-1").lower() if line else ""))
    if headings - {"prob"} == {"species", "pu", "amount"}:
        return "puvspr"
    if "id" in headings <= _OF_UNITS and ("cost" in headings or len(headings) > 2):
        return "pu"
    if "id" in headings <= _OF_FEATURES and headings & {"prop", "spf"}:
        return "spec"
    return "input" if b"PUNAME" in text[:_HEAD_BYTES] and settings_in(text[:_HEAD_BYTES]) else None
