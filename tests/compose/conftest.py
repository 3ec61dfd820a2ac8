"""`make compose-test` runs the files named check_*, which need Docker and take minutes."""

import pytest

pytest.register_assert_rewrite("tests.compose.ledger")

from tests.compose.ledger import SETTINGS, Ledger  # noqa: E402
from tests.support.compose import Stack  # noqa: E402


@pytest.fixture(scope="module")
def unstarted(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("stack"), **SETTINGS) as stack:
        stack.take_these_files()
        yield stack
        print(stack.compose("logs"))  # pytest shows it only beside a failure.


@pytest.fixture(scope="module")
def stack(unstarted):
    unstarted.up()  # With no image yet, so it builds one, as for a newcomer.
    return unstarted


@pytest.fixture(scope="module")
def ledger(stack):
    return Ledger(stack)
