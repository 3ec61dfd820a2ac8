"""The `mincover` command."""

import atexit
import gc
import importlib
import io
import os
import sys

import typer

from mincover._cli.exits import run_reporting_errors
from mincover._cli.flags import declare_flags
from mincover._cli.help import SectionedCommand

# Each command is the function of its name in this module of the package.
_MODULE_OF_COMMAND = {
    "solve": "solve",
    "inspect": "inspect",
    "verify": "verify",
    "jobs": "jobs",
    "status": "jobs",
    "ended": "ended",
    "result": "solve",
    "export": "exports",
    "cancel": "jobs",
    "delete": "jobs",
    "instances": "jobs",
    "export-instance": "exports",
    "delete-instance": "jobs",
    "methods": "methods",
    "serve": "service",
    "api": "service",
    "worker": "service",
    "generate": "generate",
    "compile": "compile",
}


class _WithoutPandas:
    """Where pandas is installed, pyarrow loads it to ask whether a list is a data frame.

    That is a fifth of a small solve's time, and a command is never given one.
    """

    def find_spec(self, name: str, *_: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name=name)


def main() -> None:
    # Nothing here multiplies dense matrices, and idle BLAS threads spin and do not survive a fork.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(500_000)  # At the default, collections slow a small solve by a fifth.
    atexit.register(gc.freeze)  # Collecting all that numba leaves would delay the exit.
    sys.meta_path.insert(0, _WithoutPandas())
    for stream, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, stream) is None:  # The caller has closed it.
            setattr(sys, stream, open(os.devnull, mode))  # noqa: SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):  # A label may not fit the terminal's encoding.
        sys.stdout.reconfigure(errors="backslashreplace")
    # On Windows, typer would take a set's name, such as test_*[1], for a pattern of files.
    options = {"prog_name": "mincover", "windows_expand_args": False}
    run_reporting_errors(lambda: build_app(sys.argv[1:2])(**options))


def build_app(wanted: list[str]) -> typer.Typer:
    """An app with the wanted commands alone, so that each loads only its own module."""
    chosen = [name for name in wanted if name in _MODULE_OF_COMMAND]
    app = typer.Typer(
        add_completion=False,
        add_help_option=not chosen,  # typer imports pydantic to check a --help that was not given
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,  # rich would take longer to import than all the rest
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_root)
    for name in chosen or _MODULE_OF_COMMAND:
        module = importlib.import_module(f"{__name__}.{_MODULE_OF_COMMAND[name]}")
        command = getattr(module, name.replace("-", "_"))
        app.command(name, cls=SectionedCommand)(declare_flags(command, bool(chosen)))
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"mincover {version('mincover')}")
        raise typer.Exit


def _root(
    version: bool = typer.Option(
        False, "--version", callback=_print_version, is_eager=True, help="Print the version."
    ),
) -> None:
    """Weighted set covering: a cheap cover, and a proof of how good it is."""
