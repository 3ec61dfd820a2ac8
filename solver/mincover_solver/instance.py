"""A set covering instance, as read."""

from dataclasses import dataclass

from mincover_solver.arrays import Float64Array, IndexArray
from mincover_solver.labels import Labels
from mincover_solver.result import Notice


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Sets, their costs and their elements.

    Set `j` holds the elements at positions `members[starts[j]:starts[j + 1]]`, each once.
    The arrays are contiguous and writable. Costs and their sum are finite and not negative.
    """

    costs: Float64Array
    starts: IndexArray
    members: IndexArray
    set_labels: Labels
    element_labels: Labels
    warnings: tuple[Notice, ...] = ()

    @property
    def element_count(self) -> int:
        return len(self.element_labels)

    @property
    def set_count(self) -> int:
        return len(self.set_labels)

    @property
    def nonzero_count(self) -> int:
        return len(self.members)

    def __repr__(self) -> str:
        return f"<Instance of {self.element_count} elements and {self.set_count} sets>"
