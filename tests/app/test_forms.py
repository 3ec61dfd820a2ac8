"""How a body is received, whatever the pieces that it comes in."""

import asyncio
import io
import os
import tempfile

import httpx
import pytest
from starlette.requests import ClientDisconnect, Request

from mincover_app.settings import ApiSettings
from mincover_app.spool import IN_MEMORY_BYTES
from mincover_app.uploads import receive_body
from mincover_worker.store.errors import StorageFullError

LARGE = b"1" * (IN_MEMORY_BYTES + 1)
# The collector would close a forgotten file, with a warning.
pytestmark = pytest.mark.filterwarnings("error::ResourceWarning")


def receive(look=lambda body: body, *, piece=2**16, hangs_up=False, **sent):
    built = httpx.Request("POST", "/", **sent)
    data = built.read()
    messages = [
        {"type": "http.request", "body": data[start : start + piece], "more_body": True}
        for start in range(0, len(data), piece)
    ]
    messages.append({"type": "http.disconnect" if hangs_up else "http.request"})

    async def next_message():
        return messages.pop(0)

    async def run():
        headers = [(name.lower(), value) for name, value in built.headers.raw]
        request = Request({"type": "http", "headers": headers}, next_message)
        async with receive_body(request, ApiSettings(), ("config", "name")) as body:
            return look(body)

    return asyncio.run(run())


@pytest.fixture
def temporary_files(monkeypatch):
    made, make = [], tempfile.TemporaryFile
    monkeypatch.setattr(
        tempfile, "TemporaryFile", lambda **how: made.append(make(**how)) or made[-1]
    )
    return made


def test_a_field_is_read_by_its_name_whether_it_came_as_text_or_as_a_file():
    def look(body):
        return body.file.read(), body.filename, body.config.read(), body.fields

    files = {"name": ("name.txt", "Süd".encode()), "file": ("Zürich.csv", b"a,b")}
    data = {"config": b"\xff is not UTF-8", "missing": ["?", ""]}
    assert receive(look, piece=1, files=files, data=data) == (
        b"a,b",
        "Zürich.csv",
        b"\xff is not UTF-8",
        [("missing", "?"), ("missing", ""), ("name", "Süd")],
    )


def test_large_files_and_a_large_config_go_to_disk_and_are_closed(temporary_files):
    def look(body):
        files = (body.file, body.config, body.side_tables["sets_table"])
        return [(isinstance(file, io.BytesIO), file.read()) for file in files]

    sent = {"files": {"file": LARGE, "sets_table": LARGE}, "data": {"config": LARGE}}
    assert receive(look, **sent) == [(False, LARGE)] * 3
    assert [file.closed for file in temporary_files] == [True] * 3


def test_a_client_that_hangs_up_leaves_no_file_open(temporary_files):
    with pytest.raises(ClientDisconnect):
        receive(hangs_up=True, files={"file": LARGE}, data={"config": LARGE})
    assert [file.closed for file in temporary_files] == [True] * 2


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="it needs a device that is full")
@pytest.mark.parametrize("sent", [{"content": LARGE}, {"files": {"file": LARGE}}])
def test_a_full_disk_is_named(monkeypatch, sent):
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **_: open("/dev/full", "w+b"))  # noqa: SIM115
    with pytest.raises(StorageFullError, match="No space left"):
        receive(**sent)
