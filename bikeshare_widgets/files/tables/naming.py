"""Which column of a table has which role."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TypeAlias

from ...base import checks
from ...base.errors import InputError, joined
from .cells import find_columns, heading
from .opening import Table
from .refusals import UnknownColumns, UnrelatedTable
from .sheets import check_headings, columns_found

Columns: TypeAlias = dict[str, int]

_ROWS_SHOWN = 5


def how_to_name(roles: Sequence[str], argument: str) -> str:
    """Return how to name the columns for some roles in Python and in a command."""
    mapping = ", ".join(f'"{role}": "…"' for role in roles)
    flag = argument.removesuffix("s").replace("_", "-")
    flags = " ".join(f'--{flag} {role}="…"' for role in roles)
    return f"{argument}={{{mapping}}}, {flags}"


@dataclass(frozen=True)
class Vocabulary:
    """What a reader knows of its kind of table.

    Attributes
    ----------
    file, row
        What messages call such a file and one of its rows, such as "trip file" and "trip".
    synonyms
        Each role's headings, as `heading` spells them. Earlier roles and headings win.
    needed
        What a row needs, and the roles that each supply it. The first need is the row's time.
    argument
        The argument in which a user names such a table's columns.
    reword
        Turns a heading that is no synonym into one, or into nothing. It is asked to do so loosely
        only if a need is still open.
    settle
        Has the last word on a table's columns, given those found and the roles that were named.
    supplies
        Tells from its first cells whether a role's column can supply its need.
    way_out
        Says what to do about some needs that no column supplies.
    """

    file: str
    row: str
    synonyms: Mapping[str, Sequence[str]]
    needed: Mapping[str, Sequence[str]]
    argument: str = "columns"
    reword: Callable[[str, bool], str] = lambda _text, _loosely: ""
    settle: Callable[[Table, Columns, Collection[str]], Columns] = lambda _, found, __: found
    supplies: Callable[[str, Sequence[str]], bool] = lambda _role, _cells: True
    way_out: Callable[[Sequence[str]], str] = lambda _: "Rename the columns that hold those."


@dataclass(frozen=True)
class Layout:
    """The position of each role's column in a table, and the roles that the user named."""

    header: Sequence[str]
    preview: Sequence[list[str]]
    columns: Mapping[str, int]
    named: frozenset[str]
    time_column: int

    @property
    def cells(self) -> dict[str, str]:
        """The name of each role's column in SQL."""
        return {role: f"c{column}" for role, column in self.columns.items()}

    def samples(self, role: str) -> list[str]:
        """Return what a role's first cells hold, less the empty ones."""
        return [cell for row in self.preview if (cell := row[self.columns[role]].strip())]

    def says_utc(self, role: str) -> bool:
        """Tell whether a heading, such as ``Start time (UTC)``, puts its times in UTC."""
        text = self.header[self.columns[role]]
        return re.search(r"(?i)^\W*(utc|gmt)(?![+-]\d)|(utc|gmt)\W*$", text) is not None


class Naming:
    """Recognises layouts from a vocabulary, and from a user's ``{role: column name}``."""

    def __init__(self, vocabulary: Vocabulary, chosen: Mapping[str, str] | None = None) -> None:
        if not isinstance(chosen, Mapping | None):
            example = how_to_name([*vocabulary.needed][:1], vocabulary.argument)
            raise InputError(
                "Give the columns as a mapping from roles to headings.", options=example
            )
        self.vocabulary = vocabulary
        self._chosen = {
            checks.choice(role, "A column's role", vocabulary.synonyms): str(name)
            for role, name in (chosen or {}).items()
        }
        for (role, name), (other, same) in combinations(self._chosen.items(), 2):
            if heading(name) == heading(same):
                raise InputError(
                    f'The column "{name}" is given for both {role} and {other}. Give each its own.'
                )

    def score(self, header: Sequence[str]) -> int:
        return len(self.roles(header))

    def layout(self, table: Table) -> Layout:
        """Return a table's layout, or raise `UnknownColumns`."""
        needed, named = self.vocabulary.needed, frozenset(self._choices(table.header))
        columns = self.vocabulary.settle(table, self.roles(table.header), named)
        usable = {
            role: column
            for role, column in columns.items()
            if self.vocabulary.supplies(role, [row[column] for row in table.preview])
        }
        found = {need: [usable[r] for r in roles if r in usable] for need, roles in needed.items()}
        if missing := [need for need in needed if not found[need]]:
            raise self._unknown(table, missing)
        check_headings(table.name, table.header, [c for some in found.values() for c in some])
        times = next(iter(found.values()))
        return Layout(table.header, table.preview, columns, named, times[0])

    def _unknown(self, table: Table, missing: Sequence[str]) -> UnknownColumns:
        """Return the refusal of a table in which nothing supplies some needs."""
        words = self.vocabulary
        unrelated = len(missing) > len(words.needed) / 2
        verdict = f"does not look like a {words.file}: it has" if unrelated else "has"
        message = joined(
            f'"{table.name}" {verdict} no known column for a {words.row}\'s {", ".join(missing)}.',
            columns_found(table.header),
            words.way_out(missing),
        )
        refusal = UnrelatedTable if unrelated else UnknownColumns
        preview = table.preview[:_ROWS_SHOWN]
        return refusal(message, table.name, table.header, preview, missing, words.argument)

    def check_all_seen(self, layouts: Sequence[Layout]) -> None:
        """Refuse a column that the user named and no file has."""
        seen = {role for layout in layouts for role in layout.named}
        if unseen := [role for role in self._chosen if role not in seen]:
            raise InputError(
                f'No {self.vocabulary.file} has the column "{self._chosen[unseen[0]]}", given for '
                f"{unseen[0]}. Check its spelling against the first file. "
                f"{columns_found(layouts[0].header)}"
            )

    def _choices(self, header: Sequence[str]) -> dict[str, int]:
        return find_columns(header, {role: [heading(name)] for role, name in self._chosen.items()})

    def roles(self, header: Sequence[str]) -> dict[str, int]:
        """Take the user's choices, then headings as they stand, then the rest in other words."""
        found = self._choices(header)
        found |= self._among_the_rest(header, found)
        found |= self._among_the_rest(self._reworded(header, loosely=False), found)
        if any(found.keys().isdisjoint(roles) for roles in self.vocabulary.needed.values()):
            found |= self._among_the_rest(self._reworded(header, loosely=True), found)
        return found

    def _reworded(self, header: Sequence[str], *, loosely: bool) -> list[str]:
        """Leave the choice between "Planned start time" and "Actual start time" to the user."""
        texts = [self.vocabulary.reword(text, loosely) for text in header]
        uses = Counter(texts)
        return [text if uses[text] == 1 else "" for text in texts]

    def _among_the_rest(self, header: Sequence[str], found: Mapping[str, int]) -> dict[str, int]:
        rest = ["" if column in found.values() else text for column, text in enumerate(header)]
        synonyms = self.vocabulary.synonyms
        return find_columns(rest, {role: synonyms[role] for role in synonyms if role not in found})
