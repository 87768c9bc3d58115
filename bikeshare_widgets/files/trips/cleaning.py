"""From the rows of an operator's files to the trips of one city, and an account of the rest."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError
from ...base.progress import Monitor
from ...base.report import listed
from ...core.network import MAX_STATIONS
from ..tables.times import Clock
from ..trip_log import DroppedRides, TripLog
from .account import Example, account, dropped_rides
from .cities import City, city_of_each, connected_within, list_cities
from .collecting import too_many_stations
from .labels import Labels
from .ordering import in_order
from .period import Period
from .reading import TripRows
from .reasons import CODES, judge
from .riders import bike_codes, types_of
from .staff import find_staff


@dataclass(frozen=True)
class CleanTrips:
    """The trips that were kept, and an account of everything else in the files."""

    log: TripLog
    dropped_rides: DroppedRides
    labels: Labels
    clock: Clock
    files: Sequence[str]
    rows_read: int
    dropped: dict[str, int]
    examples: dict[str, list[Example]]
    stations_left_out: tuple[str, ...]
    cities: tuple[City, ...]
    remarks: Sequence[str]


def clean_trips(
    read: TripRows,
    period: Period,
    leave_out: Collection[str],
    city: str | None,
    staff: Collection[str] | None,
    monitor: Monitor,
) -> CleanTrips:
    """Judge each row. The rows' columns are used up, to make room."""
    rows, labels = read.rows, read.labels
    left_out = {s for given in leave_out for s in labels.meant_by(given, "it cannot be left out")}
    ids = tuple(sorted(labels.ids, key=left_out.__contains__))
    if (kept := len(ids) - len(left_out)) > MAX_STATIONS:
        raise too_many_stations(f"{kept:,}")
    stations = _positions(labels, ids)
    by_staff, on_staff = find_staff(rows, staff)
    reasons, hours = judge(rows, stations, kept, by_staff, period, monitor.part(0, 0.6))
    order, starts = in_order(rows.columns["start"], reasons == 0)
    monitor.tick(0.8)
    bikes = bike_codes(rows.columns.pop("bike"), reasons == 0)
    sound = TripLog(
        ids[:kept],
        starts.view("datetime64[us]"),
        hours.take(order),
        stations[rows.columns["origin"].take(order)],
        stations[rows.columns["destination"].take(order)],
        period.weekdays,
        None if bikes is None else bikes.take(order),
        *types_of(rows.columns.pop("rider").take(order), rows.texts["rider"]),
        *types_of(rows.columns.pop("bike_type").take(order), rows.texts["bike_type"]),
    )
    del hours
    cities, in_city, inside = _choose_stations(sound, labels, city)
    for reason, within in (("outside_largest_group", inside), ("outside_city", in_city)):
        reasons[order[_leaving(sound, within)]] = CODES[reason]
    dropped, examples = account(rows, read.written, reasons)
    network_ids = [sound.ids[station] for station in np.flatnonzero(inside)]
    rides = dropped_rides(rows, reasons, bikes, _positions(labels, network_ids))
    rows.columns.clear()
    used = sound.route_counts.any(axis=0) | sound.route_counts.any(axis=1)
    outside = [sound.ids[station] for station in np.flatnonzero(used & in_city & ~inside)]
    return CleanTrips(
        sound.among(inside),
        rides,
        labels,
        read.clock,
        rows.files,
        len(rows),
        dropped,
        examples,
        (*outside, *ids[kept:]),
        cities,
        [*on_staff, *read.remarks],
    )


def _positions(labels: Labels, ids: Sequence[str]) -> NDArray[np.int16]:
    """Return for each of the rows' labels its position among some ids, or -1."""
    positions = {station: position for position, station in enumerate(ids)}
    return np.array([*(positions.get(s, -1) for s in labels.ids), -1], np.int16)[labels.stations]


def _choose_stations(
    log: TripLog, labels: Labels, city: str | None
) -> tuple[tuple[City, ...], NDArray[np.bool_], NDArray[np.bool_]]:
    """Return the cities, the stations of the one chosen or else all, and their largest group."""
    everywhere = np.ones(len(log.ids), bool)
    if not len(log):
        return (), everywhere, ~everywhere
    city_of = city_of_each(log.route_counts, log.hours / 24)
    cities = list_cities(log, city_of, labels.shown)
    if city is None:
        return cities, everywhere, log.largest_group
    named = labels.meant_by(city, "it shows no city")
    chosen = {city_of[position] for position, station in enumerate(log.ids) if station in named}
    chosen &= {city_of[log.ids.index(known.id)] for known in cities}
    if len(chosen) != 1:
        raise InputError(
            f'"{city}" is a station of {"several cities" if chosen else "no city"} in these trips.',
            f"Choose among the ids {listed([known.id for known in cities], 10)}.",
            "city=, --city",
            in_app="Choose another city.",
        )
    in_city = city_of == chosen.pop()
    return cities, in_city, connected_within(log, in_city)


def _leaving(log: TripLog, within: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Return the trips that begin or end outside some stations."""
    if within.all():
        return np.empty(0, np.intp)
    return np.flatnonzero(~(within[log.origins] & within[log.destinations]))
