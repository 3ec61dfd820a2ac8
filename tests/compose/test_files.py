"""What can be told of the Dockerfile and docker-compose.yml without a Docker engine."""

import re
import tomllib

import yaml

from tests.support.compose import ROOT

COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
DOCKERFILE = (ROOT / "Dockerfile").read_text()


def test_only_the_api_is_published_and_only_on_loopback():
    ports = {name: service.get("ports") for name, service in COMPOSE["services"].items()}
    assert ports == {
        "redis": None,
        "worker": None,
        "api": ["127.0.0.1:${MINCOVER_PORT:-8000}:8000"],
    }
    (network,) = COMPOSE["services"]["redis"]["networks"]
    assert COMPOSE["networks"][network]["internal"]


def test_redis_keeps_the_preamble_without_which_the_official_image_does_not_start():
    assert "--aof-use-rdb-preamble" not in COMPOSE["services"]["redis"]["command"]


def test_the_image_is_built_from_all_that_the_wheel_needs():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    packages = project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    needed = {package.split("/")[0] for package in packages} | {project["project"]["readme"]}
    allowed = re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.M)
    assert set(allowed) == needed | {"pyproject.toml", "constraints.txt"}


def test_only_the_solver_and_the_libraries_come_before_the_compile():
    before, _ = DOCKERFILE.rpartition("\nFROM ")[2].split("compile_portable(")
    assert re.findall(r"^COPY (?!--)(.*) \S+$", before, re.M) == ["constraints.txt", "solver"]
