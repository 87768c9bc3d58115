"""Reasons to doubt a calibrated network, each in a sentence."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ..base.errors import Message, Note
from ..base.report import counted, listed
from ..base.week import HOURS_PER_WEEK
from ..core.network import Network
from ..files.status.log import StatusLog
from ..files.tables.cells import as_spreadsheet_saves
from ..files.trip_log import TripLog
from ..files.trips.cleaning import CleanTrips
from ..files.trips.reasons import NO_FAULTS, REASONS
from ..files.trips.stand_ins import sounds_like_a_depot

MUCH_DROPPED = 0.05
FEW_TRIPS = 30
"""A rate that is counted from fewer departures is uncertain by over 18%."""

FEWEST_DAYS = 14
"""Advice needs as many, so a shorter period is never suggested."""

_SUSPECTS_SHOWN = 5
_DAY = np.timedelta64(1, "D")
_SHORTEST_ABSENCE = 3 * _DAY
_CHANCE = 0.01


def doubts_about(clean: CleanTrips, network: Network) -> Iterator[str]:
    """Yield what a reader should know before trusting the network."""
    log = clean.log
    faults = Counter({why: rows for why, rows in clean.dropped.items() if why not in NO_FAULTS})
    faulty = faults.total()
    if (share := faulty / (faulty + len(log))) > MUCH_DROPPED:
        [(reason, rows)] = faults.most_common(1)
        yield (
            f"{share:.0%} of the rows had to be dropped. The commonest reason, for "
            f"{counted(rows, 'row')}: {REASONS[reason].lower()}."
        )
    # The night before the first trip and after the last does not make a whole week short.
    if log.hours < HOURS_PER_WEEK * len(log.weekdays) / 7 - 12:
        yield Message(
            f"The trips cover only {log.hours / 24:.1f} days, under a week, so the weather and "
            "the day of the week shape them.",
            "Use a longer period.",
        )
    assert network.trip_counts is not None
    if (thin := network.trip_counts < FEW_TRIPS).any():
        yield Note(
            f"{_which(thin, network.names)} had under {FEW_TRIPS} departures, too few to price "
            "with confidence.",
            "Use a longer period, or keep them at the base price.",
        )
    if clean.clock.utc:
        yield Message(
            "The times are in UTC, so the days and hours are UTC's, and may not be the city's.",
            "Give the city's time zone, such as Europe/Oslo.",
            "timezone=, --timezone",
        )
    yield from _other_cities(clean)
    yield from _stand_ins(clean)
    quiet = network.trip_counts < np.median(network.trip_counts) / 4
    if (depots := np.array(list(map(sounds_like_a_depot, network.names, quiet)))).any():
        yield Message(
            f"By the name, {_which(depots, network.names)} may be for repairs, storage or tests.",
            "Leave out any that is not open to the public.",
            "leave_out=, --leave-out",
        )
    yield from _twins(clean.labels.names)
    yield from _comings_and_goings(log, network.names)


def readings_note(log: StatusLog, names: Sequence[str]) -> list[str]:
    """Say how often stations really stood empty, which the formulas assume is alike everywhere."""
    shares = {}
    for station, name in enumerate(names):
        read = log.readings_of(station)
        lasts = np.diff(log.times[read]) / np.timedelta64(1, "s")
        if not log.on_change:
            lasts = np.minimum(lasts, 2 * log.interval)
        bikes = log.bikes[read][:-1]
        lasts *= log.open[read][:-1] & (bikes >= 0)
        if lasts.any():
            shares[name] = lasts[bikes == 0].sum() / lasts.sum()
    if not shares or log.averaged:
        return []
    worst = max(shares, key=shares.__getitem__)
    return [
        "Go by the history for lost rides, since the formulas do not use the readings. Those show "
        f"stations empty {np.mean(list(shares.values())):.1%} of the time, and "
        f'"{worst}" most, at {shares[worst]:.1%}.'
    ]


def moment(time: np.datetime64) -> str:
    """Return ``2019-04-30 17:05``."""
    return f"{time.item():%Y-%m-%d %H:%M}"


def too_few_days(days: int) -> str:
    """Return why a period should not be chosen."""
    return f"{counted(days, 'day')}, too few for advice on prices, which needs {FEWEST_DAYS}"


def _other_cities(clean: CleanTrips) -> Iterator[str]:
    """Name the cities that were left out although the user chose none."""
    others = [city for city in clean.cities if city.id not in clean.log.ids]
    if others and not clean.dropped.get("outside_city"):
        yield Message(
            "Only the largest connected group of stations is used. That leaves out "
            f"{counted(sum(city.stations for city in others), 'station')} with "
            f"{counted(sum(city.trips for city in others), 'trip')}, around "
            f"{listed([city.name for city in others])}.",
            "To use another city, name any of its stations.",
            "city=, --city",
        )


def _stand_ins(clean: CleanTrips) -> Iterator[str]:
    """Name the stations that may stand for all the places where there is no dock."""
    labels, used = clean.labels, set(clean.log.ids)
    suspects = [f'"{labels.shown[s]}" {sign}' for s, sign in labels.doubts.items() if s in used]
    if suspects:
        more = len(suspects) - _SUSPECTS_SHOWN
        yield Message(
            "A station may be a stand-in for rides that were not at a dock: "
            f"{'; '.join(suspects[:_SUSPECTS_SHOWN])}{f'; and {more:,} more' if more > 0 else ''}.",
            "Leave out any that is no real station.",
            "leave_out=, --leave-out",
        )


def _twins(names: Mapping[str, str]) -> Iterator[str]:
    """Name the ids that may be one station, before and after a spreadsheet dropped its zeros."""
    alike = defaultdict(list)
    for station, name in sorted(names.items()):
        alike[as_spreadsheet_saves(station), name].append(station)
    if twins := [ids for ids in alike.values() if len(ids) > 1]:
        yield (
            f"Ids that differ only in their zeros, such as {listed(twins[0])}, are taken to be "
            "different stations. If a spreadsheet has saved a file, use the original export."
        )


def _comings_and_goings(log: TripLog, names: Sequence[str]) -> Iterator[str]:
    """Name the stations whose first trip is later, or last trip earlier, than chance explains."""
    first, last, uses = _first_and_last(log)
    starts = log.starts
    # A station with n trips misses a given share s of the city's trips with chance (1 − s)ⁿ.
    chances = np.array([1 - first / len(log), (last + 1) / len(log)]) ** uses
    absences = np.array([starts[first] - starts[0], starts[-1] - starts[last]])
    chances[absences <= _SHORTEST_ABSENCE] = 1
    # Among many stations, some are unlucky.
    if chances.min() * len(names) >= _CHANCE:
        return
    opened, closed = chances < _CHANCE
    changes = [
        f"{_which(stations, names)} {'seems' if stations.sum() == 1 else 'seem'} to have {verb}"
        for stations, verb in ((opened, "opened"), (closed, "closed"))
        if stations.any()
    ]
    ends = np.array([starts[0] - _DAY, starts[-1] + _DAY])
    days = np.unique(np.concatenate([ends, starts[first[opened]], starts[last[closed]]]))
    days = days.astype("datetime64[D]")
    between = starts.searchsorted(days[1:]) - starts.searchsorted(days[:-1] + _DAY)
    lengths = np.diff(days) // _DAY - 1
    will_do = (lengths >= FEWEST_DAYS) & (between > 0)
    calm = int(np.lexsort((-between, ~will_do))[0])
    since, until = days[calm] + _DAY, days[calm + 1] - _DAY
    doubt = (
        f"{' and '.join(changes)} within the period, which makes them look smaller than they are."
    )
    calm_days = f"The set of stations stood still from {since} to {until}"
    if will_do[calm]:
        way_out = f"{calm_days}: to use only those days, give them as the first and the last day."
        doubt = Note(doubt, way_out, "--first-day, --last-day")
    elif between[calm] > 0:
        fact = f"{doubt} {calm_days}: {too_few_days(lengths[calm])}."
        doubt = Note(fact, "Keep the whole period, or add other months.")
    yield doubt


def _first_and_last(log: TripLog) -> tuple[NDArray[np.int64], ...]:
    """Return each station's first and last trip in the log, and how many it took part in."""
    uses = log.route_counts.sum(axis=0) + log.route_counts.sum(axis=1)
    return _first_trips(log), len(log) - 1 - _first_trips(log[::-1]), uses.astype(np.int64)


def _first_trips(log: TripLog) -> NDArray[np.int64]:
    first, done = np.full(len(log.ids), len(log)), 0
    for batch in log.batches():
        trips = np.arange(done, done := done + len(batch))
        for stations in (batch.origins, batch.destinations):
            np.minimum.at(first, stations.astype(np.intp), trips)
        if first.max() < len(log):
            break
    return first


def _which(chosen: NDArray[np.bool_], names: Sequence[str]) -> str:
    which = [names[station] for station in np.flatnonzero(chosen).tolist()]
    return f"{counted(len(which), 'station')} ({listed(which)})"
