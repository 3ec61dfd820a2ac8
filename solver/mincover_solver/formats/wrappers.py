"""Loading a file and taking it out of gzip, xz, bzip2, zstd, zip and tar, within the limit."""

import bz2
import io
import lzma
import os
import re
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import PurePosixPath
from typing import Any, Literal

# It unpacks several times as fast as the standard library, which bounds the time lost on a bomb.
from zlib_ng import gzip_ng, zlib_ng

from mincover_solver.formats.limits import Limits
from mincover_solver.formats.marxan_project import is_project, zipped_project
from mincover_solver.formats.problems import listed
from mincover_solver.model.errors import InputError, MincoverError

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

# A file's content, or else its path.
File = bytes | str | os.PathLike[str]

Container = Literal["xlsx", "xls", "ods", "parquet", "shapefile", "geopackage", "marxan"]

CHUNK = 1 << 20
_MOST_LAYERS = 4
# Past this size the content is measured before it is kept, so that a bomb takes no memory.
_KEPT_UNMEASURED = 128 << 20
_MOST_ENTRIES = 1_000
_ENCRYPTED = "The zip file is encrypted. Send it without a password."
_SIGNATURES = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "xz": re.compile(rb"\xfd7zXZ\0"),
    "bzip2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)"),
    "zstd": re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18"),
    "zip": re.compile(rb"PK(\x03\x04|\x05\x06)"),
    "tar": re.compile(rb".{257}ustar(\0|  \0)", re.DOTALL),
}
_CONTAINERS: dict[Container, re.Pattern[bytes]] = {
    "xls": re.compile(rb"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"),
    "parquet": re.compile(rb"PAR1[\x15\x16\x18\x19]"),
    "geopackage": re.compile(rb"SQLite format 3\0.{52}GP(KG|1\d)", re.DOTALL),
}
_DAMAGE: tuple[Any, ...] = (
    *(OSError, ValueError, OverflowError, LookupError, RuntimeError),
    *(zlib.error, zlib_ng.error, lzma.LZMAError, zstd.ZstdError),
    *(zipfile.BadZipFile, tarfile.TarError),
)


def content_of(file: File, limits: Limits) -> bytes:
    """Out of its wrappers. A workbook, a shapefile or a project is content, although a zip."""
    data, layers = file if isinstance(file, bytes) else _loaded(file, limits), 0
    _check_size(len(data), limits)
    while wrapper := next((name for name, sign in _SIGNATURES.items() if sign.match(data)), None):
        if container_of(data):
            break
        if layers == _MOST_LAYERS:
            raise InputError(f"The file is packed more than {_MOST_LAYERS} times over.")
        layers += 1
        with damage_reported(wrapper):
            data = _content(_opener(wrapper, data, limits), limits)
    return data


def _loaded(path: str | os.PathLike[str], limits: Limits) -> bytes:
    if project := zipped_project(path):
        return project
    with open(path, "rb") as file:
        size = os.fstat(file.fileno()).st_size
        _check_size(size, limits)
        chunks = [file.read(size)]
        while chunk := file.read(CHUNK):  # A pipe has no size.
            chunks.append(chunk)
            _check_size(size := size + len(chunk), limits)
    return b"".join(chunks)


def _check_size(size: int, limits: Limits) -> None:
    limits.check("max_unpacked_bytes", size, f"The file has {size:,} bytes")


class ZippedFiles:
    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        names = (name for name in self._archive.namelist() if not name.endswith("/"))
        self.paths = [n for n in names if not _is_litter(PurePosixPath(n.replace("\\", "/")))]

    def size(self, path: str) -> int:
        return self._archive.getinfo(path).file_size

    def read(self, path: str, size: int | None = None) -> bytes:
        if self._archive.getinfo(path).flag_bits & 1:
            raise InputError(_ENCRYPTED)
        with self._archive.open(path) as file:
            return file.read(self.size(path) if size is None else size)


