"""The keyword arguments of `read`, `solve` and the client.

The solver's `Config` and `ReadOptions` define and check them. These copies of their names are for
editors and type checkers, and a test keeps them in step.
"""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, Required, TypedDict

from mincover._sources import SIDE_TABLES, SideTable, side_table
from mincover_solver.model.errors import ConfigError, quoted, suggestion
from mincover_solver.model.labels import Label
from mincover_solver.model.result import Cover


class OptionKeywords(TypedDict, total=False):
    format: str | None
    shape: Literal["pairs", "lists", "lists_by_element", "distances", "matrix", "points"] | None
    set_column: str | int | None
    element_column: str | int | Iterable[str | int] | None
    cost_column: str | int | None
    distance_column: str | int | None
    radius: float | None
    any_radius: bool | None
    network: bool | None
    list_separator: str | None
    sets_in: Literal["rows", "columns"] | None
    separator: str | None
    decimal: str | None
    encoding: str | None
    sheet: str | int | None
    header_row: int | None
    ignore_column: str | int | Iterable[str | int] | None
    covered_column: str | int | None
    self_cover: bool | None
    symmetric: bool | None
    missing: str | int | Iterable[str | int] | None
    row_names: bool | None
    demand_column: str | int | None
    demand_share_column: str | int | None
    amount_column: str | int | None
    cell_amounts: bool | None
    repeated_pairs: Literal["sum", "max"] | None
    value_column: str | int | None
    group_column: str | int | None
    lat_column: str | int | None
    lon_column: str | int | None
    x_column: str | int | None
    y_column: str | int | None
    radius_column: str | int | None
    unit: Literal["m", "km", "mi"] | None
    sets_sheet: str | int | None
    elements_sheet: str | int | None
    set_key_column: str | int | None
    element_key_column: str | int | None
    ignore_case: bool | None
    skip_hidden: bool | None
    skip_rows: int | None
    covered_mark: str | int | Iterable[str | int] | None
    expand_ranges: bool | None
    blank_value: float | None
    as_written: str | int | Iterable[str | int] | None
    sets_separator: str | None
    elements_separator: str | None
    sets_header_row: int | None
    elements_header_row: int | None


class ReadKeywords(OptionKeywords, total=False):
    """The read options, and the files that go with the main one."""

    sets_table: SideTable | None
    elements_table: SideTable | None


class Limit(TypedDict, total=False):
    """One of `limits`: the chosen ones among `sets` must add up to between `min` and `max`."""

    name: str | None
    sets: Required[Iterable[Label] | Mapping[Any, float]]
    min: float | None
    max: float | None


class ConfigKeywords(TypedDict, total=False):
    method: str
    options: Mapping[str, Any]
    time_limit: float
    gap_limit: float | None
    target_cost: float | None
    stall_limit: float | None
    work_limit: int | None
    seed: int
    threads: int | None
    presolve: bool | Iterable[str]
    certify: bool
    ignore_costs: bool
    required: Iterable[Label]
    excluded: Iterable[Label]
    existing: Iterable[Label]
    skip_uncoverable: bool
    initial_cover: Iterable[Label] | Cover | None
    radius: float | None
    minimize: Literal["radius"] | None
    demand: float
    demand_share: float | None
    cap_demand: bool
    exact: bool
    budget: float | None
    max_sets: int | None
    min_sets: int | None
    min_coverage: float | None
    penalty: float | None
    max_per_group: int | Mapping[Any, int] | None
    min_per_group: int | Mapping[Any, int] | None
    limits: Iterable[Limit | Mapping[str, Any]]
    change_cost: float | None
    skip_unknown_sets: bool
    alternatives: int | None
    alternative_gap: float
    curve: int | None
    explain: bool
    initial_covers: Iterable[Iterable[Label] | Cover] | None


class SolveKeywords(ConfigKeywords, ReadKeywords, total=False):
    """A config, and for a file the options to read it with."""


def split_keywords(
    keywords: Mapping[str, Any], is_read: bool = False
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The config and the read options among the keywords, as plain values.

    `radius` is a read option for a file, and the job's own for an instance that `is_read`.
    """
    known = SolveKeywords.__annotations__
    for name in keywords:
        if name not in known:
            detail = f"There is no config field or read option {quoted(name)}."
            raise ConfigError(detail + suggestion(name, known))
    config = plain_keywords(keywords)
    options: dict[str, Any] = {}
    for name in ReadKeywords.__annotations__:
        if (value := config.pop(name, None)) is not None:
            (config if is_read and name == "radius" else options)[name] = value
    return config, options


def options_for_job(options: Mapping[str, Any], config: Mapping[str, Any]) -> dict[str, Any]:
    """A search for the smallest radius needs none to read with."""
    is_open = config.get("minimize") and not options.keys() & {"radius", "any_radius"}
    return {**options, "any_radius": True} if is_open else dict(options)


def plain_keywords(keywords: Mapping[str, Any]) -> dict[str, Any]:
    # An open file is an iterable too.
    return {name: each if name in SIDE_TABLES else plain(each) for name, each in keywords.items()}


def split_side_tables(options: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The read options proper, and the side tables that were given."""
    tables = {name: options[name] for name in SIDE_TABLES if options.get(name) is not None}
    return (
        {name: value for name, value in options.items() if name not in SIDE_TABLES},
        {name: side_table(name, table) for name, table in tables.items()},
    )


def refuse_read_options(options: Mapping[str, Any]) -> None:
    if options:
        name = next(iter(options))
        raise ConfigError(f"{name} is a read option, but this instance has already been read.")


def plain(value: Any) -> Any:
    """The value with numpy's numbers as Python's, and any collection as a list or a dict."""
    if isinstance(value, str | bytes | int):
        return value
    if isinstance(value, Mapping):
        return {_plain_key(key): plain(item) for key, item in value.items()}
    if isinstance(value, Cover):
        return list(value.sets)
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Iterable):
        return [plain(item) for item in value]
    return value


def _plain_key(key: Any) -> Any:
    return key.item() if hasattr(key, "item") else key
