"""The values in the text of a JSON file, with errors that name the line."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Any

from mincover_solver.formats.limits import Limits
from mincover_solver.formats.nested import Path, PathError
from mincover_solver.model.errors import InputError, quoted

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
    text = data.decode()
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except RecursionError:
        raise limits.exceeded("max_json_depth", "The JSON is nested hundreds deep") from None
    except json.JSONDecodeError as error:
        fault = f"is not valid: {error.msg.removesuffix(' at').lower()}"
        if error.msg.startswith("Unterminated") or not text[error.pos :].strip():
            fault = "is cut short"
        raise InputError(f"Line {error.lineno}, column {error.colno}: the JSON {fault}.") from None
    except _RepeatedKeyError:
        key, offset = next(_repeated_keys(text))
        detail = f"Line {_line(text, offset)}: {quoted(key)} is repeated in one JSON object."
        raise InputError(detail) from None
    except ValueError:
        raise InputError("The JSON holds an integer with too many digits.") from None
    check_depth(document, limits)
    return document


def check_depth(document: object, limits: Limits) -> None:
    level: list[Any] = [document]
    depth = 0
    # By type, which passes quickly over the millions of names at the last level.
    while kinds := {kind for kind in set(map(type, level)) if issubclass(kind, list | dict)}:
        containers = [value for value in level if type(value) in kinds]
        depth += 1
        limits.check("max_json_depth", depth, f"The JSON is nested at least {depth} deep")
        level = [*chain.from_iterable(c.values() if isinstance(c, dict) else c for c in containers)]


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise _RepeatedKeyError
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


def _repeated_keys(text: str) -> Iterator[tuple[str, int]]:
    """With their offsets. The text need be valid only as far as the first."""
    open_objects: list[set[str]] = []
    for token in re.finditer(r'("(?:[^"\\]++|\\.)*+")(\s*+:)?|[{}]', text):
        if token[0] == "{":
            open_objects.append(set())
        elif token[0] == "}":
            open_objects.pop()
        elif token[2]:
            if (key := json.loads(token[1])) in open_objects[-1]:
                yield key, token.start()
            open_objects[-1].add(key)


def _skip(text: str, offset: int) -> int:
    filler = _FILLER.match(text, offset)
    return filler.end() if filler else offset


def _line(text: str, offset: int) -> int:
    return 1 + text.count("\n", 0, offset)
