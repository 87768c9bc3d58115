"""A live tariff as a table: two rows for each station, and a column for each of the 48 hours.

A cell has the price against the station's bikes, as ``from 0: 1.5; from 3: 0.75; from 6: 0``, or
one number if that holds at any stock.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from ..base import checks
from ..base.arrays import Vector
from ..base.errors import InputError
from ..base.report import Report
from ..core.network import Network
from ..tariffs.live import HOURS, PERIODS, Board, LiveTariff
from ..tariffs.tariff import Terms, period_names, periods_of_week
from .priced_rows import STATION_SYNONYMS, as_our_ids, match_rows
from .spreadsheet import table_bytes, table_kind, unguarded
from .tables.cells import find_columns, number, station_name
from .tables.sheets import Row, Sheet
from .tariff_table import bands_in
from .terms_sheet import workbook_with_terms

Steps: TypeAlias = tuple[tuple[int, float], ...]
"""The stocks from which each price holds, with that price."""

_SYNONYMS = {**STATION_SYNONYMS, "side": ("liveprice",)}
_STEP = re.compile(r"\s*from\s*(\d{1,6})\s*(?:bikes?)?\s*:(.+)", re.IGNORECASE)
_EXAMPLE = "from 0: 1.5; from 3: 0.75; from 6: 0"
_LONGEST_CELL = 32_767
_MOST_PRICES = 100_000_000
_NOTE = (
    'This sheet is for reading. The prices that count are on the sheet "Live tariff", where '
    f'"{_EXAMPLE}" adds 1.5 to the fare while a station has 0 to 2 bikes, 0.75 with 3 to 5, and '
    "nothing with more."
)


def live_table_bytes(network: Network, tariff: LiveTariff, suffix: str) -> bytes:
    """Return the table, and in a workbook also a summary with the sign, and the terms."""
    tariff = tariff.on(network.ids)
    kind = table_kind(suffix, 2 * PERIODS * len(network.ids))
    rows = list(_rows(tariff, network.names))
    if kind == "csv":
        return table_bytes(rows, kind, "Live tariff")
    if any(len(str(cell)) > _LONGEST_CELL for row in rows for cell in row):
        raise InputError("A station has more prices than a workbook's cell holds. Save as .csv.")
    report = tariff.report()
    summary = Report(report.title, [*report.parts, _NOTE])
    return workbook_with_terms(summary, {"Live tariff": rows}, tariff.terms, {})


def heads_a_live_tariff(header: Sequence[str]) -> bool:
    return "side" in find_columns(header, _SYNONYMS)


def read_live_tariff(
    sheet: Sheet, terms: Terms | None, network: Network
) -> tuple[LiveTariff, list[str]]:
    """Return a table's tariff on a network's stations, and sentences on those that only one has."""
    tariff, names = live_tariff_in(sheet, terms)
    theirs = list(zip(as_our_ids(tariff.ids, network), names, strict=True))
    pairs, remarks = match_rows(sheet.name, theirs, network)
    ids = tuple(network.ids[station] for station in pairs)
    take, leave = (table[:, list(pairs.values())] for table in (tariff.take, tariff.leave))
    return LiveTariff(take, leave, ids, terms).on(network.ids), remarks


def live_tariff_in(sheet: Sheet, terms: Terms | None) -> tuple[LiveTariff, list[str]]:
    """Return a table's tariff on its own stations, and their names."""
    bands, priced = bands_in(sheet)
    stations = _stations(sheet)
    steps_of = cache(_steps)
    curves: dict[Steps, int] = {}
    codes = np.empty((len(Board._fields), len(priced), len(stations)), np.int64)
    for station, rows in enumerate(stations.values()):
        for side, (row, cells) in enumerate(rows[side] for side in Board._fields):
            for period, column in enumerate(priced):
                if (steps := steps_of(cells[column])) is None:
                    raise InputError(
                        f'Row {row:,} of "{sheet.name}" has "{cells[column][:60]}" as its '
                        f"{sheet.header[column].strip()}. Give one number, or prices from 0 bikes "
                        f'upwards, such as "{_EXAMPLE}".'
                    )
                codes[side, period, station] = curves.setdefault(steps, len(curves))
    width = 1 + max(steps[-1][0] for steps in curves)
    if PERIODS * len(stations) * width > _MOST_PRICES:
        raise InputError(
            f'"{sheet.name}" has a price from {width - 1:,} bikes, and the limit for so many '
            f"stations is {_MOST_PRICES // (PERIODS * len(stations)) - 1:,}. Check that number."
        )
    monday_and_saturday = periods_of_week(bands).reshape(7, -1)[[0, 5]].ravel()
    take, leave = np.array([_curve(s, width) for s in curves])[codes[:, monday_and_saturday]]
    ids, names = zip(*stations, strict=True)
    return LiveTariff(take, leave, ids, terms), list(names)


