"""Messages between the API and a child. An open file in a message travels as its descriptor."""

import io
import os
import pickle
from multiprocessing.connection import Connection
from multiprocessing.reduction import recv_handle, send_handle
from typing import Any


def send(connection: Connection, message: object) -> None:
    descriptors = []

    class Pickler(pickle.Pickler):
        def persistent_id(self, value: object) -> str | None:
            if not isinstance(value, io.IOBase) or isinstance(value, io.BytesIO):
                return None
            descriptors.append(value.fileno())
            value.flush()
            return "file"

    buffer = io.BytesIO()
    Pickler(buffer).dump(message)
    connection.send_bytes(buffer.getbuffer())
    for descriptor in descriptors:
        send_handle(connection, descriptor, 0)


def receive(connection: Connection) -> Any:
    class Unpickler(pickle.Unpickler):
        def persistent_load(self, _: object) -> io.BufferedReader:
            file = os.fdopen(recv_handle(connection), "rb")
            file.seek(0)
            return file

    return Unpickler(io.BytesIO(connection.recv_bytes())).load()
