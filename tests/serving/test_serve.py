"""`mincover serve`, as a user starts and stops it."""

import json
import os
import re
import signal
import subprocess
from pathlib import Path

import pytest

from mincover._serve.redis_server import find_redis_server
from mincover._serve.settings import ServeSettings
from mincover_solver.model.errors import MincoverError
from tests.support.instances import TOWNS, check_progress, endless_instance
from tests.support.processes import MINCOVER, Service, environment_with, is_running
from tests.support.waiting import wait_for

OWNERS = '{"local": {}}'


@pytest.fixture(scope="module")
def _own(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    for name in ("solver", "app", "celery", "redis"):
        Path(folder, f"{name}.py").write_text(
            "raise SystemExit('A file of the user was imported.')"
        )
    owners = {"MINCOVER_OWNERS": OWNERS, "mincover_owners": OWNERS}
    running = Service(folder, MINCOVER_LEASE_SECONDS=2, CELERY_BROKER_URL="memory://", **owners)
    yield running
    running.stop()


@pytest.fixture
def own(_own):
    if _own.popen.poll() is not None:
        _own.start()
    return _own


def refusal(folder, *arguments, **settings):
    """What a command that must not start says."""
    own = {"MINCOVER_DATA_DIR": folder / "data", "MINCOVER_PORT": 0}
    run = subprocess.run(
        [*MINCOVER, *map(str, arguments)],
        env=environment_with(own | settings),
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert run.returncode in (1, 2)
    assert "Traceback" not in run.stderr
    return run.stderr


def test_the_printed_curl_line_works_as_printed(service):
    line = re.search(r"curl .*", service.log)[0]
    output = subprocess.check_output(line, shell=True, env=os.environ | {"no_proxy": "*"})
    assert service.api.ended(json.loads(output))["upper_bound"] == 2


def test_only_the_api_is_given_keys_and_secrets(own):
    (holder,) = (child for child in own.descendants() if OWNERS in child.environ().values())
    assert "api" in holder.cmdline()


def test_any_child_that_dies_is_started_again(own):
    job = own.api.solve(TOWNS)
    children = [child for child in own.descendants() if child.ppid() == own.popen.pid]
    assert len(children) == 4  # Redis, the API, the worker and the guard.
    family = own.descendants()
    for child in children:
        child.kill()
    wait_for(lambda: not any(map(is_running, family)))
    wait_for(own.api.is_ready)
    assert own.api.job(job) == job
    assert own.api.solve(TOWNS)["state"] == "completed"


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_no_process_is_left_and_jobs_go_on_at_the_next_start(own, number):
    ended = own.api.solve(TOWNS)
    shown = own.api.with_cover(own.api.submit(endless_instance(), time_limit=600))
    crashes = own.api.metric("mincover_crashes_total")
    stream = own.api.events(shown)
    next(stream)
    family = own.descendants()
    private_folder = Path(family[-1].cwd())
    own.signal_group(number)
    assert own.popen.wait(60) == (0 if number == signal.SIGINT else -number)
    if number == signal.SIGINT:
        assert "end" not in [name for name, *_ in stream]
        assert "Traceback" not in own.log
    own.start()
    assert not any(map(is_running, family))
    assert not private_folder.exists()
    assert own.api.job(ended) == ended
    resumed = own.api.until(shown, lambda job: job["attempt"] >= 2)
    check_progress([shown, resumed, own.api.cancel(shown)])
    assert (own.api.metric("mincover_crashes_total") > crashes) == (number == signal.SIGKILL)


def test_a_data_directory_in_use_is_refused(service, tmp_path):
    assert "is in use by another" in refusal(tmp_path, "serve", "--data-dir", service.data_dir)
    assert service.api.is_ready()


def test_a_port_in_use_is_refused(service, tmp_path):
    port = service.url.rpartition(":")[2]
    assert f"Port {port} on 127.0.0.1 is in use" in refusal(tmp_path, "serve", "--port", port)


@pytest.mark.parametrize(
    ("arguments", "settings", "named"),
    [
        (["serve", "--host", "0.0.0.0"], {}, "MINCOVER_API_KEYS"),
        (["api", "--host", "::"], {"MINCOVER_API_KEYS": ""}, "MINCOVER_BIND_WITHOUT_KEYS"),
        (["serve"], {"MINCOVER_API_KEYS": " , "}, "MINCOVER_API_KEYS is not valid"),
        (["serve"], {"MINCOVER_MAX_SETS": "many"}, "MINCOVER_MAX_SETS is not valid"),
        (["serve"], {"MINCOVER_REDIS_URL": "hunter2"}, "must start with redis://"),
        (["serve"], {"MINCOVER_REDIS_URL": "redis://:hunter2@localhost:x"}, "MINCOVER_REDIS_URL"),
        (["api"], {}, "Set MINCOVER_REDIS_URL"),
        (["worker"], {}, "Set MINCOVER_REDIS_URL"),
    ],
)
def test_a_wrong_setting_is_refused_by_name(tmp_path, arguments, settings, named):
    said = refusal(tmp_path, *arguments, **settings)
    assert named in said
    assert "hunter2" not in said
    assert not list(tmp_path.iterdir())


def test_a_data_directory_of_a_newer_format_is_refused_and_left_untouched(tmp_path):
    (tmp_path / "format").write_text("4\n")
    assert "storage format 4" in refusal(tmp_path, "serve", "--data-dir", tmp_path)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("format", "4\n")]


def test_an_old_redis_is_passed_over_and_the_error_says_how_to_get_one(tmp_path, monkeypatch):
    old = tmp_path / "redis-server"
    old.write_text("#!/bin/sh\necho Redis server v=6.2.14\n")
    old.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(MincoverError, match="apt install redis-server"):
        find_redis_server(ServeSettings(cache_dir=tmp_path, install_redis=False))
