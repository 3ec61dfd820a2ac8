"""What every reader gives: a draft of the instance, and its notes on how it read the file."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from mincover_solver.compiled.arrays import Float64Array, indices
from mincover_solver.formats.fields import ATTRIBUTES, FIELDS, Entries, Kind, is_blank, padded
from mincover_solver.formats.options import ANY_RADIUS
from mincover_solver.formats.pairs import Pairs
from mincover_solver.formats.preview import ColumnPart
from mincover_solver.formats.problems import listed
from mincover_solver.model.errors import InputError
from mincover_solver.model.instance import Instance
from mincover_solver.model.labels import LabelPositions, Labels
from mincover_solver.model.membership import group_pairs, owners_of
from mincover_solver.model.questions import Question
from mincover_solver.model.result import Notice


class Spare(NamedTuple):
    """A column or a field of numbers that plays no part, with one for each set or element."""

    heading: str
    reference: str  # as an option would name it
    kinds: tuple[Kind, ...]
    numbers: Float64Array  # for each of the last kind


class Notes(NamedTuple):
    read_options: Mapping[str, Any] = {}  # those that applied, be they given or detected
    questions: Sequence[Question] = ()
    warnings: Sequence[Notice] = ()
    columns: Sequence[ColumnPart] = ()
    spares: Sequence[Spare] = ()


def merged(*parts: Notes) -> Notes:
    applied = [item for part in parts for item in part.read_options.items() if item[1] is not None]
    read_options = {option: value for option, value in applied if option != "ignore_column"}
    # Each table names the ignored columns that it has.
    if ignored := [
        name for option, names in applied if option == "ignore_column" for name in names
    ]:
        read_options["ignore_column"] = list(dict.fromkeys(ignored))
    lists = ([item for part in parts for item in getattr(part, name)] for name in Notes._fields[1:])
    return Notes(read_options, *lists)


class Facts(NamedTuple):
    """Some sets, or some elements."""

    labels: Labels
    entries: Mapping[str, Entries] = {}  # by field
    notes: Notes = Notes()
    has_amounts: bool = False  # so that a demand need not be whole

    def noting(self, *notes: Notes) -> "Facts":
        return self._replace(notes=merged(self.notes, *notes))


class Draft(NamedTuple):
    pairs: Pairs
    entries: Mapping[str, Entries] = {}  # by field; they may end before the labels do
    notes: Notes = Notes()
    others: Mapping[str, Any] = {}  # the instance's rules, points and geometry

    def facts(self, kind: Kind) -> Facts:
        labels = getattr(self.pairs, f"{kind}_labels")
        own = (name for name in self.entries if FIELDS[name].kind == kind)
        entries = {name: padded(self.entries[name], len(labels)) for name in own}
        return Facts(labels, entries, has_amounts=self.pairs.amounts is not None)

    def with_facts(self, kind: Kind, facts: Facts) -> "Draft":
        labels: dict[str, Any] = {f"{kind}_labels": facts.labels}
        entries, notes = {**self.entries, **facts.entries}, merged(self.notes, facts.notes)
        return Draft(self.pairs._replace(**labels), entries, notes, self.others)

    def filled(self, field: str, blank: float) -> "Draft":
        if field not in self.entries:
            return self
        entries = np.nan_to_num(self.facts(FIELDS[field].kind or "set").entries[field], nan=blank)
        return self._replace(entries={**self.entries, field: entries})

    def noting(self, *notes: Notes) -> "Draft":
        return self._replace(notes=merged(self.notes, *notes))


def draft_of(instance: Instance) -> Draft:
    """For the formats whose readers need no draft of their own, once a side table joins them."""
    labels = instance.set_labels, instance.element_labels
    entries: dict[str, Entries] = {"cost": instance.costs} if (instance.costs != 1).any() else {}
    if instance.demands is not None:
        entries["demand"] = np.where(instance.demands < 0, np.nan, instance.demands)
    if instance.values is not None:
        entries["value"] = instance.values
    if instance.groups is not None:
        names = np.array([*(instance.group_labels or ()), np.nan], object)
        entries["group"] = names[instance.groups]
    pairs = Pairs(owners_of(instance.starts), instance.members, *labels)
    notes = Notes({}, instance.questions or (), instance.warnings)
    return Draft(pairs, entries, notes, {"rules": instance.rules})


def instance_of(draft: Draft) -> Instance:
    pairs = draft.pairs
    fields = dict(draft.others)
    entries = {**draft.facts("set").entries, **draft.facts("element").entries}
    costs, groups, demands, fields["demand_shares"], values = map(entries.get, ATTRIBUTES)
    if costs is not None and len(gaps := np.flatnonzero(is_blank(costs))):
        # A set whose cost was forgotten would otherwise be a cheap one.
        names = listed([pairs.set_labels[at] for at in gaps.tolist()])
        raise InputError(f"These sets have no cost: {names}.")
    if groups is not None and not is_blank(groups).all():
        known = LabelPositions()
        fields["groups"] = [known[name] if name == name else -1 for name in groups.tolist()]
        fields["group_labels"] = known.labels
    if pairs.amounts is not None:
        fields["amount_demands"], pairs = demands, pairs.keep(pairs.amounts > 0)
    elif demands is not None:
        fields["demands"] = np.nan_to_num(demands, nan=-1).astype(np.int32)
    if values is not None:
        fields["values"] = np.nan_to_num(values, nan=1)
    if pairs.radius is not None:
        reach = {"any_radius": True} if pairs.radius == ANY_RADIUS else {"radius": pairs.radius}
        fields["geometry"] = {**fields.get("geometry", {}), **reach, "listed": True}
        fields["far_pairs"] = pairs.far
    count = len(pairs.set_labels)
    is_in_order = (pairs.sets[1:] >= pairs.sets[:-1]).all()
    if pairs.distances is None and pairs.amounts is None and not is_in_order:
        starts, members = group_pairs(pairs.sets, pairs.elements, count)
    else:
        pairs = pairs if is_in_order else pairs.take(np.argsort(pairs.sets, kind="stable"))
        starts = indices(pairs.sets.searchsorted(np.arange(count + 1, dtype=np.uint32)))
        members = indices(pairs.elements)
        fields |= {"distances": pairs.distances, "amounts": pairs.amounts}
    fields |= {"warnings": tuple(draft.notes.warnings), "questions": draft.notes.questions}
    costs = np.ones(count) if costs is None else costs
    return Instance(costs, starts, members, pairs.set_labels, pairs.element_labels, **fields)
