"""What a Marxan project may ask beyond the cheapest units that meet every target."""

from collections.abc import Iterator

from mincover_solver.formats.draft import Notes
from mincover_solver.formats.fields import Field
from mincover_solver.formats.marxan.sheet import Sheet
from mincover_solver.formats.marxan_project import Project
from mincover_solver.formats.options import ReadOptions
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.questions import Question, answer, question
from mincover_solver.model.result import Notice

# Marxan takes a number below 0 for none.
ANY_NUMBER = Field(None, "number", "it must be a finite number", is_signed=True)
# By column: what a number above 0 asks for.
COLUMNS = {
    "targetocc": "a number of units that hold a feature",
    "target2": "a least size for each clump of a feature",
    "sepnum": "a feature in units that lie apart",
    "prob": "chances of loss or of absence to be weighed",
}
_ZONES = "zones"


def beyond_settings(project: Project, options: ReadOptions) -> Notes:
    """Each can be left out by its name, as a column can."""
    settings, wishes = project.settings, {}
    weight = next((key for key in ("BLM", "CM") if key in settings), "BLM")
    if _number(project, weight) and settings.keys() & {"BOUNDNAME", "CONNECTIONNAME"}:
        wishes[weight] = f"input.dat has {weight} {settings[weight]}, a weight on boundary length"
    if _number(project, "COSTTHRESH") > 0:
        wishes["COSTTHRESH"] = f"input.dat has COSTTHRESH {settings['COSTTHRESH']}, a soft budget"
    if "ZONESNAME" in settings or _ZONES in project.paths:
        wishes[_ZONES] = "The project puts its units in several zones"
    given = {name.casefold(): name for name in options.ignore_column or ()}
    # So one command can leave out BLM whatever its value.
    known = {name.casefold() for name in (*wishes, *settings.keys() & {weight, "COSTTHRESH"})}
    asked = [_leaving_out(*wish) for wish in wishes.items() if wish[0].casefold() not in given]
    is_left_out = weight in wishes and weight.casefold() in given
    reason = _why_no_boundaries(project, weight if is_left_out else None)
    detail = f"The boundaries were not used. {reason}"
    warnings = [Notice("unused_files", detail)] if reason else []
    return Notes(
        {"ignore_column": [given[name] for name in given if name in known]}, asked, warnings
    )


def beyond_columns(sheet: Sheet) -> Iterator[Question]:
    for heading, wish in COLUMNS.items():
        if (at := sheet.find(heading)) is not None:
            numbers, name = sheet.numbers(at, ANY_NUMBER), sheet.table.header.names[at]
            if (numbers > (heading == "sepnum")).any():  # One unit lies apart from no other.
                yield _leaving_out(name, f"{sheet.name} has {name}, which asks for {wish}")


def _why_no_boundaries(project: Project, left_out: str | None) -> str | None:
    if left_out:
        return f"input.dat gives them a weight, but {left_out} was left out as you asked."
    if "bound" not in project.paths:
        return None
    if name := project.paths.get("unread_input"):
        return f"{quoted(name)} was not read, since it has no PUNAME, SPECNAME or PUVSPRNAME."
    return "No input.dat gives them a weight."


def _leaving_out(name: str, wish: str) -> Question:
    return question(
        f"{wish}. That is another problem than the cheapest units that meet every target.",
        answer("It is to be solved without that", ignore_column=[name]),
    )


def _number(project: Project, key: str) -> float:
    try:
        return float((project.settings.get(key) or "0").split()[0])
    except (ValueError, IndexError):
        detail = f"input.dat: {key} is {quoted(project.settings[key])}, but it must be a number."
        raise InputError(detail) from None
