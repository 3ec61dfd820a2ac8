"""Redis's append-only file after a power cut, and after worse."""

import re
import shutil
import subprocess

import pytest

from mincover._serve.append_only import mend
from mincover._serve.redis_server import find_redis_server
from mincover._serve.settings import ServeSettings
from mincover_solver.model.errors import MincoverError
from tests.support.instances import TOWNS
from tests.support.processes import Process, Service


def command(*words):
    return b"*%d\r\n" % len(words) + b"".join(b"$%d\r\n%s\r\n" % (len(w), w) for w in words)


STEPS = [
    command(b"SELECT", b"0"),
    command(b"MULTI")
    + command(b"SET", b"a", b"\0\r\n*")
    + command(b"DEL", b"b")
    + command(b"EXEC"),
    command(b"HSET", b"c", b"d", b"12345"),
]
WHOLE = b"".join(STEPS)


def lay_out(folder, *contents):
    files = folder / "appendonlydir"
    shutil.rmtree(folder, ignore_errors=True)
    files.mkdir(parents=True)
    lines = (f"file {n}.aof seq {n} type {'i' if n else 'b'}\n" for n in range(len(contents)))
    (files / "appendonly.aof.manifest").write_text("".join(lines))
    for number, content in enumerate(contents):
        (files / f"{number}.aof").write_bytes(content)
    return files / f"{len(contents) - 1}.aof"


@pytest.mark.parametrize("filling", ["none", "zeros in place", "more zeros", "garbage"])
def test_an_end_damaged_from_any_byte_is_cut_back_to_the_last_whole_step(tmp_path, filling):
    ends = [len(b"".join(STEPS[:count])) for count in range(len(STEPS) + 1)]
    for length in range(len(WHOLE) + 1):
        tail = {
            "none": b"",
            "zeros in place": bytes(len(WHOLE) - length),
            "more zeros": bytes(4_096),
            "garbage": b"\xff" * 99 + b"\r\n",
        }[filling]
        last = lay_out(tmp_path, WHOLE, damaged := WHOLE[:length] + tail)
        sound = WHOLE[: max(end for end in ends if end <= length)]
        assert mend(tmp_path, has_failed="zeros" not in filling) == (damaged != sound)
        assert last.read_bytes() == sound
        copies = [copy.read_bytes() for copy in tmp_path.glob("damaged-*")]
        assert copies == ([] if damaged == sound else [damaged])


@pytest.mark.parametrize(
    ("contents", "advice"),
    [
        ((WHOLE, WHOLE.replace(b"$3\r\nSET", bytes(7))), "dd if="),
        ((WHOLE, WHOLE.replace(b"$3\r\nSET", b"$999\r\nSET")), "dd if="),
        ((WHOLE, WHOLE + bytes(9), WHOLE), r"2\.aof bs=1 seek=0"),
        ((WHOLE + bytes(9), WHOLE), "empty data directory"),
    ],
)
def test_damage_that_sound_data_follows_is_never_cut(tmp_path, contents, advice):
    lay_out(tmp_path, *contents)
    with pytest.raises(MincoverError, match=advice):
        mend(tmp_path, has_failed=True)
    assert tuple(path.read_bytes() for path in sorted(tmp_path.glob("*/*.aof"))) == contents


def test_redis_check_aof_takes_damage_before_confirmed_writes_for_a_torn_end(tmp_path):
    """If this fails, the checker may be able to do the job of append_only.py."""

    def fixed(content):
        last = lay_out(tmp_path, content)
        program = find_redis_server(ServeSettings())  # It is the checker too, under that name.
        fix = ["redis-check-aof", "--fix", last]
        run = subprocess.run(fix, executable=program, input=b"y\n", capture_output=True, check=True)
        return run.stdout, last.read_bytes()

    at = WHOLE.index(command(b"DEL", b"b"))
    torn, holed = WHOLE[:at].ljust(len(WHOLE), b"\0"), WHOLE[:at] + b"\0" + WHOLE[at + 1 :]
    assert fixed(holed) == fixed(torn)
    assert fixed(holed)[1] == STEPS[0]

    lay_out(tmp_path, b"", torn)
    assert mend(tmp_path, has_failed=True)
    lay_out(tmp_path, b"", holed)
    with pytest.raises(MincoverError, match="not just at its end"):
        mend(tmp_path, has_failed=True)


def test_serve_repairs_a_tail_and_prints_steps_that_work_for_other_damage(tmp_path):
    service = Service(tmp_path)
    try:
        first = service.api.solve(TOWNS)
        service.stop()
        (file,) = service.data_dir.glob("appendonlydir/*.incr.aof")
        sound = file.read_bytes()
        file.write_bytes(sound + bytes(4_096))
        service.start()
        copy = re.search(r"It is repaired.* the file is in (\S+),", service.log)[1]
        assert (service.data_dir / copy).read_bytes() == sound + bytes(4_096)
        assert service.api.job(first) == first
        second = service.api.solve(TOWNS)
        service.stop()

        damaged = sound + bytes(9) + file.read_bytes()[len(sound) + 9 :]
        file.write_bytes(damaged)
        Process.start(service)
        assert service.popen.wait(120) == 1
        assert file.read_bytes() == damaged
        subprocess.run(re.search("Run `(.*)`", service.log)[1], shell=True, check=True)
        service.start()
        assert service.api.job(first) == first
        assert service.api.get(f"/v1/jobs/{second['id']}").status_code == 404
    finally:
        service.stop()
