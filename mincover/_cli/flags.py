"""One flag for each config field and read option, and the values that they stand for."""

import inspect
import json
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from typing import Annotated, Any, TypeVar

import typer

from mincover._cli.fields import ModelField, config_fields, read_option_fields
from mincover._cli.text import flag_name
from mincover_solver.model.errors import ConfigError, quoted

Command = TypeVar("Command", bound=Callable[..., None])
Fields = Callable[[], Iterable[ModelField]]

# The config's fields that change what a cover is, or what it is worth.
_RULES = {
    *("ignore_costs", "required", "excluded", "skip_uncoverable", "initial_cover", "demand"),
    *("cap_demand", "exact", "budget", "max_sets", "min_coverage", "penalty", "max_per_group"),
    *("min_per_group", "change_cost", "skip_unknown_sets", "limits", "min_sets", "existing"),
    *("minimize", "demand_share"),
}
_FURTHER = {"alternatives", "alternative_gap", "curve", "explain", "initial_covers"}
_SIDE_TABLES = {
    "sets_table": "A file with a row for each set, such as its cost, or JUnit XML for tests.",
    "elements_table": "A file with a row for each element, such as its value or demand.",
}
# Lists in which @ starts no file's name.
_TAKEN_AS_TYPED = ("ignore_column", "missing", "covered_mark")
_LIST_METAVARS = {"missing": "TEXT", "covered_mark": "TEXT", "initial_covers": "@FILE"}
_A_LIMIT = '{"sets": ["a", "b"], "max": 1}'
_SHARES = ("gap_limit", "demand_share", "min_coverage", "alternative_gap")
_TRUTH = {"true": True, "false": False}
_SWITCH = _TRUTH | {"on": True, "off": False}


def rule_fields() -> list[ModelField]:
    return [field for field in config_fields() if field.name in _RULES]


def solving_fields() -> list[ModelField]:
    """The command reads its file, so its `--radius` is the read option."""
    return [field for field in config_fields() if field.name not in {*_RULES, *_FURTHER, "radius"}]


def further_fields() -> list[ModelField]:
    return [field for field in config_fields() if field.name in _FURTHER]


def reading_fields() -> list[ModelField]:
    kind = frozenset({"string", "file"})
    files = (ModelField(name, text, None, kind, ()) for name, text in _SIDE_TABLES.items())
    return [*read_option_fields(), *files]


def with_flags(title: str, fields: Fields) -> Callable[[Command], Command]:
    """Give a command flags for the fields. They reach it through its `**flags`."""

    def note(command: Command) -> Command:
        vars(command).setdefault("sections", []).insert(0, (title, fields))
        return command

    return note


def declare_flags(command: Command, wanted: bool) -> Command:
    """Put them in its signature, for typer. The list of commands is quicker without them."""
    own = vars(command).setdefault("own", inspect.signature(command).parameters.values())
    parameters = [p for p in own if p.kind is not p.VAR_KEYWORD and wanted]
    for title, fields in vars(command).get("sections", ()) if wanted else ():
        parameters += [_parameter(field, title) for field in fields()]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {p.name: p.annotation for p in parameters}
    return command


def values_of(fields: Iterable[ModelField], flags: Mapping[str, Any]) -> dict[str, Any]:
    """The values of the flags that were given. The models check them.

    In a list of sets, @FILE is a NameFile until `with_names` knows the instance's format.
    """
    given = (field for field in fields if flags.get(field.name) not in (None, [], field.default))
    return {field.name: _value(field, flags[field.name]) for field in given}


def read_options_of(flags: Mapping[str, Any]) -> dict[str, Any]:
    from mincover._cli.names import with_names
    from mincover._keywords import options_for_job

    return options_for_job(with_names(values_of(reading_fields(), flags)), flags)


def side_tables_of(flags: Mapping[str, Any]) -> list[str]:
    return [flags[name] for name in _SIDE_TABLES if flags.get(name) is not None]


def require_one_reader_of_stdin(files: Iterable[str | None], flags: Mapping[str, Any]) -> None:
    lists = (given for given in flags.values() if isinstance(given, list))
    if [*files, *side_tables_of(flags)].count("-") + sum(each.count("@-") for each in lists) > 1:
        raise ConfigError("Only one file can be standard input.")


def takes_name_files(name: str) -> bool:
    """Whether @ starts a file's name in this flag."""
    lists = (each.name for each in (*config_fields(), *reading_fields()) if "array" in each.types)
    return name in lists and name not in _TAKEN_AS_TYPED


