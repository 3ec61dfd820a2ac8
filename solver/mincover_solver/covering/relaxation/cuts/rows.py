"""Cuts as rows: the chosen columns must make up a demand. A column listed twice counts twice."""

from typing import NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import (
    BoolArray,
    Float64Array,
    IndexArray,
    Scalars,
    UInt64Array,
    indices,
)
from mincover_solver.compiled.jit import as_int, inline
from mincover_solver.compiled.rng import scramble


class Cuts(NamedTuple):
    start: IndexArray
    columns: IndexArray
    demand: Float64Array
    digest: UInt64Array  # the same for the same cut

    def keeping(self, kept: BoolArray) -> "Cuts":
        sizes = np.diff(self.start)
        start, columns = np.append(0, sizes[kept].cumsum()), self.columns[np.repeat(kept, sizes)]
        return Cuts(indices(start), columns, self.demand[kept], self.digest[kept])

    def joined(self, new: "Cuts") -> "Cuts":
        """These, and then those of `new` that differ from them and from each other."""
        is_first = np.zeros(len(new.digest), np.bool_)
        is_first[np.unique(new.digest, return_index=True)[1]] = True
        new = new.keeping(is_first & ~np.isin(new.digest, self.digest))
        return Cuts(
            np.append(self.start, new.start[1:] + self.start[-1]),
            np.append(self.columns, new.columns),
            np.append(self.demand, new.demand),
            np.append(self.digest, new.digest),
        )


class Filling(Scalars):
    cuts: int
    entries: int  # with those of the cut that is being written
    seed: int  # the next place to look for a cut
    work: int


class CutBuffer(NamedTuple):
    cuts: Cuts
    filling: Filling

    @property
    def is_full(self) -> bool:
        return self.filling.cuts == len(self.cuts.demand)

    @property
    def written(self) -> Cuts:
        (start, columns, demand, digest), count = self.cuts, self.filling.cuts
        return Cuts(start[: count + 1], columns[: start[count]], demand[:count], digest[:count])


def new_buffer(cuts: int, entries: int) -> CutBuffer:
    start, columns = np.zeros(cuts + 1, np.uint32), np.empty(entries, np.uint32)
    return CutBuffer(Cuts(start, columns, np.empty(cuts), np.empty(cuts, np.uint64)), Filling())


@inline
def write_column(buffer: CutBuffer, column: int) -> None:
    if buffer.filling.entries < len(buffer.cuts.columns):
        buffer.cuts.columns[buffer.filling.entries] = column
    buffer.filling.entries += 1


@inline
def end_cut(buffer: CutBuffer, demand: int, is_wanted: bool) -> None:
    """Keep the columns written since the last cut as one, if it is wanted and all of it fitted."""
    cuts, filling = buffer
    first = as_int(cuts.start[filling.cuts])
    if is_wanted and filling.entries <= len(cuts.columns) and filling.cuts < len(cuts.demand):
        digest = np.uint64(demand)
        for column in cuts.columns[first : filling.entries]:
            digest += scramble(np.uint64(column + 1))
        cuts.demand[filling.cuts], cuts.digest[filling.cuts] = demand, digest
        filling.cuts += 1
        cuts.start[filling.cuts] = filling.entries
    else:
        filling.entries = first
