"""A text of numbers as arrays, with the line that each number came from."""

import re
from dataclasses import dataclass

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray, indices, where
from mincover_solver.formats.limits import LARGEST_COUNT, Limits
from mincover_solver.formats.scanner import OTHER, count_words, scan
from mincover_solver.model.errors import InputError, quoted

_NUMBERS = re.compile(rb"(?:[-+]?+(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?+\d++)?+ )*+")


@dataclass(frozen=True, eq=False)
class Tokens:
    values: IndexArray  # per token: a whole number, or OTHER
    line_starts: IndexArray  # per line that holds a token: its first token; then the token count
    line_numbers: IndexArray
    other_positions: IndexArray
    other_values: Float64Array

    def __len__(self) -> int:
        return len(self.values)

    def numbers(self, positions: IndexArray) -> Float64Array:
        numbers = self.values[positions].astype(np.float64)
        is_other = numbers == OTHER
        ranks = np.searchsorted(self.other_positions, positions[is_other])
        numbers[is_other] = self.other_values[ranks]
        return numbers

    def number(self, position: int) -> float:
        return float(self.numbers(np.array([position], np.uint32))[0])

    def line(self, position: int) -> int:
        """The line of a token. Past the last token, it is the last line."""
        rank = np.searchsorted(self.line_starts[:-1], np.uint32(position), side="right")
        return int(self.line_numbers[rank - 1]) if rank else 1


def tokenize(text: bytes, limits: Limits, comment: bytes = b"#") -> Tokens:
    """Raises InputError at the first token that is not a number."""
    if not text.isascii():
        text = text.replace("\N{NO-BREAK SPACE}".encode(), b" ")
    most_tokens, most_lines = count_words(data := np.frombuffer(text, np.uint8))
    # No instance within the limits has this many, even with a generous share of comments.
    most = 1_000_000 + 2 * (limits.max_nonzeros + limits.max_sets + limits.max_elements)
    if most_tokens > min(most, LARGEST_COUNT):
        raise limits.exceeded("max_nonzeros", f"The file holds {most_tokens:,} numbers")
    values, lines = np.empty(most_tokens, np.uint32), np.empty(2 * most_lines, np.uint32)
    other_text = np.empty(len(text) + 1, np.uint8)
    count, line_entries, other_bytes = scan(data, ord(comment), values, lines, other_text)

    values, line_starts = values[:count], np.append(lines[:line_entries:2], np.uint32(count))
    others = where(values == OTHER) if other_bytes else indices([])
    tokens = Tokens(values, line_starts, lines[1::2], others, np.empty(len(others)))
    if other_bytes:
        _convert_others(tokens, other_text[:other_bytes].tobytes())
    return tokens


def _convert_others(tokens: Tokens, text: bytes) -> None:
    """Writes other_values, and the values of whole numbers spelled like 3.0."""
    sound = _NUMBERS.match(text)
    if sound and (end := sound.end()) < len(text):
        line = tokens.line(int(tokens.other_positions[text.count(b" ", 0, end)]))
        word = text[end : end + 100].split(b" ")[0].decode(errors="replace")
        hint = " Write decimals with a point, and no thousands mark." if "," in word else ""
        raise InputError(f"Line {line}: {quoted(word)} is not a number.{hint}")
    numbers = tokens.other_values
    numbers[:] = np.fromstring(text, sep=" ")
    is_whole = (numbers >= 0) & (numbers < OTHER) & (numbers == np.floor(numbers))
    tokens.values[tokens.other_positions[is_whole]] = numbers[is_whole]
