"""A stored instance that counts, as work, just the parts that are read from it."""

from typing import Any, Self

from mincover_app.children.context import Context
from mincover_solver.model.instance import Instance
from mincover_solver.model.labels import Labels
from mincover_worker.store.instances import StoredInstance


class LazyInstance:
    """It has the fields of an `Instance`, and fetches each when it is first used."""

    set_labels: Labels
    warnings = ()  # A job's report has them.

    def __init__(self, context: Context, stored: StoredInstance) -> None:
        self._context, self._stored, self.record = context, stored, stored.record
        self._description = stored.record.document("description")

    @classmethod
    def read(cls, context: Context, instance_id: str) -> Self:
        """One of the owner's own."""
        stored = StoredInstance(context.client, instance_id)
        stored.record.owned_by(context.owner)
        return cls(context, stored)

    @property
    def element_count(self) -> int:
        return int(self._description["element_count"])

    def whole(self) -> Instance:
        self._context.touch(size=sum(place["size"] for place in self._stored.layout.values()))
        self._context.touch(max(self.element_count, self._description["set_count"]))
        return self._stored.load()

    def __getattr__(self, name: str) -> Any:
        if self._stored.has(name):
            self._context.touch(size=self._stored.layout[name]["size"])
        return self._stored.part(name)
