"""The caps on the processes that read uploads."""

import asyncio
import errno
import os
import resource
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import psutil
import pytest

from mincover_app.children.pool import Children, Requester
from mincover_app.problem import ProblemError
from mincover_app.settings import ApiSettings
from mincover_app.turns import Turns
from mincover_solver.model.errors import LimitError
from tests.support import readers
from tests.support.waiting import wait_for


@pytest.fixture
def with_children(monkeypatch, tmp_path):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]))

    def run(scenario, has_several_owners=False, **settings):
        async def supervised():
            redis_url = f"unix://{tmp_path}/unused"
            children = Children(ApiSettings(redis_url=redis_url, **settings), has_several_owners)
            keeper = asyncio.create_task(children.keep_up())
            try:
                await scenario(partial(children.call, Requester("owner", asyncio.Event().wait)))
            finally:
                keeper.cancel()
                children.close()

        asyncio.run(supervised())

    return run


def test_a_reader_that_is_greedy_or_crashes_gives_a_refusal_and_is_replaced(with_children):
    async def scenario(call):
        with pytest.raises(ProblemError, match="MINCOVER_MAX_PARSE_BYTES"):
            await call(True, readers.allocate, 2**31)
        with pytest.raises(LimitError, match="died twice"):
            await call(True, readers.crash)
        assert await call(False, readers.allocate, 2**20) == 2**20

    with_children(scenario, max_parse_bytes=2**30)


def test_a_reader_that_is_killed_while_idle_is_replaced(with_children):
    async def scenario(call):
        idle = await call(False, readers.process_id)
        psutil.Process(idle).kill()
        assert await call(False, readers.process_id) != idle

    with_children(scenario)


def test_a_reader_is_replaced_if_it_grew_large_and_not_if_the_api_did(with_children):
    async def scenario(call):
        assert len({await call(False, readers.process_id) for _ in range(6)}) < 6
        large = await call(False, readers.process_id, 600 * 2**20)
        wait_for(lambda: not psutil.pid_exists(large))

    if resource.getrusage(resource.RUSAGE_SELF).ru_maxrss < 600 * 2**10:  # in kB, on Linux
        readers.process_id(None, 600 * 2**20)
    with_children(scenario)


def test_a_reader_gets_an_unnamed_file(with_children):
    async def scenario(call):
        with tempfile.TemporaryFile() as file:
            file.write(b"one\ntwo\n")
            assert await call(False, readers.first_line, file) == b"one\n"
            with tempfile.TemporaryFile() as second:
                long = os.urandom(2**21)  # More than a socket holds.
                first, text, last = await call(False, readers.echo, file, long, second)
                with first, last:
                    assert (first.read(), text, last.read()) == (b"one\ntwo\n", long, b"")

    with_children(scenario)


def test_a_slow_reader_is_killed(with_children, tmp_path):
    async def scenario(call):
        with pytest.raises(LimitError, match="MINCOVER_MAX_PARSE_SECONDS"):
            await call(True, readers.wait_for_file, tmp_path / "never")

    with_children(scenario, max_parse_seconds=0.2)


def test_heavy_calls_leave_a_child_for_light_ones(with_children, tmp_path):
    async def scenario(call):
        signal = tmp_path / "go"
        heavy = asyncio.gather(*(call(True, readers.wait_for_file, signal) for _ in range(3)))
        await asyncio.sleep(0)  # They take their turns first.
        assert await call(False, readers.allocate, 1) == 1
        assert not heavy.done()
        signal.touch()
        await heavy

    with_children(scenario, max_parallel_parses=1)


def test_light_calls_that_prove_heavy_leave_a_child_for_light_ones(with_children, tmp_path):
    async def scenario(call):
        signal = tmp_path / "go"
        calls = (call(False, readers.touch_and_wait, 11, signal) for _ in range(4))
        heavy = asyncio.gather(*calls)
        await asyncio.sleep(0)
        assert await call(False, readers.touch_and_wait, 10, tmp_path) is False
        signal.touch()
        assert await heavy == [True] * 4

    with_children(scenario, max_parallel_parses=1, max_light_items=10)


def test_one_owner_leaves_a_heavy_turn_and_its_work_stops_when_it_hangs_up(with_children, tmp_path):
    async def scenario(call):
        hung_up = asyncio.Event()
        greedy = partial(call.func, Requester("greedy", hung_up.wait), True, readers.work_for_ever)
        calls = asyncio.gather(greedy(tmp_path), greedy(tmp_path), return_exceptions=True)
        (worker,) = await asyncio.to_thread(wait_for, partial(os.listdir, tmp_path))
        assert await asyncio.wait_for(call(True, readers.allocate, 1), 90) == 1
        hung_up.set()
        assert [type(outcome) for outcome in await calls] == [ProblemError] * 2
        wait_for(lambda: not psutil.pid_exists(int(worker)))

    with_children(scenario, has_several_owners=True, max_parse_seconds=600)


def test_turns_go_round_the_owners():
    async def scenario():
        turns, order = Turns(1), []

        async def take(owner):
            async with turns.taken_by(owner):
                order.append(owner)
                await asyncio.sleep(0)

        tasks = [asyncio.create_task(take(owner)) for owner in "aaaabbxc"]
        await asyncio.sleep(0)
        tasks.pop(6).cancel()
        await asyncio.gather(*tasks)
        return "".join(order)

    assert asyncio.run(scenario()) == "abcabaa"


def test_a_reader_that_cannot_be_started_is_tried_again(with_children, monkeypatch, tmp_path):
    def refuse_once(*_, **__):
        monkeypatch.setattr(subprocess, "Popen", real)
        raise OSError(errno.EMFILE, os.strerror(errno.EMFILE))

    async def scenario(call):
        assert await call(False, readers.allocate, 1) == 1

    real = subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", refuse_once)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with_children(scenario)
    assert not list(tmp_path.iterdir())


def test_a_temporary_folder_that_is_cleared_or_full_is_no_internal_error(with_children):
    async def scenario(call):
        os.rmdir(await call(False, readers.use_temporary_file))
        await call(False, readers.use_temporary_file)
        with pytest.raises(ProblemError) as refusal:
            await call(False, readers.fill_the_disk)
        assert (refusal.value.status, refusal.value.code) == (507, "storage_full")

    with_children(scenario)
