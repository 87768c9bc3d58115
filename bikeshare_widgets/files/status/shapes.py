"""Where a poll in JSON keeps its stations, and the query that makes a table of polls like it."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ..tables.cells import heading
from ..tables.database import literal
from ..tables.naming import Layout, Naming
from ..tables.opening import Table
from ..tables.refusals import UnknownColumns
from ..tables.sheets import PREVIEW_ROWS
from .columns import FILE_DATE, is_moment, is_time_of_day, time_role

Keys = tuple[str, ...]

PIECE = "piece"
"""The column that says which of the polls a row came from."""

_DEEPEST = 6
_TYPES = "vehicle_types_available"
_OPTIONAL_IN_GBFS = ("is_installed", "is_renting", "is_returning", _TYPES)


class _Field(NamedTuple):
    """A value within the objects at some depth of lists. London's are in a list of ``pair``s."""

    depth: int
    keys: Keys
    pair: str | None = None

    @property
    def sql(self) -> str:
        value = _inside(f"level{self.depth}", self.keys)
        if self.pair is None:
            return value
        return f"list_filter({value}, lambda p: p['key'] = {literal(self.pair)})[1]['value']"


@dataclass(frozen=True)
class _Level:
    """The objects to which a ``route`` of lists leads, and the first object at each step before."""

    route: tuple[Keys, ...]
    objects: list[Any]
    outer: tuple[Any, ...] = ()


def query_for(poll: Any, name: str, file_date: str, naming: Naming, lines: Path) -> str | None:
    """Return a query for the readings in polls like one, or None if it lists nothing.

    Each of the ``lines`` has a `PIECE`, a `FILE_DATE` and a ``poll``, in no more bytes than the
    variable ``longest`` says. A poll that is damaged or has another shape gives no rows.
    """
    tables = [(level, *_table(level, name)) for level in _levels(_Level((), [poll]))]
    level, table, fields = max(tables, key=lambda t: (naming.score(t[1].header), len(t[0].objects)))
    if not table.header:
        return None
    try:
        layout = naming.layout(table)
    except UnknownColumns as refusal:
        if refusal.missing != ("time",) or not file_date:
            raise
        rows = [[*row, file_date] for row in table.preview]
        layout = naming.layout(Table(name, [*table.header, FILE_DATE], rows, table.content))
        fields[FILE_DATE] = _Field(-1, ())
    return _query(level.route, layout, fields, lines)


def _levels(level: _Level) -> Iterator[_Level]:
    yield level
    first = level.objects[0]
    for keys, value in _values(first):
        objects = [v for v in value if isinstance(v, dict)] if isinstance(value, list) else []
        if objects and len(level.route) < _DEEPEST:
            yield from _levels(_Level((*level.route, keys), objects, (*level.outer, first)))


def _values(value: Any, keys: Keys = ()) -> Iterator[tuple[Keys, Any]]:
    """Yield what objects hold, however they are nested, and the outermost first."""
    if not isinstance(value, dict):
        yield keys, value
    elif len(keys) < _DEEPEST:
        for key in sorted(filter(None, value), key=lambda key: isinstance(value[key], dict)):
            yield from _values(value[key], (*keys, key))


def _cells(record: Any, depth: int) -> Iterator[tuple[_Field, str]]:
    for keys, value in _values(record):
        if keys[-1:] == (_TYPES,):
            yield _Field(depth, keys), json.dumps(value)
        elif isinstance(value, list):
            for pair in value:
                if isinstance(pair, dict) and isinstance(pair.get("key"), str) and "value" in pair:
                    yield _Field(depth, keys, pair["key"]), str(pair["value"])
        elif keys and value is not None:
            yield _Field(depth, keys), str(value)


def _table(level: _Level, name: str) -> tuple[Table, dict[str, _Field]]:
    """Return a level's objects as rows, each with the poll's times, and each column's field."""
    depth = len(level.route)
    times = {
        field: cell
        for outer_depth, outer in enumerate(level.outer)
        for field, cell in _cells(outer, outer_depth)
        if is_moment(cell) or is_time_of_day(cell)
    }
    rows = [times | dict(_cells(record, depth)) for record in level.objects]
    found = list(dict.fromkeys(field for row in rows for field in row))
    if _Field(depth, ("station_id",)) in found:
        found += [_Field(depth, (key,)) for key in _OPTIONAL_IN_GBFS]
    fields: dict[str, _Field] = {}
    taken = set()
    for field in dict.fromkeys(found):
        texts = (field.pair or field.keys[-1], ".".join(field.keys))
        if text := next((text for text in texts if heading(text) not in taken), None):
            fields[text] = field
            taken.add(heading(text))
    preview = [[row.get(field, "") for field in fields.values()] for row in rows[:PREVIEW_ROWS]]
    return Table(name, list(fields), preview, Path()), fields


def _query(route: Sequence[Keys], layout: Layout, fields: dict[str, _Field], lines: Path) -> str:
    """Only the fields that have a role are parsed, since each costs time."""
    used = {layout.header[column] for column in layout.columns.values()}
    kind: Any = None
    for depth in reversed(range(len(route) + 1)):
        members = [(route[depth], f"{kind}[]")] if kind else []
        members += [
            (
                field.keys,
                "VARCHAR" if field.pair is None else "STRUCT(key VARCHAR, value VARCHAR)[]",
            )
            for text, field in fields.items()
            if text in used and field.depth == depth
        ]
        kind = _type(members)
    sql = {text: FILE_DATE if f.depth < 0 else f.sql for text, f in fields.items() if text in used}
    time, bikes = (sql[layout.header[layout.columns[r]]] for r in (time_role(layout), "bikes"))
    fits = f"{time} NOT NULL AND {bikes} NOT NULL"
    columns = f"{{{PIECE}: 'INT', {FILE_DATE}: 'VARCHAR', poll: {literal(kind)}}}"
    rows = f"""SELECT *, poll AS level0 FROM read_json({literal(lines)}, columns = {columns},
        format = 'newline_delimited', ignore_errors = true, hive_partitioning = false,
        maximum_object_size = getvariable('longest'))"""
    for depth, keys in enumerate(route, start=1):
        items = _inside(f"level{depth - 1}", keys)
        any_fit = f"WHERE list_bool_or(list_transform({items}, lambda level{depth}: {fits}))"
        rows = f"""SELECT *, unnest({items}) AS level{depth} FROM ({rows})
            {any_fit if depth == len(route) else ""}"""
    values = ", ".join(f"{value} AS {_quoted(text)}" for text, value in sql.items())
    return f"SELECT {PIECE}, {values} FROM ({rows}) {'' if route else f'WHERE {fits}'}"


def _type(members: Sequence[tuple[Keys, str]]) -> str:
    """Return DuckDB's type for an object with values of some types under some keys."""
    if not members[0][0]:
        return members[0][1]
    inner: dict[str, list[tuple[Keys, str]]] = {}
    for keys, kind in members:
        inner.setdefault(keys[0], []).append((keys[1:], kind))
    return f"STRUCT({', '.join(f'{_quoted(key)} {_type(rest)}' for key, rest in inner.items())})"


def _inside(value: str, keys: Keys) -> str:
    return value + "".join(f"[{literal(key)}]" for key in keys)


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
