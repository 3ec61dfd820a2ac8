"""Starts the three roles, tells the user when they are ready, and keeps them running."""

import http.client
import json
import logging
import os
import signal
import socket
import sys
import time
from contextlib import ExitStack, closing

from mincover._serve.data_dir import mark_format, open_data_dir
from mincover._serve.private_redis import PrivateRedis
from mincover._serve.redis_server import find_redis_server
from mincover._serve.settings import ServeSettings
from mincover._serve.supervisor import Child, Supervisor
from mincover_app.listening import listen, local_address, url_of
from mincover_app.settings import remove_secrets
from mincover_solver.model.errors import MincoverError
from mincover_worker.logs import configure_logging
from mincover_worker.settings import load_settings

_STOP_SECONDS = 8
_EXAMPLE = {"instance": {"sets": {"A": [1, 2], "B": [2, 3], "C": [3]}}}

log = logging.getLogger("mincover")


def run_service() -> None:
    settings = load_settings(ServeSettings)
    secrets = remove_secrets(os.environ)  # Of all that is started here, only the API needs them.
    configure_logging(settings, "serve")
    with ExitStack() as stack:
        settings.check_exposure()
        lock = None if settings.redis_url else stack.enter_context(open_data_dir(settings.data_dir))
        listener = stack.enter_context(listen(settings))
        program = find_redis_server(settings) if lock else None

        stopping = _StopSignals()
        supervisor = stack.enter_context(closing(Supervisor()))
        environment = _environment(settings) | {"TMPDIR": str(supervisor.folder)}
        if lock and program:
            mark_format(settings.data_dir)
            path = supervisor.folder / "redis.sock"
            redis = PrivateRedis(program, path, settings, environment, lock.fileno())
            environment = {**environment, "MINCOVER_REDIS_URL": redis.url}
            supervisor.start(redis)
            stack.callback(supervisor.stop, [redis], _STOP_SECONDS)

        mincover, port = [sys.executable, "-P", "-m", "mincover"], listener.fileno()
        roles = [
            Child("worker", [*mincover, "worker"], environment),
            Child(
                "API", [*mincover, "api", "--socket-fd", str(port)], environment | secrets, [port]
            ),
        ]
        # They stop before Redis, so that running jobs can be handed back.
        stack.callback(supervisor.stop, roles, _STOP_SECONDS)
        for role in roles:
            supervisor.start(role)
        if _wait_until_ready(supervisor, listener, stopping, settings):
            _announce(url_of(listener), settings)
        while not stopping.wait(0.1):
            supervisor.tend()
        log.info("Stopping. Unfinished jobs go on at the next start.")


class _StopSignals:
    """Not a threading.Event: a handler that sets one can deadlock on the lock that `wait` holds."""

    def __init__(self) -> None:
        self._has_come = False
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
                signal.signal(number, self._note)

    def wait(self, seconds: float) -> bool:
        time.sleep(seconds)
        return self._has_come

    def _note(self, *_: object) -> None:
        self._has_come = True


def _environment(settings: ServeSettings) -> dict[str, str]:
    """Children start in another directory, so no path may be relative."""
    environment = {**os.environ, "MINCOVER_CACHE_DIR": str(settings.cache_dir)}
    if settings.redis_dir:
        environment["MINCOVER_REDIS_DIR"] = str(settings.redis_dir)
    if paths := environment.get("PYTHONPATH"):
        environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, paths.split(os.pathsep)))
    return environment


def _wait_until_ready(
    supervisor: Supervisor,
    listener: socket.socket,
    stopping: _StopSignals,
    settings: ServeSettings,
) -> bool:
    log.info("Starting.")
    tell_at = time.monotonic() + 15
    while (obstacle := _obstacle(listener)) is not None:
        supervisor.tend()
        for child in supervisor.children:
            if child.quick_exits:
                where = settings.data_dir / "redis.log" if child.name == "Redis" else "above"
                raise MincoverError(
                    f"The {child.name} process could not start. For the cause, see {where}."
                )
        if time.monotonic() > tell_at:
            log.info("Still starting. %s", obstacle)
            tell_at = time.monotonic() + 15
        if stopping.wait(0.1):
            return False
    return True


def _obstacle(listener: socket.socket) -> str | None:
    """Why the service is not ready, or None if it is."""
    with closing(http.client.HTTPConnection(*local_address(listener), timeout=1)) as connection:
        try:
            connection.request("GET", "/readyz", headers={"Host": "localhost"})
            detail: str | None = json.load(connection.getresponse()).get("detail")
        except (OSError, ValueError, http.client.HTTPException):
            return "The API is loading."
    return detail


def _announce(url: str, settings: ServeSettings) -> None:
    if settings.log_format == "json":
        log.info("mincover is ready at %s", url)
        return
    key = "${MINCOVER_API_KEYS%%,*}" if settings.api_keys else "$MINCOVER_API_KEY"
    header = f' -H "Authorization: Bearer {key}"' if settings.has_keys else ""
    place = (
        "in the Redis of MINCOVER_REDIS_URL" if settings.redis_url else f"in {settings.data_dir}"
    )
    print(
        f"\nmincover is ready at {url}\n"
        f"Open it in a browser, read {url}/docs, or try:\n\n"
        f"  curl{header} '{url}/v1/jobs?wait=10' -d '{json.dumps(_EXAMPLE)}'\n\n"
        f"Jobs are kept {place}. Ctrl-C stops the service.\n",
        flush=True,
    )
