"""A loopback proxy in front of the real service that breaks one connection, as a network would."""

import socket
import socketserver
import threading
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit


class BreakingProxy(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, service_url, request, when_reply_has):
        super().__init__(("127.0.0.1", 0), _Relay)
        target = urlsplit(service_url)
        self.target = (target.hostname, target.port)
        self.url = f"http://127.0.0.1:{self.server_address[1]}"
        self.request_to_break, self.when_reply_has = request, when_reply_has
        self.broke = False
        self.sent = b""


class _Relay(socketserver.BaseRequestHandler):
    def handle(self):
        self.doomed = False
        with socket.create_connection(self.server.target) as service, suppress(OSError):
            threading.Thread(target=self.pass_requests, args=[service], daemon=True).start()
            while reply := service.recv(65536):
                if self.doomed and not self.server.broke and self.break_in(reply):
                    break
                self.request.sendall(reply)
            self.request.shutdown(socket.SHUT_RDWR)

    def break_in(self, reply):
        """Pass on the reply up to the mark, if it holds the mark."""
        before, mark, _ = reply.partition(self.server.when_reply_has)
        if mark:
            self.server.broke = True
            self.request.sendall(before + mark)
        return bool(mark)

    def pass_requests(self, service):
        with suppress(OSError):
            while data := self.request.recv(65536):
                self.server.sent += data
                self.doomed = self.doomed or self.server.request_to_break in data
                service.sendall(data)
            service.shutdown(socket.SHUT_RDWR)


@contextmanager
def breaking_proxy(service_url, request, when_reply_has=b"HTTP"):
    with BreakingProxy(service_url, request, when_reply_has) as proxy:
        threading.Thread(target=proxy.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield proxy
        finally:
            proxy.shutdown()
    assert proxy.broke
