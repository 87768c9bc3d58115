"""The cells of an Excel or OpenDocument workbook."""

import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import IO

from ...base.errors import InputError
from ..limits import MAX_SHEET_CELLS, MAX_TABLE_BYTES, check_size
from .refusals import NoTable

_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_ADDRESS = re.compile(rb""" r=["']([A-Z]{0,3})(\d+)["']""")
_FAR_COLUMN = re.compile(rb""" r=["']([A-Z]{2,3})\d""")
_SMALL_AREA = 100_000
_BYTES_PER_CELL = 8
"""A cell takes at least twice as many bytes of XML, so a larger area is mostly empty."""

_LONGEST_GAP = 1000


def is_workbook(path: Path) -> bool:
    """Tell a workbook by its content."""
    with path.open("rb") as file:
        start = file.read(4)
    try:
        if start == b"PK\x03\x04":
            with zipfile.ZipFile(path) as archive:
                return not {"[Content_Types].xml", "content.xml"}.isdisjoint(archive.namelist())
    except zipfile.BadZipFile:
        return path.suffix.lower() in (".xlsx", ".ods")
    return start == _OLD_WORKBOOK


def read_workbook(path: Path, name: str) -> dict[str, list[list]]:
    """Return the rows of each sheet that has any."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with _compact(path, name) as file, CalamineWorkbook.from_filelike(file) as book:
            pages = {
                title: book.get_sheet_by_name(title).to_python(skip_empty_area=False)
                for title in book.sheet_names
            }
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise NoTable(
            f'"{name}" does not open as a workbook: it is cut off, locked by a password, or '
            "another kind of document. Save it again as xlsx or CSV."
        ) from None
    return {title: values for title, values in pages.items() if values}


def cell_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    # A workbook keeps no difference between a day and the midnight that begins it.
    return f"{value} 00:00:00" if type(value) is datetime.date else str(value)


def _compact(path: Path, name: str) -> IO[bytes]:
    """Open a workbook, or a copy of it in which far cells have moved up to the others.

    calamine lays out every cell from A1 to the farthest, which for one note may take gigabytes.
    """
    if not zipfile.is_zipfile(path):
        return path.open("rb")
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
        size = sum(member.file_size for member in members)
        check_size(name, size, MAX_TABLE_BYTES, "Save the workbook as CSV.")
        sheets = [m for m in members if re.search(r"worksheets/[^/]+\.xml$", m.filename)]
        sparse = [sheet for sheet in sheets if _is_sparse(archive.read(sheet))]
        if not sparse:
            return path.open("rb")
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as compact:
            for member in members:
                xml = archive.read(member)
                compact.writestr(
                    member.filename, _closed_up(xml, name) if member in sparse else xml
                )
    copy.seek(0)
    return copy


def _is_sparse(xml: bytes) -> bool:
    last = _ADDRESS.match(xml, max(xml.rfind(b' r="'), xml.rfind(b" r='"), 0))
    width = max(map(_column_number, set(_FAR_COLUMN.findall(xml))), default=1)
    return last is not None and int(last[2]) * width > max(_SMALL_AREA, len(xml) / _BYTES_PER_CELL)


def _closed_up(xml: bytes, name: str) -> bytes:
    """Return a sheet without its empty columns, and without long stretches of empty rows."""
    used_columns, used_rows = set(), set()
    for address in _ADDRESS.finditer(xml):
        used_columns.add(address[1])
        used_rows.add(int(address[2]))
    ordered = sorted(used_columns | {b""}, key=_column_number)
    columns = {letters: _column_letters(number) for number, letters in enumerate(ordered)}
    rows = _without_gaps(sorted(used_rows))
    if (area := len(columns) * max(rows.values())) > MAX_SHEET_CELLS:
        raise InputError(
            f'A sheet of "{name}" spreads over {area:,} cells, and the limit is '
            f"{MAX_SHEET_CELLS:,}. Save the table alone, as xlsx or CSV."
        )
    return _ADDRESS.sub(lambda old: b' r="%b%d"' % (columns[old[1]], rows[int(old[2])]), xml)


def _without_gaps(rows: Iterable[int]) -> dict[int, int]:
    """Return a new number for each row. Short gaps stay, so that messages name the right rows."""
    numbers, old, new = {}, 0, 0
    for row in rows:
        new += row - old if row - old <= _LONGEST_GAP else 2
        numbers[row], old = new, row
    return numbers


def _column_number(letters: bytes) -> int:
    return sum(26**power * (letter - ord("A") + 1) for power, letter in enumerate(letters[::-1]))


def _column_letters(number: int) -> bytes:
    if number == 0:
        return b""
    before, last = divmod(number - 1, 26)
    return _column_letters(before) + bytes([ord("A") + last])