def container_of(data: bytes, wanted: str | None = None) -> Container | None:
    """Which kind of file with cells of its own this is, if any. A project may hold a shapefile."""
    if not _SIGNATURES["zip"].match(data):
        return next((kind for kind, start in _CONTAINERS.items() if start.match(data)), None)
    with damage_reported("zip or xlsx"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        if "xl/workbook.xml" in (names := archive.namelist()):
            return "xlsx"
        if "mimetype" in names and b".spreadsheet" in archive.open("mimetype").read(100):
            return "ods"
        zipped = ZippedFiles(data)
        if wanted != "shapefile" and is_project(zipped.paths, zipped.read):
            return "marxan"
        return "shapefile" if shapefiles_in(archive) else None


def is_workbook(data: bytes) -> bool:
    return container_of(data) in ("xlsx", "xls", "ods")


def shapefiles_in(archive: zipfile.ZipFile) -> list[str]:
    paths = (name for name in archive.namelist() if name.lower().endswith(".shp"))
    return [path for path in paths if not _is_litter(PurePosixPath(path))]


def checked_zip(data: bytes, limits: Limits) -> zipfile.ZipFile:
    """An archive whose files are within the limit, all together."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    check_unpacked(sum(entry.file_size for entry in archive.infolist()), limits)
    # Calamine would read past a false size. Reading here does not, and then fails its checksum.
    for entry in archive.infolist():
        with archive.open(entry) as part:
            while part.read(CHUNK):
                pass
    return archive


@contextmanager
def damage_reported(kind: str, *errors: type[Exception]) -> Iterator[None]:
    """`errors` are those by which a library of the caller's reports damage."""
    try:
        yield
    except (MincoverError, MemoryError):
        raise
    except EOFError:
        raise InputError(f"The {kind} file is cut short.") from None
    except BaseException as error:
        # A panic in Rust is no Exception, and its class cannot be imported.
        if not isinstance(error, (*_DAMAGE, *errors)) and type(error).__name__ != "PanicException":
            raise
        raise InputError(f"The {kind} file is damaged or cut short: {str(error)[:100]}.") from None


def check_unpacked(size: int, limits: Limits) -> None:
    limits.check("max_unpacked_bytes", size, f"The file unpacks to at least {size:,} bytes")


def _opener(wrapper: str, data: bytes, limits: Limits) -> Callable[[], Any]:
    if wrapper == "zip":
        return _zip_opener(zipfile.ZipFile(io.BytesIO(data)), limits)
    if wrapper == "tar":
        return _tar_opener(tarfile.TarFile(fileobj=io.BytesIO(data)), limits)
    module: Any = {"gzip": gzip_ng, "xz": lzma, "bzip2": bz2, "zstd": zstd}[wrapper]
    return lambda: module.open(io.BytesIO(data))


def _zip_opener(archive: zipfile.ZipFile, limits: Limits) -> Callable[[], Any]:
    names = archive.namelist()
    if "mimetype" in names or "[Content_Types].xml" in names:
        raise InputError("The file is an office document, but not xlsx or ods. Save it as xlsx.")
    entry = archive.getinfo(_only_file([name for name in names if not name.endswith("/")], "zip"))
    if entry.flag_bits & 1:
        raise InputError(_ENCRYPTED)
    check_unpacked(entry.file_size, limits)
    return lambda: archive.open(entry)


def _tar_opener(archive: tarfile.TarFile, limits: Limits) -> Callable[[], Any]:
    entries = list(islice(archive, _MOST_ENTRIES))
    if len(entries) == _MOST_ENTRIES:
        detail = f"The tar archive must hold one file, but has {_MOST_ENTRIES:,} or more entries."
        raise InputError(detail)
    name = _only_file([entry.name for entry in entries if entry.isfile()], "tar")
    entry = next(entry for entry in entries if entry.isfile() and entry.name == name)
    check_unpacked(entry.size, limits)
    return lambda: archive.extractfile(entry)


def _only_file(names: list[str], kind: str) -> str:
    files = [name for name in names if not _is_litter(PurePosixPath(name))]
    if len(files) != 1:
        found = f"{len(files):,}: {listed(files)}" if files else "none"
        raise InputError(f"The {kind} archive must hold one file, but holds {found}.")
    return files[0]


def _is_litter(path: PurePosixPath) -> bool:
    """What a desktop adds to an archive unasked."""
    known = path.name in (".DS_Store", "Thumbs.db", "desktop.ini")
    return known or path.name.startswith("._") or "__MACOSX" in path.parts


def _content(open_stream: Callable[[], Any], limits: Limits) -> bytes:
    kept, size = io.BytesIO(), 0
    with open_stream() as stream:
        while chunk := stream.read(CHUNK):
            size += len(chunk)
            check_unpacked(size, limits)
            if size <= _KEPT_UNMEASURED:
                kept.write(chunk)
    if size > kept.tell():
        with open_stream() as stream:
            stream.seek(kept.tell())
            while chunk := stream.read(CHUNK):
                kept.write(chunk)
    return kept.getvalue()
