"""Exit codes, and errors as one line in place of a traceback."""

import sys
from collections.abc import Callable
from enum import IntEnum
from typing import NoReturn

from mincover_solver.errors import MincoverError


class ExitCode(IntEnum):
    COVER = 0
    FAILURE = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NO_COVER = 4
    NO_SERVER = 5


def run_reporting_errors(command: Callable[[], object]) -> None:
    try:
        command()
    except MincoverError as error:
        bad_input = isinstance(error, ValueError)
        _fail(error.detail, ExitCode.BAD_INPUT if bad_input else ExitCode.FAILURE)
    except OSError as error:
        if error.filename is None:
            _fail(str(error), ExitCode.FAILURE)
        _fail(f"{error.filename}: {error.strerror}.", ExitCode.BAD_INPUT)


def _fail(message: str, code: ExitCode) -> NoReturn:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(code)
