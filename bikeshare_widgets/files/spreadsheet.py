"""Rows as a CSV file or an xlsx workbook, in which numbers stay exact and text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ..base.errors import InputError

MAX_WORKBOOK_PRICES = 1_100_000

_FORMULA = re.compile(r"'*\s*[=+\-@]")


def table_kind(suffix: str, prices: int) -> str:
    """Return ``csv`` or ``xlsx`` for a file's suffix, if that kind can hold so many prices."""
    kind = suffix.lower().lstrip(".")
    if kind not in ("csv", "xlsx"):
        raise InputError(f'A price table cannot be saved as "{suffix}". Use .csv or .xlsx.')
    if kind == "xlsx" and prices > MAX_WORKBOOK_PRICES:
        raise InputError(
            f"{prices:,} prices are over the limit of {MAX_WORKBOOK_PRICES:,} for a workbook. "
            "Save them as .csv."
        )
    return kind


def table_bytes(rows: Iterable[Sequence[str | float]], kind: str, title: str) -> bytes:
    """Return a file with these rows: a header, and then a station's id and name and any cells.

    ``kind`` is from `table_kind`, and ``title`` names a workbook's sheet.
    """
    return _as_csv(rows) if kind == "csv" else _as_workbook(iter(rows), title)


def unguarded(cell: str) -> str:
    """Return a text without the apostrophe that a CSV file puts before what looks like a sum."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def guarded(cell: str | float) -> str | float:
    """Put an apostrophe before a text that a spreadsheet would run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _as_csv(rows: Iterable[Sequence[str | float]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(guarded, row) for row in rows)
    # Without the byte-order mark, Excel reads the names in a legacy code page.
    return text.getvalue().encode("utf-8-sig", "replace")


class _Exact(float):
    """A number that keeps all its digits. XlsxWriter asks for 16, and some numbers need 17."""

    def __format__(self, _: str) -> str:
        return repr(float(self)).upper()


def _as_workbook(rows: Iterator[Sequence[str | float]], title: str) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet(title)
        bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        header = next(rows)
        for column, heading in enumerate(header):
            _write_text(sheet, 0, column, str(heading), bold)
        for row, cells in enumerate(rows, start=1):
            for column, cell in enumerate(cells):
                if isinstance(cell, str):
                    _write_text(sheet, row, column, cell, text)
                else:
                    sheet.write_number(row, column, _Exact(cell))
        sheet.set_column(0, 0, 12)
        sheet.set_column(1, 1, 36)
        sheet.set_column(2, len(header) - 1, 20, book.add_format({"num_format": "0.00"}))
        sheet.freeze_panes(1, 2)
    return content.getvalue()


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a text for its own markup, unless it comes in pieces.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)
