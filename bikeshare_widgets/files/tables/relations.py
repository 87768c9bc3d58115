"""A table as something that DuckDB can read.

DuckDB reads a regular CSV file by itself, and strictly, so that an irregular line stops it. Text in
another encoding is first copied as UTF-8, in large blocks. Only a file that stops DuckDB, or a
workbook's sheet, is written out row by row, which takes several times as long.
"""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np
import pandas

from ...base.progress import Monitor
from ..limits import MAX_CELL_CHARACTERS, MAX_ROW_CHARACTERS, MIB
from .database import Database, literal
from .decoding import UTF8, copy_as_utf8, encoding_of, open_text
from .headers import FIGURE, Row, Score, is_another_header, unglue
from .naming import Layout
from .opening import Table, read_parquet
from .refusals import too_long
from .sheets import PREVIEW_ROWS, Sheet, TextSheet

TOO_LONG = "A cell is too long."
ANOTHER_HEADER = "A row may be another header."

_SHORTEST_ROW = 24
_ROWS_PER_TICK = 10_000
_BUFFER_BYTES = 8 * MIB
"""What a thread parses at a time. It must hold the longest row."""


@dataclass(frozen=True)
class Relation:
    """A query for a table's rows: their cells as text in c0, c1, …, and ``malformed``.

    If the ``last`` row is known, a scan must end on it: DuckDB skips all of a file's last buffer,
    in silence, if its first line is irregular.
    """

    sql: str
    last: Sequence[str] = ()


def typed(table: Table, layout: Layout, database: Database) -> Relation:
    """Return a data frame or a Parquet file, whose values become text like any others."""
    if isinstance(table.content, Path):
        rows = read_parquet(table.content)
    else:
        database.connection.register(rows := "frame", _plain_frame(table.content))
    cells = ", ".join(f"#{column + 1}::VARCHAR AS c{column}" for column in range(len(table.header)))
    long = " OR ".join(
        f"length(c{column}) > {MAX_CELL_CHARACTERS}" for column in layout.columns.values()
    )
    check = f"CASE WHEN {long} THEN error('{TOO_LONG}') ELSE false END"
    known = f"len(list_intersect({_bare_cells(table.header)}, {_bare_headings(table.header)}))"
    return Relation(
        f"""SELECT *, {check} AS malformed FROM (SELECT {cells} FROM {rows})
        WHERE {_is_no_header(table.header, layout.time_column, known)}"""
    )


def as_it_is(sheet: TextSheet, time_column: int) -> Relation | None:
    """Return a file itself, if it begins and ends as regular UTF-8 does."""
    if encoding_of(sheet.path, head_only=True) != UTF8:
        return None
    with open_text(sheet.path, UTF8) as file:
        lines = list(islice(file, sheet.header_row))
    # DuckDB miscounts titles that have quotes, or other line ends than the header has.
    line_ends = {line[len(line.rstrip("\r\n")) :] for line in lines}
    if len(line_ends) > 1 or any('"' in title for title in lines[:-1]):
        return None
    return _strictly(sheet, time_column)


def recoded(sheet: TextSheet, time_column: int, copy: Path, monitor: Monitor) -> Relation | None:
    """Return a copy of a file's rows in UTF-8, if it ends regularly."""
    copy_as_utf8(sheet.path, sheet.encoding, sheet.header_row, copy, monitor)
    return _strictly(replace(sheet, path=copy, header_row=0), time_column)


def rewritten(
    sheet: Sheet, score: Score, scratch: Path, monitor: Monitor
) -> Iterator[tuple[Table, Path]]:
    """Write a sheet as regular files, one for each header in it. Yield each when it is complete.

    A last column shows whether a row had cells beyond its header's.
    """
    rows = _with_headers(sheet, score, monitor)
    name, header = sheet.name, sheet.header
    part = 0
    while header:
        path, width = scratch / f"regular-{part}.csv", len(header)
        preview: list[list[str]] = []
        table, header = Table(name, header, preview, sheet), []
        with path.open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file)
            for (number, cells), is_header in rows:
                if is_header:
                    name, header = f"{sheet.name}, from row {number:,}", cells
                    break
                fitted = cells[:width] + [""] * (width - len(cells))
                written = writer.writerow([*fitted, "".join(cells[width:]).strip()[:1]])
                if written > MAX_CELL_CHARACTERS and _is_too_long(cells, written):
                    raise too_long(sheet.name, number)
                if len(preview) < PREVIEW_ROWS:
                    preview.append(fitted)
        yield table, path
        part += 1


def regular(table: Table, path: Path) -> Relation:
    """Return a file that `rewritten` wrote."""
    width = len(table.header)
    return Relation(
        f"SELECT *, c{width} NOT NULL AS malformed FROM {_csv(path, ',', width + 1, 0)}"
    )


