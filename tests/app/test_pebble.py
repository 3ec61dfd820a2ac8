"""Why the readers' pool is our own. test_children.py has each of these cases for that pool.

If these tests fail, Pebble has gained what it lacked, and may replace children/pool.py.
"""

import multiprocessing
import os
import signal
import tempfile

import pebble
import pytest

from tests.support.waiting import wait_for


@pytest.fixture
def pool():
    pool = pebble.ProcessPool(2, context=multiprocessing.get_context("spawn"))
    yield pool
    pool.stop()
    pool.join()


def test_one_worker_that_is_killed_while_idle_ends_the_whole_pool(pool):
    """The kernel kills the largest process when memory runs out, whether it is busy or not."""
    os.kill(pool.schedule(os.getpid).result(), signal.SIGKILL)
    wait_for(lambda: not pool.active)
    with pytest.raises(RuntimeError, match="Unexpected error within the Pool"):
        pool.schedule(os.getpid)


def test_a_worker_cannot_be_given_an_unnamed_file(pool):
    """Uploads and downloads are such files, so that no crash leaves one behind."""
    with tempfile.TemporaryFile() as file, pytest.raises(TypeError, match="pickle"):
        pool.schedule(repr, [file]).result()
