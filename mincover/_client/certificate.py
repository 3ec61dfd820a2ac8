"""A job's certificate or proof, which is large and so is fetched only on demand."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, Generic, Self, TypeVar

from mincover._errors import NotFoundError

Evidence = TypeVar("Evidence")


class RemoteCertificate(Generic[Evidence]):
    def __init__(self, fetch: Callable[[], Evidence | None], final: bool) -> None:
        self._fetch = cache(fetch) if final else fetch

    def __call__(self) -> Evidence | None:
        return self._fetch()

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds it, as a local result's does, and never the key."""
        try:
            return partial, (_given, self())
        except NotFoundError:
            return partial, (_given, None)


def _given(certificate: Evidence | None) -> Evidence | None:
    return certificate
