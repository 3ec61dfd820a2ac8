"""The processes that run HiGHS."""

from pathlib import Path

from mincover_solver.core.helpers.pool import HelperPool

HELPERS = HelperPool("HiGHS", Path(__file__).with_name("server.py"))


class HighsError(RuntimeError):
    """HiGHS could not solve its model."""


def start_helpers() -> None:
    """Have a helper ready for the next solve. It starts up in the background."""
    HELPERS.prepare()
