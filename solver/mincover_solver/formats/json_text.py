"""The values in the text of a JSON file, with errors that name the line."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Any

import numpy as np

from mincover_solver.formats.limits import Limits
from mincover_solver.formats.nested import Path, PathError
from mincover_solver.model.errors import InputError, quoted

_CHUNK = 1 << 20
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_FILLER = re.compile(r"[\s,:]*")


class _RepeatedKeyError(Exception):
    pass


@contextmanager
def lines_named(data: bytes = b"") -> Iterator[None]:
    """A fault at a path in this text's values gets its line, if there is a text."""
    try:
        yield
    except PathError as error:
        text = data.decode()
        place = f"Line {_line(text, _offset_of(text, error.path))}: " if text else ""
        raise InputError(place + error.detail) from None


def parse_json(data: bytes, limits: Limits) -> Any:
    """Like json.loads on UTF-8, but it refuses deep nesting and repeated keys with InputError."""
    _check_depth(data, limits)
    text = data.decode()
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        is_cut = error.msg.startswith("Unterminated") or not text[error.pos :].strip()
        fault = (
            "is cut short" if is_cut else f"is not valid: {error.msg.removesuffix(' at').lower()}"
        )
        raise InputError(f"Line {error.lineno}, column {error.colno}: the JSON {fault}.") from None
    except _RepeatedKeyError as error:
        key, offset = error.args[0], _offset_of_repeat(text)
        where = "" if offset is None else f"Line {_line(text, offset)}: "
        raise InputError(f"{where}{quoted(key)} is repeated in one JSON object.") from None
    except ValueError:
        raise InputError("The JSON holds an integer with too many digits.") from None


def check_document_depth(document: object, limits: Limits) -> None:
    level, depth = [document], 0
    while containers := [value for value in level if isinstance(value, list | dict)]:
        depth += 1
        limits.check("max_json_depth", depth, f"The JSON is nested at least {depth} deep")
        level = [*chain.from_iterable(c.values() if isinstance(c, dict) else c for c in containers)]


def _check_depth(data: bytes, limits: Limits) -> None:
    """Done on the bytes, because the parser recurses."""
    marks = data.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NOT_STRUCTURE)
    depth = quotes = 0
    for start in range(0, len(marks), _CHUNK):
        chunk = np.frombuffer(marks[start : start + _CHUNK], np.uint8)
        quotes_so_far = quotes + np.cumsum(chunk == ord('"'))
        steps = np.isin(chunk, list(b"[{")).astype(np.int8) - np.isin(chunk, list(b"]}"))
        depths = depth + np.cumsum(steps * (quotes_so_far % 2 == 0))
        deepest = int(depths.max())
        limits.check("max_json_depth", deepest, f"The JSON is nested at least {deepest:,} deep")
        depth, quotes = int(depths[-1]), int(quotes_so_far[-1])


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        seen = set()
        for key, _ in pairs:
            if key in seen:
                raise _RepeatedKeyError(key)
            seen.add(key)
    return fields


def _children(text: str, offset: int) -> Iterator[tuple[str | int, int]]:
    """The key and the offset of each value in the list or object that starts at `offset`."""
    decode, is_object = json.JSONDecoder().raw_decode, text[offset] == "{"
    offset, position = _skip(text, offset + 1), 0
    while text[offset] not in "]}":
        key: str | int = position
        if is_object:
            key, offset = decode(text, offset)
            offset = _skip(text, offset)
        yield key, offset
        offset, position = _skip(text, decode(text, offset)[1]), position + 1


def _offset_of(text: str, path: Path) -> int:
    offset = _skip(text, 0)
    for step in path:
        offset = next((start for key, start in _children(text, offset) if key == step), offset)
    return offset


def _offset_of_repeat(text: str) -> int | None:
    """Where the first object to close with a repeated key has it. Later text may be invalid."""
    open_objects: list[tuple[set[str], list[int]]] = []
    for token in re.finditer(r'("(?:[^"\\]++|\\.)*+")(\s*+:)?|[{}]', text):
        if token[0] == "{":
            open_objects.append((set(), []))
        elif token[0] == "}":
            if repeats := open_objects.pop()[1]:
                return repeats[0]
        elif token[2]:
            keys, repeats = open_objects[-1]
            if (key := json.loads(token[1])) in keys:
                repeats.append(token.start())
            keys.add(key)
    return None


def _skip(text: str, offset: int) -> int:
    filler = _FILLER.match(text, offset)
    return filler.end() if filler else offset


def _line(text: str, offset: int) -> int:
    return 1 + text.count("\n", 0, offset)
