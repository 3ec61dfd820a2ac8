"""What must be known of a sheet besides the values that calamine gives.

Calamine allocates every cell up to the farthest, and ends the process if it cannot. And it gives an
error such as #N/A as a blank, which would silently mean "does not cover".
"""

from collections import defaultdict
from dataclasses import dataclass, field

from mincover_solver.formats.limits import Limits

_BYTES_PER_CELL = 32


@dataclass
class Survey:
    """Rows and columns count from 0."""

    height: int = 0
    columns: set[int] = field(default_factory=set)  # those that hold something
    # By row, then by column: the texts of formulas that failed or were never calculated.
    faults: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    # Top, bottom, left and right, in the one format for which calamine gives none.
    merges: list[tuple[int, int, int, int]] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)

    @property
    def width(self) -> int:
        return max(self.columns, default=-1) + 1


def check_size(height: int, width: int, limits: Limits) -> None:
    subject = f"The sheet's {height:,} rows of {width:,} cells take too many bytes"
    limits.check("max_unpacked_bytes", height * width * _BYTES_PER_CELL, subject)
