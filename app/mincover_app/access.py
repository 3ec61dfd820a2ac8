"""Who may use the service, and as which owner."""

import hashlib
import hmac
import re

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from mincover_app.hosts import is_loopback
from mincover_app.owner_settings import LOCAL_OWNER
from mincover_app.owners import Owners
from mincover_app.problem import ProblemError
from mincover_app.responses import problem_response
from mincover_app.settings import ApiSettings
from mincover_solver.model.errors import quoted

# They hold no user's data and change nothing, and a prober calls the service by any name.
_PROBES = ("/healthz", "/readyz", "/metrics")
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([^\s:/@\[\]]+))(?::\d*)?")


class AccessControl:
    """Runs before any body is read. It leaves the owner in the request's scope."""

    def __init__(self, app: ASGIApp, settings: ApiSettings, owners: Owners) -> None:
        self._app = app
        self._owners = [(_digest(key.encode()), owner) for key, owner in owners.by_key.items()]
        self._hosts = {_host_name(host) or host.lower() for host in settings.allowed_hosts}
        if settings.host not in ("0.0.0.0", "::"):
            self._hosts.add(settings.host.lower())

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and scope["path"] not in _PROBES:
            headers = Headers(scope=scope)
            try:
                if not self._owners:
                    self._refuse_web_pages(headers)
                    scope["mincover.owner"] = LOCAL_OWNER
                elif scope["path"].split("/")[1:2] == ["v1"]:
                    scope["mincover.owner"] = self._authenticate(headers)
            except ProblemError as problem:
                return await problem_response(problem)(scope, receive, send)
        await self._app(scope, receive, send)

    def _authenticate(self, headers: Headers) -> str:
        scheme, _, key = headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer" or not key.strip():
            detail = "This service needs a key. Send it as the header Authorization: Bearer KEY."
            raise ProblemError(401, "unauthorized", detail)
        # Digests have one length, and all are compared, so the time taken tells nothing.
        given = _digest(key.encode("latin-1").strip())
        owners = [owner for known, owner in self._owners if hmac.compare_digest(known, given)]
        if not owners:
            raise ProblemError(401, "unauthorized", "This key is not known to the service.")
        return owners[0]

    def _refuse_web_pages(self, headers: Headers) -> None:
        """Another site can reach loopback by a form, or by pointing its own name at it."""
        host, origin = headers.get("host", ""), headers.get("origin")
        name = _host_name(host)
        if not (name and (name in self._hosts or is_loopback(name))):
            detail = (
                f"The service has no keys, so it does not answer to the host {quoted(host)}. "
                "Set MINCOVER_API_KEYS, or add the host to MINCOVER_ALLOWED_HOSTS."
            )
            raise ProblemError(403, "foreign_host", detail)
        if origin is not None and origin.lower().partition("://")[2] != host.lower():
            detail = f"The service has no keys, so it does not answer pages from {quoted(origin)}."
            raise ProblemError(403, "foreign_origin", detail)


def _host_name(host: str) -> str | None:
    match = _HOST.fullmatch(host.lower())
    return (match[1] or match[2]) if match else None


def _digest(key: bytes) -> bytes:
    return hashlib.sha256(key).digest()
