"""A history: what happened at each station, and how far to trust that."""

from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pandas
from numpy.typing import NDArray

from ..base.arrays import Matrix, Vector, frozen
from ..base.errors import joined
from ..base.report import Caution, Report, Reported, Table, counted, rounded
from ..calibration.result import Calibration
from ..core.network import Network
from ..core.outcome import position_of
from ..tariffs.applying import AnyPrices
from ..tariffs.live import LiveTariff
from ..tariffs.riders import Elasticity
from ..town import MADE_UP
from .calendar import QUARTER
from .doubts import (
    POOR_RANKS,
    doubts_about,
    doubts_about_prices,
    evidence_in_words,
    mismatches,
    unclear_stations,
)
from .evidence import SOURCES, Evidence
from .measurement import conflict, measure
from .rebuilt import Reconstruction
from .report import (
    by_time_of_day,
    live_prices_in_words,
    most_lost,
    riders_in_words,
    turned_away_in_words,
)
from .stock import JUMP, VISIT, Stock
from .tally import Hours, tally
from .walking import WalkingEstimate


class _DailyFigures(NamedTuple):
    stock: Matrix
    empty: Matrix
    full: Matrix
    rides: Matrix
    lost: Matrix


class TypicalDay(_DailyFigures):
    """Means for each station and hour of the day, (N, 24). NaN where the hour was never known.

    ``empty`` and ``full`` are shares of the hour, ``stock`` is bikes, and the rest are rides. It
    unpacks into the first five.
    """

    turned_away: Matrix


