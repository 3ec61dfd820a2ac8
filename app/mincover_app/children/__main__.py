"""A child: caps its memory, loads the readers, and runs what the API sends until the API ends."""

import gc
import math
import os
import resource
import shutil
import signal
import socket
import sys
import threading
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from mincover_app.children import channel
from mincover_app.children.context import Call, Context, HeavyWorkError
from mincover_app.problem import problem_of
from mincover_app.settings import ApiSettings
from mincover_solver.formats.read import warm_up
from mincover_solver.model.errors import LimitError
from mincover_worker.logs import configure_logging

# Allocators keep much of what they once held, so a child that grew this large is replaced.
_RETIRING_BYTES = 600 * 2**20


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_the_api, daemon=True).start()
    connection = socket.socket(fileno=int(sys.argv[1]))
    settings: ApiSettings = channel.receive(connection)
    configure_logging(settings, "reader")
    context = Context.under(settings)
    warm_up()
    gc.freeze()
    _cap_memory(settings.max_parse_bytes)
    channel.send(connection, "ready")
    while True:
        _serve_one(connection, context)


def _exit_with_the_api() -> None:
    os.read(0, 1)  # The API holds the other end, and never writes.
    _exit()


def _exit() -> None:
    shutil.rmtree(sys.argv[2], ignore_errors=True)
    os._exit(0)


def _cap_memory(most: int) -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
    if soft == resource.RLIM_INFINITY or most < soft:
        with suppress(ValueError):  # macOS may refuse.
            resource.setrlimit(resource.RLIMIT_DATA, (most, hard))


def _serve_one(connection: socket.socket, context: Context) -> None:
    call: Call = channel.receive(connection)
    # The API kills a slow child. This ends one that holds the interpreter after the API has died.
    signal.alarm(math.ceil(context.settings.max_parse_seconds) + 5)
    outcome: Any
    try:
        context = replace(context, owner=call.owner, is_heavy=call.is_heavy)
        outcome = call.function(context, *call.arguments)
    except HeavyWorkError:
        outcome = HeavyWorkError()
    except Exception as error:
        outcome = problem_of(_with_memory_limit_named(error, context.settings))
    signal.alarm(0)
    channel.send(connection, (outcome, _peak_bytes() > _RETIRING_BYTES))


def _with_memory_limit_named(error: Exception, settings: ApiSettings) -> Exception:
    if isinstance(error, MemoryError) or (
        isinstance(error, LimitError) and isinstance(error.__context__, MemoryError)
    ):
        return settings.exceeded("max_parse_bytes", "The request needs an amount of memory")
    return error


def _peak_bytes() -> int:
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # On Linux that figure starts from the API's own peak, which could retire every child.
    status = Path("/proc/self/status").read_bytes()
    return int(status.partition(b"VmHWM:")[2].split()[0]) * 1024


if __name__ == "__main__":
    with suppress(EOFError, ConnectionError):
        main()
    _exit()
