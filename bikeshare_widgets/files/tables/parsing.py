"""One scan of each table, into `Rows`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import duckdb

from ...base.errors import InputError
from ...base.progress import Monitor
from ...base.report import counted
from ..limits import MAX_ROWS
from . import relations
from .database import Batch, Database
from .decoding import UTF8, guess_remarks
from .naming import Layout, Naming
from .opening import Table, damaged, open_tables
from .refusals import NoTable, too_long
from .relations import Relation
from .rows import Collector, Rows
from .sheets import Sheet, TextSheet
from .sources import Source

Select: TypeAlias = Callable[[str, Layout], str]
"""Returns a reader's query, given a query for a table's rows that are not empty.

Those have text columns c0, c1, …, and ``malformed`` and ``is_last``, which must be passed on. No
column may hold NULL unless it is text. The query must have no join, nor the long ``IN`` that
becomes one, or its rows lose their order.
"""

_FULL_SHEETS = (2**16, 2**20)
"""The rows that an old and a new spreadsheet hold."""

_REMARKS = 5


def parse_tables(
    sources: Sequence[Source],
    naming: Naming,
    select: Select,
    collector: Collector,
    database: Database,
    monitor: Monitor,
) -> Rows:
    """Scan the sources. One without such a table is an error if it was named, else a remark."""
    parser = _Parser(naming, select, collector, database)
    total, done = sum(source.size + 1 for source in sources), 0
    passed_over: list[NoTable] = []
    for source in sources:
        share = monitor.part(done / total, (done := done + source.size + 1) / total)
        before = collector.count
        refusals = parser.source(source, share)
        if source.named and collector.count == before:
            raise refusals[0]
        passed_over += refusals
    if not collector.count:
        raise passed_over[0]
    remarks = [f"Passed over: {str(e).partition('. ')[0]}." for e in passed_over[:_REMARKS]]
    if len(passed_over) > _REMARKS:
        more = counted(len(passed_over) - _REMARKS, "more file")
        remarks.append(f"Passed over {more} without {naming.vocabulary.row}s.")
    rows = collector.rows([*parser.remarks, *remarks])
    naming.check_all_seen(rows.layouts)
    return rows


class Steps:
    """Shares out a monitor among steps of which any may fail and be followed by a slower one."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor, self._done = monitor, 0.0

    def next(self, share: float) -> Monitor:
        """Return a monitor for a share of what is left."""
        rest = Monitor(self._tick, self._monitor.cancel)
        return rest.part(self._done, self._done + share * (1 - self._done))

    def _tick(self, done: float) -> None:
        self._done = max(self._done, done)
        self._monitor.tick(self._done)


