"""One scan of each source, into `Rows`.

DuckDB reads a regular CSV file by itself, and strictly, so that an irregular line stops it. That
file, and any other sheet, is then written out as a regular one.
"""

import csv
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import duckdb
import pandas

from ...base.errors import InputError
from ...base.progress import Monitor
from ..limits import MAX_ROW_CHARACTERS, MAX_ROWS, MIB
from ..tables.cells import BLANKS
from ..tables.decoding import UTF8, encoding_of, guess_remarks
from ..tables.sheets import NoTable, Sheet, TextSheet, open_sheets, too_long
from . import clocks, scan
from .columns import Columns
from .database import Batch, Database
from .rows import Collector, Rows
from .sources import Source

_SHORTEST_ROW = 24
_BUFFER_BYTES = 8 * MIB
"""What a thread parses at a time. It must hold the longest row."""


@dataclass
class Loader:
    """Reads the sources, and has ``remarks`` on those that it passed over or had to guess at."""

    database: Database
    columns: Columns
    scratch: Path
    collector: Collector = field(default_factory=Collector)
    headers: list[Sequence[str]] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def load(self, sources: Sequence[Source], monitor: Monitor) -> Rows:
        """Scan the sources. One without trips is an error if it was named, else a remark."""
        self.database.connection.execute(scan.MACROS + clocks.MACROS)
        self.database.set("blanks", list(BLANKS))
        total, done = sum(source.size + 1 for source in sources), 0
        passed_over: list[NoTable] = []
        for source in sources:
            share = monitor.part(done / total, (done := done + source.size + 1) / total)
            before = len(self.headers)
            refusals = self._source(source, share)
            if source.named and len(self.headers) == before:
                raise refusals[0]
            passed_over += refusals
        if not self.headers:
            raise passed_over[0]
        self.columns.check_all_seen(self.headers[0])
        self.remarks += [f"Passed over: {str(e).partition('. ')[0]}." for e in passed_over[:5]]
        if len(passed_over) > 5:
            self.remarks.append(f"Passed over {len(passed_over) - 5:,} more files without trips.")
        return self.collector.rows()

    def _source(self, source: Source, monitor: Monitor) -> list[NoTable]:
        """Scan the tables of one source, and return why any of them gave no trips."""
        content, refusals = source.content, []
        try:
            if isinstance(content, pandas.DataFrame) or _is_parquet(content):
                self._typed(source, monitor)
                return []
            for sheet in open_sheets(content, source.name, self.columns.score):
                try:
                    self._sheet(sheet, monitor)
                except NoTable as refusal:
                    refusals.append(refusal)
        except NoTable as refusal:
            refusals.append(refusal)
        return refusals

    def _typed(self, source: Source, monitor: Monitor) -> None:
        """Scan a data frame or a Parquet file, whose values become text like any others."""
        connection = self.database.connection
        try:
            if isinstance(source.content, pandas.DataFrame):
                if source.content.columns.empty:
                    raise NoTable("The DataFrame is empty. Give one with a row for each trip.")
                header, frame = _plain_frame(source.content)
                self.columns.layout(source.name, header)
                connection.register("typed", frame)
            else:
                table = connection.read_parquet(str(source.content), hive_partitioning=False)
                header = table.columns
                connection.register("typed", table)
            cells = ", ".join(f"#{place + 1}::VARCHAR AS c{place}" for place in range(len(header)))
            self._scan(source.name, header, f"(SELECT {cells} FROM typed)", monitor)
            connection.unregister("typed")
        except duckdb.OutOfMemoryException:
            raise
        except duckdb.Error as error:
            raise InputError(
                f'"{source.name}" is cut off or damaged, or holds values that cannot be read '
                f"({str(error).splitlines()[0].replace(str(source.content), source.name)})."
            ) from None

    def _sheet(self, sheet: Sheet, monitor: Monitor) -> None:
        width = len(sheet.header)
        self.columns.layout(sheet.name, sheet.header)
        if isinstance(sheet, TextSheet) and _looks_regular(sheet):
            if last := sheet.last_row():
                with suppress(duckdb.InvalidInputException, duckdb.NotImplementedException):
                    table = _read_csv(sheet.path, sheet.separator, width)
                    check = _stop_at_swallowed_rows(sheet.separator, width)
                    return self._scan(sheet.name, sheet.header, table, monitor, check, last)
            sheet.check_end()
        copy = self.scratch / "regular.csv"
        _write_regular(sheet, copy, monitor)
        table = _read_csv(copy, ",", width + 1)
        self._scan(sheet.name, sheet.header, table, monitor, malformed=f"c{width} NOT NULL")
        self.remarks += guess_remarks(sheet.name, sheet.encoding)
        return None

    def _scan(
        self,
        name: str,
        header: Sequence[str],
        table: str,
        monitor: Monitor,
        malformed: str = "false",
        last: Sequence[str] = (),
    ) -> None:
        """Collect a table's rows. If its ``last`` row is given, the scan must end on that.

        DuckDB skips all of a file's last buffer, in silence, if its first line is irregular.
        """
        layout = self.columns.layout(name, header)
        first, at_end = self.collector.count, False

        def take(batch: Batch) -> None:
            nonlocal at_end
            if (rows := self.collector.count + batch.size) > MAX_ROWS:
                raise InputError(
                    f'With "{name}" there are {rows:,} rows or more, and the limit is '
                    f"{MAX_ROWS:,}. Calibrate fewer months at once."
                )
            self.collector.add(batch)
            at_end = batch.numbers("is_last")[-1]

        self.database.set("title", header[scan.time_column(layout)])
        self.database.set("last", list(last or header))
        with self.collector.file(name):
            self.database.stream(scan.select(table, header, layout, malformed), take, monitor)
            if last and not at_end:
                raise duckdb.InvalidInputException("The scan stopped short of the last row.")
            if self.collector.count == first:
                raise NoTable(
                    f'"{name}" has a header but no trips. Export it again, with its rows.'
                )
        self.headers.append(header)
        monitor.tick(1)


