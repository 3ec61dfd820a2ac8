"""The main program of a helper: `python serving.py SCRIPT`.

Both are run by path and import nothing of ours, so that a helper starts quickly. The script
defines one class whose name ends in `Server`, which is given `pause`. A request is (the name of its
method, arguments), and gets one reply. A method may also reply in mid-call with `pause(reply)`,
which returns the next request.

Messages travel over standard input and output, which every platform can hand to a child.
"""

import io
import os
import pickle
import runpy
import sys
import threading
from queue import SimpleQueue
from typing import Any

READY = b"\0mincover helper ready\0"
_SIZE_BYTES = 8


def send(pipe: io.FileIO, message: object) -> None:
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    unsent = memoryview(len(data).to_bytes(_SIZE_BYTES) + data)
    while unsent:
        unsent = unsent[pipe.write(unsent) :]


def receive(pipe: io.FileIO) -> Any:
    return pickle.loads(read_exactly(pipe, int.from_bytes(read_exactly(pipe, _SIZE_BYTES))))


def read_exactly(pipe: io.FileIO, size: int) -> bytearray:
    data = bytearray(size)
    unread = memoryview(data)
    while unread:
        if not (count := pipe.readinto(unread)):
            raise EOFError
        unread = unread[count:]
    return data


def _take_over(descriptor: int, mode: str) -> io.FileIO:
    """Keep a standard stream to ourselves, away from whatever a solver reads or prints."""
    pipe = io.FileIO(os.dup(descriptor), mode)
    with open(os.devnull, "r+b") as nowhere:
        os.dup2(nowhere.fileno(), descriptor)
    return pipe


def _serve(script: str) -> None:
    incoming, outgoing = _take_over(0, "r"), _take_over(1, "w")
    requests: SimpleQueue[Any] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                requests.put(receive(incoming))
        finally:  # The pipe closes even if the parent gets `kill -9` while a solver is at work.
            os._exit(0)

    def pause(reply: object) -> Any:
        try:
            send(outgoing, reply)
        except OSError:
            os._exit(0)
        return requests.get()

    (kind,) = (kind for name, kind in runpy.run_path(script).items() if name.endswith("Server"))
    server = kind(pause)
    threading.Thread(target=listen, daemon=True).start()
    try:
        outgoing.write(READY)
    except OSError:
        os._exit(0)
    name, arguments = requests.get()
    while True:
        name, arguments = pause(getattr(server, name)(*arguments))


if __name__ == "__main__":
    _serve(sys.argv[1])
