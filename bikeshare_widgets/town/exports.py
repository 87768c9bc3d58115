"""The files that the town's operator would publish."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas

from ..base.errors import InputError
from ..base.geometry import METRES_PER_DEGREE
from ..files.disk import PathLike, write_atomically
from .plan import Plan
from .streets import READING_SECONDS, Month
from .wishes import DAY, Wishes


class Exports(NamedTuple):
    """The paths of the files."""

    trips: Path
    stations: Path
    status: Path


def export(
    folder: PathLike,
    plan: Plan,
    wishes: Wishes,
    month: Month,
    midnight: np.datetime64,
    posted: pandas.DataFrame | None,
) -> Exports:
    """Write a month whose clock began at ``midnight``. The town lies at sea, on the equator."""
    ids = np.arange(1, len(plan.docks) + 1)
    first_day = midnight + wishes.start[0] // DAY * DAY
    polls = first_day + READING_SECONDS * np.arange(len(month.readings))
    rode = np.flatnonzero(month.bike >= 0)
    trips = {
        "ride_id": rode + 1,
        "started_at": midnight + wishes.start[rode],
        "ended_at": midnight + wishes.end[rode],
        "start_station_id": ids[month.left_from[rode]],
        "end_station_id": ids[month.docked_at[rode]],
        "bike_id": 1001 + month.bike[rode],
        "member_casual": np.where(wishes.member[rode], "member", "casual"),
    }
    longitude, latitude = (plan.places / METRES_PER_DEGREE).round(6).T
    stations = {"station_id": ids, "name": plan.names, "lat": latitude, "lon": longitude}
    status = {
        "time": pandas.Categorical(np.char.replace(polls.astype(str), "T", " ")).repeat(len(ids)),
        "station_id": np.tile(ids, len(month.readings)),
        "num_bikes_available": month.readings.ravel(),
        "num_docks_available": (plan.docks - month.readings).ravel(),
    }
    home = Path(folder).expanduser()
    paths = Exports(*(home / f"commuter-town-{name}.csv" for name in Exports._fields))
    try:
        home.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f'Cannot use "{home}": {error.strerror}. Choose another folder.') from None
    for path, table in zip(
        paths, (trips, stations | {"capacity": plan.docks}, status), strict=True
    ):
        write_atomically(path, pandas.DataFrame(table).to_csv(index=False).encode())
    if posted is not None:
        write_atomically(home / "posted.csv", posted.to_csv(index=False).encode())
    return paths


def posted_prices(month: Month, first: np.datetime64, ids: tuple[str, ...]) -> pandas.DataFrame:
    """Return every station's first live prices, and then a row whenever they changed."""
    changed = np.ones(month.take.shape, bool)
    changed[1:] = (month.take[1:] != month.take[:-1]) | (month.leave[1:] != month.leave[:-1])
    readings, stations = np.nonzero(changed)
    return pandas.DataFrame(
        {
            "time": first + READING_SECONDS * readings,
            "station_id": np.array(ids)[stations],
            "take": month.take[changed],
            "leave": month.leave[changed],
        }
    )
