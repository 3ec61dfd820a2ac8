"""Starlette's multipart parser, with our rules for a form's fields."""

import math
from collections import Counter
from collections.abc import AsyncGenerator
from contextlib import AsyncExitStack

from starlette.datastructures import FormData, Headers
from starlette.formparsers import MultiPartException, MultiPartParser

from mincover_app.problem import RequestError, refuse_config_fields, too_large
from mincover_app.settings import ApiSettings
from mincover_app.spool import IN_MEMORY_BYTES, new_spool
from mincover_solver.formats.options import REPEATABLE
from mincover_solver.formats.read import SIDE_TABLES
from mincover_solver.model.errors import quoted, suggestion

FILE_FIELDS = ("file", *SIDE_TABLES)


class FormParser(MultiPartParser):
    """Each field is judged by its name, before any of its content is kept.

    Files and the config come as spools, and the other fields as text, however they were sent.
    """

    spool_max_size = IN_MEMORY_BYTES

    def __init__(
        self,
        headers: Headers,
        chunks: AsyncGenerator[bytes, None],
        known: tuple[str, ...],
        settings: ApiSettings,
        spools: AsyncExitStack,
    ) -> None:
        # `_count` bounds the number of parts too, and its refusal names the setting.
        super().__init__(
            headers,
            chunks,
            max_files=math.inf,
            max_fields=math.inf,
            max_part_size=settings.max_field_bytes,
        )
        self._known, self._settings, self._spools = (*FILE_FIELDS, *known), settings, spools
        self._names: set[str] = set()
        self._sizes: Counter[str] = Counter()
        self._is_whole = False

    async def parse(self) -> FormData:
        try:
            form = await super().parse()
        except MultiPartException as error:
            raise _unreadable(error.message) from None
        if not self._is_whole:  # Starlette drops a last part that was cut off, such as the config.
            raise _unreadable("It ends before its closing boundary.")
        if "file" not in form:
            raise _needs_a_file("file")
        return form

    def on_headers_finished(self) -> None:
        super().on_headers_finished()
        part = self._current_part
        if part.file:
            self._spools.push_async_callback(part.file.close)
        self._check_name(part.field_name)
        if part.field_name in (*FILE_FIELDS, "config"):
            part.file = part.file or new_spool(self._spools)
        else:
            part.file = None
            self._count(part.field_name, len(part.field_name))  # Or empty ones could be endless.

    def on_part_data(self, data: bytes, start: int, end: int) -> None:
        name, file = self._current_part.field_name, self._current_part.file
        if name in FILE_FIELDS and file and file.filename is None and end > start:
            raise _needs_a_file(name)  # It is most likely a path, with curl's @ forgotten.
        self._count(name, end - start)
        super().on_part_data(data, start, end)

    def on_end(self) -> None:
        self._is_whole = True

    def _check_name(self, name: str) -> None:
        if name not in self._known:
            refuse_config_fields([name], "The form")
            hint = suggestion(name, self._known)
            raise RequestError(f"The form has no field {quoted(name)}.{hint}")
        if name in self._names and name not in REPEATABLE:
            raise RequestError(f"The form has {quoted(name)} more than once.")
        self._names.add(name)

    def _count(self, name: str, size: int) -> None:
        if name in FILE_FIELDS:
            limit, subject = "max_upload_bytes", "the form's files have"
        elif name == "config":
            limit, subject = "max_config_bytes", "the config has"
        else:
            limit, subject = "max_field_bytes", "the form's short fields have"
        self._sizes[limit] += size
        if self._sizes[limit] > getattr(self._settings, limit):
            subject = f"In the field {quoted(name)}, {subject} reached {self._sizes[limit]:,} bytes"
            raise too_large(self._settings, limit, subject)


def _unreadable(reason: str) -> RequestError:
    return RequestError(f"The multipart body cannot be read: {reason}")


def _needs_a_file(name: str) -> RequestError:
    return RequestError(f"The form needs a file in its field `{name}`, as in curl -F {name}=@PATH.")