def _parameter(field: ModelField, title: str) -> inspect.Parameter:
    kind: Any = str | None
    default = None
    names, description = [flag_name(field.name)], field.description
    if _is_by_group(field):
        kind, metavar = list[str] | None, "NUMBER|GROUP=NUMBER"
        description = description.replace("an object by group", "GROUP=NUMBER, repeated")
    elif field.holds_objects:
        kind, metavar = list[str] | None, "JSON|@FILE"
        description += f" Give one, such as '{_A_LIMIT}', or a list."
    elif "object" in field.types:
        kind, metavar = list[str] | None, "NAME=VALUE"
        names.append(names[0].removesuffix("s"))
        description += " Repeat it, or give a JSON object."
    elif "array" in field.types:
        kind, metavar = list[str] | None, _LIST_METAVARS.get(field.name, "NAME")
        if "boolean" in field.types:
            metavar = "true|false|NAME"
    elif "boolean" in field.types:
        kind, metavar, default = bool, None, field.default
        if default is None:  # No is an answer too.
            kind, names = bool | None, [f"{names[0]}/{flag_name(f'no_{field.name}')}"]
    elif "file" in field.types:
        metavar = "FILE"
    elif "string" in field.types:
        metavar = "NAME" if field.choices or field.default else "TEXT"
    else:
        metavar = "NUMBER"
    if field.choices:
        description += f" One of: {', '.join(field.choices)}."
    if field.default is not None and field.default is not False:
        description += f"  [default: {str(field.default).lower()}]"
    option = typer.Option(*names, help=description, metavar=metavar, rich_help_panel=title)
    return inspect.Parameter(
        field.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=default,
        annotation=Annotated[kind, option],
    )


def _is_by_group(field: ModelField) -> bool:
    return {"object", "integer"} <= field.types


def _value(field: ModelField, given: Any) -> Any:
    if _is_by_group(field):
        return _group_limits(field, given)
    if field.holds_objects:
        return [each for item in given for each in _objects(field, item)]
    if "object" in field.types:
        return {name: value for item in given for name, value in _named_values(field, item).items()}
    if takes_name_files(field.name):
        from mincover._cli.names import name_or_file

        if "boolean" in field.types and len(given) == 1 and given[0].lower() in _SWITCH:
            return _SWITCH[given[0].lower()]
        return [name_or_file(item) for item in given]
    if "file" in field.types:
        from mincover._cli.files import source_of

        return source_of(given)
    if "boolean" in field.types or "string" in field.types:
        return given
    return _number(field, given)


def _number(field: ModelField, given: str) -> float:
    try:
        if field.name in _SHARES and given.endswith("%"):
            return float(Decimal(given[:-1]) / 100)
        return int(given) if given.strip().lstrip("+-").isdecimal() else float(given)
    except (ValueError, ArithmeticError):
        detail = f"{flag_name(field.name)} is {quoted(given)}, which is not a number."
        raise ConfigError(detail) from None


def _group_limits(field: ModelField, given: list[str]) -> float | dict[str, Any]:
    limits: dict[str, Any] = {}
    for item in given:
        group, equals, limit = item.rpartition("=")
        if isinstance(whole := _json_or_text(item), dict):
            limits |= whole
        elif equals:
            limits[group.strip()] = _number(field, limit)
        elif len(given) == 1:
            return _number(field, item)
        else:
            rule = "takes one number for every group, or else GROUP=NUMBER for each"
            raise ConfigError(f"{flag_name(field.name)} {rule}, but not both.")
    return limits


def _objects(field: ModelField, item: str) -> list[Any]:
    from mincover._cli.files import read_data
    from mincover_solver.formats.cover_csv import cover_text

    is_file = item.startswith("@")
    given = _json_or_text(cover_text(read_data(item[1:])) if is_file else item)
    if not isinstance(given, list | dict):
        fault = "holds no JSON list or object" if is_file else "is neither JSON nor @FILE"
        detail = f"which {fault}. It takes such as {_A_LIMIT}, or a list of them"
        raise ConfigError(f"{flag_name(field.name)} is {quoted(item)}, {detail}.")
    return given if isinstance(given, list) else [given]


def _named_values(field: ModelField, item: str) -> dict[str, Any]:
    if isinstance(whole := _json_or_text(item), dict):
        return whole
    name, equals, value = item.partition("=")
    if not equals or item.startswith("{"):
        detail = "which is neither NAME=VALUE nor a JSON object"
        raise ConfigError(f"{flag_name(field.name)} is {quoted(item)}, {detail}.")
    return {name.strip().replace("-", "_"): _TRUTH.get(value.lower(), _json_or_text(value))}


def _json_or_text(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text
