"""A draft from a Marxan project's tables, by the rules of Marxan itself."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, Int64Array, indices, where
from mincover_solver.formats.draft import Draft, Facts, Notes
from mincover_solver.formats.fields import FIELDS, Kind
from mincover_solver.formats.limits import Limits
from mincover_solver.formats.marxan.other_problems import (
    ANY_NUMBER,
    COLUMNS,
    beyond_columns,
    beyond_settings,
)
from mincover_solver.formats.marxan.sheet import Sheet
from mincover_solver.formats.marxan.unread import lacking_blocks, unread_locks, unread_targets
from mincover_solver.formats.marxan_project import Project
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.pairs import Pairs
from mincover_solver.formats.problems import as_written, listed
from mincover_solver.formats.tables.naming import entries_of, name_cells
from mincover_solver.formats.tables.spare_columns import spare_amounts
from mincover_solver.model.labels import Label, label_key
from mincover_solver.model.questions import Question, answer, question

_LOCKED_IN, _LOCKED_OUT = 2, 3
_OF_UNITS = ("xloc", "yloc", "status", "prob")
_OF_FEATURES = ("spf", "fpf", "type", "sepdistance", "ptarget1d", "ptarget2d", *COLUMNS)
_OWN_COLUMNS = {"set_column": "pu", "element_column": ["species"], "amount_column": "amount"}
_TARGETS = {"demand": "target", "demand_share": "prop"}
# The headings of puvspr.dat, in the order in which Marxan reads its columns.
_OF_PAIRS = (
    re.compile(r"(sp|spp|spec|species|feat|features?)[ _.]?(id)?"),
    re.compile(r"(pu|(planning[ _.]?)?units?)[ _.]?(id)?"),
    re.compile("amount"),
)


def read_project(
    project: Project, files: Mapping[str, bytes], options: ReadOptions, limits: Limits
) -> Draft:
    """`files` go by part."""
    sheets = {
        part: Sheet(project.paths[part].replace("\\", "/").split("/")[-1], data, options, limits)
        for part, data in files.items()
    }
    units, rules = _units(sheets["pu"], options)
    ids, features = _features(sheets["spec"], sheets.get("blockdef"), options)
    draft = (
        _pairs(sheets, units.labels, ids).with_facts("set", units).with_facts("element", features)
    )
    questions = [asked for sheet in sheets.values() for asked in beyond_columns(sheet)]
    agreeing = {name: own for name, own in _OWN_COLUMNS.items() if getattr(options, name) == own}
    notes = beyond_settings(project, options), Notes(agreeing, questions)
    return draft._replace(others={"rules": rules}).noting(*notes)


def _units(sheet: Sheet, options: ReadOptions) -> tuple[Facts, dict[str, Any]]:
    ids, header = sheet.own_ids("set"), sheet.table.header
    entries, applied = _given(sheet, "group", options)
    if (at := sheet.column_for("cost", "cost", options)) is not None:
        entries["cost"] = sheet.filled(at, FIELDS["cost"], "cost")
        applied |= header.references({"cost": at})
    status = np.nan_to_num(
        sheet.numbers(sheet.find("status"), ANY_NUMBER._replace(noun="status"), "status")
    )
    if (is_wrong := ~np.isin(status, range(4))).any():
        row = int(is_wrong.argmax())
        raise sheet.fault(f"{sheet.place(row)}: the status is {status[row]:g}, not 0, 1, 2 or 3.")
    rules = {
        rule: [ids[at] for at in where(status == code).tolist()]
        for rule, code in (("required", _LOCKED_IN), ("excluded", _LOCKED_OUT))
    }
    facts = Facts(ids, entries, Notes(applied, [*unread_locks(sheet)]))
    return facts.noting(*_notes(sheet, "set", _OF_UNITS)), rules


def _features(
    sheet: Sheet, blocks: Sheet | None, options: ReadOptions
) -> tuple[list[Label], Facts]:
    ids = sheet.own_ids("element")
    entries, applied = _given(sheet, "value", options)
    columns = _target_columns(sheet, options)
    targets, shares = _targets(sheet, columns)
    applied |= {f"{field}_column": options.column_for(field) for field in _TARGETS}
    if blocks is not None:
        types = sheet.numbers(sheet.find("type"), ANY_NUMBER)
        block_types = blocks.filled(blocks.require("type"), ANY_NUMBER, "unused")
        of_blocks = _targets(blocks, _target_columns(blocks, ReadOptions()))
        for kind, target, share in zip(block_types, *of_blocks, strict=True):
            is_open = (types == kind) & ~(targets >= 0) & ~(shares > 0)
            targets[is_open], shares[is_open] = target if target > 0 else np.nan, share
    if blocks is not None or any(at is not None for at in columns.values()):
        if blocks is None and (is_blank := np.isnan(targets) & np.isnan(shares)).any():
            raise sheet.fault(f"{sheet.place(int(is_blank.argmax()))} has no prop and no target.")
        has_share = shares > 0
        entries["demand"] = np.where(has_share, np.nan, np.fmax(targets, 0))
        entries["demand_share"] = np.where(has_share, shares, np.nan)
    labels = _names(sheet, ids)
    questions = [*_unwanted(sheet, labels, ~((targets <= 0) & ~(shares > 0)))]
    questions += unread_targets(sheet, _OF_FEATURES)
    if blocks is None:
        questions += lacking_blocks(sheet, labels, (targets < 0) & ~(shares > 0))
    facts = Facts(labels, entries, Notes(applied, questions))
    others = (
        [blocks.notes("elements", (*_OF_FEATURES, "prop", "target"))._replace(columns=())]
        if blocks
        else []
    )
    return ids, facts.noting(*_notes(sheet, "element", _OF_FEATURES), *others)


def _target_columns(sheet: Sheet, options: ReadOptions) -> dict[str, int | None]:
    return {field: sheet.column_for(field, own, options) for field, own in _TARGETS.items()}


def _targets(sheet: Sheet, columns: Mapping[str, int | None]) -> tuple[Float64Array, Float64Array]:
    targets, shares = (
        sheet.numbers(columns[field], ANY_NUMBER._replace(noun=noun), field)
        for field, noun in _TARGETS.items()
    )
    if (shares > 1).any():
        row = int((shares > 1).argmax())
        fault = f"the prop is {shares[row]:g}, but it is a share: write 30% as 0.3."
        raise sheet.fault(f"{sheet.place(row)}: {fault}")
    return targets.copy(), shares.copy()


def _unwanted(sheet: Sheet, labels: list[Label], has_target: Any) -> Iterator[Question]:
    """Marxan gives up a target that costs nothing to miss."""
    if (at := sheet.find("spf", "fpf")) is not None:
        is_free = has_target & (sheet.numbers(at, ANY_NUMBER) == 0)
        if names := [labels[row] for row in where(is_free).tolist()]:
            heading = sheet.table.header.names[at]
            yield question(
                f"{sheet.name} gives no penalty for missing the targets of {listed(names)}. "
                "If they do not matter, make them 0.",
                answer("Every target must be met", ignore_column=[heading]),
            )


def _names(sheet: Sheet, ids: list[Label]) -> list[Label]:
    """A feature goes by its name, with its id if another has that name too."""
    if (at := sheet.find("name")) is None:
        return ids
    cells = sheet.cells(at, "name")
    names = [cells.text(row) or own for row, own in enumerate(ids)]
    counts = Counter(map(label_key, names))
    pairs = zip(names, ids, strict=True)
    return [name if counts[label_key(name)] == 1 else f"{name} ({own})" for name, own in pairs]


def _given(sheet: Sheet, field: str, options: ReadOptions) -> tuple[dict[str, Any], dict[str, Any]]:
    """What Marxan has no column for, but an option names. Also that option."""
    if (reference := options.column_for(field)) is None:
        return {}, {}
    at = sheet.table.header.find(field, reference)
    assert at is not None
    if FIELDS[field].rule:
        return {field: sheet.numbers(at, FIELDS[field], field)}, {f"{field}_column": reference}
    named = name_cells(sheet.table, "set", sheet.cells(sheet.require("id")))
    entries = entries_of(sheet.table, {"set": named}, {field: sheet.cells(at, field)}, {})
    return entries, {f"{field}_column": reference}


def _notes(sheet: Sheet, kind: Kind, known: tuple[str, ...]) -> tuple[Notes, Notes]:
    """Marxan has no other columns, but one such as `price` may be meant as the cost."""
    parts = {at: "" for at, name in enumerate(sheet.headings) if name in known} | sheet.parts
    spares = spare_amounts(sheet.table, parts, sheet.rows, {kind: np.arange(len(sheet.rows))})
    return sheet.notes("sets" if kind == "set" else "elements", known), spares


def _pairs(sheets: Mapping[str, Sheet], units: Any, features: list[Label]) -> Draft:
    sheet = sheets["puvspr"]
    feature_at, unit_at, amount_at = _pair_columns(sheet)
    sets, unknown_units = _positions(sheet, unit_at, "set", sheets["pu"].name, units)
    elements, unknown = _positions(sheet, feature_at, "element", sheets["spec"].name, features)
    amounts = sheet.filled(amount_at, FIELDS["amount"], "amount")
    pairs = Pairs(indices(sets), indices(elements), units, features, amounts=amounts)
    notes = sheet.notes("main", ("prob",)), Notes(questions=[*unknown_units, *unknown])
    return Draft(pairs.keep((sets >= 0) & (elements >= 0))).noting(*notes)


def _pair_columns(sheet: Sheet) -> list[int]:
    found = [sheet.find(*filter(pattern.fullmatch, sheet.headings)) for pattern in _OF_PAIRS]
    if None not in found:
        return [at for at in found if at is not None]
    width = len(sheet.headings) or sheet.table.header.width
    is_in_order = all(at in (None, place) for place, at in enumerate(found))
    is_plain = width == 3 or (
        not sheet.headings and not sheet.table.unused(dict.fromkeys(range(3), ""))
    )
    if is_in_order and is_plain and width >= 3 and not sheet.table.header.ignored:
        return [0, 1, 2]
    raise sheet.fault(
        f"It must have the columns species, pu and amount, not {listed(sheet.table.grid.head[0])}."
    )


def _positions(
    sheet: Sheet, at: int, kind: str, home: str, known: list[Label]
) -> tuple[Int64Array, list[Question]]:
    """Of each row's unit or feature, or -1."""
    named, ids = sheet.ids(at, kind)
    position_of = {own: position for position, own in enumerate(known)}
    positions = np.array([position_of.get(own, -1) for own in ids], np.int64)[named.positions]
    if not (strays := [own for own in ids if own not in position_of]):
        return positions, []
    place = sheet.place(int((positions < 0).argmax())).lower()
    detail = f"{sheet.name} has ids that {home} lacks, first on {place}: {listed(strays)}."
    return positions, [question(detail, as_written("Those rows are to be left out", home))]
