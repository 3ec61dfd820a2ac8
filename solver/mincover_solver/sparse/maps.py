"""The way back from a matrix or a model to the one that it was cut from."""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, IndexArray, places_in

Rest = TypeVar("Rest", bound="ParentMaps")


@dataclass(frozen=True, eq=False)
class ParentMaps:
    parent_shape: tuple[int, int]  # its rows and columns
    row_to_parent: IndexArray  # ascending
    column_to_parent: IndexArray  # ascending
    taken: IndexArray  # columns of the parent
    offset: float  # a cover's objective in the parent, less its objective here

    def then(self, rest: Rest) -> Rest:
        """What was cut from this, as cut from its parent."""
        return replace(
            rest,
            parent_shape=self.parent_shape,
            row_to_parent=self.row_to_parent[rest.row_to_parent],
            column_to_parent=self.column_to_parent[rest.column_to_parent],
            taken=self.parent_cover(rest.taken),
            offset=self.offset + rest.offset,
        )

    def parent_cover(self, columns: IndexArray) -> IndexArray:
        """The taken columns and these, by their numbers in the parent."""
        return np.concatenate((self.taken, self.column_to_parent[columns]))

    def columns_from_parent(self, columns: IndexArray) -> IndexArray:
        """Where the parent's `columns` are here. Those that were cut away are left out."""
        return places_in(self.column_to_parent, columns)

    def parent_multipliers(self, multipliers: Float64Array) -> Float64Array:
        """The rows that were cut away get 0. Those of side rows follow the rows', and stay."""
        of_rows, count = np.zeros(self.parent_shape[0]), len(self.row_to_parent)
        of_rows[self.row_to_parent] = multipliers[:count]
        return np.append(of_rows, multipliers[count:])

    def multipliers_from_parent(self, multipliers: Float64Array) -> Float64Array:
        return np.append(multipliers[self.row_to_parent], multipliers[self.parent_shape[0] :])

    def parent_values(self, values: Float64Array) -> Float64Array:
        """From one for each column. The taken ones have 1."""
        lifted = np.zeros(self.parent_shape[1])
        lifted[self.column_to_parent], lifted[self.taken] = values, 1.0
        return lifted
