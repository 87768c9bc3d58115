"""Prices as a table for spreadsheets, with a row for each station, and the way back.

The heading of the prices gives their allocation: ``uniform_price``, ``origin_price`` or
``destination_price``, for routes a column ``price_to <id>`` for each destination, or by stock
``price_with <bikes>`` for each stock. A tariff has the columns of `tariff_table` or
`live_table`, and a trial the sheets of `trial_table`.
"""

import re
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..base.errors import InputError
from ..core.network import Network, check_network, is_calibrated, uneven_fares
from ..core.outcome import evaluate, prices_for, station_figures
from ..core.prices import ALLOCATIONS, Prices
from ..pricing.carrying import carry
from ..tariffs.applying import AnyPrices, checked_prices
from ..tariffs.live import LiveTariff
from ..tariffs.tariff import Terms
from ..tariffs.trial import Trial
from .disk import PathLike, write_atomically
from .live_table import heads_a_live_tariff, live_table_bytes, live_tariff_in, read_live_tariff
from .posted_log import heads_a_log, is_log
from .priced_rows import (
    STATION_SYNONYMS,
    as_our_ids,
    match_rows,
    prices_in,
    station_rows,
    stations_in,
)
from .spreadsheet import table_bytes, table_kind
from .tables.cells import find_columns, match_stations
from .tables.sheets import Sheet, check_headings, columns_found, open_sheets, small_file
from .tariff_table import period_columns, read_tariff, tariff_rows, tariff_workbook
from .terms_sheet import carried_by, is_terms
from .trial_table import is_schedule, read_trial, trial_workbook

_SYNONYMS = {
    **STATION_SYNONYMS,
    "uniform": ("uniformprice",),
    "destination": ("destinationprice",),
    "origin": ("originprice",),
    "price": ("price",),
}
_ROUTE_HEADING = re.compile(r"\s*price[ _]to[ _](.+)", re.IGNORECASE | re.DOTALL)
_STOCK_HEADING = re.compile(r"\s*price[ _]with[ _](\d+)(?:[ _]bikes?)?\s*$", re.IGNORECASE)


def save_prices(network: Network, prices: AnyPrices | LiveTariff, path: PathLike) -> None:
    """Write a tariff, a trial, or prices and each station's figures under them, as CSV or xlsx.

    Only a workbook holds a trial, or a tariff's summary, zones and fare.
    """
    write_atomically(path, price_table_bytes(network, prices, Path(path).suffix))


def load_prices(path: PathLike, network: Network) -> AnyPrices | LiveTariff:
    """Read a table that `save_prices` wrote, for the same network or another.

    Stations match on id. One that the table lacks keeps the base price, with a warning.
    """
    prices, remarks = read_price_table(path, network)
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    return prices


def terms_in(path: PathLike) -> Terms | None:
    """Return what a workbook's prices were made for, or None for a file that does not say."""
    return None if is_log(path) else carried_by(_sheets_in(small_file(path))).terms


def terms_to_adopt(charged: Sequence[PathLike]) -> list[tuple[PathLike, Terms]]:
    """Return the terms of the files that were charged, the latest first.

    Beside a trial, one elasticity that was assumed would stand in the way of its measurement.
    """
    files = {path: _sheets_in(small_file(path)) for path in charged[::-1] if not is_log(path)}
    has_trial = any(is_schedule(sheet.header) for sheets in files.values() for sheet in sheets)
    found = []
    for path, sheets in files.items():
        if terms := carried_by(sheets).terms:
            is_assumed = len(set(terms.elasticity or ())) == 1
            found.append(
                (path, replace(terms, elasticity=None) if has_trial and is_assumed else terms)
            )
    return found


def price_table_bytes(network: Network, prices: AnyPrices | LiveTariff, suffix: str) -> bytes:
    """Return the file that `save_prices` writes for the suffix ``.csv`` or ``.xlsx``."""
    check_network(network)
    if isinstance(prices, LiveTariff):
        return live_table_bytes(network, prices, suffix)
    if isinstance(prices, Prices):  # These may go by stock, which no history takes.
        prices = prices_for(network, prices)
    else:
        prices = checked_prices(network, prices)
    if isinstance(prices, Trial):
        return trial_workbook(network, prices, suffix)
    kind = table_kind(suffix, prices.values.size)
    if isinstance(prices, Prices):
        return table_bytes(_rows(network, prices), kind, "Prices")
    if kind == "xlsx":
        return tariff_workbook(network, prices)
    return table_bytes(tariff_rows(network, prices), kind, "Tariff")


