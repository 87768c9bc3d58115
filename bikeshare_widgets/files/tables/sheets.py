"""Tables as people save them: delimited text in any encoding, or a workbook's sheets."""

import csv
import datetime
import io
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import TypeAlias

from ...base.errors import InputError
from ...base.report import listed
from ..disk import PathLike
from ..limits import MAX_ROW_CHARACTERS, MAX_TABLE_BYTES, MIB, check_size
from .cells import heading
from .decoding import encoding_of, open_text

Row: TypeAlias = tuple[int, list[str]]
"""A row's number in its file, and its cells."""

Score: TypeAlias = Callable[[Sequence[str]], int]
"""How many of a row's cells are headings that the reader knows."""

_SEPARATORS = ",;\t|"
_HEADER_WITHIN = 50
_TAIL_BYTES = MIB // 16
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


class NoTable(InputError):
    """A file holds nothing that its reader is looking for."""


@dataclass(frozen=True)
class Sheet:
    """A table whose ``header`` is row ``header_row`` of its file, below any titles."""

    name: str
    header: list[str]
    header_row: int

    @property
    def encoding(self) -> str | None:
        return None

    def rows(self) -> Iterator[Row]:
        """Yield the rows below the header that are not empty, none narrower than it."""
        for number, cells in self._rows_below():
            if any(map(str.strip, cells)):
                yield number, cells + [""] * (len(self.header) - len(cells))

    def fitting_rows(self) -> list[Row]:
        """Return the `rows`, and refuse one that spills past the header: its cells have shifted."""
        rows = list(self.rows())
        for number, cells in rows:
            if any(map(str.strip, cells[len(self.header) :])):
                raise InputError(
                    f'Row {number:,} of "{self.name}" has more cells than the header. Put quotes '
                    "around a name or a number that holds a comma."
                )
        return rows

    def _rows_below(self) -> Iterator[Row]:
        raise NotImplementedError


@dataclass(frozen=True)
class WorkbookSheet(Sheet):
    values: list[list]

    def _rows_below(self) -> Iterator[Row]:
        return islice(_as_text(self.values), self.header_row, None)


@dataclass(frozen=True)
class TextSheet(Sheet):
    path: Path
    separator: str

    @cached_property
    def encoding(self) -> str:
        return encoding_of(self.path)

    def _rows_below(self) -> Iterator[Row]:
        width, widths, last_line = len(self.header), {len(self.header)}, ""

        def remember(line: str) -> str:
            nonlocal last_line
            last_line = line
            return line

        with open_text(self.path, self.encoding) as file:
            end = 0
            try:
                for line, cells in _parse(map(remember, file), self.separator):
                    first, end = end + 1, line
                    if end <= self.header_row:
                        continue
                    if last_line[-1] not in "\r\n" and self._broken(last_line, len(cells), widths):
                        raise self._cut_off(end)
                    swallowed = end > first and max(c.count(self.separator) for c in cells)
                    if swallowed and (len(cells) != width or swallowed >= width - 1):
                        raise self._open_quote(first)
                    widths.add(len(cells))
                    yield first, cells
            except csv.Error:  # A cell has passed the parser's limit.
                if last_line.endswith("\0"):  # A download had set aside room that it never filled.
                    raise self._cut_off(end + 1) from None
                if len(last_line) > csv.field_size_limit():
                    raise too_long(self.name, end + 1) from None
                raise self._open_quote(end + 1) from None

    def last_row(self) -> list[str] | None:
        """Return the last row that is not empty, unless the end is irregular or not UTF-8."""
        with self.path.open("rb") as file:
            file.seek(max(self.path.stat().st_size - _TAIL_BYTES, 0))
            lines = map(bytes.decode, file.read().splitlines(keepends=True)[1:])
        try:
            rows = list(filter(None, csv.reader(lines, delimiter=self.separator, strict=True)))
        except (csv.Error, UnicodeDecodeError):
            return None
        if any(len(cells) != len(self.header) for cells in rows):
            return None
        return next((cells for cells in reversed(rows) if any(map(str.strip, cells))), None)

    def check_end(self) -> None:
        """Refuse a long UTF-8 file that is plainly cut off, without parsing all of it."""
        if self.path.stat().st_size < 2 * MIB:
            return
        with self.path.open("rb") as file:
            file.seek(-_TAIL_BYTES, io.SEEK_END)
            *lines, last = file.read().decode(errors="replace").splitlines(keepends=True)
            widths = {len(cells) for _, cells in _parse(lines[1:], self.separator)}
            if widths != {len(self.header)} or last[-1] in "\r\n":
                return
            [(_, cells)] = _parse([last], self.separator)
            if self._broken(last, len(cells), widths):
                file.seek(0)
                blocks = iter(lambda: file.read(MIB), b"")
                raise self._cut_off(1 + sum(block.count(b"\n") for block in blocks))

    def _broken(self, line: str, width: int, widths: set[int]) -> bool:
        """Tell whether a last line stops short, and is not a footer."""
        in_quotes = line.count('"') % 2 == 1 and f'{self.separator}"' in line
        short = width < len(self.header) and width not in widths
        in_words = width <= 2 and re.match(r"\W*(\d+ )?[^\W\d]{4,}\b", line)
        return (in_quotes or short) and not in_words and re.search(r"\d", line) is not None

    def _cut_off(self, line: int) -> InputError:
        return InputError(
            f'"{self.name}" is cut off: it ends in the middle of line {line:,}. Get the whole file '
            "again, or delete that line."
        )

    def _open_quote(self, line: int) -> InputError:
        return InputError(
            f'Line {line:,} of "{self.name}" opens a quote that it does not close, so the lines '
            "after it cannot be told apart. Close or remove that quote."
        )


