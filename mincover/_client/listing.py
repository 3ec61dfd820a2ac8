"""A list on a service, fetched a page at a time."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, TypeVar

Item = TypeVar("Item")


class Listing(Iterator[Item]):
    """An iterator over a service's list, which also knows its length."""

    def __init__(self, fetch: Callable[..., Any], item_of: Callable[[Any], Item]) -> None:
        self._fetch, self._item_of = fetch, item_of
        self._bodies = self._all_bodies()

    def __next__(self) -> Item:
        return self._item_of(next(self._bodies))

    @property
    def total(self) -> int | None:
        """How many there were at the first page, or None if the service stopped counting."""
        total: int | None = self._first_page["total"]
        return total

    @cached_property
    def _first_page(self) -> Any:
        return self._fetch()

    def _all_bodies(self) -> Iterator[Any]:
        page = self._first_page
        yield from page["items"]
        while cursor := page["next"]:
            page = self._fetch(cursor=cursor)
            yield from page["items"]
