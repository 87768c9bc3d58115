"""From an operator's files to the trips in them, step by step."""

import tempfile
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas
from numpy.typing import NDArray

from ...base.progress import Monitor
from ..trip_log import TripLog
from .account import Example, account
from .columns import Columns
from .database import open_database
from .labels import Labels, settle_stations
from .loading import Loader
from .ordering import in_order
from .period import Period
from .reasons import CODES, judge
from .sources import gather
from .times import settle_times


@dataclass(frozen=True)
class CleanTrips:
    """The trips that were kept, and an account of everything else in the files."""

    log: TripLog
    labels: Labels
    files: Sequence[str]
    rows_read: int
    dropped: dict[str, int]
    examples: dict[str, list[Example]]
    stations_left_out: tuple[str, ...]
    bikes_seen: int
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
    sound = TripLog(
        labels.ids[: labels.kept],
        starts.view("datetime64[us]"),
        hours.take(order),
        labels.stations[rows.columns["origin"].take(order)],
        labels.stations[rows.columns["destination"].take(order)],
        period.weekdays,
    )
    strays, outside = _outside_largest_group(sound)
    reasons[order[strays]] = CODES["outside_largest_group"]
    dropped, examples = account(rows, reasons, shifts)
    bikes = rows.columns.pop("bike")
    rows.columns.clear()  # That makes room for the copies below.
    return CleanTrips(
        sound.connected(),
        labels,
        rows.files,
        len(rows),
        dropped,
        examples,
        (*outside, *labels.ids[labels.kept :]),
        _bikes_seen(bikes, reasons == 0),
        loader.remarks,
    )


def _outside_largest_group(log: TripLog) -> tuple[NDArray[np.intp], list[str]]:
    """Return the trips that leave or reach a station outside that group, and those stations."""
    if not len(log) or (inside := log.largest_group).all():
        return np.empty(0, np.intp), []
    strays = np.flatnonzero(~(inside[log.origins] & inside[log.destinations]))
    touched = np.union1d(log.origins[strays], log.destinations[strays])
    return strays, [log.ids[station] for station in touched if not inside[station]]


def _bikes_seen(bikes: NDArray[np.uint64], kept: NDArray[np.bool_]) -> int:
    """Count the bike ids, unless so few trips have one that the fleet would look too small."""
    known = bikes[kept & (bikes != 0)]
    return len(pandas.unique(known)) if len(known) > kept.sum() / 2 else 0
