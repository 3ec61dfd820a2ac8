"""Messages between the API and a child, which take turns. An open file travels as its descriptor.

A message is its length, with the descriptors, and then its pickle.
"""

import asyncio
import errno
import io
import os
import pickle
import socket
from typing import Any, BinaryIO

_LENGTH_BYTES = 8
_MOST_FILES = 32


def send(channel: socket.socket, message: object) -> None:
    channel.sendall(_begin_sending(channel, message))


def receive(channel: socket.socket) -> Any:
    length, files = _begin_receiving(channel)
    data = bytearray()
    while len(data) < length:
        data += _unless_closed(channel.recv(length - len(data)))
    return _Unpickler(data, files).load()


async def exchange(channel: socket.socket, message: object) -> Any:
    """Sends and then receives, on a socket that does not block."""
    loop = asyncio.get_running_loop()
    await loop.sock_sendall(channel, _begin_sending(channel, message))
    is_readable = asyncio.Event()
    loop.add_reader(descriptor := channel.fileno(), is_readable.set)
    try:
        await is_readable.wait()
    finally:
        loop.remove_reader(descriptor)
    length, files = _begin_receiving(channel)
    data = bytearray()
    while len(data) < length:
        data += _unless_closed(await loop.sock_recv(channel, length - len(data)))
    return _Unpickler(data, files).load()


def _begin_sending(channel: socket.socket, message: object) -> memoryview:
    """Sends any descriptors, for which an empty socket has room, and gives the rest to send."""
    pickler = _Pickler(buffer := io.BytesIO())
    pickler.dump(message)
    data = buffer.tell().to_bytes(_LENGTH_BYTES) + buffer.getvalue()
    if pickler.descriptors:
        return memoryview(data)[socket.send_fds(channel, [data], pickler.descriptors) :]
    return memoryview(data)


def _begin_receiving(channel: socket.socket) -> tuple[int, list[BinaryIO]]:
    length, descriptors, _, _ = socket.recv_fds(channel, _LENGTH_BYTES, _MOST_FILES)
    return int.from_bytes(_unless_closed(length)), [os.fdopen(each, "rb") for each in descriptors]


def _unless_closed(data: bytes) -> bytes:
    if not data:
        raise EOFError
    return data


class _Pickler(pickle.Pickler):
    def __init__(self, buffer: BinaryIO) -> None:
        super().__init__(buffer)
        self.descriptors: list[int] = []

    def persistent_id(self, value: object) -> int | None:
        if not isinstance(value, io.IOBase) or isinstance(value, io.BytesIO):
            return None
        value.flush()
        self.descriptors.append(value.fileno())
        return len(self.descriptors) - 1


class _Unpickler(pickle.Unpickler):
    def __init__(self, data: bytearray, files: list[BinaryIO]) -> None:
        super().__init__(io.BytesIO(data))
        self._files = files

    def persistent_load(self, number: int) -> BinaryIO:
        if number >= len(self._files):
            raise OSError(errno.EMFILE, os.strerror(errno.EMFILE))  # The system has dropped it.
        self._files[number].seek(0)
        return self._files[number]