@dataclass
class _Parser:
    naming: Naming
    select: Select
    collector: Collector
    database: Database
    remarks: list[str] = field(default_factory=list)

    def source(self, source: Source, monitor: Monitor) -> list[NoTable]:
        """Scan the tables of one source, and return why any of them gave no rows."""
        try:
            tables = open_tables(source, self.naming.score, self.database)
        except NoTable as refusal:
            return [refusal]
        refusals = []
        for table, share in monitor.each(tables):
            try:
                self._table(table, self.naming.layout(table), Steps(share))
            except NoTable as refusal:
                refusals.append(refusal)
        return refusals

    def _table(self, table: Table, layout: Layout, steps: Steps) -> None:
        sheet, first = table.content, self.collector.count
        if not isinstance(sheet, Sheet):
            self._typed(table, layout, steps.next(1))
        elif not (isinstance(sheet, TextSheet) and self._quickly(table, sheet, layout, steps)):
            self._row_by_row(sheet, steps)
        if self.collector.count == first:
            raise NoTable(
                f'"{table.name}" has a header but no {self.naming.vocabulary.row}s. Export it '
                "again, with its rows."
            )
        if isinstance(sheet, Sheet):
            height = sheet.height(self.collector.count - first)
            if height in _FULL_SHEETS:
                self.remarks.append(
                    f'"{table.name}" has exactly {height:,} rows, which is all that a spreadsheet '
                    "holds, so the rest was probably cut off. Use the original export."
                )

    def _typed(self, table: Table, layout: Layout, monitor: Monitor) -> None:
        try:
            relation = relations.typed(table, layout, self.database)
            self._scan(table, layout, relation, monitor)
        except duckdb.OutOfMemoryException:
            raise
        except duckdb.Error as error:
            if relations.TOO_LONG in str(error):
                raise too_long(table.name) from None
            if relations.ANOTHER_HEADER in str(error):
                raise InputError(
                    f'A row of "{table.name}" holds the headings in another order, as when files '
                    "were joined end to end. Give those files themselves."
                ) from None
            raise damaged(table.name, table.content, error) from None

    def _quickly(self, table: Table, sheet: TextSheet, layout: Layout, steps: Steps) -> bool:
        """Have DuckDB parse a file's own lines, and tell whether they were all regular."""
        itself = relations.as_it_is(sheet, layout.time_column)
        if self._scans(table, layout, itself, steps):
            return True
        if sheet.encoding == UTF8:
            sheet.check_end()
            if itself is not None or sheet.header_row == 1:
                return False
        copy = self.database.scratch / "recoded.csv"
        recoded = relations.recoded(sheet, layout.time_column, copy, steps.next(0.25))
        if regular := self._scans(table, layout, recoded, steps):
            self.remarks += guess_remarks(sheet.name, sheet.encoding)
        copy.unlink()
        return regular

    def _row_by_row(self, sheet: Sheet, steps: Steps) -> None:
        scratch = self.database.scratch
        parts = list(relations.rewritten(sheet, self.naming.score, scratch, steps.next(0.8)))
        for (table, path), share in steps.next(1).each(parts):
            if table.preview:
                try:
                    layout = self.naming.layout(table)
                except NoTable as refusal:  # The rows above it were read, so it is not passed over.
                    raise InputError(str(refusal)) from None
                self._scan(table, layout, relations.regular(table, path), share)
            path.unlink()
        self.remarks += guess_remarks(sheet.name, sheet.encoding)

    def _scans(self, table: Table, layout: Layout, rows: Relation | None, steps: Steps) -> bool:
        if rows is None:
            return False
        try:
            self._scan(table, layout, rows, steps.next(0.98))
        except (duckdb.InvalidInputException, duckdb.NotImplementedException):
            return False
        return True

    def _scan(self, table: Table, layout: Layout, relation: Relation, monitor: Monitor) -> None:
        at_end = False

        def take(batch: Batch) -> None:
            nonlocal at_end
            if (rows := self.collector.count + batch.size) > MAX_ROWS:
                raise InputError(
                    f'With "{table.name}" there are {rows:,} rows or more, and the limit is '
                    f"{MAX_ROWS:,}. Use fewer months at once."
                )
            self.collector.add(batch)
            at_end = batch.numbers("is_last")[-1]

        self.database.set("last", list(relation.last or table.header))
        with self.collector.table(table, layout):
            self.database.stream(self.select(_filled(relation, layout), layout), take, monitor)
            if relation.last and not at_end:
                raise duckdb.InvalidInputException("The scan stopped short of the last row.")
        monitor.tick(1)


def _filled(relation: Relation, layout: Layout) -> str:
    """Return a query for the rows that are not empty, which marks any that is like the last."""
    columns = range(len(layout.header))
    filled = " OR ".join(f"trim(c{n}) <> ''" for n in columns)
    same = " AND ".join(f"coalesce(c{n}, '') = getvariable('last')[{n + 1}]" for n in columns)
    return f"""
        SELECT * REPLACE (malformed::UTINYINT AS malformed), if({same}, 1, 0)::UTINYINT AS is_last
        FROM ({relation.sql}) WHERE CASE WHEN c{layout.time_column} >= '0' THEN true
            ELSE {filled} END"""
