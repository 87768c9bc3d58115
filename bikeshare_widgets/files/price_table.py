"""Prices as a table for spreadsheets, with a row for each station, and the way back.

The heading of the prices gives their allocation: ``uniform_price``, ``origin_price`` or
``destination_price``, or for routes a column ``price_to <id>`` for each destination.
"""

import csv
import io
import re
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ..base.arrays import Matrix
from ..base.errors import InputError
from ..base.report import counted, listed
from ..core.network import Network, check_network
from ..core.outcome import evaluate, prices_for, station_figures
from ..core.prices import ALLOCATIONS, Prices
from ..pricing.carrying import carry
from .disk import PathLike, write_atomically
from .station_files import ID_COLUMNS, NAME_COLUMNS
from .tables.cells import (
    decimal_mark,
    find_columns,
    match_stations,
    number,
    renamed,
    station_id,
    tidy,
)
from .tables.sheets import Row, Sheet, best_sheet, check_headings, columns_found, small_file

_MOST_WORKBOOK_CELLS = 1_100_000
_SYNONYMS = {
    "id": (*ID_COLUMNS, "station"),
    "name": NAME_COLUMNS,
    "uniform": ("uniformprice",),
    "destination": ("destinationprice",),
    "origin": ("originprice",),
    "price": ("price",),
}
_ROUTE_HEADING = re.compile(r"\s*price[ _]to[ _](.+)", re.IGNORECASE | re.DOTALL)
_FORMULA = re.compile(r"'*\s*[=+\-@]")


def save_prices(network: Network, prices: Prices, path: PathLike) -> None:
    """Write prices, and each station's figures under them, as CSV or as an xlsx workbook."""
    write_atomically(path, price_table_bytes(network, prices, Path(path).suffix))


def load_prices(path: PathLike, network: Network) -> Prices:
    """Read a table that `save_prices` wrote, for the same network or another.

    Stations match on id. One that the table lacks keeps the base price, with a warning.
    """
    prices, remarks = read_price_table(path, network)
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    return prices


def price_table_bytes(network: Network, prices: Prices, suffix: str) -> bytes:
    """Return the file that `save_prices` writes for the suffix ``.csv`` or ``.xlsx``."""
    kind = suffix.lower().lstrip(".")
    if kind not in ("csv", "xlsx"):
        raise InputError(f'A price table cannot be saved as "{suffix}". Use .csv or .xlsx.')
    prices = prices_for(network, prices)
    if kind == "xlsx" and prices.values.size > _MOST_WORKBOOK_CELLS:
        raise InputError(
            f"{prices.values.size:,} prices are over the limit of {_MOST_WORKBOOK_CELLS:,} for a "
            "workbook. Save them as .csv."
        )
    rows = _rows(network, prices)
    return _as_csv(rows) if kind == "csv" else _as_workbook(rows)


def read_price_table(path: PathLike, network: Network) -> tuple[Prices, list[str]]:
    """Return a table's prices, and sentences on the stations that only one side has."""
    check_network(network)
    sheet = best_sheet(small_file(path), lambda cells: len(find_columns(cells, _SYNONYMS)))
    columns = find_columns(sheet.header, _SYNONYMS)
    allocation, places = _price_columns(sheet, columns)
    check_headings(sheet.name, sheet.header, places if allocation != "route" else [])
    rows = _station_rows(sheet, columns["id"], places)
    theirs = [
        (station_id(_text(cells[columns["id"]])), _text(cells[columns.get("name", columns["id"])]))
        for _, cells in rows
    ]
    values = _values(sheet, rows, places, network.limit_price)
    if allocation == "uniform":
        if np.ptp(values) > 0:
            raise InputError(
                f'The uniform prices in "{sheet.name}" run from {values.min():g} to '
                f"{values.max():g}. Make them equal, or rename the column origin_price."
            )
        return Prices.uniform(values[0, 0]), []
    ours = [(station_id(s), tidy(n)) for s, n in zip(network.ids, network.names, strict=True)]
    pairs = match_stations(ours, theirs)
    remarks = _remarks(sheet.name, network, theirs, pairs)
    sources = np.array([pairs.get(station, -1) for station in range(len(ours))])
    if allocation != "route":
        return carry(Prices(allocation, values[:, 0]), sources, network), remarks
    ends = _route_columns(sheet, places, ours, pairs)
    square = values[np.ix_([pairs[station] for station in ends], list(ends.values()))]
    sources[list(ends)] = range(len(ends))
    return carry(Prices.by_route(square), sources, network), remarks


def _rows(network: Network, prices: Prices) -> Iterator[list]:
    figures = station_figures(evaluate(network, prices))
    figures = {"mean_fare" if key == "price" else key: v.round(6) for key, v in figures.items()}
    size = len(network.ids)
    if prices.allocation == "route":
        columns = figures | {
            f"price_to {s}": prices.values[:, j] for j, s in enumerate(network.ids)
        }
    else:
        columns = {f"{prices.allocation}_price": np.resize(prices.values, size)} | figures
    yield ["station_id", "station_name", *columns]
    numbers = np.column_stack(list(columns.values()))
    for station, name, values in zip(network.ids, network.names, numbers, strict=True):
        yield [station, name, *values.tolist()]


