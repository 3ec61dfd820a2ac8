"""What a bad file could make a reader do. These run in the API's children."""

import os
import signal

from tests.support.waiting import wait_for


def allocate(context, size):
    return len(bytearray(size))


def crash(context):
    os.kill(os.getpid(), signal.SIGKILL)


def wait_for_file(context, path):
    wait_for(path.exists)