def _is_parquet(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"PAR1"


def _plain_frame(frame: pandas.DataFrame) -> tuple[list[str], pandas.DataFrame]:
    """Return a frame's headings, and its values in types that DuckDB takes as they are."""
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns = {}
    for place, (_, column) in enumerate(frame.items()):
        native = column.dtype.kind in "iufbM" and getattr(column.dtype, "tz", None) is None
        plain = column if native and getattr(column.dtype, "isnative", True) else _as_text(column)
        columns[f"c{place}"] = plain.reset_index(drop=True)
    return [str(name) for name in frame.columns], pandas.DataFrame(columns, copy=False)


def _as_text(column: pandas.Series) -> pandas.Series:
    texts = column.map(str) if column.dtype == object else column.astype(str)
    return texts.astype(object).where(column.notna(), None)


def _looks_regular(sheet: TextSheet) -> bool:
    return sheet.header_row == 1 and encoding_of(sheet.path, head_only=True) == UTF8


def _read_csv(path: Path, separator: str, width: int) -> str:
    columns = ", ".join(f"c{place}: 'VARCHAR'" for place in range(width))
    literal = str(path).replace("'", "''")
    return f"""read_csv('{literal}', auto_detect = false, header = true, delim = '{separator}',
        quote = '"', escape = '"', strict_mode = true, hive_partitioning = false,
        buffer_size = {_BUFFER_BYTES}, columns = {{{columns}}})"""


def _stop_at_swallowed_rows(separator: str, width: int) -> str:
    """Return SQL that is false, or fails at a cell in which two stray quotes enclose a row."""
    swallowed = " OR ".join(
        f"""(strlen(c{place}) > {_SHORTEST_ROW} AND regexp_matches(c{place}, '[\\r\\n]')
            AND len(split(c{place}, '{separator}')) >= {width})"""
        for place in range(width)
    )
    return f"CASE WHEN {swallowed} THEN error('A cell holds a row.') ELSE false END"


def _write_regular(sheet: Sheet, path: Path, monitor: Monitor) -> None:
    """Write a sheet as UTF-8 CSV, with a last column for any cells beyond the header's."""
    width = len(sheet.header)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(range(width + 1))
        for number, cells in sheet.rows():
            written = writer.writerow([*cells[:width], "".join(cells[width:]).strip()[:1]])
            if written > MAX_ROW_CHARACTERS:
                raise too_long(sheet.name, number)
            if number % 50_000 == 0:
                monitor.tick(0)
