"""From an operator's files to the trips in them, step by step."""

import tempfile
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...base.progress import Monitor
from ..trip_log import DroppedRides, TripLog
from .account import Example, account
from .columns import Columns
from .database import open_database
from .labels import Labels, settle_stations
from .loading import Loader
from .ordering import in_order
from .period import Period
from .reasons import CODES, judge
from .riders import bike_codes, rider_types
from .rows import EARLIEST, ENDS, Rows
from .sources import gather
from .times import in_utc, settle_times


@dataclass(frozen=True)
class CleanTrips:
    """The trips that were kept, and an account of everything else in the files."""

    log: TripLog
    dropped_rides: DroppedRides
    utc: bool
    labels: Labels
    files: Sequence[str]
    rows_read: int
    dropped: dict[str, int]
    examples: dict[str, list[Example]]
    stations_left_out: tuple[str, ...]
    remarks: Sequence[str]


def read_trips(
    trips: object,
    columns: Mapping[str, str] | None,
    dayfirst: bool | None,
    period: Period,
    leave_out: Collection[str],
    monitor: Monitor,
) -> CleanTrips:
    with tempfile.TemporaryDirectory() as folder, open_database(Path(folder)) as database:
        loader = Loader(database, Columns(columns), Path(folder))
        rows = loader.load(gather(trips, Path(folder), monitor.part(0, 0)), monitor.part(0, 0.8))
    shifts = settle_times(rows, dayfirst)
    labels = settle_stations(rows, leave_out)
    reasons, hours = judge(rows, labels, period, monitor.part(0.8, 0.9))
    order, starts = in_order(rows.columns["start"], reasons == 0)
    monitor.tick(0.95)
    bikes = bike_codes(rows.columns.pop("bike"), reasons == 0)
    riders, types = rider_types(rows.columns.pop("rider").take(order), rows.riders)
    sound = TripLog(
        labels.ids[: labels.kept],
        starts.view("datetime64[us]"),
        hours.take(order),
        labels.stations[rows.columns["origin"].take(order)],
        labels.stations[rows.columns["destination"].take(order)],
        period.weekdays,
        None if bikes is None else bikes.take(order),
        riders,
        types,
    )
    strays, outside = _outside_largest_group(sound)
    reasons[order[strays]] = CODES["outside_largest_group"]
    dropped, examples = account(rows, reasons, shifts)
    rides = _dropped_rides(rows, reasons, bikes, _positions(sound, labels))
    rows.columns.clear()  # That makes room for the copies below.
    return CleanTrips(
        sound.connected(),
        rides,
        in_utc(rows),
        labels,
        rows.files,
        len(rows),
        dropped,
        examples,
        (*outside, *labels.ids[labels.kept :]),
        loader.remarks,
    )


def _outside_largest_group(log: TripLog) -> tuple[NDArray[np.intp], list[str]]:
    """Return the trips that leave or reach a station outside that group, and those stations."""
    if not len(log) or (inside := log.largest_group).all():
        return np.empty(0, np.intp), []
    strays = np.flatnonzero(~(inside[log.origins] & inside[log.destinations]))
    touched = np.union1d(log.origins[strays], log.destinations[strays])
    return strays, [log.ids[station] for station in touched if not inside[station]]


def _positions(log: TripLog, labels: Labels) -> NDArray[np.int16]:
    """Return for each of the rows' labels its position in the network, or -1."""
    positions = np.full(len(labels.ids) + 1, -1, np.int16)
    if len(log):
        inside = np.flatnonzero(log.largest_group)
        positions[inside] = np.arange(len(inside))
    return positions[labels.stations]


def _dropped_rides(
    rows: Rows,
    reasons: NDArray[np.uint8],
    bikes: NDArray[np.int32] | None,
    positions: NDArray[np.int16],
) -> DroppedRides:
    found = np.flatnonzero(reasons > CODES["malformed"])
    origins, destinations = (positions[rows.columns[role][found]] for role in ENDS.values())
    ridden = np.full(len(found), -1, np.int32) if bikes is None else bikes[found]
    starts, ends = (
        np.where(times < EARLIEST, np.datetime64("NaT"), times.view("datetime64[us]"))
        for times in (rows.columns[end][found] for end in ENDS)
    )
    moved = np.flatnonzero((origins >= 0) | (destinations >= 0) | (ridden >= 0))
    order = moved[np.argsort(starts[moved], kind="stable")]
    return DroppedRides(
        starts[order], ends[order], origins[order], destinations[order], ridden[order]
    )
