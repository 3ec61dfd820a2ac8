"""docker-compose.yml under a real Docker engine, in a folder and a project of its own."""

import json
import secrets
import shutil
import subprocess
from contextlib import AbstractContextManager
from pathlib import Path

from tests.support.api import Api
from tests.support.processes import START_SECONDS, environment_with, free_port
from tests.support.releases import unpack_release

ROOT = Path(__file__).parents[2]
RELEASE = "4397aa8"


def output_of(*command, **options):
    run = subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, text=True, **options
    )
    assert run.returncode == 0, f"{command} failed:\n{run.stdout}\n{run.stderr}"
    return run.stdout


def docker(*arguments):
    return output_of("docker", *arguments)


class Stack(AbstractContextManager):
    """The settings go into its `.env`, as a user's do. Leaving it removes all that it made."""

    def __init__(self, parent, **settings):
        self.name = f"mincover-test-{secrets.token_hex(4)}"
        self.folder = Path(parent, self.name)
        self._settings = {"MINCOVER_PORT": free_port()} | settings
        self._environment = environment_with({"COMPOSE_PROJECT_NAME": self.name})
        self.api = Api(f"http://127.0.0.1:{self._settings['MINCOVER_PORT']}")

    def __exit__(self, *_):
        self.api.close()
        self.compose("down", "--volumes", "--remove-orphans")
        pattern = f"reference={self.name}*"
        for image in docker("images", "-f", pattern, "--format={{.Repository}}").split():
            docker("rmi", "--no-prune", image)  # Its layers spare the next build the compile.

    def take_these_files(self):
        self._empty_the_folder()
        listed = output_of("git", "ls-files", "-z", "-co", "--exclude-standard", cwd=ROOT)
        for name in listed.split("\0"):
            if (ROOT / name).is_file():
                (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(ROOT / name, self.folder / name)

    def take_the_releases_files(self):
        self._empty_the_folder()
        unpack_release(RELEASE, self.folder)
        # With this flag the official Redis image does not start, so its users took it out.
        file = self.folder / "docker-compose.yml"
        file.write_text(file.read_text().replace('--aof-use-rdb-preamble, "no",', ""))

    def run(self, *command):
        return output_of(*command, cwd=self.folder, env=self._environment)

    def compose(self, *arguments):
        return self.run("docker", "compose", *arguments)

    def up(self, workers=3):
        self.compose("up", "--wait", f"--wait-timeout={START_SECONDS}", f"--scale=worker={workers}")

    def containers(self, *services):
        return self.compose("ps", "--all", "--quiet", *services).split()

    def inspected(self, *services):
        return json.loads(docker("inspect", *self.containers(*services)))

    def is_healthy(self):
        return all(one["State"]["Health"]["Status"] == "healthy" for one in self.inspected())

    def cut_off(self, container, network="store"):
        docker("network", "disconnect", f"{self.name}_{network}", container)

    def join(self, container, service, network="store"):
        docker("network", "connect", "--alias", service, f"{self.name}_{network}", container)

    def _empty_the_folder(self):
        shutil.rmtree(self.folder, ignore_errors=True)
        self.folder.mkdir()
        lines = (f"{name}={value}\n" for name, value in self._settings.items())
        (self.folder / ".env").write_text("".join(lines))
