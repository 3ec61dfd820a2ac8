"""The commands that run the service. A flag sets its setting, so children inherit it."""

import gc
import os
import socket
from pathlib import Path
from typing import Annotated

import typer

Host = Annotated[
    str | None,
    typer.Option(
        help="The address to listen on. Beyond loopback it needs keys.  [default: 127.0.0.1]"
    ),
]
Port = Annotated[
    int | None,
    typer.Option(min=0, max=65_535, help="The port, or 0 for any free one.  [default: 8000]"),
]
Workers = Annotated[
    int | None,
    typer.Option(
        min=1,
        help="Jobs to solve at a time. They share the cores.  [default: cores / 4, at least 2]",
    ),
]
DataDir = Annotated[
    Path | None,
    typer.Option(
        help="Where the private Redis keeps the jobs.  [default: ~/.local/share/mincover]"
    ),
]


def serve(
    host: Host = None, port: Port = None, data_dir: DataDir = None, workers: Workers = None
) -> None:
    """Run the API, a worker and a private Redis.

    With MINCOVER_REDIS_URL, that Redis is used in place of a private one.
    """
    _prepare(host=host, port=port, data_dir=data_dir, workers=workers)
    from mincover._serve.serve import run_service

    run_service()


def api(
    host: Host = None,
    port: Port = None,
    socket_fd: Annotated[int | None, typer.Option(hidden=True)] = None,
) -> None:
    """Run the API alone, on the Redis of MINCOVER_REDIS_URL."""
    _prepare(host=host, port=port)
    from mincover_app.listening import listen
    from mincover_app.settings import ApiSettings
    from mincover_worker.logs import configure_logging
    from mincover_worker.settings import load_settings

    settings = load_settings(ApiSettings)
    settings.check_exposure()
    settings.require_redis_url()
    configure_logging(settings, "api")
    listener = listen(settings) if socket_fd is None else socket.socket(fileno=socket_fd)
    from mincover_app.server import run_api

    run_api(settings, listener)


def worker(
    workers: Workers = None,
    check: Annotated[
        bool,
        typer.Option(
            "--check", help="Start nothing. Exit with 0 if a worker on this host is ready."
        ),
    ] = False,
) -> None:
    """Run a worker alone, on the Redis of MINCOVER_REDIS_URL."""
    _prepare(workers=workers)
    from mincover_worker.logs import configure_logging
    from mincover_worker.presence import require_worker_here
    from mincover_worker.settings import WorkerSettings, load_settings

    settings = load_settings(WorkerSettings)
    if check:
        return require_worker_here(settings)
    configure_logging(settings, "worker")
    from mincover_worker.process import run_worker

    raise typer.Exit(run_worker(settings))


def _prepare(**flags: object) -> None:
    for name, value in flags.items():
        if value is not None:
            os.environ[f"MINCOVER_{name.upper()}"] = str(value)
    gc.set_threshold(20_000)  # A service lives long, and its pauses should be short.
    from mincover_solver.compiled.disabled import require_jit
    from mincover_worker.settings import require_posix

    require_posix()
    require_jit()
