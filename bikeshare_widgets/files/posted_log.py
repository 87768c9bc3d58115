"""The log of live prices: ``time``, ``station_id``, ``take`` and ``leave``.

A row holds until that station's next. Before its first, a station has today's fare.
"""

import datetime
import os
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas
from numpy.typing import NDArray

from ..base import checks
from ..base.arrays import Vector
from ..base.errors import InputError, Message
from ..base.progress import Monitor
from ..base.report import listed
from ..core.network import Network
from ..tariffs.live import POSTED_EVERY, Board
from .priced_rows import STATION_SYNONYMS, as_our_ids, match_rows
from .spreadsheet import unguarded
from .tables import clocks
from .tables.cells import decimal_mark, find_columns, number
from .tables.clocks import DAY, EARLIEST, HOUR, MINUTE, SECOND
from .tables.database import open_database
from .tables.naming import Layout, Naming, Vocabulary
from .tables.opening import open_tables
from .tables.parsing import parse_tables
from .tables.rows import Collector, Rows, text_columns
from .tables.sources import gather
from .tables.times import Clock, settle_times
from .tables.zones import Offsets

COLUMNS = ("time", "station_id", "take", "leave")

_SYNONYMS = {
    "time": ("time", "timestamp", "datetime", "postedat", "timeutc"),
    "station": STATION_SYNONYMS["id"],
    "take": ("take",),
    "leave": ("leave",),
}
_NAMING = Naming(
    Vocabulary(
        "log of live prices",
        "row",
        synonyms={**_SYNONYMS, "date": ("date", "day")},
        needed={role: (role,) for role in _SYNONYMS},
        way_out=lambda _: f"It needs {listed(COLUMNS)}.",
    )
)
_MOST_TEXTS = 32_767
_QUARTER = POSTED_EVERY * SECOND


class _Log(NamedTuple):
    """Rows in the order in which they were posted. ``times`` are microseconds on the wall clock."""

    name: str
    times: NDArray[np.int64]
    stations: NDArray[np.int64]
    prices: Board
    remarks: list[str]


def heads_a_log(header: Sequence[str]) -> bool:
    """Tell a log by its headings, of which one may be amiss."""
    return len(find_columns(header, _SYNONYMS)) >= len(COLUMNS) - 1


def is_log(given: object) -> bool:
    """Tell whether something that was given as prices is meant as a log, from its headings."""
    if isinstance(given, str | os.PathLike):
        with suppress(InputError), open_database() as database:
            source = gather(given, database.scratch, Monitor(), "prices")[0]
            return any(heads_a_log(t.header) for t in open_tables(source, _NAMING.score, database))
    return isinstance(given, pandas.DataFrame) and heads_a_log([*map(str, given.columns)])


