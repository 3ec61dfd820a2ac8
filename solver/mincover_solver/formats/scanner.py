"""The compiled loops behind the formats that are made of numbers."""

from mincover_solver.compiled.arrays import ByteArray, IndexArray, ReadOnlyBytes
from mincover_solver.compiled.jit import kernel

# Stands for a token that is not a small whole number.
OTHER = 2**32 - 1
_MOST_DIGITS = 9
_FEED, _RETURN, _SPACE, _HASH, _ZERO = b"\n\r #0"


@kernel
def count_words(text: ReadOnlyBytes) -> tuple[int, int]:
    """Upper bounds on the tokens and lines that `scan` will find, many times faster."""
    words = ends = 1
    before, after = text[:-1], text[1:]
    for at in range(len(after)):
        words += (before[at] <= _SPACE) & (after[at] > _SPACE)
        ends += (before[at] == _FEED) | (before[at] == _RETURN)
    return words, min(words, ends)


@kernel
def scan(
    text: ReadOnlyBytes, comment: int, values: IndexArray, lines: IndexArray, others: ByteArray
) -> tuple[int, int, int]:
    """Split text into tokens, and skip the lines that start with `comment` or #.

    Writes each token's value or OTHER; the first token and the number of each line that has one;
    and the OTHER tokens, each followed by a space. Returns how much of each array it has filled.
    """
    size = len(text)
    tokens = line_entries = other_bytes = at = 0
    line_number, last_line_number = 1, 0
    while at < size:
        byte = text[at]
        if byte <= _SPACE:
            at += 1
            if byte == _FEED or (byte == _RETURN and (at == size or text[at] != _FEED)):
                line_number += 1
            continue
        if line_number != last_line_number:
            if byte in (comment, _HASH):
                while at < size and text[at] != _FEED and text[at] != _RETURN:
                    at += 1
                continue
            last_line_number = line_number
            lines[line_entries], lines[line_entries + 1] = tokens, line_number
            line_entries += 2

        start, value = at, 0
        while at < size and 0 <= text[at] - _ZERO <= 9:
            value = 10 * value + text[at] - _ZERO
            at += 1
        if at - start > _MOST_DIGITS or (at < size and text[at] > _SPACE):
            value, at = OTHER, start
            while at < size and text[at] > _SPACE:
                others[other_bytes] = text[at]
                at, other_bytes = at + 1, other_bytes + 1
            others[other_bytes] = _SPACE
            other_bytes += 1
        values[tokens] = value
        tokens += 1
    return tokens, line_entries, other_bytes


@kernel
def walk_records(values: IndexArray, start: int, lead: int, bounds: IndexArray) -> int:
    """Follow records made of `lead` tokens, a count, and that many more tokens.

    Writes where each starts, and where the last ends. Returns how many are whole.
    """
    at = start
    for record in range(len(bounds)):
        bounds[record] = at
        if at + lead >= len(values):
            return record
        at += lead + 1 + values[at + lead]
        if at > len(values):
            return record
    return len(bounds) - 1


@kernel
def gather(
    values: IndexArray, bounds: IndexArray, lead: int, first: int, count: int, out: IndexArray
) -> int:
    """Write what each record lists after its `lead` tokens, less `first`.

    Returns the first token for which that is not below `count`, or -1.
    """
    written = 0
    for record in range(len(bounds) - 1):
        for token in range(bounds[record] + lead, bounds[record + 1]):
            position = values[token] - first
            if not 0 <= position < count:
                return token
            out[written] = position
            written += 1
    return -1
