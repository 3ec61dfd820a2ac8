"""The product's commands, run for real, each with a log file."""

import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from functools import cached_property, partial
from pathlib import Path
from types import SimpleNamespace

import psutil
import redis

from mincover._serve.redis_server import find_redis_server, redis_command
from mincover._serve.settings import ServeSettings
from tests.support.api import Api
from tests.support.waiting import wait_for

MINCOVER = (sys.executable, "-P", "-m", "mincover")
START_SECONDS = 600
_OF_THE_COMPILER = ("MINCOVER_CACHE_DIR", "MINCOVER_COMPILE_AHEAD")


def environment_with(settings):
    """None of the user's own settings, which could point at a service that is in use.

    Nor pytest's, which would reach the test suites that the examples run, nor the tests' limit on
    BLAS threads, which the commands must set themselves.
    """
    kept = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("MINCOVER_", "PYTEST_", "OPENBLAS_")) or name in _OF_THE_COMPILER
    }
    return kept | {name: str(value) for name, value in settings.items()}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Process:
    def __init__(self, command, folder, settings=None):
        self.command, self.folder, self.settings = command, Path(folder), settings or {}
        self.start()

    def start(self):
        with tempfile.NamedTemporaryFile(dir=self.folder, suffix=".log", delete=False) as log:
            self._log = Path(log.name)
            self.popen = subprocess.Popen(
                [str(part) for part in self.command],
                env=environment_with(self.settings),
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                process_group=0,
            )

    @property
    def log(self):
        return self._log.read_text(errors="replace")

    def wait_for_log(self, pattern):
        def found():
            has_ended = self.popen.poll() is not None
            match = re.search(pattern, self.log)
            assert match or not has_ended, f"{self.command} ended:\n{self.log}"
            return match

        return wait_for(found, START_SECONDS)

    def descendants(self):
        with suppress(psutil.NoSuchProcess):
            return psutil.Process(self.popen.pid).children(recursive=True)
        return []

    def signal_group(self, number):
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.popen.pid, number)

    def kill(self):
        """Only the process itself. What it started must end without help."""
        self.popen.kill()
        self.popen.wait()

    def stop(self):
        if self.popen.poll() is None:
            self.signal_group(signal.SIGCONT)
            self.popen.terminate()
            with suppress(subprocess.TimeoutExpired):
                self.popen.wait(30)
            self.kill()
        return self.popen.returncode


class Service(Process):
    """`mincover serve` on a free port. Its data is in `folder`, and outlives a restart."""

    def __init__(self, folder, command=MINCOVER, **settings):
        self.data_dir = Path(folder, "data")
        own = {"MINCOVER_DATA_DIR": self.data_dir, "MINCOVER_PORT": 0, "MINCOVER_WORKERS": 2}
        super().__init__([*command, "serve"], folder, own | settings)

    def start(self):
        super().start()
        try:
            self.url = self.wait_for_log(r"is ready at (http://[\w.:\[\]]+:(\d+))\W")[1]
        except BaseException:
            self.stop()
            raise
        self.settings["MINCOVER_PORT"] = self.url.rpartition(":")[2]
        self.api = Api(self.url)

    @cached_property
    def redis(self):
        """Its private Redis, as `Store` takes one, for a test to store what no request can."""
        url = self._worker().environ()["MINCOVER_REDIS_URL"]
        return SimpleNamespace(url=url, client=redis.Redis.from_url(url))

    def _worker(self):
        children = psutil.Process(self.popen.pid).children()
        (worker,) = (child for child in children if child.cmdline()[-1:] == ["worker"])
        return worker

    @contextmanager
    def taking_no_jobs(self):
        """Freezes the idle solving processes. Endless jobs in their slots would cost the cores."""
        members = self._worker().children()
        for member in members:
            member.suspend()
        try:
            yield
        finally:
            for member in members:
                member.resume()


class RedisServer(Process):
    def __init__(self, folder, max_bytes=2**33):
        self._socket_folder = tempfile.TemporaryDirectory(dir="/tmp")  # A socket's path is short.
        path = Path(self._socket_folder.name, "redis.sock")
        self.url = f"unix://{path}"
        self.client = redis.Redis.from_url(self.url)
        command = redis_command(find_redis_server(ServeSettings()), Path(folder), path, max_bytes)
        super().__init__(command, folder)

    def start(self):
        super().start()
        wait_for(self._answers)

    def open_port(self):
        """Listen on loopback too."""
        self.client.config_set("bind", "127.0.0.1", "port", port := free_port())
        return port

    def _answers(self):
        with suppress(redis.ConnectionError):
            return self.client.ping()


class Cluster:
    """Redis, APIs and workers as separate processes, which nothing restarts."""

    def __init__(self, folder, apis=1, workers=1, command=MINCOVER, redis=None, **settings):
        self.folder, self._command = folder, command
        self.redis = redis or RedisServer(folder)
        self.settings = {"MINCOVER_REDIS_URL": self.redis.url, "MINCOVER_WORKERS": 1} | settings
        self.workers = [self._start("worker") for _ in range(workers)]
        ports = [free_port() for _ in range(apis)]
        self.apis = [self._start("api", "--port", port) for port in ports]
        self.urls = [f"http://127.0.0.1:{port}" for port in ports]
        self.api = Api(self.urls[0])

    def __enter__(self):
        try:
            self.wait_until_ready()
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *_):
        self.stop()

    @property
    def processes(self):
        return [*self.apis, *self.workers, self.redis]

    def revive(self):
        """Start whatever is not running."""
        for process in reversed(self.processes):
            if process.popen.poll() is not None:
                process.start()

    def wait_until_ready(self):
        for worker in self.workers:
            worker.wait_for_log("Ready")
        for url in self.urls:
            with Api(url) as api:
                # Without a worker, an API answers but is never ready.
                answers = api.is_ready if self.workers else partial(api.try_get, "/healthz")
                wait_for(answers, START_SECONDS)

    def stop(self):
        for process in self.processes:
            process.stop()

    def _start(self, *arguments):
        return Process([*self._command, *arguments], self.folder, self.settings)
