"""The JSON file of the present prices, as `prices.schema.json` describes it, and their log.

Prices expire soon after their quarter of an hour, and those that are not today's fare are logged
anew in each. So the log's last time tells a later run when they ceased to hold.
"""

import datetime
import json
import math
from collections.abc import Iterable
from contextlib import ExitStack
from typing import Any

from ...base.errors import InputError
from ...tariffs.fares import Fare
from ...tariffs.live import POSTED_EVERY
from ...tariffs.tariff import Terms
from ..disk import PathLike, write_atomically
from ..posted_log import COLUMNS
from ..status.journal import Form, open_journal
from .rounds import Round

GRACE = 120
"""The seconds by which prices outlast their quarter of an hour, while the next are fetched."""

RULE = (
    "A ride costs today's fare, plus take at its origin, plus leave at its destination, both as "
    "posted when the ride starts. It never costs less than 0, or more than the fare's cap. At a "
    "station that is not listed, and everywhere once this file expires, take and leave are 0."
)

_LOG = Form("log of live prices", COLUMNS)
_TODAYS_FARE = 0.0, 0.0


def expiry_of(posted: float) -> int:
    return int(posted // POSTED_EVERY + 1) * POSTED_EVERY + GRACE


def write_prices(path: PathLike, prices: Round, terms: Terms, now: float, ttl: float) -> None:
    """Write a round of prices in GBFS's envelope. It should be fetched again after ``ttl``."""
    take, leave = ([*side.tolist(), 0.0] for side in prices.board)
    stations = [
        {"station_id": station, "take": take[n], "leave": leave[n], "state": state}
        for station, n, state in zip(prices.ids, prices.positions, prices.states, strict=True)
    ]
    data = {
        "expires": expiry_of(now),
        "rule": RULE,
        "currency": terms.currency or None,
        "fares": _fares(terms),
        "paying": terms.paying,
        "stations": stations,
    }
    feed = {"last_updated": int(now), "ttl": int(ttl), "version": "2.3", "data": data}
    write_atomically(path, json.dumps(feed, allow_nan=False).encode())


def _fares(terms: Terms) -> list[dict[str, Any]]:
    fares = {label: Fare.read(text) for label, text in terms.fares}
    if not fares and terms.base_price is not None:
        fares = {"": Fare(terms.base_price)}
    return [
        {"rider_type": label or None, "fare": str(f), "cap": f.cap if f.cap < math.inf else None}
        for label, f in fares.items()
    ]


class PostedLog:
    """Adds to the log what a round changes, under the tariff's ``ids``, which are the trips'."""

    def __init__(self, path: PathLike, ids: tuple[str, ...]) -> None:
        self._path, self._ids, self._held = path, ids, ExitStack()
        self._open()

    def add(self, prices: Round, when: datetime.datetime) -> None:
        if not self._journal.is_as_left:  # Such as when the month's log was moved away.
            self._held.close()
            self._open()
        now, last = when.timestamp(), self.last
        if last and now > (expiry := expiry_of(last.timestamp())):
            expired = datetime.datetime.fromtimestamp(expiry, last.tzinfo)
            self._add(expired, dict.fromkeys(self._priced(), _TODAYS_FARE))
        posted = dict.fromkeys(self._priced(), _TODAYS_FARE)
        pairs = zip(prices.board.take.tolist(), prices.board.leave.tolist(), strict=True)
        posted |= zip(self._ids, pairs, strict=True)
        is_new = not last or now // POSTED_EVERY != last.timestamp() // POSTED_EVERY
        due = (s for s, p in posted.items() if p != self._logged.get(s) or (is_new and any(p)))
        self._add(when, {station: posted[station] for station in due})

    def close(self) -> None:
        self._held.close()

    def _open(self) -> None:
        journal = self._journal = self._held.enter_context(open_journal(self._path, _LOG))
        # An earlier run, perhaps of another tariff, may have left any of these at any price.
        stations = dict.fromkeys([*self._ids, *sorted(journal.stations)])
        self._logged: dict[str, tuple[float, float] | None] = stations
        self.last = None
        try:
            if journal.last_time is not None:
                self.last = datetime.datetime.strptime(journal.last_time, "%Y-%m-%dT%H:%M:%S%z")
        except ValueError:
            self.close()
            raise InputError(
                f'"{journal.name}" ends on the time "{str(journal.last_time)[:40]}", which is not '
                "as publish writes it. Choose another name for the log."
            ) from None

    def _priced(self) -> Iterable[str]:
        return [station for station, pair in self._logged.items() if pair != _TODAYS_FARE]

    def _add(self, when: datetime.datetime, prices: dict[str, tuple[float, float]]) -> None:
        if prices:
            time = when.isoformat(timespec="seconds")
            self._journal.add((time, station, *pair) for station, pair in prices.items())
            self._logged.update(prices)
            self.last = when
