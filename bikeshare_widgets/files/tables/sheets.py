"""Tables as people save them: delimited text in any encoding, or a workbook's sheets."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path

from ...base.errors import InputError
from ...base.report import listed
from ..disk import PathLike
from ..limits import MAX_TABLE_BYTES, MIB, check_size
from .cells import heading
from .decoding import encoding_of, open_text
from .headers import HEADER_WITHIN, Row, Score, figures, find_header, merit, separator_of_header
from .refusals import NoTable, empty, too_long
from .workbooks import cell_text, is_workbook, read_workbook

PREVIEW_ROWS = 20

_SEPARATORS = ",;\t|"
_TAIL_BYTES = MIB // 16
_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{])')


@dataclass(frozen=True)
class Sheet:
    """A table whose ``header`` is row ``header_row`` of its file, below any titles."""

    name: str
    header: list[str]
    header_row: int
    preview: list[list[str]]

    @property
    def encoding(self) -> str | None:
        return None

    def rows(self) -> Iterator[Row]:
        """Yield the rows below the header that are not empty, none narrower than it."""
        for number, cells in self.unpadded_rows():
            yield number, cells + [""] * (len(self.header) - len(cells))

    def unpadded_rows(self) -> Iterator[Row]:
        return (row for row in self._rows_below() if any(map(str.strip, row[1])))

    def height(self, rows_read: int) -> int:
        """Return the number of the last row, given how many were read below the header."""
        return self.header_row + rows_read

    @property
    def rough_height(self) -> float:
        """About how many rows there are, before they are read."""
        raise NotImplementedError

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

    def height(self, rows_read: int) -> int:
        return len(self.values)

    @property
    def rough_height(self) -> float:
        return len(self.values)

    def _rows_below(self) -> Iterator[Row]:
        rows = islice(_as_text(self.values), self.header_row, None)
        # A note beside the table makes no row of its own.
        width = _last_filled(self.header)
        return (row for row in rows if any(map(str.strip, row[1][:width])))


@dataclass(frozen=True)
class TextSheet(Sheet):
    path: Path
    separator: str

    @cached_property
    def encoding(self) -> str:
        return encoding_of(self.path)

    @property
    def rough_height(self) -> float:
        characters = sum(len(cell) + 1 for cells in self.preview for cell in cells)
        return 1 + self.path.stat().st_size * len(self.preview) / max(characters, 1)

    def _rows_below(self) -> Iterator[Row]:
        width, widths, last_line = len(self.header), {len(self.header)}, ""

        def remember(line: str) -> str:
            nonlocal last_line
            last_line = line
            return line

        with open_text(self.path, self.encoding) as file:
            end = 0
            try:
                for line, cells in _parse_joined(map(remember, file), self.separator, self.header):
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
        raise empty(name)
    if _JSON.match(head):
        raise NoTable(f'"{name}" is JSON, not a table. Convert it to CSV or Parquet.')
    if len(re.findall("[\x01-\x08\x0e-\x19]", head[:4096])) > len(head[:4096]) / 50:
        raise NoTable(f'"{name}" is not a table: it holds neither text nor a workbook.')
    sheets, text = [], io.StringIO(head, newline="")
    for separator in [sign for sign in _SEPARATORS if sign in head] or ",":
        text.seek(0)
        try:
            rows = list(islice(_parse(text, separator), HEADER_WITHIN))
        except csv.Error:
            rows = list(islice(_parse(head[:4096].splitlines(), separator), HEADER_WITHIN))
        number, header = find_header(rows, score)
        preview = _preview(rows, number, len(header))
        sheets.append(TextSheet(name, header, number, preview, path, separator))
    return [max(sheets, key=lambda sheet: merit(sheet.header, score))]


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
    if figures(cells) >= 2:
        return f"It has no header: its first row holds {listed(cells)}. Add a row of column names."
    return f"Its columns are {listed(cells, 30)}."


def check_headings(name: str, header: Sequence[str], used: Iterable[int]) -> None:
    """Refuse a table in which a column that is used has a namesake."""
    uses = Counter(map(heading, header))
    for column in used:
        if uses[heading(header[column])] > 1:
            raise InputError(
                f'"{name}" has two columns called "{header[column].strip()}". Rename or delete the '
                "one that is not meant."
            )


def _workbook_sheets(path: Path, name: str, score: Score) -> list[Sheet]:
    if not (pages := read_workbook(path, name)):
        raise empty(name)
    sheets: list[Sheet] = []
    for title, values in pages.items():
        rows = list(_as_text(values[:HEADER_WITHIN]))
        number, header = find_header(rows, score)
        label = name if len(pages) == 1 else f"{name}, sheet {title}"
        preview = _preview(rows, number, len(header))
        sheets.append(WorkbookSheet(label, header, number, preview, values))
    return sheets


def _preview(rows: Sequence[Row], header_row: int, width: int) -> list[list[str]]:
    below = [cells for number, cells in rows if number > header_row and any(map(str.strip, cells))]
    return [(cells + [""] * width)[:width] for cells in below[:PREVIEW_ROWS]]


def _last_filled(cells: Sequence[str]) -> int:
    return max((number for number, cell in enumerate(cells, 1) if cell.strip()), default=0)


def _parse(lines: Iterable[str], separator: str) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    return ((reader.line_num, cells) for cells in reader)


def _parse_joined(lines: Iterator[str], separator: str, header: Sequence[str]) -> Iterator[Row]:
    """Parse files that were joined end to end, of which a later one may have another separator."""
    before = 0
    while True:
        for number, cells in _parse(lines, separator):
            if len(cells) == 1 and (sign := separator_of_header(cells[0], header, _SEPARATORS)):
                before, separator = before + number, sign
                yield before, [cell.strip('"') for cell in cells[0].split(sign)]
                break
            yield before + number, cells
        else:
            return


def _as_text(values: list[list]) -> Iterator[Row]:
    return enumerate(([cell_text(value) for value in row] for row in values), start=1)
