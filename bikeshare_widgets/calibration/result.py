"""A calibrated network, and the account of how it came about."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..base.errors import Message
from ..base.report import Caution, Report, Reported, Table, amount, counted, listed, money
from ..core.network import Network, size_of
from ..core.outcome import evaluate
from ..core.prices import as_prices
from ..files.stations import Description
from ..files.trips.cleaning import CleanTrips
from ..files.trips.period import DAY_NAMES
from ..files.trips.reasons import REASONS
from ..pricing.elasticity import elasticity_of
from ..tariffs.riders import Elasticity
from .billing import Fares, typical_rides
from .doubts import doubts_about, moment
from .status import Status

_CITIES_SHOWN = 20


class Pricing(NamedTuple):
    """What the user said about money. Unless ``is_given``, the base price is the default."""

    fares: Fares | None
    currency: str
    elasticity: Elasticity
    is_given: bool


class Calibration(Reported):
    """A network fitted to trips, and what became of every row.

    Attributes
    ----------
    network : Network
        With rates per hour.
    steady_network : Network
        The same for `evaluate`, `optimize` and `simulate`. Where fares differ from ride to ride,
        its price is their mean, and not the unlock fee.
    files : tuple of str
        The tables that held trips.
    rows_read, trips_used : int
        Rows that were not empty, and those that the network rests on.
    dropped, dropped_examples : dict
        For each reason the number of rows, which add up to the difference, and the first few.
    stations_left_out : tuple of str
        The ids of those left out on request, or outside the largest connected group.
    cities : tuple of City
        Each city in the files, with the ``id`` and ``name`` of a station to choose it by, and its
        numbers of ``stations`` and ``trips``.
    first_start, last_start : datetime
    timezone : str or None
        The time zone that was given, or that a Parquet file or a DataFrame has.
    utc : bool
        Whether hours and days are those of UTC, because the files' are and no zone was given.
    time_step : int
        The seconds to which the starts are rounded: 3600, 900, 60, or else 1.
    hours : float
        The time between those, less gaps of over 24 hours and days that were not chosen.
    rides_per_day, modelled_rides_per_day, moves_per_day : float
        Observed rides, and the network's rides and staff moves at the base price.
    availability : float
        The share of customers taken to have found a bike.
    stock : (N,) array or None
        The bikes at each station, if a status file was given. `simulate` can start from it.
    status : StatusLog or None
        The readings of the status history, on the trips' clock.
    currency : str
    warnings : tuple of str
        Reasons to doubt the network.
    """

    def __init__(
        self,
        network: Network,
        steady: Network,
        clean: CleanTrips,
        described: Description,
        history: Status | None,
        remarks: Sequence[str],
        pricing: Pricing,
    ) -> None:
        self.pricing, self.currency = pricing, pricing.currency
        self.trips, self._names = clean.log, clean.labels.shown
        self.dropped_rides, self.time_step = clean.dropped_rides, clean.log.time_step
        self.clock = clean.clock
        self.timezone, self.utc, self.cities = clean.clock.name, clean.clock.utc, clean.cities
        self.network, self.stock, self.files = network, described.stock, tuple(clean.files)
        self.station_columns = described.columns
        self.rows_read, self.trips_used = clean.rows_read, len(clean.log)
        self.dropped, self.dropped_examples = clean.dropped, clean.examples
        self.stations_left_out = clean.stations_left_out
        self.first_start, self.last_start = clean.log.starts[[0, -1]].tolist()
        self.hours = clean.log.hours
        self.steady_network, outcome = steady, evaluate(steady)
        self.rides_per_day = 24 * self.trips_used / self.hours
        self.modelled_rides_per_day, self.moves_per_day = 24 * outcome.accepted, 24 * outcome.moves
        self.availability = float(outcome.availability.mean())
        self.status = None if history is None else history.log
        on_status = [] if history is None else history.remarks
        self.warnings = (*doubts_about(clean, network), *clean.remarks, *remarks, *on_status)

    def report(self) -> Report:
        return Report(
            f"{size_of(self.network)}, from {counted(self.trips_used, 'trip')}",
            [
                self._period(),
                self.typical_ride(),
                *map(Caution, self.warnings),
                *self._cities(),
                self._rows(),
                *self._what_was_dropped(),
                self._figures(),
                *self.steady_network.notes,
            ],
        )

    def typical_ride(self) -> str:
        """Say what a typical ride costs today, so that a fare that was misread shows at once."""
        if self.pricing.fares:
            return typical_rides(self.trips, self.pricing.fares, self.currency)
        price = money(float(as_prices(self.network.base_price).values.mean()), self.currency)
        if self.pricing.is_given:
            return f"A typical ride costs {price}."
        return f"A ride is taken to cost {price}, since no fare is given."

    def _period(self) -> str:
        trips, days = self.trips, self.trips.weekdays
        chosen = f", on {', '.join(DAY_NAMES[day] + 's' for day in days)}" if len(days) < 7 else ""
        zone = f", in the time zone {self.timezone}" if self.timezone else ""
        gaps = "; ".join(f"{moment(start)} to {moment(end)}" for start, end in trips.gaps[:5])
        sentences = (
            f"The trips in {listed(self.files, 3)} run from {moment(trips.starts[0])} to "
            f"{moment(trips.starts[-1])}{chosen}{zone}: {self.hours:,.1f} hours."
        )
        if gaps:
            sentences += (
                f" That leaves out {counted(len(trips.gaps), 'gap')} without a trip ({gaps})."
            )
        return sentences

    def _cities(self) -> list[str | Table]:
        if len(self.cities) < 2:
            return []
        used = set(self.network.ids)
        rows = [
            [
                city.name,
                city.id,
                "yes" if city.id in used else "no",
                f"{city.stations:,}",
                f"{city.trips:,}",
            ]
            for city in self.cities[:_CITIES_SHOWN]
        ]
        return [
            Message(
                f"The files hold {len(self.cities):,} cities, between which hardly anyone rides.",
                "To use one of them, name any of its stations.",
                "city=, --city",
            ),
            Table(["Busiest station", "Its id", "Used", "Stations", "Trips"], rows, labels=3),
        ]

    def _rows(self) -> Table:
        counts = {
            "Rows read": self.rows_read,
            **{f"  {REASONS[reason]}": rows for reason, rows in self.dropped.items()},
            "Trips used": self.trips_used,
        }
        return Table(
            ["", "Rows", "Share"],
            [[label, f"{n:,}", f"{n / self.rows_read:.1%}"] for label, n in counts.items()],
        )

    def _what_was_dropped(self) -> list[str]:
        sentences = [
            f"{REASONS[reason]}, for example: {'; '.join(map(example_in_words, rows[:2]))}."
            for reason in self.dropped
            if (rows := self.dropped_examples.get(reason))
        ]
        if self.stations_left_out:
            names = [self._names[station] for station in self.stations_left_out]
            sentences.append(f"Stations left out: {listed(names, 20)}.")
        return sentences

    def _figures(self) -> Table:
        network, known = self.steady_network, self.pricing.elasticity
        base, limit = as_prices(network.base_price).values.mean(), network.limit_price
        elasticity = known.mean if self.pricing.fares else elasticity_of(network)
        rows = [
            ["Rides per day, observed", amount(self.rides_per_day)],
            ["Rides per day, modelled", amount(self.modelled_rides_per_day)],
            ["Staff moves per day", amount(self.moves_per_day)],
            ["Customers who find a bike (assumed)", f"{self.availability:.1%}"],
            ["Base price and limit price", f"{amount(base)} and {amount(limit)}"],
            ["Elasticity (assumed)", f"{elasticity:.3g}"],
        ]
        return Table(["", ""], rows)

    def __repr__(self) -> str:
        return f"<Calibration: {size_of(self.network)}, from {counted(self.trips_used, 'trip')}>"


def example_in_words(row: Mapping[str, str | int]) -> str:
    """Say where a dropped row is, and what it holds."""
    start, end, origin, destination = (
        row[key] or "?" for key in ("start", "end", "origin", "destination")
    )
    return (
        f'row {row["row"]:,} below the header of "{row["file"]}", from {origin} at {start} to '
        f"{destination} at {end}"
    )
