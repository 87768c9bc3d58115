"""Rows as a CSV file or an xlsx workbook, in which numbers stay exact and text stays text."""

import csv
import datetime
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from ..base.errors import InputError
from ..base.report import Caution, Report, Table

Rows: TypeAlias = Iterable[Sequence[str | float | datetime.date]]
"""A header, and then rows of cells."""

MAX_WORKBOOK_PRICES = 1_100_000

_FORMULA = re.compile(r"'*\s*[=+\-@]")
_LABEL_WIDTH, _FIGURE_WIDTH, _FIGURE_COLUMNS, _LINE_HEIGHT = 38, 15, 6, 15
_STYLES = {
    "title": {"bold": True, "font_size": 15},
    "label": {"bold": True, "valign": "top", "text_wrap": True},
    "words": {"valign": "top", "text_wrap": True},
    "figure": {"valign": "top", "align": "right"},
    "heading": {"bold": True, "bottom": 1},
    "heading of figures": {"bold": True, "bottom": 1, "align": "right"},
    "text": {"num_format": "@"},
    "number": {"num_format": "0.00##"},
    "date": {"num_format": "yyyy-mm-dd", "align": "left"},
}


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


def table_bytes(rows: Rows, kind: str, title: str) -> bytes:
    """Return a file with these rows: a header, and then a station's id and name and any cells.

    ``kind`` is from `table_kind`, and ``title`` names a workbook's sheet.
    """
    return _as_csv(rows) if kind == "csv" else workbook_bytes({title: rows})


def workbook_bytes(tables: Mapping[str, Rows], summary: Report | None = None) -> bytes:
    """Return a workbook with a sheet for each table. It opens on the summary, if there is one."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        styles = {name: book.add_format(style) for name, style in _STYLES.items()}
        if summary is not None:
            _write_summary(book.add_worksheet("Summary"), summary, styles)
        for title, rows in tables.items():
            _write_table(book.add_worksheet(title), rows, styles)
        for sheet in book.worksheets():
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)
    return content.getvalue()


def unguarded(cell: str) -> str:
    """Return a text without the apostrophe that a CSV file puts before what looks like a sum."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def guarded(cell: Any) -> Any:
    """Put an apostrophe before a text that a spreadsheet would run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _as_csv(rows: Rows) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(guarded, row) for row in rows)
    # Without the byte-order mark, Excel reads the names in a legacy code page.
    return text.getvalue().encode("utf-8-sig", "replace")


class _Exact(float):
    """A number that keeps all its digits. XlsxWriter asks for 16, and some numbers need 17."""

    def __format__(self, _: str) -> str:
        return repr(float(self)).upper()


def _write_table(sheet: Any, rows: Rows, styles: Mapping[str, Any]) -> None:
    widths: dict[int, int] = {}
    header, *body = rows
    for row, cells in enumerate([header, *body]):
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
                widths[column] = max(widths.get(column, 10), len(cell))
                is_over_figures = any(isinstance(c[column], float | int) for c in body[:1])
                heading = "heading of figures" if is_over_figures else "heading"
                _write_text(sheet, row, column, cell, styles["text" if row else heading])
            elif isinstance(cell, datetime.date):
                sheet.write_datetime(row, column, cell, styles["date"])
            else:
                style = styles["number"] if isinstance(cell, float) else None
                sheet.write_number(row, column, _Exact(cell), style)
    for column, width in widths.items():
        sheet.set_column(column, column, min(width, 48) + 2)
    sheet.freeze_panes(1, 2)
    sheet.repeat_rows(0)


def _write_summary(sheet: Any, summary: Report, styles: Mapping[str, Any]) -> None:
    """Write a title, and its parts with an empty row after each. Words run across the page."""
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, _LABEL_WIDTH)
    sheet.set_column(1, 30, _FIGURE_WIDTH)
    _write_text(sheet, 0, 0, summary.title, styles["title"])
    row = 1
    for part in summary.parts:
        if isinstance(part, Caution):
            part = f"Warning: {part.sentence}"
        table = part if isinstance(part, Table) else Table([""], [[part]])
        for cells in [table.header] * any(table.header) + [*table.rows]:
            lines = 1
            for column, text in enumerate(cells):
                room = _FIGURE_WIDTH if column else _LABEL_WIDTH
                style = "figure" if column >= table.labels else "label"
                if cells is table.header:
                    style = "heading of figures" if column >= table.labels else "heading"
                elif column == len(cells) - 1 < table.labels:
                    style, room = "words", room + _FIGURE_WIDTH * (_FIGURE_COLUMNS - column)
                    sheet.merge_range(row, column, row, _FIGURE_COLUMNS, "", styles[style])
                _write_text(sheet, row, column, text, styles[style])
                lines = max(lines, math.ceil(len(text) / room))
            # A spreadsheet does not fit a row's height to merged cells by itself.
            sheet.set_row(row, _LINE_HEIGHT * lines + 3)
            row += 1
        row += 1


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a text for its own markup, unless it comes in pieces.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)
