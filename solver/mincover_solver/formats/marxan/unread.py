"""Locks and targets that a project states where Marxan would not look, or in a file it lacks."""

import re
from collections.abc import Iterator, Sequence

from mincover_solver.compiled.arrays import BoolArray, where
from mincover_solver.formats.fields import AMOUNT_MEANINGS
from mincover_solver.formats.headings import heads_amounts, heads_targets
from mincover_solver.formats.marxan.sheet import Sheet
from mincover_solver.formats.problems import as_written, left_out, listed
from mincover_solver.model.errors import quoted
from mincover_solver.model.labels import Label
from mincover_solver.model.questions import Question, answer, question

_LOCKS = re.compile(r"(?<!b)lock|status|protected|reserved|required|exclu", re.IGNORECASE)
_SAYS_SOMETHING = r"(?i)[1-9]|^(t|true|y|yes|x|in|out)$|lock"
_SHARE = r"^(0?[.,]\d+|0|-?1([.,]0*)?|NA|)$"


def unread_locks(sheet: Sheet) -> Iterator[Question]:
    for at, heading in sheet.unread().items():
        if _LOCKS.search(heading) and sheet.cells(at).matches(_SAYS_SOMETHING).any():
            yield question(
                f"{sheet.name} has {quoted(heading)}, which may lock units in or out. To do so, "
                "give them a status of 2 or 3 in a column named status.",
                left_out(sheet.table.header.reference(at)),
            )


def unread_targets(sheet: Sheet, known: Sequence[str]) -> Iterator[Question]:
    """Other programs head them `amount`, and a target of 0 beside one would ask for nothing."""
    for at, heading in sheet.unread(known).items():
        is_so_headed = heads_targets(heading) or heads_amounts(heading)
        if is_so_headed and sheet.cells(at).matches("[1-9]").any():
            name, cells = sheet.table.header.reference(at), sheet.cells(at, "unused")
            fields = ("demand", "demand_share")[: 1 + bool(cells.matches(_SHARE).all())]
            answers = [answer(AMOUNT_MEANINGS[f], **{f"{f}_column": name}) for f in fields]
            detail = f"{sheet.name} has {quoted(heading)}, which may hold the targets."
            yield question(detail, *answers, left_out(name))


def lacking_blocks(sheet: Sheet, labels: list[Label], is_open: BoolArray) -> Iterator[Question]:
    if sheet.find("type") is not None and is_open.any():
        names = listed([labels[row] for row in where(is_open).tolist()])
        yield question(
            f"{sheet.name} leaves the targets of {names} to their types, but no block file was "
            "read. Send the whole project, with the file that input.dat names as BLOCKDEFNAME.",
            as_written("They have no target", "blocks"),
        )
