"""From a feed's readings to the prices to post. Whatever is in doubt gets today's fare.

A station's prices come from its first sound reading in each quarter of an hour, and are held for
the rest of it. While its readings are not sound, they are withdrawn.
"""

import datetime
from typing import NamedTuple

import numpy as np

from ...base.arrays import Vector
from ...base.report import listed
from ...tariffs.live import POSTED_EVERY, Board, LiveTariff
from ..status.live import Reading, iso
from ..tables.cells import match_stations

FEED_AGE, STATION_AGE = 600, 3600
"""The seconds after which a feed is too old, and a station that has not reported is stale."""

LIVE = "live"


class Round(NamedTuple):
    """The ``board`` of the tariff's stations, and those to list, under the feed's ``ids``.

    Each of those has a position on the board or −1, and a state. A ``fault`` is the whole feed's.
    """

    board: Board
    ids: list[str]
    positions: list[int]
    states: list[str]
    fault: str | None = None


class Pricer:
    """Remembers what the feed last said, and the prices of the present quarter of an hour."""

    def __init__(self, tariff: LiveTariff, feed_age: float, station_age: float) -> None:
        self.tariff, self._feed_age, self._station_age = tariff, feed_age, station_age
        self._labels: list[list[str]] = []
        self._ids, self._positions = list(tariff.ids), list(range(len(tariff.ids)))
        self._counts: list[list[str]] = []
        self._moved = self._quarter = 0.0
        self._held = np.full((len(Board._fields), len(tariff.ids)), np.nan)

    def price(self, reading: Reading, when: datetime.datetime) -> Round:
        """Return the prices at a moment on the city's clock, given the latest reading."""
        now = when.timestamp()
        columns = [list(column) for column in zip(*reading.rows, strict=True)]
        if columns[1:3] != self._labels:
            self._match(columns[1:3])
        if columns[3:] != self._counts:
            self._counts, self._moved = columns[3:], now
        if fault := self.mismatch() or self._fault(columns[0][0], now):
            return self.withdrawn(fault)
        states, stock = self._stock(reading, now)
        if (quarter := now // POSTED_EVERY) != self._quarter:
            self._quarter, self._held[:] = quarter, np.nan
        is_sound = ~np.isnan(stock)
        if (is_due := is_sound & np.isnan(self._held[0])).any():
            np.copyto(self._held, self.tariff.at(when.replace(tzinfo=None), stock), where=is_due)
        return Round(Board(*np.where(is_sound, self._held, 0)), self._ids, self._positions, states)

    def withdrawn(self, fault: str) -> Round:
        """Return today's fare for every station."""
        board = Board(*np.zeros_like(self._held))
        return Round(board, self._ids, self._positions, ["no_feed"] * len(self._ids), fault)

    def mismatch(self) -> str | None:
        """Say so if the feed that was last priced has none of the tariff's stations."""
        if not self._labels or max(self._positions[: len(self._labels[0])]) >= 0:
            return None
        return (
            f"the feed has stations such as {listed(self._labels[0], 3)}, and the tariff such as "
            f"{listed(self.tariff.ids, 3)}"
        )

    def _match(self, labels: list[list[str]]) -> None:
        """Match on the feed's ids or on its short names, whichever the trips seem to have used."""
        ours = [(station, "") for station in self.tariff.ids]
        matches = (match_stations([(s, "") for s in column], ours) for column in labels)
        pairs, ids = max(matches, key=len), labels[0]
        matched, taken = set(pairs.values()), set(ids)
        absent = [n for n, (s, _) in enumerate(ours) if n not in matched and s not in taken]
        self._labels, self._ids = labels, [*ids, *(self.tariff.ids[n] for n in absent)]
        self._positions = [*(pairs.get(row, -1) for row in range(len(ids))), *absent]

    def _fault(self, updated: str, now: float) -> str | None:
        age = now - datetime.datetime.fromisoformat(updated).timestamp()
        if age > self._feed_age:
            return f"the feed was last updated at {updated}"
        if -age > self._feed_age:
            return f"the feed's time is {updated}, so its clock or this machine's is wrong"
        if now - self._moved > self._station_age:
            return f"nothing in the feed has changed since {iso(self._moved)}"
        return None

    def _stock(self, reading: Reading, now: float) -> tuple[list[str], Vector]:
        """Return the state of each listed station, and the bikes of the tariff's, or NaN."""
        # Times in this form sort as text. Where others have one, a blank is the oldest of all.
        oldest = iso(max(now - self._station_age, 0)) if any(self._counts[-1]) else ""
        states, stock = ["unknown"] * len(self._ids), [np.nan] * len(self.tariff.ids)
        for n, (row, position) in enumerate(zip(reading.rows, self._positions, strict=False)):
            _, station, _, bikes, docks, installed, renting, reported = row
            if position < 0 or not bikes:
                continue
            is_shut = installed == "0" or renting == "0" or station in reading.not_returning
            if is_shut or bikes == docks == "0":
                states[n] = "closed"
            elif reported < oldest:
                states[n] = "stale"
            else:
                states[n], stock[position] = LIVE, float(bikes)
        return states, np.array(stock)
