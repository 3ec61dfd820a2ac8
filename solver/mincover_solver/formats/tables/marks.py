"""Cells that say yes or no."""

import re

import numpy as np
from numpy.typing import NDArray

from mincover_solver.compiled.arrays import mask_of, where
from mincover_solver.formats.doubts.names import NO_NUMBER
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.problems import listed
from mincover_solver.formats.tables.grid import Column, clean, formula_fault
from mincover_solver.formats.tables.numbers import looks_like_number
from mincover_solver.model.errors import InputError, quoted
from mincover_solver.model.questions import answer, asking, question

# OTHER is a number beside a covered_mark. It does not cover, but a line of such may be costs.
YES, NO, UNKNOWN, OTHER = 1, 0, -1, -2

# Ticks, rings and crosses. Each kind means yes, unless it stands for no beside an earlier one.
_SYMBOLS = (
    "✓✔√☑✅●",
    "○◯\N{IDEOGRAPHIC NUMBER ZERO}",
    "x✗✘❌\N{MULTIPLICATION SIGN}\N{FULLWIDTH LATIN SMALL LETTER X}",
)
# With the words that spreadsheets save for TRUE and FALSE in other languages.
_MARKS = {
    **dict.fromkeys(("true", "yes", *"".join(_SYMBOLS)), True),
    **dict.fromkeys(("wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar", "prawda"), True),
    **dict.fromkeys(("ja", "oui", "si", "sí", "sì", "sim", "tak", "да", "истина", "是"), True),
    **dict.fromkeys(("", "false", "no", "-", "\N{EN DASH}", "\N{EM DASH}", "☐"), False),
    **dict.fromkeys(("falsch", "faux", "falso", "onwaar", "fałsz"), False),
    **dict.fromkeys(("nein", "nee", "nej", "non", "não", "nie", "нет", "ложь", "否"), False),
}
# These are names as often as marks, so they count only where a mark is expected.
_INITIALS = {"y": True, "j": True, "s": True, "t": True, "n": False, "f": False}


def mark_of(cell: str) -> bool | None:
    """Whether a cell says "covers", or None if it is no mark."""
    if (mark := _MARKS.get(cell.casefold())) is not None:
        return mark
    try:
        return {0.0: False, 1.0: True}.get(float(cell.replace(",", ".")))
    except ValueError:
        return None


def is_distance_cell(cell: str) -> bool:
    return not cell or looks_like_number(cell) or cell.casefold() in NO_NUMBER


def is_matrix_cell(cell: str) -> bool:
    return mark_of(cell) is not None or is_distance_cell(cell) or bool(formula_fault(cell))


def could_be_yes_and_no(signs: set[str]) -> bool:
    """As S and N could, or two signs of a table's own."""
    are_short = len(signs) == 2 and max(map(len, signs)) == 1
    return are_short and not all(_INITIALS.get(sign.casefold(), mark_of(sign)) for sign in signs)


def read_marks(cells: Column, options: ReadOptions) -> NDArray[np.int8]:
    used = where(mask_of(cells.codes, len(cells.texts)))
    texts = [clean(text).casefold() for text in cells.texts.take(used).to_pylist()]
    meanings = {text: _INITIALS.get(text, mark_of(text)) for text in texts}
    marks = np.full(len(cells.texts), UNKNOWN, np.int8)
    if options.covered_mark:
        codes = _given_marks(meanings, options.covered_mark)
    else:
        meanings |= _settled(meanings, bool(options.missing))
        codes = {text: UNKNOWN if mark is None else int(mark) for text, mark in meanings.items()}
    marks[used] = list(map(codes.__getitem__, texts))
    return marks[cells.codes]


def _given_marks(meanings: dict[str, bool | None], covered: list[str]) -> dict[str, int]:
    wanted = {_spelled(clean(mark).casefold()) for mark in covered}
    if wanted.isdisjoint(map(_spelled, meanings)):
        detail = f"covered_mark is {listed(covered)}, but no cell holds that."
        raise InputError(detail, "invalid_option")
    codes = {}
    for text, mark in meanings.items():
        if formula_fault(text.upper()):
            codes[text] = UNKNOWN
        elif _spelled(text) in wanted:
            codes[text] = YES
        else:
            codes[text] = OTHER if mark is None and looks_like_number(text) else NO
    return codes


def _spelled(text: str) -> str:
    """`0.0` as `0`."""
    return re.sub(r"(?<=\d)[.,]0+$", "", text)


def _settled(meanings: dict[str, bool | None], has_missing: bool) -> dict[str, bool]:
    """The texts whose meaning follows from the others."""
    left = [text for text, meaning in meanings.items() if meaning is not False]
    if has_missing and len(left) == 1 and not formula_fault(left[0].upper()):
        return {left[0]: True}  # The word for no was given, and this is the only other.
    kinds = [found for kind in _SYMBOLS if (found := sorted(meanings.keys() & set(kind)))]
    weaker = [sign for signs in kinds[1:] for sign in signs]
    if weaker and False in meanings.values():
        sign = kinds[0][0]
        only = answer(f"Only {sign} covers", covered_mark=kinds[0])
        detail = f"{quoted(weaker[0])} could mean yes or no beside {quoted(sign)} and blanks."
        raise asking([question(detail, only, answer("Both cover", covered_mark=left))])
    return dict.fromkeys(weaker, False)
