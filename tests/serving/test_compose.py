"""No Docker engine is needed: each service's own command and healthcheck run on loopback."""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml

from mincover._serve.redis_server import find_redis_server
from mincover._serve.settings import ServeSettings
from tests.support.api import Api, detail_of
from tests.support.instances import TOWNS
from tests.support.processes import START_SECONDS, Process, environment_with, free_port
from tests.support.waiting import wait_for

ROOT = Path(__file__).parents[2]
COMPOSE = (ROOT / "docker-compose.yml").read_text()
DOCKERFILE = (ROOT / "Dockerfile").read_text()


def test_only_the_api_is_published_and_only_on_loopback():
    compose = yaml.safe_load(COMPOSE)
    ports = {name: service.get("ports") for name, service in compose["services"].items()}
    assert ports == {
        "redis": None,
        "worker": None,
        "api": ["127.0.0.1:${MINCOVER_PORT:-8000}:8000"],
    }
    (network,) = compose["services"]["redis"]["networks"]
    assert compose["networks"][network]["internal"]


def test_the_image_is_built_from_all_that_the_wheel_needs_and_does_not_run_as_root():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    packages = project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    needed = {package.split("/")[0] for package in packages} | {project["project"]["readme"]}
    copied = set(" ".join(re.findall(r"^COPY (?!--)(.*) \S+$", DOCKERFILE, re.M)).split())
    assert copied == needed | {"pyproject.toml", "constraints.txt"}
    assert copied == set(re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.M))
    assert re.findall(r"^USER (.*)", DOCKERFILE, re.M) == ["10001"]


@pytest.fixture
def stand_in(tmp_path):
    """Starts a service of the file, and gives a function that runs its healthcheck."""
    api_port, redis_port, started = free_port(), free_port(), []
    text = re.sub(r"\$\{\w+:-([^}]*)\}", r"\1", COMPOSE)  # Each variable has its default.
    for theirs, ours in {
        "8000": str(api_port),
        "0.0.0.0": "127.0.0.1",
        "redis:6379": f"127.0.0.1:{redis_port}",
        "redis-server,": f"redis-server, --bind, 127.0.0.1, --port, {redis_port},",
        "redis-cli": f"redis-cli -p {redis_port}",
    }.items():
        text = text.replace(theirs, ours)
    programs = os.environ.get("COMPOSE_TEST_BIN") or Path(sys.executable).parent
    path = f"{programs}:{find_redis_server(ServeSettings()).parent}:{os.defpath}"

    def start(name):
        service = yaml.safe_load(text)["services"][name]
        settings = service.get("environment", {}) | {"PATH": path}
        started.append(Process(service["command"], tmp_path, settings))
        kind, *check = service["healthcheck"]["test"]
        options = {"env": environment_with(settings), "shell": kind == "CMD-SHELL"}
        return lambda: subprocess.run(check, capture_output=True, **options).returncode == 0

    yield start, f"http://127.0.0.1:{api_port}", started
    for process in reversed(started):
        process.stop()


def test_the_services_become_healthy_and_solve(stand_in):
    start, url, started = stand_in
    wait_for(start("redis"), pause=0.2)
    api_is_healthy = start("api")
    assert not api_is_healthy()
    worker_is_healthy = start("worker")
    wait_for(api_is_healthy, START_SECONDS, pause=0.5)
    assert worker_is_healthy()
    with Api(url) as api:
        assert api.solve(TOWNS)["upper_bound"] == 3
        detail_of(api.get("/v1/jobs", headers={"Host": "site.example"}), 403, "foreign_host")
    started[-1].stop()
    assert not worker_is_healthy()
