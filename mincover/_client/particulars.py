"""A job's details and assignment, which are as large as its instance and so come on demand."""

import json
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self, get_args

from mincover._client.solutions import result_fields
from mincover._errors import ConflictError, ServiceError
from mincover_solver.model.errors import LimitError, MincoverError
from mincover_solver.model.result import Part, Result, Rows, no_certificate

EVERY_PART = ",".join(get_args(Part))


class RemoteParticulars:
    """`fetch` takes a query for the solution, and `solution` is what it gave for this result."""

    def __init__(self, fetch: Callable[..., Any], solution: dict[str, Any] | None) -> None:
        self._fetch, self._sets = fetch, solution and solution["sets"]
        self._parts: dict[str, bytes] = {}
        self._keep(solution or {})

    def rows(self, part: Part) -> Rows:
        if part not in self._parts:
            self._keep(_unchanged(self._fetch(include=part), self._sets))
        return KeptParticulars(self._parts).rows(part)

    def for_cover(self, result: Result, number: int) -> Result:
        fetch = partial(self._fetch, cover=number)
        solution = _unchanged(fetch(), result.covers[number].sets)
        return replace(
            result,
            covers=[],
            covers_complete=False,
            _certificate=no_certificate,
            _particulars=RemoteParticulars(fetch, solution),
            **result_fields(solution),
        )

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds both parts, if the service still gives them, and never the key."""
        if self._sets is not None and len(self._parts) < len(get_args(Part)):
            with suppress(ServiceError, LimitError):
                self._keep(_unchanged(self._fetch(include=EVERY_PART), self._sets))
        return KeptParticulars, (self._parts,)

    def _keep(self, solution: dict[str, Any]) -> None:
        for part in solution.keys() & get_args(Part):
            self._parts[part] = zlib.compress(json.dumps(solution[part]).encode(), 1)


@dataclass(frozen=True)
class KeptParticulars:
    """Pickles name this class."""

    parts: dict[str, bytes]  # compressed JSON, a small share of the size of the rows

    def rows(self, part: Part) -> Rows:
        if part not in self.parts:
            raise MincoverError(f"This result was pickled without its {part}.", "no_details")
        return list(json.loads(zlib.decompress(self.parts[part])))

    def for_cover(self, result: Result, number: int) -> Result:
        detail = "A pickle from a service has the details of one cover. Call for_cover first."
        raise MincoverError(detail, "no_details")


def _unchanged(solution: dict[str, Any], sets: object) -> dict[str, Any]:
    if solution["sets"] != sets:
        raise ConflictError(
            "The job has found another cover since this result was fetched. Fetch it again. While "
            "the job runs, best(details=True) gives the main cover along with its details, and "
            "download(path, cover=...) gives a further one.",
            "cover_changed",
        )
    return solution
