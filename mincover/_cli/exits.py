"""Exit codes, and errors as one line in place of a traceback."""

import json
import os
import re
import sys
from collections.abc import Callable
from enum import IntEnum
from typing import NoReturn

from mincover._cli.fields import config_fields, read_option_fields
from mincover._cli.questions import question_text
from mincover._cli.text import flag_name, printable
from mincover._errors import AuthenticationError, NotFoundError, ServiceUnavailableError
from mincover_solver.model.errors import InputError, MincoverError, quoted
from mincover_solver.model.questions import questions_of

# How an error names the field that the user gave as a flag.
_FIELD = re.compile(r"(?<!\S)(?:config|read_options)\.(\w+)(?=[ ,]|\.(?: |$))")


class ExitCode(IntEnum):
    COVER = 0
    FAILURE = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NO_COVER = 4
    NO_SERVER = 5


def exit_code_of(status: str) -> ExitCode:
    codes = {"infeasible": ExitCode.INFEASIBLE, "unknown": ExitCode.NO_COVER}
    return codes.get(status, ExitCode.COVER)


def run_reporting_errors(command: Callable[[], object]) -> None:
    try:
        try:
            command()
        finally:
            sys.stdout.flush()
    except BrokenPipeError:  # As with `| head`. Python would complain of it again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(ExitCode.FAILURE)
    except ServiceUnavailableError as error:
        hint = "`mincover serve` starts one, and --url or MINCOVER_URL says where it is."
        _fail(error.detail, ExitCode.NO_SERVER, hint if error.code == "unreachable" else "")
    except AuthenticationError as error:
        _fail(error.detail, ExitCode.FAILURE, "Set MINCOVER_API_KEY to your key.")
    except MincoverError as error:
        if isinstance(error, InputError) and questions_of(error):
            _ask(error)
        bad_input = isinstance(error, ValueError | NotFoundError)
        flags = ", ".join(map(flag_name, error.extra.get("options", ())))
        hint = flags and f"The flags that settle this: {flags}"
        detail = _FIELD.sub(_as_flag, error.detail)
        _fail(detail, ExitCode.BAD_INPUT if bad_input else ExitCode.FAILURE, hint)
    except OSError as error:
        if error.filename is None:
            _fail(f"{error.strerror}." if error.strerror else str(error), ExitCode.FAILURE)
        _fail(f"{error.filename or quoted('')}: {error.strerror}.", ExitCode.BAD_INPUT)
    except UnicodeEncodeError as error:
        _fail(f"{quoted(error.object)} is not valid text.", ExitCode.BAD_INPUT)
    except MemoryError:
        _fail("There is not enough memory.", ExitCode.FAILURE)


def _ask(error: InputError) -> NoReturn:
    for asked in questions_of(error):
        print(f"Error: {question_text(asked)}", file=sys.stderr)
    if "--json" in sys.argv:
        print(json.dumps({"code": error.code, "detail": error.detail, **error.extra}))
    sys.exit(ExitCode.BAD_INPUT)


def _as_flag(field: re.Match[str]) -> str:
    """A file may be called config.json, too."""
    names = [each.name for each in (*config_fields(), *read_option_fields())]
    return flag_name(field[1]) if field[1] in names else field[0]


def _fail(message: str, code: ExitCode, hint: str = "") -> NoReturn:
    print(f"Error: {printable(message)}", file=sys.stderr)
    if hint:
        print(hint, file=sys.stderr)
    sys.exit(code)