def open_sheets(path: Path, name: str, score: Score) -> list[Sheet]:
    """Return the tables in a file, with as header the early row that scores highest."""
    if is_workbook(path):
        return _workbook_sheets(path, name, score)
    with open_text(path, encoding_of(path, head_only=True)) as file:
        head = file.read(MIB)
    if not head.strip("\0\r\n\t ,;"):
        raise NoTable(f'"{name}" is empty. Export or download it again.')
    if len(re.findall("[\x01-\x08\x0e-\x19]", head[:4096])) > len(head[:4096]) / 50:
        raise NoTable(f'"{name}" is not a table: it holds neither text nor a workbook.')
    sheets = []
    for separator in _SEPARATORS:
        try:
            rows = list(islice(_parse(io.StringIO(head, newline=""), separator), _HEADER_WITHIN))
        except csv.Error:
            rows = list(islice(_parse(head[:4096].splitlines(), separator), _HEADER_WITHIN))
        number, header = max(rows, key=lambda row: _merit(row[1], score))
        sheets.append(TextSheet(name, header, number, path, separator))
    return [max(sheets, key=lambda sheet: _merit(sheet.header, score))]


def small_file(path: PathLike) -> Path:
    """Return the path of a file that is about to be held in memory, checking that it can be."""
    try:
        file = Path(path).expanduser()
        with file.open("rb"):
            size = file.stat().st_size
    except OSError as error:
        raise InputError(f'Cannot read "{path}": {error.strerror}. Check the path.') from None
    except (TypeError, ValueError):
        raise InputError(f"The path of a file is needed, not a {type(path).__name__}.") from None
    check_size(file.name, size, MAX_TABLE_BYTES, "Check that it is the right file.")
    return file


def best_sheet(path: Path, score: Score) -> Sheet:
    """Return the one table in a file that the reader knows most of."""
    return max(open_sheets(path, path.name, score), key=lambda sheet: score(sheet.header))


def columns_found(header: Sequence[str]) -> str:
    """Return a sentence on what a table has, for an error about what it lacks."""
    cells = [cell.strip()[:40] for cell in header if cell.strip()]
    if sum(bool(re.fullmatch(r"-?\d[\d\s.,:/+TZAPM-]*", cell)) for cell in cells) >= 2:
        return f"It has no header: its first row holds {listed(cells)}. Add a row of column names."
    return f"Its columns are {listed(cells, 30)}."


def too_long(name: str, row: int) -> InputError:
    return InputError(
        f'Row {row:,} of "{name}" is too long: a cell may have {csv.field_size_limit():,} '
        f"characters, and a row {MAX_ROW_CHARACTERS:,}. Shorten or delete that row."
    )


def check_headings(name: str, header: Sequence[str], used: Iterable[int]) -> None:
    """Refuse a table in which a column that is used has a namesake."""
    uses = Counter(map(heading, header))
    for place in used:
        if uses[heading(header[place])] > 1:
            raise InputError(
                f'"{name}" has two columns called "{header[place].strip()}". Rename or delete the '
                "one that is not meant."
            )


def is_workbook(path: Path) -> bool:
    """Tell an Excel or OpenDocument workbook by its content."""
    with path.open("rb") as file:
        start = file.read(4)
    try:
        if start == b"PK\x03\x04":
            with zipfile.ZipFile(path) as archive:
                return not {"[Content_Types].xml", "content.xml"}.isdisjoint(archive.namelist())
    except zipfile.BadZipFile:
        return path.suffix.lower() in (".xlsx", ".ods")
    return start == _OLD_WORKBOOK


def _workbook_sheets(path: Path, name: str, score: Score) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook

    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
        check_size(name, size, MAX_TABLE_BYTES, "Save the workbook as CSV.")
    try:
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            pages = {
                title: book.get_sheet_by_name(title).to_python(skip_empty_area=False)
                for title in book.sheet_names
            }
    except CalamineError:
        raise NoTable(
            f'"{name}" does not open as a workbook: it is cut off, locked by a password, or '
            "another kind of document. Save it again as xlsx or CSV."
        ) from None
    pages = {title: values for title, values in pages.items() if values}
    if not pages:
        raise NoTable(f'"{name}" is empty. Export or download it again.')
    sheets: list[Sheet] = []
    for title, values in pages.items():
        rows = _as_text(values[:_HEADER_WITHIN])
        number, header = max(rows, key=lambda row: _merit(row[1], score))
        label = name if len(pages) == 1 else f"{name}, sheet {title}"
        sheets.append(WorkbookSheet(label, header, number, values))
    return sheets


def _merit(cells: Sequence[str], score: Score) -> tuple[int, int]:
    """Rank a row as a header: by known headings, and else by how many cells it fills."""
    filled = sum(bool(cell.strip()) for cell in cells)
    return score(cells) if filled > 1 else 0, filled


def _parse(lines: Iterable[str], separator: str) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    return ((reader.line_num, cells) for cells in reader)


def _as_text(values: list[list]) -> Iterator[Row]:
    return enumerate(([_cell_text(value) for value in row] for row in values), start=1)


def _cell_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    # A workbook keeps no difference between a day and the midnight that begins it.
    return f"{value} 00:00:00" if type(value) is datetime.date else str(value)
