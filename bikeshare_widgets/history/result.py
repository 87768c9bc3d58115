"""A history: what happened at each station, and how far to trust that."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas
from numpy.typing import NDArray

from ..base.arrays import Matrix, Vector, frozen
from ..base.report import Caution, Report, Reported, Table, counted, listed, rounded
from ..base.week import DAY_KINDS
from ..calibration.result import Calibration
from ..core.outcome import position_of
from ..town import MADE_UP
from .calendar import QUARTER
from .doubts import EVIDENCE, doubts_about
from .past import Past
from .stock import JUMP, VISIT, Stock
from .tally import tally

SOURCES = {"status": "status readings", "bikes": "bike ids", "trips": "timing of trips"}
"""The kinds of evidence, the best first."""

_STATIONS_SHOWN = 8
_PARTS_OF_DAY = (0, 6, 10, 16, 20, 24)


class TypicalDay(NamedTuple):
    """Means for each station and hour of the day, (N, 24). NaN where the hour was never known.

    ``empty`` and ``full`` are shares of the hour, ``stock`` is bikes, and the rest are rides.
    """

    stock: Matrix
    empty: Matrix
    full: Matrix
    rides: Matrix
    lost: Matrix


class History(Reported):
    """What happened at each station. Time at a closed station, or in an outage, does not count.

    Attributes
    ----------
    calibration, network
        What it was rebuilt from. Arrays follow the order of ``network.ids``.
    source : "status", "bikes" or "trips"
    summary, evidence : str
        The answer in one sentence, and what it rests on.
    lost_rides, lost_share : float
        The requests that found no bike, and their share of all requests.
    empty, full : (N,) arrays
        The share of the time without a bike, and without a free dock. NaN if none is known.
    lost, brought, taken : (N,) arrays
        Lost rides, and the bikes that staff brought and took.
    paying : tuple of str or None
        The rider types that pay for each ride. None stands for all.
    rider_shares : dict
        Each rider type's share of the trips.
    warnings : tuple of str
    """

    def __init__(
        self, calibration: Calibration, source: str, paying: tuple[str, ...] | None, past: Past
    ) -> None:
        self.calibration, self.network = calibration, calibration.network
        self.source, self.paying, self.past = source, paying, past
        self.hours, (self.brought, self.taken) = tally(past)
        known, empty, full, _, rides, lost = (h.sum(axis=(1, 2), dtype=float) for h in self.hours)
        self.empty, self.full = frozen(_per(empty, known)), frozen(_per(full, known))
        self.rides, self.lost, self.lost_rides = frozen(rides), frozen(lost), float(lost.sum())
        self.lost_share = self.lost_rides / max(self.lost_rides + float(rides.sum()), 1)
        self.rider_shares = _rider_shares(calibration)
        self.summary = (
            f"{'Very roughly' if source == 'trips' else 'About'} {rounded(self.lost_rides)} rides "
            f"were lost, {self.lost_share:.{1 if self.lost_share < 0.05 else 0}%} of demand."
        )
        self.evidence = EVIDENCE[source]
        self.warnings = (*doubts_about(calibration, source, past), *calibration.warnings)

    def stock(self, station: int | str) -> pandas.Series:
        """Return the bikes at a station after each change, and NaN where that is not known.

        Without status readings, this is one likely course among many.
        """
        time, level = self._course(station)
        name = self.network.names[position_of(self.network, station)]
        return pandas.Series(
            level, pandas.Index(self.past.calendar.moments(time), name="time"), name=name
        )

    def spells(self, station: int | str) -> pandas.DataFrame:
        """Return the ``start`` and ``end`` of each spell in which a station had no bike."""
        time, level = self._course(station)
        ends = np.append(time[1:], self.past.calendar.end)
        moments = self.past.calendar.moments
        return pandas.DataFrame(
            {"start": moments(time[level == 0]), "end": moments(ends[level == 0])}
        )

    def visits(self, station: int | str) -> pandas.Series:
        """Return the bikes that crews brought to a station, or took if negative, at each visit."""
        stock, changes = self._stock, self._changes_at(station)
        sizes = np.diff(stock.level[changes], prepend=stock.level[changes][0])
        visited = (stock.ride[changes] == JUMP) & (np.abs(sizes) >= VISIT)
        times = self.past.calendar.moments(stock.time[changes][visited])
        return pandas.Series(
            sizes[visited].astype(int), pandas.Index(times, name="time"), name="bikes"
        )

    def by_hour(self, weekend: bool = False) -> TypicalDay:
        """Return each station's mean figures in each hour of a weekday, or of a weekend day."""
        days = self.past.calendar.kinds == bool(weekend)
        known, empty, full, stock, rides, lost = (
            h[:, days].sum(axis=1, dtype=float) for h in self.hours
        )
        return TypicalDay(*(_per(total, known) for total in (stock, empty, full, rides, lost)))

    def to_frame(self) -> pandas.DataFrame:
        """Return a row for each station, indexed by id."""
        columns = {
            "name": self.network.names,
            "rides": self.rides.astype(int),
            "lost": self.lost,
            "lost_share": _per(self.lost, self.lost + self.rides),
            **{figure: getattr(self, figure) for figure in ("empty", "full", "brought", "taken")},
            "known_hours": self.hours.known.sum(axis=(1, 2), dtype=float),
        }
        return pandas.DataFrame(columns, index=pandas.Index(self.network.ids, name="id"))

    def report(self) -> Report:
        first, last = self.calibration.first_start, self.calibration.last_start
        return Report(
            self.summary,
            [
                f"{self.evidence} It covers {counted(self.calibration.trips_used, 'trip')} at "
                f"{counted(len(self.lost), 'station')}, from {first:%Y-%m-%d} to {last:%Y-%m-%d}.",
                *self.notes(),
                self.worst_stations(),
                self._by_time_of_day(),
                f"Staff brought about {rounded(24 * self.brought.sum() / self.calibration.hours)} "
                f"bikes a day. {self._riders()}".strip(),
                *map(Caution, self.warnings),
            ],
        )

    def notes(self) -> list[str]:
        """Return what every report on this history repeats, such as that its town is made up."""
        return [note for note in self.network.notes if note == MADE_UP]

    def worst_stations(self) -> Table:
        """Return the stations that lost most rides."""
        frame = self.to_frame().dropna().sort_values("lost", ascending=False, kind="stable")
        rows = [
            [
                row.name,
                f"{row.lost:,.0f}",
                f"{row.lost_share:.0%}",
                f"{row.empty:.0%}",
                f"{row.full:.0%}",
            ]
            for row in frame.head(_STATIONS_SHOWN).itertuples()
        ]
        return Table(["Most rides lost at", "Lost", "Of its demand", "Empty", "Full"], rows)

    def _by_time_of_day(self) -> Table:
        kinds, starts = self.past.calendar.kinds, _PARTS_OF_DAY[:-1]
        rows = []
        for kind, name in enumerate(DAY_KINDS):
            lost, rides = (
                np.add.reduceat(figure[:, kinds == kind].sum(axis=(0, 1)), starts)
                for figure in (self.hours.lost, self.hours.rides)
            )
            if rides.any():
                cells = (
                    f"{n:,.0f} ({n / max(n + r, 1):.0%})" for n, r in zip(lost, rides, strict=True)
                )
                rows.append([f"{name.capitalize()}s", *cells])
        spans = (f"{a}–{b} h" for a, b in zip(starts, _PARTS_OF_DAY[1:], strict=True))
        return Table(["Rides lost on", *spans], rows)

    def _riders(self) -> str:
        if not self.rider_shares:
            return ""
        shares = ", ".join(f'"{name}" {share:.0%}' for name, share in self.rider_shares.items())
        if self.paying is None:
            return (
                f"The riders are {shares}. All are taken to pay for each ride (paying=, --paying)."
            )
        return f"The riders are {shares}. Only {listed(self.paying, 12)} pay for each ride."

    @cached_property
    def _stock(self) -> Stock:
        return self.past.stock()

    def _changes_at(self, station: int | str) -> slice:
        position = position_of(self.network, station)
        return slice(*self._stock.firsts[position : position + 2])

    def _course(self, station: int | str) -> tuple[Vector, Vector]:
        """Return when a station's stock changed, or became known or unknown, and to what."""
        changes, known = (
            self._changes_at(station),
            self.past.known[position_of(self.network, station)].ravel(),
        )
        changed = self._stock.time[changes]
        time = np.union1d(changed, QUARTER * (1 + np.flatnonzero(np.diff(known))))
        level = self._stock.level[changes][changed.searchsorted(time, "right") - 1]
        return time, np.where(known[(time / QUARTER).astype(int)], level, np.nan)

    def __repr__(self) -> str:
        return f"<History from {SOURCES[self.source]}: {self.summary}>"


def _per(totals: NDArray, known: NDArray) -> NDArray:
    return np.divide(totals, known, out=np.full(totals.shape, np.nan), where=known > 0)


def _rider_shares(calibration: Calibration) -> dict[str, float]:
    trips = calibration.trips
    if trips.riders is None:
        return {}
    names = ("(blank)", *trips.rider_types)
    shares = np.bincount(trips.riders.astype(np.int16) + 1, minlength=len(names)) / len(trips)
    return {names[kind]: float(shares[kind]) for kind in np.argsort(-shares) if shares[kind]}
