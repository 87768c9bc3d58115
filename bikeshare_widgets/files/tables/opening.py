"""From a source to the tables in it, of which only the first rows are looked at."""

import base64
import datetime
import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import duckdb
import nanoarrow
import pandas

from ...base.errors import InputError
from .database import Database, literal
from .headers import Score
from .refusals import NoTable
from .sheets import PREVIEW_ROWS, Sheet, open_sheets
from .sources import Source
from .zones import zone_named

_ROWS_AT_A_TIME = 1000


@dataclass(frozen=True)
class Table:
    """A header and the first rows below it, as text, and where the rest is.

    A path is that of a Parquet file. Only such a file or a data frame has a ``zone`` of its own.
    """

    name: str
    header: Sequence[str]
    preview: Sequence[list[str]]
    content: Sheet | pandas.DataFrame | Path
    zone: datetime.tzinfo | None = None


def open_tables(source: Source, score: Score, database: Database) -> list[Table]:
    """Return a source's tables, or raise `NoTable`. ``score`` helps to find their headers."""
    if isinstance(source.content, pandas.DataFrame):
        return [_frame(source.name, source.content)]
    with source.content.open("rb") as file:
        if file.read(4) == b"PAR1":
            return [_parquet(source.name, source.content, database)]
    sheets = open_sheets(source.content, source.name, score)
    return [Table(sheet.name, sheet.header, sheet.preview, sheet) for sheet in sheets]


def text_rows(table: Table, database: Database) -> Iterator[Sequence[str]]:
    """Yield all of a table's rows as text, which is far slower than a scan."""
    content = table.content
    if isinstance(content, Sheet):
        yield from (cells for _, cells in content.rows())
    elif isinstance(content, Path):
        result = database.connection.execute(_as_text(content))
        while rows := result.fetchmany(_ROWS_AT_A_TIME):
            yield from rows
    else:
        for first in range(0, len(content), _ROWS_AT_A_TIME):
            yield from _cells_of(content.iloc[first : first + _ROWS_AT_A_TIME])


def _as_text(path: Path) -> str:
    return f"SELECT coalesce(COLUMNS(*)::VARCHAR, '') FROM {read_parquet(path)}"


def _cells_of(frame: pandas.DataFrame) -> list[list[str]]:
    values = frame.astype(object)
    return [list(map(str, row)) for row in values.where(values.notna(), "").to_numpy()]


def read_parquet(path: Path) -> str:
    return f"read_parquet({literal(path)}, hive_partitioning = false)"


def damaged(name: str, content: object, error: duckdb.Error) -> InputError:
    cause = str(error).splitlines()[0]
    if isinstance(content, Path):
        cause = cause.replace(str(content), name)
    return InputError(
        f'"{name}" is cut off or damaged, or holds values that cannot be read ({cause}).'
    )


def _frame(name: str, frame: pandas.DataFrame) -> Table:
    if frame.columns.empty:
        raise NoTable("The DataFrame is empty. Give one with named columns and some rows.")
    if any(frame.index.names) or isinstance(frame.index, pandas.DatetimeIndex):
        frame = frame.reset_index(allow_duplicates=True)
    zones = (kind.tz for kind in frame.dtypes if isinstance(kind, pandas.DatetimeTZDtype))
    preview = _cells_of(frame.head(PREVIEW_ROWS))
    return Table(name, list(map(str, frame.columns)), preview, frame, next(zones, None))


def _parquet(name: str, path: Path, database: Database) -> Table:
    sql = database.connection.sql
    try:
        header = sql(f"FROM {read_parquet(path)}").columns
        preview = list(map(list, sql(f"{_as_text(path)} LIMIT {PREVIEW_ROWS}").fetchall()))
        notes = dict(sql(f"SELECT key, value FROM parquet_kv_metadata({literal(path)})").fetchall())
    except duckdb.OutOfMemoryException:
        raise
    except duckdb.Error as error:
        raise damaged(name, path, error) from None
    return Table(name, header, preview, path, _zone_noted(notes))


def _zone_noted(notes: dict[bytes, bytes]) -> datetime.tzinfo | None:
    """Return the zone that Arrow or pandas noted beside a Parquet file's times, which are in UTC.

    A note that cannot be read leaves them in UTC, of which the report warns.
    """
    with suppress(KeyError, ValueError, RuntimeError, StopIteration):
        with nanoarrow.ArrayStream.from_readable(base64.b64decode(notes[b"ARROW:schema"])) as arrow:
            fields = arrow.schema.fields
        times = (field for field in fields if field.type == nanoarrow.Type.TIMESTAMP)
        return zone_named(next(field.timezone for field in times if field.timezone))
    with suppress(KeyError, ValueError, TypeError, StopIteration):
        columns = (column["metadata"] or {} for column in json.loads(notes[b"pandas"])["columns"])
        return zone_named(next(column["timezone"] for column in columns if "timezone" in column))
    return None
