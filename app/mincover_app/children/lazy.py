"""A stored instance that counts, as work, just the parts that are read from it."""

from typing import Any

from mincover_app.children.context import Context
from mincover_solver.model.labels import Labels
from mincover_worker.store.instances import StoredInstance


class LazyInstance:
    """It has the fields of an `Instance`, and fetches each when it is first used."""

    set_labels: Labels
    warnings = ()  # A job's report has them.

    def __init__(self, context: Context, stored: StoredInstance) -> None:
        self._context, self._stored, self.record = context, stored, stored.record
        self._description = stored.record.document("description")

    @property
    def element_count(self) -> int:
        return int(self._description["element_count"])

    def __getattr__(self, name: str) -> Any:
        if self._stored.has(name):
            self._context.touch(size=self._stored.layout[name]["size"])
        return self._stored.part(name)
