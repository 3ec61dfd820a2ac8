"""From a file's bytes to UTF-8, or to an error that says what the file is instead."""

import codecs
import io
import re
from itertools import islice
from typing import Any, NamedTuple

from mincover_solver.formats.problems import line_at, listed, option_needed
from mincover_solver.model.errors import InputError
from mincover_solver.model.questions import answer, asking, question

_BLOCK = 1 << 18
_BLOCKS_WEIGHED = 8
_CELL = re.compile(rb"[^\r\n\t,;\x1a]+")
# chardet takes each encoding to be as common as any other, but most such files are Western.
_WESTERN, _WESTERN_WEIGHT = "cp1252", 2
# An encoding with this share of the best one's score may as well be the right one.
_CLOSE = 0.55
_DOCUMENT = re.compile(rb"%PDF-|\{\\rtf|\s*<(!doctype|html|\?xml)", re.IGNORECASE)
_WHAT_IS_READ = "Send text, JSON, a workbook, Parquet, a GeoPackage or a zipped shapefile."


class Text(NamedTuple):
    utf8: bytes
    encoding: str


def decode(data: bytes, encoding: str | None = None, *, is_shared: bool = False) -> Text:
    """The text as valid UTF-8 with no byte-order mark, and the encoding that it had.

    An `encoding` that several files share holds only for those whose bytes leave theirs open.
    """
    if _DOCUMENT.match(data.removeprefix(codecs.BOM_UTF8)):
        raise InputError(f"The file is a PDF, RTF, HTML or XML document. {_WHAT_IS_READ}")
    if encoding is None or is_shared:
        encoding = _detected(data, None if encoding and encoding.startswith("utf") else encoding)
    # Old DOS programs end a file with Ctrl-Z.
    utf8 = _as_utf8(data, encoding).removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    if (offset := utf8.find(b"\0")) >= 0:
        line = line_at(utf8, offset)
        raise InputError(f"The file is binary: line {line} holds a zero byte. {_WHAT_IS_READ}")
    return Text(utf8, encoding)


def _detected(data: bytes, if_open: str | None) -> str:
    """chardet knows prose. A table's numbers and repeats mislead it, so it gets only the names."""
    file = io.BytesIO(data)
    blocks = iter(lambda: file.read(_BLOCK) + file.readline(_BLOCK), b"")
    unusual = (block for block in blocks if not block.isascii() or _is_coded(block))
    telling = b"".join(islice(unusual, _BLOCKS_WEIGHED))
    if not telling:
        return "utf-8"
    import chardet  # With its models, it takes longer to load than most files take to read.

    names = [cell for cell in dict.fromkeys(_CELL.findall(telling)) if not cell.isascii()]
    ranking: list[Any] = chardet.detect_all(
        telling if _is_coded(telling) else b"\n".join([*names, b""]),
        ignore_threshold=True,
        encoding_era=chardet.EncodingEra.MODERN_WEB,
        max_bytes=2 * len(telling),
        prefer_superset=True,
    )
    if ranking[0]["encoding"] is None:
        raise InputError(f"The file is binary ({ranking[0]['mime_type']}). {_WHAT_IS_READ}")
    scores = {codecs.lookup(each["encoding"]).name: each["confidence"] for each in ranking}
    if len(scores) == 1:
        return scores.popitem()[0].removesuffix("-sig")
    return if_open or _likeliest(scores, names)


def _is_coded(data: bytes) -> bool:
    """UTF-16 has zeros and ISO-2022 has escapes, and neither can be cut at a comma's byte."""
    return b"\0" in data or b"\x1b" in data


def _likeliest(scores: dict[str, float], names: list[bytes]) -> str:
    """Asks, if an encoding that is nearly as likely spells a name otherwise."""
    scores = {_WESTERN: _WESTERN_WEIGHT * scores.pop(_WESTERN, 0), **scores}
    in_utf8 = sum(name.decode(errors="ignore").encode() == name for name in names)
    if 2 * in_utf8 >= len(names) or (in_utf8 and scores[_WESTERN] == max(scores.values())):
        return "utf-8"  # It is damaged, and any other encoding would garble the sound names.
    spellings: dict[tuple[str, ...], str] = {}
    for encoding in (each for each in scores if scores[each] >= _CLOSE * max(scores.values())):
        spellings.setdefault(tuple(name.decode(encoding, "replace") for name in names), encoding)
    if len(spellings) == 1:
        return spellings.popitem()[1]
    doubted = [at for at, each in enumerate(zip(*spellings, strict=True)) if len(set(each)) > 1]
    answers = (
        answer(f"It holds {listed([spelling[at] for at in doubted[:3]])}", encoding=encoding)
        for spelling, encoding in spellings.items()
    )
    raise asking([question("The file's encoding is in doubt, and so are its names.", *answers)])


def _as_utf8(data: bytes, encoding: str) -> bytes:
    if encoding == "utf-8" and data.isascii():
        return data
    # In pieces, since text takes up to four times the memory of its bytes.
    decoder = codecs.getincrementaldecoder(encoding)()
    pieces: list[bytes] = []
    for start in range(0, len(data), _BLOCK):
        try:
            piece = decoder.decode(data[start : start + _BLOCK], start + _BLOCK >= len(data))
            if encoding != "utf-8":
                pieces.append(piece.encode())
        except UnicodeError as error:
            line = 1 + data.count(b"\n", 0, start + getattr(error, "start", 0))
            detail = f"Line {line} is not valid {encoding}. Give encoding, or save it as UTF-8."
            raise option_needed(detail, "encoding") from None
    return data if encoding == "utf-8" else b"".join(pieces)
