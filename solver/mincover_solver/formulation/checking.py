"""What a choice of the instance's own sets comes to, with every rule checked on the way."""

from mincover_solver.compiled.arrays import IndexArray, mask_of
from mincover_solver.formulation.model import Evaluation, evaluate, total, without_useless
from mincover_solver.formulation.original import Whole
from mincover_solver.sparse.covers import InvalidCoverError, distinct_columns
from mincover_solver.sparse.tolerances import SUMMING_ERROR


class Checker:
    """Its objective is the user's, or minus the covered value if it `maximises`."""

    def __init__(self, whole: Whole, maximises: bool) -> None:
        self._whole, self._maximises = whole, maximises
        model = whole.model
        self._is_required = mask_of(whole.required, model.matrix.column_count)
        # The engine sums in another order, so what it accepts at a very limit must pass.
        self._lenient = model._replace(
            budget=model.budget * (1 + SUMMING_ERROR),
            min_value=model.min_value * (1 - SUMMING_ERROR),
        )

    def accepts(self, sets: IndexArray) -> bool:
        """For distinct sets that need not be a choice."""
        return self._fault(sets, evaluate(self._lenient, sets)) is None

    def checked(self, sets: IndexArray) -> Evaluation:
        """The objective comes from numbers all of one sign, so that nothing cancels."""
        found = evaluate(self._lenient, sets)
        if fault := self._fault(sets, found):
            raise InvalidCoverError(f"The choice {fault}.")
        if self._maximises:
            return found._replace(objective=-total(self._lenient.value[found.covered]))
        return found._replace(objective=self._whole.price_of(sets, ~found.covered))

    def trimmed(self, sets: IndexArray) -> tuple[IndexArray, Evaluation]:
        """Ascending, less the sets that it is no worse without, and checked before and after."""
        sets = distinct_columns(self._lenient.matrix, sets)
        found = self.checked(sets)
        cover = without_useless(self._whole.model, sets, kept=self._is_required)
        return cover, self.checked(cover) if len(cover) < len(sets) else found

    def _fault(self, sets: IndexArray, found: Evaluation) -> str | None:
        if found.broken:
            return f"breaks the rule {found.broken}"
        if self._is_required[sets].sum() != len(self._whole.required):
            return "misses a required set"
        return None if self._whole.is_allowed[sets].all() else "holds an excluded set"