class History(Reported):
    """What happened at each station. Time at a closed station, or in an outage, does not count.

    Attributes
    ----------
    calibration, network
        What it was rebuilt from. Arrays follow the order of ``network.ids``.
    source : "status", "bikes" or "trips"
        The best evidence that was used.
    sources : dict
        The share of the rides that rests on each kind.
    summary, evidence : str
        The answer in one sentence, and what it rests on.
    walked_rides, lost_rides : float
        The requests that met an empty station and rode from another, and those that gave up.
    turned_away_rides : float
        The riders who met a full station, and rode on to another.
    lost_share : float
        The lost rides' share of all requests.
    walking : Estimate
        The share of riders who would walk 250 m for a bike.
    elasticity : Estimate or None
        The paying riders', if the trips were made under a trial.
    empty, full : (N,) arrays
        The share of the time without a bike, and without a working free dock. NaN if none is known.
    turned_away : (N,) array
        The riders who met a full station, by the station that they wanted.
    walked, lost, brought, taken : (N,) arrays
        Riders who walked on from each station, lost rides, and bikes that staff brought and took.
    paying : tuple of str or None
        The rider types that pay for each ride. None stands for all.
    rider_shares : dict
        Each rider type's share of the trips.
    warnings : tuple of str
    """

    def __init__(
        self,
        calibration: Calibration,
        network: Network,
        evidence: Evidence,
        rebuilt: Reconstruction,
        walkers: WalkingEstimate,
    ) -> None:
        self.calibration, self.walkers = calibration, walkers
        self.sources = evidence.shares(rebuilt.rides, rebuilt.calendar)
        self.source = max(self.sources, key=self.sources.__getitem__)
        totals, self.paying, self.walking = tally(rebuilt), rebuilt.bills.paying, walkers.share
        self.unclear = unclear_stations(totals.hours, evidence)
        if self.unclear.any():
            keep = ~self.unclear[:, None, None]
            rebuilt = replace(rebuilt, known=rebuilt.known & keep, rates=rebuilt.rates * keep)
            totals = totals._replace(hours=Hours._make(h * keep for h in totals.hours))
        self.rebuilt, (self.hours, self.brought, self.taken, self._walks) = rebuilt, totals
        known, empty, full, _, rides, lost, walked, turned_away = (
            hours.sum(axis=(1, 2), dtype=float) for hours in self.hours
        )
        self.empty, self.full = frozen(_per(empty, known)), frozen(_per(full, known))
        self.rides, self.lost, self.walked = frozen(rides), frozen(lost), frozen(walked)
        self.lost_rides, self.walked_rides = float(lost.sum()), float(walked.sum())
        self.turned_away, self.turned_away_rides = frozen(turned_away), float(turned_away.sum())
        self.lost_share = self.lost_rides / max(self.lost_rides + float(rides.sum()), 1)
        self.rider_shares, self.currency = _rider_shares(calibration), calibration.currency
        self.measurement = measure(rebuilt, self.hours)
        self.elasticity = self.measurement.elasticity
        given = calibration.pricing.elasticity
        self.belief = (self.measurement.usable or given) if given.is_range else given
        self.network = network
        self.network = self.network_at(self.belief)
        is_rough = self.sources.get("trips", 0) > 0.5
        self.summary = (
            f"{'Very roughly' if is_rough else 'About'} {rounded(self.lost_rides)} rides "
            f"were lost, {self.lost_share:.{1 if self.lost_share < 0.05 else 0}%} of demand."
        )
        averaged = calibration.status is not None and calibration.status.averaged
        self.evidence = evidence_in_words(self.sources, averaged=averaged)
        self.conflicts = conflict(self.measurement.usable, self.belief)
        self.doubts = (
            *evidence.warnings(network.names, rebuilt.calendar),
            *self.measurement.warnings,
            *doubts_about_prices(calibration, rebuilt),
            *doubts_about(calibration, rebuilt, self.source, self.unclear),
            *calibration.warnings,
        )
        self.warnings = (*self.conflicts, *self.doubts)

    def stock(self, station: int | str) -> pandas.Series:
        """Return the bikes at a station after each change, and NaN where that is not known.

        Without status readings, this is one likely course among many.
        """
        time, level = self._course(station)
        name = self.network.names[position_of(self.network, station)]
        return pandas.Series(
            level, pandas.Index(self.rebuilt.calendar.moments(time), name="time"), name=name
        )

    def spells(self, station: int | str) -> pandas.DataFrame:
        """Return the ``start`` and ``end`` of each spell in which a station had no bike."""
        time, level = self._course(station)
        ends = np.append(time[1:], self.rebuilt.calendar.end)
        moments = self.rebuilt.calendar.moments
        return pandas.DataFrame(
            {"start": moments(time[level == 0]), "end": moments(ends[level == 0])}
        )

    def visits(self, station: int | str) -> pandas.Series:
        """Return the bikes that crews brought to a station, or took if negative, at each visit."""
        stock, changes = self._stock, self._changes_at(station)
        sizes = np.diff(stock.level[changes], prepend=stock.level[changes][0])
        time, ride = stock.time[changes], stock.ride[changes]
        logged = np.isin(ride, self.rebuilt.rides.logged)
        moves = np.flatnonzero((ride == JUMP) | logged)
        # The files have a row for each bike, so those that follow closely are one visit.
        joins = logged[moves] & (np.diff(time[moves], prepend=-np.inf) < QUARTER)
        firsts, sizes = moves[~joins], np.bincount((~joins).cumsum() - 1, sizes[moves])
        visited = np.abs(sizes) >= VISIT
        times = self.rebuilt.calendar.moments(time[firsts[visited]])
        return pandas.Series(
            sizes[visited].astype(int), pandas.Index(times, name="time"), name="bikes"
        )

    def walks(self, station: int | str) -> pandas.Series:
        """Return how many of a station's riders walked to each other one, when it was empty."""
        home = position_of(self.network, station)
        names = [self.network.names[other] for other in self.rebuilt.paths.stations[home]]
        walks = pandas.Series(self._walks[home], pandas.Index(names, name="to"), name="riders")
        return walks[(walks > 0) & ~self.unclear[home]].sort_values(ascending=False, kind="stable")

    def by_hour(self, weekend: bool = False) -> TypicalDay:
        """Return each station's mean figures in each hour of a weekday, or of a weekend day."""
        days = self.rebuilt.calendar.kinds == bool(weekend)
        known, empty, full, stock, rides, lost, _, turned_away = (
            h[:, days].sum(axis=1, dtype=float) for h in self.hours
        )
        day = TypicalDay(*(_per(total, known) for total in (stock, empty, full, rides, lost)))
        day.turned_away = _per(turned_away, known)
        return day

    def to_frame(self) -> pandas.DataFrame:
        """Return a row for each station, indexed by id."""
        columns = {
            "name": self.network.names,
            "rides": self.rides.astype(int),
            "lost": self.lost,
            "lost_share": _per(self.lost, self.lost + self.rides),
            **{figure: getattr(self, figure) for figure in ("empty", "full", "brought", "taken")},
            "known_hours": self.hours.known.sum(axis=(1, 2), dtype=float),
            "walked": self.walked,
            "turned_away": self.turned_away,
        }
        frame = pandas.DataFrame(columns, index=pandas.Index(self.network.ids, name="id"))
        frame.loc[frame.known_hours == 0, ["lost", "walked", "turned_away"]] = np.nan
        return frame

    def network_at(
        self, belief: Elasticity, value: float | None = None, *, at_least: bool = False
    ) -> Network:
        """Return the network with the limit price of an elasticity, or ``at_least`` its own."""
        bills, charges, limit = self.rebuilt.bills, self.rebuilt.charges, self.network.limit_price
        margins = partial(belief.margins, value or belief.mean, bills.mean_fare)
        wanted = max(bills.base + float(margins()), limit if at_least else -np.inf)
        highest = charges.hourly.max() if charges.routes is None else charges.routes.max()
        if highest >= wanted:  # Riders were seen at that price.
            wanted = highest + float(margins(np.inf))
        is_same = np.isclose(wanted, limit, 1e-6, 0)
        return self.network if is_same else self.network.replace(limit_price=wanted)

    def scope(self) -> str:
        """Return ``34,576 trips at 40 stations, from 1 April 2024 to 28 April 2024``."""
        days = self.calibration.first_start, self.calibration.last_start
        first, last = (f"{day.day} {day:%B %Y}" for day in days)
        trips = counted(self.calibration.trips_used, "trip")
        return f"{trips} at {counted(len(self.lost), 'station')}, from {first} to {last}"

    def report(self) -> Report:
        daily = 24 * self.brought.sum() / self.calibration.hours
        staff = f"Staff brought about {rounded(daily)} bikes a day."
        return Report(
            self.summary,
            [
                *map(Caution, self.conflicts),
                joined(self.evidence, f"It covers {self.scope()}."),
                *self.notes(),
                self.calibration.typical_ride(),
                self.walkers_in_words(),
                turned_away_in_words(self.to_frame(), is_read=self.sources.get("status", 0) > 0.5),
                *filter(
                    None, [self.measurement.sentence, live_prices_in_words(self.rebuilt.charges)]
                ),
                *self.worst_stations(),
                by_time_of_day(self.hours, self.rebuilt.calendar.kinds),
                joined(staff, riders_in_words(self.rider_shares, self.paying)),
                *map(Caution, self.doubts),
            ],
        )

    def notes(self) -> list[str]:
        """Return what every report on this history repeats, such as that its town is made up."""
        return [note for note in self.network.notes if note == MADE_UP]

    def walkers_in_words(self) -> str:
        """Say how many walked on from an empty station, and how that is known."""
        met = max(self.walked_rides + self.lost_rides, 1)
        more = (
            f"About {rounded(self.walked_rides)} more met an empty station and walked to another, "
            f"{self.walked_rides / met:.0%} of all who met one. "
        )
        return joined(more.strip() if self.walked_rides >= 1 else "", self.walkers.sentence)

    def ranking_caveat(self) -> list[str]:
        """Return what must stand beside any list of stations."""
        return [] if self.sources.get("status") == 1 else [POOR_RANKS]

    def worst_stations(self) -> list[str | Table]:
        """Return the stations that lost most rides."""
        return [most_lost(self.to_frame()), *self.ranking_caveat()]

    def mismatches(self, prices: AnyPrices | LiveTariff) -> tuple[str, ...]:
        """Return a warning if some prices were made for another fare than this history's."""
        return tuple(mismatches(self.calibration, self.rebuilt.bills, prices))

    @cached_property
    def _stock(self) -> Stock:
        return self.rebuilt.stock()

    def _changes_at(self, station: int | str) -> slice:
        position = position_of(self.network, station)
        return slice(*self._stock.firsts[position : position + 2])

    def _course(self, station: int | str) -> tuple[Vector, Vector]:
        """Return when a station's stock changed, or became known or unknown, and to what."""
        changes, known = (
            self._changes_at(station),
            self.rebuilt.known[position_of(self.network, station)].ravel(),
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
    return {
        names[kind]: float(shares[kind])
        for kind in np.argsort(-shares, kind="stable")
        if shares[kind]
    }
