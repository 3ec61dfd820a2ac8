"""Mends the end of Redis's append-only file, as a power cut or a kill in mid-write leaves it.

Redis answers only after a write is synced, so what such an end held was never confirmed to anyone.
redis-check-aof cannot tell that from damage that confirmed writes follow, and would cut both off.
"""

import logging
import mmap
import os
import re
import shlex
import shutil
import time
from dataclasses import dataclass
from pathlib import Path

from mincover_solver.model.errors import MincoverError

_COUNT = re.compile(rb"(?:#[^\r\n]*\r\n)*\*([1-9]\d{0,9})\r\n")  # after any annotations
_LENGTH = re.compile(rb"\$(\d{1,10})\r\n")
_COMMAND = re.compile(rb"\*\d+\r\n\$\d+\r\n[A-Za-z]+\r\n")
_BEGIN, _END = b"*1\r\n$5\r\nMULTI\r\n", b"*1\r\n$4\r\nEXEC\r\n"

log = logging.getLogger("mincover")


@dataclass(frozen=True)
class _Damage:
    sound_bytes: int  # up to the end of the last whole step before it
    has_commands_after: bool


def mend(data_dir: Path, has_failed: bool) -> bool:
    """Whether it cut a damaged end off. Raises for damage elsewhere. Redis must not be running."""
    files = _files(data_dir)
    # Reading everything is slow, and Redis takes zeros within the last command for data.
    if not files or (not has_failed and _ends_well(files[-1][0])):
        return False
    for number, (path, is_base) in enumerate(files):
        if damage := _damage_in(path):
            later = [file for file, _ in files[number + 1 :]]
            if is_base or later or damage.has_commands_after:
                raise _steps(data_dir, path, damage.sound_bytes, is_base, later)
            _cut(data_dir, path, damage.sound_bytes)
            return True
    return False


def _files(data_dir: Path) -> list[tuple[Path, bool]]:
    """In the order of loading, each with whether it is the base. Redis reports what is missing."""
    folder = data_dir / "appendonlydir"
    try:
        lines = (folder / "appendonly.aof.manifest").read_text().splitlines()
        entries = [dict(zip(w[::2], w[1::2], strict=True)) for w in map(shlex.split, lines)]
        files = [(folder / e["file"], e["type"] == "b") for e in entries if e["type"] != "h"]
    except (OSError, ValueError, KeyError):
        return []
    return files if all(path.is_file() for path, _ in files) else []


def _ends_well(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 2))
        return file.read() in (b"", b"\r\n")


def _damage_in(path: Path) -> _Damage | None:
    if not (size := path.stat().st_size):
        return None
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as data:
        if data[:5] == b"REDIS":  # A binary snapshot, which our settings never write.
            return None
        position = sound = 0
        is_in_step = False
        while end := _end_of_command(data, position):
            if end - position <= len(_BEGIN) and (text := data[position:end].upper()) in (
                _BEGIN,
                _END,
            ):
                is_in_step = text == _BEGIN
            position = end
            sound = sound if is_in_step else end
        return None if sound == size else _Damage(sound, bool(_COMMAND.search(data, position + 1)))


def _end_of_command(data: mmap.mmap, position: int) -> int | None:
    if not (count := _COUNT.match(data, position)):
        return None
    position = count.end()
    for _ in range(int(count[1])):
        if not (length := _LENGTH.match(data, position)):
            return None
        position = length.end() + int(length[1]) + 2
        if data[position - 2 : position] != b"\r\n":
            return None
    return position


def _cut(data_dir: Path, path: Path, sound_bytes: int) -> None:
    size = path.stat().st_size
    copy = data_dir / f"damaged-{time.time_ns() // 10**6}-{path.name}"
    # A disk that is short of room keeps only what is cut off.
    is_whole = shutil.disk_usage(data_dir).free > 2 * size
    try:
        with path.open("rb") as source, copy.open("xb") as target:
            source.seek(0 if is_whole else sound_bytes)
            shutil.copyfileobj(source, target)
            target.flush()
            os.fsync(target.fileno())
    except OSError as error:
        copy.unlink(missing_ok=True)
        raise MincoverError(
            f"The end of {path} is damaged, and no copy can be kept before it is mended: "
            f"{error.strerror}. Make room on that disk, and start again.",
            "data_damaged",
        ) from None
    os.truncate(path, sound_bytes)
    log.warning(
        "The end of %s was damaged, as by a power cut. It is repaired: its last %s bytes, which "
        "held no whole write, were cut off. A copy of %s is in %s, and may be deleted.",
        *(path, f"{size - sound_bytes:,}", "the file" if is_whole else "them", copy),
    )


def _steps(
    data_dir: Path, path: Path, sound_bytes: int, is_base: bool, later: list[Path]
) -> MincoverError:
    def word(file: Path) -> str:
        return shlex.quote(str(file))

    cuts = [(path, sound_bytes), *((file, 0) for file in later)]
    commands = [
        f"cp -R {word(data_dir)} {word(data_dir)}.damaged",
        *(f"dd if=/dev/null of={word(file)} bs=1 seek={size}" for file, size in cuts),
    ]
    without_backup = (
        "Without one, start with an empty data directory: a part of this file is of no use."
        if is_base
        else "Without one, you can keep a copy and go back to the moment of the damage, which "
        f"loses all that was stored after it. Run `{' && '.join(commands)}` and start again."
    )
    return MincoverError(
        f"{path} is damaged after byte {sound_bytes:,}, and not just at its end. Nothing was "
        "changed. If you have a backup, run `mincover serve --data-dir BACKUP`. " + without_backup,
        "data_damaged",
    )