def read_price_table(path: PathLike, network: Network) -> tuple[AnyPrices | LiveTariff, list[str]]:
    """Return a file's prices, and sentences on what it leaves open, such as missing stations."""
    check_network(network)
    sheets = _sheets_in(file := small_file(path))
    carried = carried_by(sheets)
    if "days" in carried.figures or any(is_schedule(sheet.header) for sheet in sheets):
        return read_trial(file, sheets, network, carried)
    sheet = max(sheets, key=lambda sheet: _known_headings(sheet.header))
    if heads_a_live_tariff(sheet.header):
        return read_live_tariff(sheet, carried.terms, network)
    if heads_a_log(sheet.header):
        raise InputError(
            f'"{sheet.name}" is a log of the live prices that were posted, and no tariff.',
            "Give it as what was charged.",
            "charged=, --charged",
        )
    columns = find_columns(sheet.header, _SYNONYMS)
    if period_columns(sheet.header) and columns.keys().isdisjoint(ALLOCATIONS):
        return read_tariff(sheet, network, carried)
    allocation, priced = _price_columns(sheet, columns)
    if allocation != "route":
        check_headings(sheet.name, sheet.header, priced)
    rows = station_rows(sheet, columns["id"], priced[0], network)
    values = prices_in(sheet, rows, priced, network.limit_price)
    if allocation == "uniform":
        if np.ptp(values) > 0:
            raise InputError(
                f'The uniform prices in "{sheet.name}" run from {values.min():g} to '
                f"{values.max():g}. Make them equal, or rename the column origin_price."
            )
        return Prices.uniform(values[0, 0]), []
    pairs, remarks = match_rows(sheet.name, stations_in(sheet, rows, columns, network), network)
    sources = np.array([pairs.get(station, -1) for station in range(len(network.ids))])
    if allocation == "stock":
        return carry(Prices.by_stock(values), sources, network), remarks
    if allocation != "route":
        return carry(Prices(allocation, values[:, 0]), sources, network), remarks
    ends = _route_columns(sheet, priced, network, pairs)
    square = values[np.ix_([pairs[station] for station in ends], list(ends.values()))]
    sources[list(ends)] = range(len(ends))
    return carry(Prices.by_route(square), sources, network), remarks


def read_price_list(path: PathLike, network: Network) -> tuple[Prices, list[str]]:
    """Read a table for the steady state, which cannot take a tariff or a trial."""
    prices, remarks = read_price_table(path, network)
    if isinstance(prices, LiveTariff):
        raise InputError(
            f'"{Path(path).name}" is a live tariff, whose prices change with the time and the '
            "bikes, and the model takes one list for all times. Replay it on trips with the replay "
            "command, or post it with publish."
        )
    if not isinstance(prices, Prices):
        kind = type(prices).__name__.lower()
        raise InputError(
            f'"{Path(path).name}" is a {kind}, whose prices change with the time, and the model '
            "takes one list for all times. Replay it on trips with the replay command, or take "
            f"the prices of one moment with {kind}.at(...)."
        )
    return prices, remarks


def load_live_tariff(path: PathLike) -> LiveTariff:
    """Read a live tariff on its own stations, where there is no network to match them with."""
    sheets = _sheets_in(file := small_file(path))
    sheet = next((sheet for sheet in sheets if heads_a_live_tariff(sheet.header)), None)
    if sheet is None:
        raise InputError(
            f'"{file.name}" is no live tariff, since it has no column live_price. Make one with '
            "advise --live -o live.xlsx."
        )
    tariff, _ = live_tariff_in(sheet, carried_by(sheets).terms)
    [(station, uses)] = Counter(tariff.ids).most_common(1)
    if uses > 1:
        raise InputError(f'"{file.name}" has {uses} stations with the id "{station}". Keep one.')
    return tariff