def _is_too_long(cells: Sequence[str], characters: int) -> bool:
    return characters > MAX_ROW_CHARACTERS or max(map(len, cells)) > MAX_CELL_CHARACTERS


def _with_headers(sheet: Sheet, score: Score, monitor: Monitor) -> Iterator[tuple[Row, bool]]:
    """Yield each row, and whether it is a new header. A repeat of the header is left out."""
    header, height = sheet.header, sheet.rough_height
    for count, (number, line) in enumerate(sheet.unpadded_rows()):
        if count % _ROWS_PER_TICK == 0:
            monitor.tick(number / height)
        for cells in unglue(line, header, score) if len(line) > len(header) + 1 else [line]:
            if _bare(cells[0]) == _bare(header[0]) and [*map(_bare, cells)] == [
                *map(_bare, header)
            ]:
                continue
            if is_header := is_another_header(cells, header, score):
                header = cells
            yield (number, cells), is_header


def _bare(text: str) -> str:
    return text.strip('\ufeff" ')


def _strictly(sheet: TextSheet, time_column: int) -> Relation | None:
    """Return a query that fails at whatever only `rewritten` can read, or refuse by its row."""
    if (last := sheet.last_row()) is None:
        return None
    cells = [f"c{column}" for column in range(len(sheet.header))]
    # Two stray quotes make one cell of the rows between them.
    swallowed = " OR ".join(
        f"""(strlen({cell}) > {_SHORTEST_ROW} AND (strlen({cell}) > {_longest_cell(cells)}
            OR regexp_matches({cell}, '[\\r\\n]')
            AND len(split({cell}, '{sheet.separator}')) >= {len(cells)}))"""
        for cell in cells
    )
    filled = f"len(list_filter({_bare_cells(sheet.header)}, lambda cell: cell <> ''))"
    sql = f"""
        SELECT *, CASE WHEN {swallowed} THEN error('An odd cell.') ELSE false END AS malformed
        FROM {_csv(sheet.path, sheet.separator, len(cells), sheet.header_row)}
        WHERE {_is_no_header(sheet.header, time_column, filled)}"""
    return Relation(sql, last)


def _is_no_header(header: Sequence[str], time_column: int, headings: str) -> str:
    """Return SQL that is false for a repeat of the header, and fails for what may be another.

    That is a row without figures in which three cells count as ``headings``.
    """
    time = f"c{time_column}"
    figures = (f"regexp_full_match(c{column}, '{FIGURE}')" for column in range(len(header)))
    return f"""CASE WHEN {time} BETWEEN '2000' AND '2100' THEN true
        WHEN regexp_matches({time}, '\\d[-/.:]\\d|\\d{{4}}') THEN true
        WHEN {" OR ".join(figures)} THEN true
        WHEN {_bare_cells(header)} = {_bare_headings(header)} THEN false
        WHEN {headings} < 3 THEN true
        ELSE error('{ANOTHER_HEADER}') END"""


def _bare_cells(header: Sequence[str]) -> str:
    cells = (f"trim(coalesce(c{n}, ''), chr(65279) || '\" ')" for n in range(len(header)))
    return f"[{', '.join(cells)}]"


def _bare_headings(header: Sequence[str]) -> str:
    return f"[{', '.join(literal(_bare(text)) for text in header)}]"


def _longest_cell(cells: Sequence[str]) -> int:
    """Return a length that keeps both a cell and its row within their limits."""
    return min(MAX_CELL_CHARACTERS, MAX_ROW_CHARACTERS // len(cells) - 3)


def _csv(path: Path, separator: str, width: int, header_row: int) -> str:
    columns = ", ".join(f"c{column}: 'VARCHAR'" for column in range(width))
    return f"""read_csv({literal(path)}, auto_detect = false, header = {header_row > 0},
        skip = {max(header_row - 1, 0)}, delim = '{separator}', quote = '"', escape = '"',
        strict_mode = true, hive_partitioning = false, buffer_size = {_BUFFER_BYTES},
        columns = {{{columns}}})"""


def _plain_frame(frame: pandas.DataFrame) -> pandas.DataFrame:
    """Return a frame's values in types that DuckDB takes as they are."""
    columns = (_plain(column).reset_index(drop=True) for _, column in frame.items())
    return pandas.DataFrame({f"c{n}": column for n, column in enumerate(columns)}, copy=False)


def _plain(column: pandas.Series) -> pandas.Series:
    if isinstance(column.dtype, pandas.DatetimeTZDtype):
        return column.dt.tz_convert("UTC")
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iufbM":
        return column if column.dtype.isnative else column.astype(column.dtype.newbyteorder())
    if column.dtype.kind in "iufb":
        return column
    texts = column.map(str) if column.dtype == object else column.astype(str)
    return texts.astype(object).where(column.notna(), None)
