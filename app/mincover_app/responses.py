"""Responses, and the handlers that turn every error into problem JSON (RFC 9457)."""

import asyncio
import io
import os
from collections.abc import AsyncIterator, Iterator, Mapping, Sequence
from http import HTTPStatus
from typing import BinaryIO

import redis
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import StreamingResponse
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.routing import Match

from mincover_app.problem import ProblemError, RequestError, problem_of
from mincover_solver.model.errors import MincoverError, quoted
from mincover_worker.store.records import to_json

PROBLEM_TYPE = "application/problem+json"
_SLICE_BYTES = 2**17
_CHUNK_BYTES = 2**18
_HEADERS_OF_STATUS = {
    401: {"WWW-Authenticate": "Bearer"},
    429: {"Retry-After": "5"},
    503: {"Retry-After": "1"},
}
# However many long answers are under way, a pass of the event loop sends one slice.
_slice_turn = asyncio.Lock()


class JsonText(Response):
    """JSON that is already text, which spares the event loop a parse and a validation."""

    media_type = "application/json"


def json_in_parts(
    parts: Sequence[bytes | bytearray], status: int = 200, headers: Mapping[str, str] | None = None
) -> Response:
    size = sum(map(len, parts))
    if size <= _SLICE_BYTES:
        return JsonText(b"".join(parts), status, headers)
    headers = {**(headers or {}), "Content-Length": str(size)}
    return StreamingResponse(in_slices(parts), status, headers, JsonText.media_type)


async def in_slices(parts: Sequence[bytes | bytearray]) -> AsyncIterator[bytes]:
    """A long part is never copied whole, and other requests go on between its slices."""
    pending = bytearray()
    for part in parts:
        for start in range(0, len(part), _SLICE_BYTES):
            pending += memoryview(part)[start : start + _SLICE_BYTES]
            if len(pending) >= _SLICE_BYTES:
                yield bytes(pending)
                pending.clear()
                async with _slice_turn:
                    await asyncio.sleep(0)
    yield bytes(pending)


def download(
    file: BinaryIO, media_type: str = "application/json", name: str | None = None
) -> Response:
    """A file that a child has written. `name` holds none of the user's text."""
    headers = {"Content-Disposition": f'attachment; filename="{name}"'} if name else {}
    if isinstance(file, io.BytesIO):
        return Response(file.getvalue(), headers=headers, media_type=media_type)

    def chunks() -> Iterator[bytes]:
        with file:
            while chunk := file.read(_CHUNK_BYTES):
                yield chunk

    headers["Content-Length"] = str(os.fstat(file.fileno()).st_size)
    return StreamingResponse(chunks(), headers=headers, media_type=media_type)


def problem_response(problem: ProblemError, headers: Mapping[str, str] | None = None) -> Response:
    body = {
        **problem.extra,
        "type": "about:blank",
        "title": HTTPStatus(problem.status).phrase,
        "status": problem.status,
        "code": problem.code,
        "detail": problem.detail,
    }
    headers = {**_HEADERS_OF_STATUS.get(problem.status, {}), **(headers or {})}
    return Response(to_json(body), problem.status, headers, PROBLEM_TYPE)


def add_error_handlers(app: FastAPI) -> None:
    for kind in (ProblemError, MincoverError, redis.RedisError, OSError, Exception):
        app.exception_handler(kind)(_on_error)
    app.exception_handler(RequestValidationError)(_on_invalid_parameter)
    app.exception_handler(HTTPException)(_on_routing_error)
    app.exception_handler(ClientDisconnect)(_on_disconnect)


async def _on_error(request: Request, error: Exception) -> Response:
    return problem_response(problem_of(error))


async def _on_invalid_parameter(request: Request, error: RequestValidationError) -> Response:
    fault = error.errors()[0]
    place, name = fault["loc"][:2]
    rule = fault["msg"][0].lower() + fault["msg"][1:]
    detail = f"The {place} parameter {name} is {quoted(fault.get('input'))}: {rule}."
    return problem_response(problem_of(RequestError(detail)))


async def _on_routing_error(request: Request, error: HTTPException) -> Response:
    code = HTTPStatus(error.status_code).name.lower()
    path = quoted(request.scope["path"])
    detail = {
        404: f"There is no route {path}. The routes are listed at /docs.",
        405: f"{path} does not take {request.method}.",
    }.get(error.status_code, error.detail)
    headers = {"Allow": _allowed_methods(request)} if error.status_code == 405 else None
    return problem_response(ProblemError(error.status_code, code, detail), headers)


def _allowed_methods(request: Request) -> str:
    """Starlette names only those of the first route that has the path."""
    routed_as = {"GET": "GET", "HEAD": "GET", "POST": "POST", "DELETE": "DELETE"}
    return ", ".join(
        method
        for method, routed in routed_as.items()
        for route in request.app.routes
        if route.matches({**request.scope, "method": routed})[0] == Match.FULL
    )


async def _on_disconnect(request: Request, error: ClientDisconnect) -> Response:
    return problem_response(ProblemError(400, RequestError.code, "The upload was broken off."))
