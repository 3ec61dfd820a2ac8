"""Which of a file's sheets, or layers, is meant."""

from mincover_solver.formats.headings import is_position
from mincover_solver.formats.problems import listed, option_needed
from mincover_solver.formats.tables.grid import clean
from mincover_solver.model.errors import InputError, quoted


def find_sheet(names: list[str], wanted: str) -> str | None:
    for name in names:
        if clean(name).casefold() == clean(wanted).casefold():
            return name
    return names[int(wanted) - 1] if is_position(wanted) and 0 < int(wanted) <= len(names) else None


def named_sheet(names: list[str], option: str, wanted: str, noun: str = "sheet") -> str:
    if (name := find_sheet(names, wanted)) is None:
        detail = f"{option} is {quoted(wanted)}, but the file's {noun}s are {listed(names)}."
        raise option_needed(detail, option, choices=names)
    return name


def only_sheet(names: list[str], noun: str = "sheet") -> str:
    if not names:
        raise InputError(f"The file has no visible {noun}.")
    if len(names) > 1:
        detail = f"The file has several {noun}s: {listed(names)}. Give sheet."
        raise option_needed(detail, "sheet", choices=names)
    return names[0]