def _as_csv(rows: Iterator[list]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    for row in rows:
        # An apostrophe keeps a spreadsheet from running a text as a formula.
        writer.writerow([*(f"'{t}" if _FORMULA.match(t) else t for t in row[:2]), *row[2:]])
    # Without the byte-order mark, Excel reads the names in a legacy code page.
    return text.getvalue().encode("utf-8-sig", "replace")


def _as_workbook(rows: Iterator[list]) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Prices")
        bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        header = next(rows)
        sheet.write_row(0, 0, header, bold)
        for place, (station, name, *values) in enumerate(rows, start=1):
            sheet.write_string(place, 0, station, text)
            sheet.write_string(place, 1, name, text)
            sheet.write_row(place, 2, values)
        sheet.set_column(0, 0, 12)
        sheet.set_column(1, 1, 36)
        sheet.set_column(2, len(header) - 1, 16, book.add_format({"num_format": "0.00"}))
        sheet.freeze_panes(1, 2)
    return content.getvalue()


def _text(cell: str) -> str:
    return tidy(cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell)


def _price_columns(sheet: Sheet, columns: dict[str, int]) -> tuple[str, list[int]]:
    """Return the table's allocation, and where its prices are. A plain ``price`` is by origin."""
    kinds: dict[str, list[int]] = {kind: [columns[kind]] for kind in ALLOCATIONS if kind in columns}
    if routes := [place for place, text in enumerate(sheet.header) if _ROUTE_HEADING.match(text)]:
        kinds["route"] = routes
    if not kinds and "price" in columns:
        kinds["origin"] = [columns["price"]]
    if "id" not in columns or len(kinds) != 1:
        raise InputError(
            f'"{sheet.name}" does not look like a price table. {columns_found(sheet.header)} It '
            "needs station_id, and just one of origin_price, destination_price and uniform_price."
        )
    return kinds.popitem()


def _station_rows(sheet: Sheet, id_column: int, places: Sequence[int]) -> list[Row]:
    """Return the rows that hold a station, and not a note or a total."""
    rows = []
    for row, cells in sheet.fitting_rows():
        if cells[id_column].strip().lower() not in ("", "total"):
            rows.append((row, cells))
        elif not cells[id_column].strip() and number(cells[places[0]]) is not None:
            raise InputError(f'Row {row:,} of "{sheet.name}" has a price but no id. Give it one.')
    if not rows:
        raise InputError(
            f'"{sheet.name}" has a header but no prices. Save it again, with its rows.'
        )
    return rows


def _values(sheet: Sheet, rows: Sequence[Row], places: Sequence[int], limit: float) -> Matrix:
    mark = decimal_mark(cells[place] for _, cells in rows for place in places)
    values = np.array(
        [[number(cells[place], mark) for place in places] for _, cells in rows], float
    )
    for row, column in np.argwhere(~(values < limit))[:1]:
        number_of_row, cells = rows[row]
        raise InputError(
            f'Row {number_of_row:,} of "{sheet.name}" has "{cells[places[column]][:40]}" as its '
            f"{sheet.header[places[column]].strip()}. Give a number such as 5.25, below the limit "
            f"price of {limit:g}."
        )
    return values


def _route_columns(
    sheet: Sheet, places: Sequence[int], ours: Sequence[tuple[str, str]], pairs: dict[int, int]
) -> dict[int, int]:
    """Return which of the price columns each of our stations has as a destination."""
    ids = [station_id(_ROUTE_HEADING.sub(r"\1", sheet.header[place])) for place in places]
    ends = match_stations(ours, [(station, "") for station in ids])
    for station in sorted(pairs.keys() - ends.keys()):
        raise InputError(
            f'"{sheet.name}" has a row for station "{ours[station][0]}", but not exactly one '
            f'column "price_to {ours[station][0]}". Give it one.'
        )
    return {station: column for station, column in ends.items() if station in pairs}


def _remarks(
    name: str, network: Network, theirs: Sequence[tuple[str, str]], pairs: dict[int, int]
) -> list[str]:
    """Say which stations only one side has, and refuse a table that does not fit at all."""
    matched = set(pairs.values())
    unknown = [station for place, (station, _) in enumerate(theirs) if place not in matched]
    for station in set(unknown).intersection(network.ids):
        if sum(station == other for other, _ in theirs) > 1:
            raise InputError(f'"{name}" has several rows for station "{station}". Keep one.')
    if not pairs:
        raise InputError(
            f'No station in "{name}" is in the network: it has {listed(unknown, 3)}, and the '
            f"network has {listed(network.ids, 3)}. Use a table made for this system."
        )
    new = [label for place, label in enumerate(network.names) if place not in pairs]
    sentences = [
        (new, f'The base price stays at {counted(len(new), "station")} that "{name}" lacks'),
        (unknown, f'The network lacks {counted(len(unknown), "station")} that "{name}" prices'),
    ]
    names = [(network.names[mine], theirs[other][1]) for mine, other in sorted(pairs.items())]
    return [
        *renamed(names, f'"{name}"'),
        *(f"{sentence}: {listed(which, 30)}." for which, sentence in sentences if which),
    ]