def read_posted(
    given: Sequence[object], network: Network, clock: Clock, first: np.datetime64, days: int
) -> tuple[Board, list[str]]:
    """Return the prices at the middle of each quarter of an hour, (96 · days, N), and remarks.

    ``clock`` is that of the trips, which were made on so many ``days`` from the ``first``.
    """
    log = _read(given, network, clock)
    since = log.times - first.astype("datetime64[us]").astype(np.int64)
    start, end = (f"{pandas.Timestamp(t, unit='us'):%Y-%m-%d %H:%M}" for t in _ends(log.times))
    if since.min() >= days * DAY or since.max() < 0:
        raise InputError(
            f'"{log.name}" runs from {start} to {end}, and the trips from {first} to '
            f"{first + days - 1}. Give the log of those days."
        )
    quarters = days * DAY // _QUARTER
    begins = (-((_QUARTER // 2 - since) // _QUARTER)).clip(0, quarters)
    latest = np.zeros((quarters + 1, len(network.ids)), np.int64)
    np.maximum.at(latest, (begins, log.stations), np.arange(1, len(since) + 1))
    latest = np.maximum.accumulate(latest[:-1], axis=0)
    posted = Board(*(np.append(0.0, prices)[latest] for prices in log.prices))
    if since.max() < (days - 1) * DAY and (posted.take[-1].any() or posted.leave[-1].any()):
        log.remarks.append(
            Message(
                f'"{log.name}" ends at {end}, and its last prices are taken to have held until '
                f"the last trip, on {first + days - 1}.",
                "If they did not, add a row of zeros for each station when they ended.",
            )
        )
    return posted, log.remarks


def _ends(times: NDArray[np.int64]) -> tuple[int, int]:
    return int(times.min()), int(times.max())


def _read(given: Sequence[object], network: Network, clock: Clock) -> _Log:
    texts = dict.fromkeys(("station", "odd_take", "odd_leave"), _MOST_TEXTS)
    collector = Collector(["time"], dict.fromkeys(Board._fields, np.float64), texts)
    with open_database() as database:
        sources = gather(given, database.scratch, Monitor(), "logs")
        rows = parse_tables(sources, _NAMING, _select, collector, database, Monitor())
    name = rows.files[0]
    in_utc = settle_times(rows, clock.dayfirst, datetime.UTC, may_be_midnights=True)
    _require(rows, ~rows.columns["malformed"], "more cells than the header", "Take out the rest.")
    _require(
        rows,
        rows.columns["time"] >= EARLIEST,
        "no time that can be read",
        "Write one such as 2024-04-30 15:15.",
    )
    _require(rows, rows.columns["station"] > 0, "no station", "Give it one.")
    prices = [_prices(rows, side) for side in Board._fields]
    times, order = _on_the_wall(rows, clock.zone)
    stations, remarks = _stations(rows, network)
    order = order[stations[order] >= 0]
    board = Board(*(side[order] for side in prices))
    return _Log(
        name, times[order], stations[order], board, [*rows.remarks, *in_utc.remarks, *remarks]
    )


def _select(relation: str, layout: Layout) -> str:
    """Return the query for a log. A price that is no plain number is kept as text."""
    cells = layout.cells
    time = f"on_date({cells['date']}, {cells['time']})" if "date" in cells else cells["time"]
    columns = [clocks.time_columns("time"), text_columns("station", cells["station"])]
    for side in Board._fields:
        plain = f"try_cast({cells[side]} AS DOUBLE)"
        columns.append(f"coalesce({plain}, 'NaN') AS \"{side}\"")
        columns.append(text_columns(f"odd_{side}", f"if({plain} IS NULL, {cells[side]}, NULL)"))
    rows = clocks.split(relation, "time", time, utc=layout.says_utc("time"))
    return f"SELECT malformed, is_last, {', '.join(columns)} FROM ({rows})"


def _prices(rows: Rows, side: str) -> Vector:
    texts, codes = [*rows.texts[f"odd_{side}"], ""], rows.columns[f"odd_{side}"]
    mark = decimal_mark(texts)
    spelled = np.array([number(text, mark) for text in texts], float)
    prices = np.where(codes == 0, rows.columns[side], spelled[codes])
    is_price = np.abs(prices) < checks.LARGEST
    text = texts[codes[is_price.argmin()]][:40]
    fault = f'"{text}" as its {side}' if text else f"no number as its {side}"
    _require(rows, is_price, fault, "Give a number such as -0.5, or 0 for today's fare.")
    return prices


def _require(rows: Rows, is_sound: NDArray[np.bool_], fault: str, way_out: str) -> None:
    if not is_sound.all():
        row = int(is_sound.argmin())
        file = next(file for file, span in enumerate(rows.spans) if row < span.stop)
        raise InputError(
            f'Row {row - rows.spans[file].start + 1:,} below the header of "{rows.files[file]}" '
            f"has {fault}. {way_out}"
        )


def _on_the_wall(
    rows: Rows, zone: datetime.tzinfo | None
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Return the times on the trips' clock, and their true order, though an hour may come twice.

    Times that stated an offset come in UTC. Where the trips have no zone, that is the city's.
    """
    times = rows.columns["time"]
    offsets = np.array([stamp.offset for stamp in rows.stamps], float)[rows.columns["time_stamp"]]
    stated = ~np.isnan(offsets)
    zone = zone or next((z for z in rows.zones if z and str(z).upper() != "UTC"), None)
    if zone:
        wall = times + stated * Offsets.of(zone, *_ends(times)).at_utc(times)
    elif stated.any() and not offsets[stated].any():
        raise InputError(
            f'The times in "{rows.files[0]}" are in UTC, and the trips state no time zone.',
            "Give the city's.",
            "timezone=, --timezone",
        )
    else:
        wall = times + np.nan_to_num(offsets).astype(np.int64) * MINUTE
    if stated.all():
        return wall, np.argsort(times, kind="stable")
    if (np.maximum.accumulate(wall) - wall).max() < HOUR:  # Only the clocks went back, if anything.
        return wall, np.arange(len(wall))
    return wall, np.argsort(wall, kind="stable")


def _stations(rows: Rows, network: Network) -> tuple[NDArray[np.int64], list[str]]:
    """Return each row's position in the network, or −1, and remarks on those that only one has."""
    labels = as_our_ids(map(unguarded, rows.texts["station"][1:]), network)
    theirs = list(dict.fromkeys(labels))
    pairs, remarks = match_rows(rows.files[0], [(label, "") for label in theirs], network)
    positions = {theirs[other]: ours for ours, other in pairs.items()}
    by_code = np.array([-1, *(positions.get(label, -1) for label in labels)])
    return by_code[rows.columns["station"]], remarks
