"""HTTP with retries. Every request that the client makes is safe to repeat."""

import os
import time
from collections.abc import Iterator, Mapping
from contextlib import closing
from pathlib import Path
from typing import IO, Any

import httpx
from httpx_sse import EventSource
from tenacity import Retrying

from mincover._client.address import authorization, http_client, parse_address
from mincover._client.problems import BUSY_STATUSES, error_of, not_a_service
from mincover._client.retries import SHORTEST_PAUSE, TransientError, retrying
from mincover._errors import ServiceUnavailableError
from mincover_solver.model.errors import MincoverError

# A wrong address should fail at once. A service that has answered before is probably restarting.
_FIRST_CONTACT_SECONDS = 1.0
_CONNECT_SECONDS = 10.0
_KEEPALIVE_SECONDS = 10.0  # The service writes to a quiet event stream more often than this.


class Connection:
    def __init__(self, url: str, api_key: str | None, timeout: float, retry_seconds: float) -> None:
        self._address, self._headers = parse_address(url), authorization(api_key)
        self.url = str(self._address.copy_with(userinfo=b"")).rstrip("/")
        self._timeout, self._retry_seconds = timeout, retry_seconds
        self._has_answered = False
        self._http = http_client(self._address, self._headers, keep_alive=True)

    def close(self) -> None:
        self._http.close()

    def get(self, path: str, **query: Any) -> Any:
        return self.json("GET", path, query)

    def json(
        self, method: str, path: str, query: Mapping[str, Any] | None = None, **rest: Any
    ) -> Any:
        response = self.send(method, path, query, **rest)
        try:
            return response.json()
        except ValueError:
            raise not_a_service(response) from None

    def send(
        self,
        method: str,
        path: str,
        query: Mapping[str, Any] | None = None,
        *,
        content: bytes | None = None,
        files: Mapping[str, tuple[str, bytes | IO[bytes], str]] | None = None,
        headers: Mapping[str, str] | None = None,
        stream: bool = False,
    ) -> httpx.Response:
        """A successful response, or else a typed error. Each try reads `files` from the start."""
        params = {name: value for name, value in (query or {}).items() if value is not None}
        # The service is silent on purpose during a `wait`, and between events.
        held = _KEEPALIVE_SECONDS if stream else params.get("wait", 0)
        timeout = httpx.Timeout(self._timeout + held, connect=min(self._timeout, _CONNECT_SECONDS))
        request = self._http.build_request(
            method,
            path,
            params=params,
            headers=headers,
            content=content,
            files=files,
            timeout=timeout,
        )
        for attempt in self._retrying():
            with attempt:
                response = self._send_once(request, stream)
        deleted_by_a_lost_try = method == "DELETE" and attempt.retry_state.attempt_number > 1
        if response.is_success or (deleted_by_a_lost_try and response.status_code == 404):
            return response
        raise error_of(response)

    def download(self, path: str, target: str | os.PathLike[str], **query: Any) -> None:
        """The file is written only once all of it has come."""
        Path(target).write_bytes(self.send("GET", path, query).content)

    def events(self, path: str, **query: Any) -> Iterator[Any]:
        """The data of each server-sent event until `end`, reconnecting where the stream broke."""
        resume: dict[str, str] = {}
        while True:
            for attempt in self._retrying():
                response = self.send("GET", path, query, headers=resume, stream=True)
                with attempt, closing(response):
                    reason: Exception = EOFError("the event stream ended early")
                    try:
                        for event in EventSource(response).iter_sse():
                            if event.event == "end":
                                return
                            if event.data:
                                resume = {"Last-Event-ID": event.id}
                                yield event.json()
                    except httpx.RequestError as failure:
                        reason = failure
                    # Even a keep-alive shows that the service was there, so patience starts anew.
                    if not response.num_bytes_downloaded:
                        raise TransientError(self._unreachable(reason))
            time.sleep(SHORTEST_PAUSE)

    def _send_once(self, request: httpx.Request, stream: bool) -> httpx.Response:
        if self._http.is_closed:  # Jobs and results outlive the `with` block of their client.
            self._http = http_client(self._address, self._headers, keep_alive=False)
        try:
            response = self._http.send(request, stream=stream)
            if not response.is_success:
                response.read()
        except httpx.RequestError as failure:
            raise TransientError(self._unreachable(failure)) from None
        self._has_answered = True
        if response.status_code in BUSY_STATUSES:
            raise TransientError(error_of(response), _retry_after(response))
        return response

    def _retrying(self) -> Retrying:
        at_first = min(self._retry_seconds, _FIRST_CONTACT_SECONDS)
        return retrying(lambda: self._retry_seconds if self._has_answered else at_first)

    def _unreachable(self, failure: Exception) -> MincoverError:
        reason = str(failure).rpartition("] ")[2].rstrip(".") or type(failure).__name__
        return ServiceUnavailableError(
            f"No service answers at {self.url}: {reason}.", "unreachable"
        )


def _retry_after(response: httpx.Response) -> float:
    seconds = response.headers.get("retry-after", "")
    return float(seconds) if seconds.isdecimal() else 0.0
