"""A receiver of webhooks on loopback. It checks signatures by the standard, not by the library."""

import base64
import hmac
import json
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

_SIGNING_KEY = b"a secret for the tests alone"
SECRET = f"whsec_{base64.b64encode(_SIGNING_KEY).decode()}"


class Call(NamedTuple):
    path: str
    id: str
    event: dict
    is_signed: bool
    status: int


def is_signed(headers, body):
    signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
    signature = base64.b64encode(hmac.digest(_SIGNING_KEY, signed, "sha256")).decode()
    is_fresh = abs(time.time() - int(headers["webhook-timestamp"])) < 300
    return is_fresh and headers["webhook-signature"] == f"v1,{signature}"


class Receiver(ThreadingHTTPServer):
    """`answer(path)` gives each call's status, and may take its time."""

    request_queue_size = 128

    def __init__(self, answer):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.answer, self.calls = answer, []
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def webhook(self, path):
        """An owner's settings."""
        return {
            "webhook_url": f"http://127.0.0.1:{self.server_port}{path}",
            "webhook_secret": SECRET,
        }

    def delivered(self, path):
        """The jobs, by their ids."""
        jobs = (
            call.event["data"] for call in self.calls if (call.path, call.status) == (path, 204)
        )
        return {job["id"]: job for job in jobs}


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        size = int(self.headers["content-length"] or 0)
        if not size or len(body := self.rfile.read(size)) < size:  # The sender was killed.
            return
        status, headers = self.server.answer(self.path), self.headers
        event = json.loads(body)
        call = Call(self.path, headers["webhook-id"], event, is_signed(headers, body), status)
        self.server.calls.append(call)
        with suppress(ConnectionError):
            self.send_response(status)
            self.send_header("Location", "/elsewhere")
            self.end_headers()

    def log_message(self, *_):
        pass