def holds_prices(header: Sequence[str]) -> bool:
    """Tell whether these are the headings of a price table, a tariff, a trial or a posted log."""
    roles = find_columns(header, _SYNONYMS).keys()
    is_priced = len(period_columns(header)) > 1 or any(map(_ROUTE_HEADING.match, header))
    is_priced |= any(map(_STOCK_HEADING.match, header))
    is_priced |= not roles.isdisjoint(ALLOCATIONS) or ("price" in roles and len(header) <= 3)
    is_priced |= heads_a_log(header)
    return ("id" in roles and is_priced) or is_schedule(header)


def _sheets_in(file: Path) -> list[Sheet]:
    return open_sheets(file, file.name, _known_headings)


def _known_headings(cells: Sequence[str]) -> int:
    others = 3 * (is_schedule(cells) or is_terms(cells))
    return len(find_columns(cells, _SYNONYMS)) + len(period_columns(cells)) + others


def _rows(network: Network, prices: Prices) -> Iterator[list]:
    figures = {} if uneven_fares(network) else station_figures(evaluate(network, prices))
    figures = {"mean_fare" if key == "price" else key: v.round(6) for key, v in figures.items()}
    if is_calibrated(network):
        figures.pop("bike_value", None)  # The model's long run is no fact about a real station.
    size = len(network.ids)
    if prices.allocation == "route":
        columns = figures | {
            f"price_to {s}": prices.values[:, j] for j, s in enumerate(network.ids)
        }
    elif prices.allocation == "stock":
        columns = figures | {f"price_with {m}": p for m, p in enumerate(prices.values.T, start=1)}
    else:
        columns = {f"{prices.allocation}_price": np.resize(prices.values, size)} | figures
    yield ["station_id", "station_name", *columns]
    numbers = np.column_stack(list(columns.values()))
    for station, name, values in zip(network.ids, network.names, numbers, strict=True):
        yield [station, name, *values.tolist()]


def _price_columns(sheet: Sheet, columns: dict[str, int]) -> tuple[str, list[int]]:
    """Return the table's allocation, and where its prices are. A plain ``price`` is by origin."""
    kinds: dict[str, list[int]] = {kind: [columns[kind]] for kind in ALLOCATIONS if kind in columns}
    if routes := [column for column, text in enumerate(sheet.header) if _ROUTE_HEADING.match(text)]:
        kinds["route"] = routes
    if stocks := _stock_columns(sheet):
        kinds["stock"] = stocks
    if not kinds and "price" in columns:
        kinds["origin"] = [columns["price"]]
    if "id" not in columns or len(kinds) != 1:
        raise InputError(
            f'"{sheet.name}" does not look like a price table. {columns_found(sheet.header)} It '
            "needs station_id, and just one of origin_price, destination_price and uniform_price."
        )
    return kinds.popitem()


def _stock_columns(sheet: Sheet) -> list[int]:
    """Return where the prices with 1, 2, … bikes are, if the table has such."""
    matches = enumerate(map(_STOCK_HEADING.match, sheet.header))
    found = sorted((int(match[1]), column) for column, match in matches if match)
    for wanted, (stock, _) in enumerate(found, start=1):
        if stock != wanted:
            raise InputError(
                f'"{sheet.name}" has "price_with {stock}" where "price_with {wanted}" is due. '
                "Give one column for each number of bikes, from 1 up."
            )
    return [column for _, column in found]


def _route_columns(
    sheet: Sheet, priced: Sequence[int], network: Network, pairs: dict[int, int]
) -> dict[int, int]:
    """Return which of the price columns each of our stations has as a destination."""
    labels = [_ROUTE_HEADING.sub(r"\1", sheet.header[column]) for column in priced]
    theirs = [(station, "") for station in as_our_ids(labels, network)]
    ends = match_stations([(station, "") for station in network.ids], theirs)
    if lacking := pairs.keys() - ends.keys():
        station = network.ids[min(lacking)]
        raise InputError(
            f'"{sheet.name}" has a row for station "{station}", but not exactly one column '
            f'"price_to {station}". Give it one.'
        )
    return {station: column for station, column in ends.items() if station in pairs}
