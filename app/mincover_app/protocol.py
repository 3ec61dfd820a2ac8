"""HTTP/1.1 as uvicorn speaks it, but a request that offers an upgrade keeps its body.

Java's HttpClient and `curl --http2` offer HTTP/2 in this way. httptools takes all that follows
such a request's head for the new protocol, so the head is parsed again without the offer.
"""

from collections.abc import Callable
from typing import Any

import httptools
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol


class HttpProtocol(HttpToolsProtocol):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._plain_head = b""
        self.parser = _Parser(self, self._decline_upgrade)

    def on_headers_complete(self) -> None:
        if self.parser.should_upgrade() and b"upgrade" in dict(self.headers):
            version = self.parser.get_http_version().encode()
            lines = [b"%s %s HTTP/%s" % (self.parser.get_method(), self.url, version)]
            lines += [b": ".join(header) for header in self.headers if header[0] != b"upgrade"]
            self._plain_head = b"\r\n".join([*lines, b"", b""])
        else:
            super().on_headers_complete()

    def on_message_complete(self) -> None:
        if not self._plain_head:
            super().on_message_complete()

    def _decline_upgrade(self, rest: bytes) -> None:
        head, self._plain_head = self._plain_head, b""
        self.parser = _Parser(self, self._decline_upgrade)
        self.parser.feed_data(head + rest)


class _Parser(httptools.HttpRequestParser):
    def __init__(self, protocol: HttpProtocol, on_upgrade: Callable[[bytes], None]) -> None:
        super().__init__(protocol)
        self.set_dangerous_leniencies(lenient_data_after_close=True)  # As uvicorn does.
        self._on_upgrade = on_upgrade

    def feed_data(self, data: Any) -> None:
        try:
            super().feed_data(data)
        except httptools.HttpParserUpgrade as upgrade:
            self._on_upgrade(data[upgrade.args[0] :])
