"""Request bodies, raw or as a form, streamed within their limits."""

import io
from collections.abc import AsyncGenerator, AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass, field
from typing import Any, BinaryIO

from fastapi import Request

from mincover_app.children.intake import Source
from mincover_app.forms import FormParser
from mincover_app.problem import RequestError, refuse_config_fields, too_large
from mincover_app.settings import ApiSettings
from mincover_app.spool import for_a_child, new_spool
from mincover_solver.formats.options import REPEATABLE, ReadOptions, parse_read_options
from mincover_solver.formats.read import SIDE_TABLES
from mincover_solver.model.errors import InputError, quoted
from mincover_worker.store.errors import StorageFullError

_BOUNDARY_BYTES = 2**16  # for the lines between a form's parts
_NAMELESS = ("", "-")  # curl calls standard input -.


@dataclass(frozen=True)
class Body:
    file: BinaryIO
    is_form: bool = False
    filename: str | None = None
    config: BinaryIO | None = None
    fields: list[tuple[str, str]] = field(default_factory=list)
    side_tables: dict[str, BinaryIO] = field(default_factory=dict)

    @property
    def is_heavy(self) -> bool:
        """Whether it is large, or not text: a small file can unpack to a large one."""
        files = [self.file, self.config, *self.side_tables.values()]
        return not all(map(_is_small_text, filter(None, files)))


@asynccontextmanager
async def receive_body(
    request: Request, settings: ApiSettings, fields: tuple[str, ...] | None
) -> AsyncIterator[Body]:
    """`fields` are those of the route's form beside files and read options, or None for no form."""
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    async with AsyncExitStack() as spools:
        try:
            # curl calls a raw file a urlencoded form, so only multipart is taken at its word.
            if media_type == "multipart/form-data" and fields is not None:
                body = await _receive_form(request, settings, fields, spools)
            else:
                body = await _receive_raw(request, settings, spools)
        except OSError as error:
            detail = f"The upload cannot be written to a temporary file: {error.strerror}."
            raise StorageFullError(detail) from None
        yield body


async def _receive_raw(request: Request, settings: ApiSettings, spools: AsyncExitStack) -> Body:
    spool = new_spool(spools)
    async for chunk in _limited(request, settings, 0):
        await spool.write(chunk)
    return Body(await for_a_child(spool))


async def _receive_form(
    request: Request, settings: ApiSettings, fields: tuple[str, ...], spools: AsyncExitStack
) -> Body:
    allowance = _BOUNDARY_BYTES + settings.max_field_bytes
    allowance += settings.max_config_bytes if "config" in fields else 0
    chunks, known = _limited(request, settings, allowance), (*fields, *ReadOptions.model_fields)
    form = await FormParser(request.headers, chunks, known, settings, spools).parse()
    texts = [(name, value) for name, value in form.multi_items() if isinstance(value, str)]
    sent = {name: value for name, value in form.items() if not isinstance(value, str)}
    files = {name: await for_a_child(spool) for name, spool in sent.items()}
    # A browser sends an empty part for a file that was not picked.
    picked = (name for name, spool in sent.items() if spool.size or spool.filename)
    side_tables = {name: files[name] for name in picked if name in SIDE_TABLES}
    filename = None if sent["file"].filename in _NAMELESS else sent["file"].filename
    return Body(files["file"], True, filename, files.get("config"), texts, side_tables)


def source_of(request: Request, body: Body, others: tuple[str, ...]) -> Source:
    """The files, and the read options of the query and the form, less the route's `others`."""
    refuse_config_fields(request.query_params, "The query")
    values: dict[str, Any] = {}
    for name, value in [*request.query_params.multi_items(), *body.fields]:
        if name in others:
            continue
        if name in SIDE_TABLES:
            raise RequestError(f"{name} is a file: send it in a form, as in curl -F {name}=@PATH.")
        if name in REPEATABLE:
            values.setdefault(name, []).append(value)
        elif values.setdefault(name, value) != value:
            raise InputError(f"{quoted(name)} is given twice.", "invalid_option")
    return Source(body.file, parse_read_options(values), body.side_tables)


def _is_small_text(file: BinaryIO) -> bool:
    return isinstance(file, io.BytesIO) and "\ufffd" not in file.getvalue().decode(errors="replace")


async def _limited(
    request: Request, settings: ApiSettings, allowance: int
) -> AsyncGenerator[bytes, None]:
    most = settings.max_upload_bytes + allowance
    announced = request.headers.get("content-length", "")
    if announced.isdecimal() and int(announced) > most:
        raise too_large(settings, "max_upload_bytes", f"The upload has {int(announced):,} bytes")
    size = 0
    async for chunk in request.stream():
        if (size := size + len(chunk)) > most:
            raise too_large(settings, "max_upload_bytes", f"The upload has over {most:,} bytes")
        yield chunk