def _rows(tariff: LiveTariff, names: Sequence[str]) -> Iterator[list]:
    cell_of = cache(_cell)
    yield ["station_id", "station_name", "live_price", *period_names(HOURS)]
    for n, station in enumerate(zip(tariff.ids, names, strict=True)):
        for side, table in zip(Board._fields, (tariff.take, tariff.leave), strict=True):
            yield [*station, side, *(cell_of(tuple(curve)) for curve in table[:, n].tolist())]


def _cell(curve: Sequence[float]) -> str | float:
    steps = [(n, price + 0.0) for n, price in enumerate(curve) if not n or price != curve[n - 1]]
    if len(steps) == 1:
        return steps[0][1]
    return "; ".join(f"from {stock}: {price!r}".removesuffix(".0") for stock, price in steps)


def _steps(cell: str) -> Steps | None:
    """Return what a cell says, or None unless it has prices for rising stocks from 0."""
    text = cell if "from" in cell.lower() else f"from 0: {cell}"
    steps = []
    for part in filter(str.strip, re.split(r"[;\n]|,(?=\s*[Ff]rom)", text)):
        found = _STEP.fullmatch(part)
        price = number(found[2].strip()) if found else None
        if not found or price is None or abs(price) >= checks.LARGEST:
            return None
        steps.append((int(found[1]), price))
    is_rising = steps[0][0] == 0 and all(low < high for (low, _), (high, _) in pairwise(steps))
    return tuple(steps) if is_rising else None


def _curve(steps: Steps, width: int) -> Vector:
    stocks, prices = zip(*steps, strict=True)
    return np.repeat(prices, np.diff([*stocks, width]))


def _stations(sheet: Sheet) -> dict[tuple[str, str], dict[str, Row]]:
    """Return the rows for taking and for leaving a bike, by each station's id and name."""
    columns = find_columns(sheet.header, _SYNONYMS)
    stations: dict[tuple[str, str], dict[str, Row]] = {}
    for row, cells in sheet.fitting_rows():
        label, side = cells[columns["id"]], cells[columns["side"]].strip().lower()
        if not side and sum(bool(cell.strip()) for cell in cells) <= 1:  # A note.
            continue
        where = f'Row {row:,} of "{sheet.name}"'
        if not label.strip():
            raise InputError(f"{where} has prices but no id. Give it one.")
        if side not in Board._fields:
            raise InputError(f'{where} has "{side[:40]}" as its live_price. Write take or leave.')
        name = station_name(unguarded(cells[columns["name"]])) if "name" in columns else ""
        label = label if sheet.encoding is None else unguarded(label)
        if side in (rows := stations.setdefault((label.strip(), name), {})):
            raise InputError(f'{where} is a second {side} row for station "{label}". Keep one.')
        rows[side] = row, cells
    if not stations:
        raise InputError(
            f'"{sheet.name}" has a header but no prices. Save it again, with its rows.'
        )
    for (label, _), rows in stations.items():
        if len(rows) < len(Board._fields):
            raise InputError(
                f'"{sheet.name}" has only a {next(iter(rows))} row for station "{label}". Give it '
                "one for take and one for leave, with the same id and name."
            )
    return stations
