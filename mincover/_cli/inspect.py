"""The `inspect` command."""

from typing import TYPE_CHECKING, Any

from mincover._cli.flags import (
    read_options_of,
    reading_fields,
    require_one_reader_of_stdin,
    with_flags,
)
from mincover._cli.parameters import AsJson, InstanceFile
from mincover._cli.questions import question_text
from mincover._cli.spelling import as_flags
from mincover._cli.text import cost_text, counted, short_text

if TYPE_CHECKING:
    from mincover_solver.formats.preview import ColumnPart, SetPreview
    from mincover_solver.formats.read import Reading
    from mincover_solver.model.instance import Instance

_SHOWN = 8
_NEEDED_BY = {
    "always": "every solve",
    "costs": "a solve without --ignore-costs",
    "either": "a solve that counts costs or values",
    "values": "a solve with --budget, --max-sets, --min-coverage, --penalty or --curve",
}


@with_flags("Reading the file", reading_fields)
def inspect(file: InstanceFile, as_json: AsJson = False, **flags: Any) -> None:
    """Show how a file is read, without solving it."""
    from mincover._cli.files import source_of
    from mincover._cli.report import print_json
    from mincover._local import reading_of

    require_one_reader_of_stdin([file], flags)
    read_options = read_options_of(flags)
    reading = reading_of(source_of(file), read_options)
    if as_json:
        print_json(_document(reading))
    else:
        _print_reading(reading)


def _document(reading: "Reading") -> dict[str, Any]:
    """The fields of an upload's answer."""
    instance = reading.instance
    return {
        "format": reading.format,
        "read_options": reading.read_options,
        "element_count": instance.element_count,
        "set_count": instance.set_count,
        "nonzero_count": len(instance.members),
        "preview": reading.preview,
        "warnings": [vars(warning) for warning in instance.warnings],
        "questions": instance.questions or [],
    }


def _print_reading(reading: "Reading") -> None:
    from mincover._cli.report import print_facts, print_styled, print_table, print_warnings

    instance, columns, sets = reading.instance, reading.preview["columns"], reading.preview["sets"]
    flags = as_flags(reading.read_options, _SHOWN)
    read_with = [("read with", flags)] if flags else []
    print_facts([("format", reading.format), *read_with, *_facts(instance)])
    if columns:
        print_styled("\nThe part that each column plays:", bold=True)
        print_table(("column", "heading", "part"), map(_column_row, columns), right=range(0))
    if sets:
        which = "The" if len(sets) == instance.set_count else "The first"
        print_styled(f"\n{which} {counted(len(sets), 'set')}:", bold=True)
        print_table(("set", "cost", "size", "elements"), map(_set_row, sets), right=range(1, 3))
    for asked in instance.questions or ():
        print_styled(f"\nAn open question, for {_NEEDED_BY[asked['when']]}:", bold=True)
        print(question_text(asked))
    print_warnings(instance.warnings)


def _facts(instance: "Instance") -> list[tuple[str, str]]:
    import numpy as np

    from mincover_solver.formats.limits import LARGEST_COUNT

    def spread(numbers: Any) -> str:
        least, most = cost_text(float(numbers.min())), cost_text(float(numbers.max()))
        return f"{least} each" if least == most else f"{least} to {most}"

    lonely = int((np.bincount(instance.members, minlength=instance.element_count) == 0).sum())
    rows = [
        ("sets", f"{instance.set_count:,}"),
        ("elements", f"{instance.element_count:,}" + (f", {lonely:,} in no set" if lonely else "")),
        ("nonzeros", f"{len(instance.members):,}"),
    ]
    if instance.set_count:
        rows += [("sizes", spread(np.diff(instance.starts))), ("costs", spread(instance.costs))]
    if instance.amounts is not None and len(instance.amounts):
        rows.append(("amounts", spread(instance.amounts)))
    for name, numbers in (
        ("demands", instance.demands),
        ("demands", instance.amount_demands),
        ("shares", instance.demand_shares),
    ):
        if numbers is not None and len(own := numbers[numbers >= 0]):
            rows.append((name, f"{spread(own)}, for {counted(len(own), 'element')}"))
    if instance.values is not None and len(instance.values):
        total = cost_text(float(instance.values.sum()))
        rows.append(("values", f"{spread(instance.values)}, {total} in all"))
    if instance.group_labels:
        rows.append(("groups", f"{len(instance.group_labels):,}: {_few(instance.group_labels)}"))
    rules = dict(instance.rules or {})
    limits = rules.pop("limits", [])
    if rules.keys() & {"budget", "max_sets"} and "min_coverage" not in rules:
        rows.append(("it asks for", "the most covered value"))
    if rules.get("max_sets") == LARGEST_COUNT:  # It only stands for that.
        del rules["max_sets"]
    if rules:
        rows.append(("its own rules", as_flags(rules, _SHOWN)))
    rows += [("its own limit", _limit_text(limit)) for limit in limits[:_SHOWN]]
    if len(limits) > _SHOWN:
        rows.append(("", f"and {len(limits) - _SHOWN:,} more"))
    return rows


def _limit_text(limit: dict[str, Any]) -> str:
    words = {"min": "at least", "max": "at most"}
    sides = " and ".join(f"{words[s]} {cost_text(limit[s])}" for s in words if s in limit)
    name = f"{limit['name']!r}: " if "name" in limit else ""
    of = "in the amounts of" if isinstance(limit["sets"], dict) else "of"
    return f"{name}{sides} {of} {_few(list(limit['sets']))}"


def _column_row(column: "ColumnPart") -> tuple[str, str, str]:
    table = "" if column["table"] == "main" else f" of the table of {column['table']}"
    return f"{column['position']}{table}", column["name"], column["part"]


def _set_row(shown: "SetPreview") -> tuple[str, ...]:
    figures = cost_text(shown["cost"]), f"{shown['size']:,}"
    return str(shown["id"]), *figures, _few(shown["elements"], shown["size"], shown.get("amounts"))


def _few(names: Any, count: int | None = None, amounts: list[float] | None = None) -> str:
    """Text is quoted, so that a list that was taken for one name shows as one."""
    shown = [repr(name) for name in names[:_SHOWN]]
    if amounts:
        shown = [f"{name}: {short_text(x, 6)}" for name, x in zip(shown, amounts, strict=True)]
    return ", ".join(shown + ["..."] * ((count or len(names)) > len(shown)))
