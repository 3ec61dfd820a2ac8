"""A table's header, and which column an option or a role means."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from mincover_solver.formats.draft import Notes
from mincover_solver.formats.headings import is_position, role_of, stem
from mincover_solver.formats.options import ReadOptions
from mincover_solver.formats.problems import listed, option_needed
from mincover_solver.formats.tables.grid import clean
from mincover_solver.model.errors import InputError, quoted

_COLUMNS_OFFERED = 100


@dataclass(frozen=True, eq=False)
class Header:
    row: int  # from 1, or 0 for none; so also the first row of data, from 0
    names: list[str]  # per column, blank where there is none
    width: int  # the cells in the header's own line, or without one in most lines
    ignored: frozenset[int] = frozenset()
    notes: Notes = field(default_factory=Notes)

    @cached_property
    def roles(self) -> list[str | None]:
        """What each column's name says, unless the column is ignored."""
        return [None if at in self.ignored else role_of(name) for at, name in enumerate(self.names)]

    @property
    def reach(self) -> int:
        """The columns up to the last that has a name."""
        return reach_of(self.names)

    def has(self, reference: str) -> bool:
        return bool(self.matching(reference))

    def matching(self, reference: str) -> list[int]:
        """The columns of this name, or else the one at this position."""
        is_within = is_position(reference) and 1 <= int(reference) <= len(self.names)
        return self._named(clean(reference)) or ([int(reference) - 1] if is_within else [])

    def find(self, role: str, reference: str | None, headings: Collection[str] = ()) -> int | None:
        """The column that an option names or, without the option, that has the role's name.

        `headings` are further names for the role, as `stem` spells them.
        """
        option = f"{role}_column"
        if reference is None:
            found = [
                at
                for at, name in enumerate(self.names)
                if at not in self.ignored and (role_of(name) == role or stem(name) in headings)
            ]
        else:
            found = self.matching(reference)
        if len(found) > 1:
            places = " and ".join(str(position + 1) for position in found[:5])
            raise self.ask(f"Columns {places} could each be the {role} column.", option)
        if found and found[0] in self.ignored:
            raise self.ask(f"Column {quoted(reference)} is also ignored.", option, "ignore_column")
        if found or reference is None:
            return found[0] if found else None
        raise self.ask(f"{option} is {quoted(reference)}, but there is no such column.", option)

    def assign(
        self, roles: Iterable[str], options: ReadOptions, headings: Mapping[str, Any] = {}
    ) -> dict[str, list[int]]:
        """The options come first. A name gives a role only to a column that they leave free."""
        given = {role: getattr(options, f"{role}_column") for role in roles}
        role_at: dict[int, str] = {}
        for role in sorted(given, key=lambda role: given[role] is None):
            for reference in given[role] if isinstance(given[role], list) else [given[role]]:
                at = self.find(role, reference, headings.get(role, ()))
                if at in role_at and reference is not None:
                    both = dict.fromkeys(f"{each}_column" for each in (role_at[at], role))
                    raise self.ask(f"Column {quoted(self.reference(at))} is given twice.", *both)
                if at is not None:
                    role_at.setdefault(at, role)
        return {role: [at for at in role_at if role_at[at] == role] for role in role_at.values()}

    def references(self, columns: Mapping[str, int]) -> dict[str, Any]:
        """The read options that give these roles to these columns."""
        names = {f"{role}_column": self.reference(at) for role, at in columns.items()}
        return {
            option: [name] if option == "element_column" else name for option, name in names.items()
        }

    def reference(self, position: int) -> str:
        """What an option would call this column."""
        name = self.names[position]
        if name and self._named(name) == [position]:
            return name
        number = str(position + 1)
        while number in self.names:  # Names come first, so 1 may have to be spelled 01.
            number = f"0{number}"
        return number

    def ask(self, fault: str, *options: str, hint: str = "") -> InputError:
        columns = [self.reference(at) for at in range(min(len(self.names), _COLUMNS_OFFERED))]
        detail = f"{fault} Give {' and '.join(options)}: the columns are {listed(columns)}.{hint}"
        return option_needed(detail, *options, columns=columns)

    def _named(self, name: str) -> list[int]:
        exact = [at for at, other in enumerate(self.names) if other == name]
        folded = name.casefold()
        return exact or [at for at, other in enumerate(self.names) if other.casefold() == folded]


def reach_of(cells: Sequence[str]) -> int:
    """How many cells there are up to the last that is filled."""
    return next((len(cells) - at for at, cell in enumerate(reversed(cells)) if cell), 0)
