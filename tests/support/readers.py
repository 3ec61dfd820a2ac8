"""What a bad file could make a reader do. These run in the API's children."""

import errno
import os
import signal
import tempfile

from tests.support.waiting import wait_for


def allocate(context, size):
    return len(bytearray(size))


def crash(context):
    os.kill(os.getpid(), signal.SIGKILL)


def wait_for_file(context, path):
    wait_for(path.exists)


def work_for_ever(context, folder):
    (folder / str(os.getpid())).touch()
    signal.pause()


def touch_and_wait(context, items, path):
    context.touch(items)
    wait_for(path.exists)
    return context.is_heavy


def use_temporary_file(context):
    with tempfile.TemporaryFile():
        return tempfile.gettempdir()


def fill_the_disk(context):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def process_id(context, size=0):
    """Touches so many bytes, so that the process has really held them."""
    _ = b"1" * size
    return os.getpid()


def echo(context, *values):
    return values


def first_line(context, file):
    with file:
        return file.readline()
