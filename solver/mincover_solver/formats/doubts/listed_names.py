"""Names that may each be a list of names."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from enum import IntEnum
from itertools import chain, islice
from typing import Any, NamedTuple

LIST_MARKS = ",;|\n\t\N{FULLWIDTH COMMA}\N{FULLWIDTH SEMICOLON}\N{IDEOGRAPHIC COMMA}"
SPACES = " \N{IDEOGRAPHIC SPACE}"
# These stand within names as often as between them.
DOUBTFUL_MARKS = "/+" + SPACES
_COMMAS = ",\N{FULLWIDTH COMMA}"
_BRACKETED = re.compile(r"(?s)\[.*\]|\{.*\}")
_PRINTED_LIST = re.compile(r"""(?s)\[(['"].*['"])?\]""")
_NAMES_EXAMINED = 2_000
_PIECES_EXAMINED = 200


class Odds(IntEnum):
    NONE = 0
    FAINT = 1  # Some name holds a mark.
    POSSIBLE = 2
    LIKELY = 3


class ListSign(NamedTuple):
    odds: Odds
    example: str = ""


def list_sign(names: Sequence[object], cell_count: int) -> ListSign:
    """How much these distinct names, which fill that many cells, look like lists."""
    sample = _sample(names)
    if sample and all(map(_PRINTED_LIST.fullmatch, sample)):
        return ListSign(Odds.LIKELY, sample[0])
    recur = 4 * len(names) <= 3 * cell_count
    signs = [_sign_of(mark, sample, recur) for mark in LIST_MARKS + DOUBTFUL_MARKS]
    return max(signs, key=lambda sign: sign.odds)


def are_printed_lists(cells: Sequence[str]) -> bool:
    """Whether these are lists as pandas or numpy print them, and no names such as `[0, 5]`."""
    if not cells or not all(map(_BRACKETED.fullmatch, cells)):
        return False
    if all(map(_PRINTED_LIST.fullmatch, cells)):
        return True
    lists = [cell[1:-1].replace(",", " ").split() for cell in cells]
    are_numbers = all(item.rstrip(".").isdecimal() for item in chain.from_iterable(lists))
    return are_numbers and set(map(len, lists)) not in ({0}, {1}, {2})


def joined_name(names: Sequence[str]) -> str:
    """A name that is two others with a word between them, as `Ash and Bay` is in any language."""
    known = set(names := names[:_NAMES_EXAMINED])
    for name in names:
        if len(words := name.split()) == 3 and {words[0], words[2]} <= known:
            return name
    return ""


def _sample(names: Sequence[object]) -> list[str]:
    """Names from all over, and one for each mark that only a few hold."""
    texts: Sequence[Any] = names
    try:
        joined = "\0".join(texts)
    except TypeError:
        texts = [name for name in names if isinstance(name, str)]
        joined = "\0".join(texts)
    sample = list(texts[:: max(1, len(texts) // _NAMES_EXAMINED)])
    for mark in LIST_MARKS + DOUBTFUL_MARKS:
        if mark in joined and not any(mark in name for name in sample):
            sample.append(next(name for name in texts if mark in name))
    return sample


def _sign_of(mark: str, names: list[str], recur: bool) -> ListSign:
    marked = [name for name in names if mark in name]
    if not marked:
        return ListSign(Odds.NONE)
    lists = [_pieces(name, mark) for name in marked]
    is_doubtful = mark in DOUBTFUL_MARKS
    sizes = set(map(len, lists)) | ({1} if len(marked) < len(names) else set())
    is_bracketed = all(map(_BRACKETED.fullmatch, names))
    are_numbers = all(piece.isdecimal() for pieces in lists for piece in pieces)
    are_tuples = are_numbers and all(name[0] == "(" for name in marked)
    if (recur or are_tuples) and len(sizes) == 1:
        odds = Odds.FAINT  # Such as the coordinates or the edge "3,4".
    elif is_bracketed or (are_numbers and len(sizes) > 1 and mark not in "/+"):
        odds = Odds.LIKELY
    elif _pieces_move(lists, [] if is_doubtful else [n for n in names if mark not in n]):
        odds = Odds.POSSIBLE if is_doubtful or len(marked) < 2 else Odds.LIKELY
    elif is_doubtful or mark == "\n" or (mark in _COMMAS and (max(sizes) < 3 or len(sizes) == 1)):
        odds = Odds.FAINT  # Such as "Portland, OR".
    else:
        odds = Odds.POSSIBLE
    return ListSign(Odds.NONE if odds is Odds.FAINT and mark in "/+" else odds, marked[0])


def _pieces(name: str, mark: str) -> list[str]:
    pieces = (piece.strip(" \n[]{}()'\"") for piece in name.split(mark, _PIECES_EXAMINED))
    return list(islice(filter(None, pieces), _PIECES_EXAMINED))


def _pieces_move(lists: list[list[str]], singles: list[str]) -> bool:
    """A name's parts keep their places, from its start or from its end. A list's items do not."""
    places: defaultdict[str, tuple[Counter[int], Counter[int]]]
    places = defaultdict(lambda: (Counter(), Counter()))
    for pieces in lists:
        for place, piece in enumerate(pieces):
            from_start, from_end = places[piece]
            from_start[place] += 1
            from_end[len(pieces) - place] += 1
    moves = sum(min(seen.total() - max(seen.values()) for seen in both) for both in places.values())
    return 3 * (moves + len(places.keys() & singles)) >= len(lists)
