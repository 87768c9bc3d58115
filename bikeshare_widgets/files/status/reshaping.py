"""Tables with a column for each station, or a time only in their name, as tables of readings."""

import csv
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, suppress
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import TextIO

from ...base.progress import Monitor
from ..tables.cells import number, tidy
from ..tables.database import Database
from ..tables.naming import Naming
from ..tables.opening import Table, open_tables, text_rows
from ..tables.packing import BLOCK
from ..tables.refusals import NoTable, UnknownColumns
from ..tables.sources import Source
from ..trips.spellings import without_case
from .columns import FILE_DATE, is_moment, is_time_of_day

Reshaped = tuple[tuple[str, ...], Iterator[Sequence[str]]]
"""A header, and the rows below it."""

_MORE_THAN_FIGURES = 12
"""A reading has fewer numbers than this, so as many columns of them are stations."""

_DATE = re.compile(r"\d\d?[-/.]\d\d?[-/.]\d\d")
_UNIX_IN_NAME = re.compile(r"(?<!\d)1\d{9}(\d{3})?(?!\d)")
_TIME_IN_NAME = re.compile(
    r"(?<!\d)(?:(?P<y>20\d\d)\D?(?P<m>[01]\d)\D?(?P<d>[0-3]\d)|(?P<day>\d\d[-._]\d\d[-._]20\d\d))"
    r"(?:\D*(?P<H>[0-2]\d)(?:\D?(?P<M>[0-5]\d)(?:\D?(?P<S>[0-5]\d)(?:\.\d+|\d{3})?)?)?"
    r"(?P<zone>Z|[ _-]?UTC|\+\d\d:?\d\d|-\d\d:?00)?)?(?!\d)"
)


def time_in_name(name: str) -> str:
    """Return the time, or else the date, in a file's name and its folders' names, or nothing."""
    date = ""
    for text in (PurePosixPath(name).name, name):
        if unix := _UNIX_IN_NAME.search(text):
            return unix[0]
        if found := _TIME_IN_NAME.search(text):
            day = (found["day"] or "{y}-{m}-{d}".format(**found.groupdict())).replace("_", "-")
            if found["H"]:
                zone = re.sub(".?UTC", "Z", found["zone"] or "")
                return f"{day} {found['H']}:{found['M'] or '00'}:{found['S'] or '00'}{zone}"
            date = date or day
        if date:  # Its folder's date would run into it, and pass for a time.
            break
    return date


def times_beside_stations(table: Table, known: Collection[str] = ()) -> list[int]:
    """Return the columns of times if each other one is a station's counts, and else none.

    ``known`` are the trips' ids and names, `without_case`.
    """
    times, stations = [], []
    for column, (text, *cells) in enumerate(zip(table.header, *table.preview, strict=True)):
        filled = list(filter(None, map(tidy, cells)))
        if filled and all(is_moment(c) or is_time_of_day(c) or _DATE.search(c) for c in filled):
            times.append(column)
        elif text.strip() and all(number(cell, ".") is not None for cell in filled):
            stations.append(bool(re.search(r"\d", text)) or without_case(text) in known)
    moments = {tuple(row[column] for column in times) for row in table.preview}
    are_stations = sum(stations) > max(len(stations) / 2, 1) or len(stations) >= _MORE_THAN_FIGURES
    is_wide = are_stations and len(times) <= 2 and len(moments) > len(table.preview) / 2
    return times if is_wide else []


def reshaped(
    sources: Sequence[Source],
    naming: Naming,
    known: Collection[str],
    database: Database,
    monitor: Monitor,
) -> list[Source]:
    """Return the sources, with one table for all those that are rewritten under one header."""

    def score(cells: Sequence[str]) -> int:  # A row of ids may be a header, but not one of times.
        return naming.score(cells) + (not any(map(is_moment, cells)))

    kept: list[Source] = []
    joined: dict[tuple[str, ...], tuple[TextIO, list[str]]] = {}
    with ExitStack() as files:
        for source, part in monitor.each(sources):
            forms = []
            with suppress(NoTable):
                tables = open_tables(source, score, database)
                forms = [_form(table, source.name, naming, known, database) for table in tables]
            for header, rows in filter(None, forms):
                if header not in joined:
                    path = database.scratch / f"reshaped-{len(joined)}.csv"
                    new = files.enter_context(path.open("w", encoding="utf-8", newline=""))
                    csv.writer(new).writerow(header)
                    joined[header] = new, []
                file, names = joined[header]
                names.append(source.name)
                writer = csv.writer(file)
                while batch := list(islice(rows, BLOCK)):
                    writer.writerows(batch)
                    part.tick(0)
            if not any(forms):
                kept.append(source)
    paths = [(Path(file.name), span_of(names)) for file, names in joined.values()]
    return [*kept, *(Source(name, path, True, path.stat().st_size) for path, name in paths)]


def span_of(names: Sequence[str]) -> str:
    """Return one name for several files."""
    return names[0] if names[0] == names[-1] else f"{names[0]} to {names[-1]}"


def _form(
    table: Table, name: str, naming: Naming, known: Collection[str], database: Database
) -> Reshaped | None:
    try:
        naming.layout(table)
    except UnknownColumns as refusal:
        rows = text_rows(table, database)
        if refusal.missing == ("time",) and (time := time_in_name(name)):
            return (FILE_DATE, *table.header), ([time, *row] for row in rows)
        if "bikes" in refusal.missing and (times := times_beside_stations(table, known)):
            return _lengthwise(table, times, rows, naming)
    return None


def _lengthwise(
    table: Table, times: list[int], rows: Iterator[Sequence[str]], naming: Naming
) -> Reshaped:
    headings = [table.header[column] for column in times]
    if naming.score(headings) < len(times):
        cells = (table.preview[0][column] for column in times)
        headings = ["time" if is_moment(cell) or is_time_of_day(cell) else "date" for cell in cells]
    stations = [(n, text) for n, text in enumerate(table.header) if n not in times and text.strip()]

    def readings() -> Iterator[Sequence[str]]:
        for row in rows:
            when = [row[column] for column in times]
            yield from ([*when, label, row[n]] for n, label in stations if row[n])

    return (*headings, "station_id", "bikes"), readings()
