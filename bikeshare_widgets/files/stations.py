"""What station files add to the stations in the trips: names, coordinates, docks and bikes."""

import math
import os
import tempfile
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas
from numpy.typing import NDArray

from ..base.arrays import frozen
from ..base.errors import InputError, Message
from ..base.progress import Monitor
from ..base.report import counted, listed
from ..core.network import Network, check_network
from .disk import PathLike
from .kinds import kind_of
from .limits import MAX_TABLE_BYTES, check_size
from .snapshot import UNLIMITED_DOCKS, bikes_at, docks_at
from .station_files import SPARE, STATUS_ROLES, Facts, StationFile, read_station_file
from .station_matching import Place, join, place_of, settle
from .tables.cells import Station, renamed
from .tables.sheets import small_file
from .tables.sources import gather
from .trip_log import TripLog

Paths: TypeAlias = PathLike | Iterable[PathLike]

_FAR_DEGREES = 0.5


@dataclass(frozen=True)
class Description:
    """`Network` arguments that describe the stations, and sentences on what was filled in."""

    arguments: dict[str, Any]
    stock: NDArray[np.int64] | None
    remarks: list[str]
    columns: dict[str, list[str]]


def read_stock(path: Paths, network: Network) -> NDArray[np.int64]:
    """Return the bikes at each of a network's stations, from a GBFS ``station_status`` file.

    A station that the file lacks has none. Where the network's ids are the feed's short names, give
    its ``station_information`` too, or keep ``station_information.json`` beside the status file.
    """
    check_network(network)
    paths = _as_list(path)
    files = read_station_files(paths)
    if not any(file.counts_bikes for file in files):
        raise InputError(
            f"There are no numbers of bikes in {listed([file.name for file in files])}. Give the "
            "GBFS file station_status."
        )
    beside = Path(paths[0]).expanduser().with_name("station_information.json")
    known = {entry.keys.get("id") for entry in files[0].entries}
    if len(paths) == 1 and beside.is_file() and not known.issuperset(network.ids):
        files += read_station_files(beside)
    facts, _ = _facts_about(list(zip(network.ids, network.names, strict=True)), {}, files)
    return frozen(np.array(bikes_at(facts, network.names, files)[0], np.int64))


def read_station_files(paths: Paths | None) -> list[StationFile]:
    if paths is None:
        return []
    return [file for given in _as_list(paths) for file in _files_in(given)]


def describe(
    log: TripLog,
    names: Mapping[str, str],
    coordinates: Mapping[str, Place],
    files: Sequence[StationFile],
    counted_docks: NDArray[np.int64] | None = None,
) -> Description:
    """Describe a log's stations from the station files, and else from what the trips said.

    ``counted_docks`` are those that a status history shows, or 0, and serve where no file has any.
    """
    facts, remarks = _facts_about([(s, names[s]) for s in log.ids], coordinates, files)
    pairs = list(zip(log.ids, facts, strict=True))
    shown = _distinct([f.get("name") or names[s] or _default_name(s) for s, f in pairs], log.ids)
    places = np.array([place_of(f) or coordinates.get(s, (np.nan, np.nan)) for s, f in pairs])
    bikes, bike_remarks = bikes_at(facts, shown, files)
    known_docks, dock_remarks = docks_at(facts, shown)
    docks = np.array(known_docks, np.int64)
    if counted_docks is not None:
        docks = np.where(docks > 0, docks, counted_docks)
    remarks += bike_remarks + dock_remarks
    _check_same_city(pairs, coordinates, files)
    remarks += renamed([(names[s], f.get("name", "")) for s, f in pairs], "the station file")

    def remark(stations: NDArray[np.bool_], lack: str, remedy: str) -> None:
        if stations.any() and not stations.all():
            which = listed([shown[station] for station in np.flatnonzero(stations)])
            remarks.append(f"{lack} for {counted(stations.sum(), 'station')} ({which}). {remedy}")

    unplaced = np.isnan(places[:, 0])
    remark(unplaced, "No coordinates are known", "They stand among those they trade bikes with.")
    limited = docks[(docks > 0) & (docks < UNLIMITED_DOCKS)]
    usual = round(np.median(limited)) if len(limited) else UNLIMITED_DOCKS
    remedy = f"They are given the median, {usual}." if len(limited) else "They have no limit."
    remark(docks == 0, "No number of docks is known", remedy)
    uncounted = np.array(["bikes" not in station for station in facts])
    remark(uncounted, "No number of bikes is known", "They are taken to be empty.")
    arguments = {
        "names": shown,
        "coordinates": None if unplaced.all() else _fill_places(places, log),
        "docks": np.where(docks > 0, docks, usual) if docks.any() else None,
    }
    stock = None if uncounted.all() else frozen(np.array(bikes, np.int64))
    spare = sorted({key for station in facts for key in station if key.startswith(SPARE)})
    columns = {key.removeprefix(SPARE): [f.get(key, "") for f in facts] for key in spare}
    return Description(arguments, stock, remarks, columns)


def _check_same_city(
    pairs: Sequence[tuple[str, Facts]],
    coordinates: Mapping[str, Place],
    files: Sequence[StationFile],
) -> None:
    """Refuse the file of another system, whose ids match by chance."""
    both = [(s, place) for s, f in pairs if s in coordinates and (place := place_of(f))]
    far = [(s, p) for s, p in both if math.dist(p, coordinates[s]) > _FAR_DEGREES]
    if len(far) > len(both) / 2:
        station, (longitude, latitude) = far[0]
        raise InputError(
            f"{listed([file.name for file in files])} puts the stations far from where the trips "
            f'have them: "{station}" at latitude {latitude:.2f} and longitude {longitude:.2f}, not '
            f"{coordinates[station][1]:.2f} and {coordinates[station][0]:.2f}. Use this system's "
            "station file, or none."
        )


def _as_list(paths: Paths) -> list[PathLike]:
    single = isinstance(paths, str | bytes | os.PathLike | pandas.DataFrame)
    given: Any = [paths] if single or not isinstance(paths, Iterable) else paths
    return list(given)


def _files_in(path: PathLike) -> list[StationFile]:
    """Read a station file, or those in a folder or an archive, where other files may lie too."""
    if not (isinstance(path, str | os.PathLike) and _is_folder(path)):
        path = small_file(path)
    files = []
    with tempfile.TemporaryDirectory() as scratch:
        for source in gather(path, Path(scratch), Monitor(), "stations"):
            assert isinstance(source.content, Path)
            if source.named or kind_of(source.content) == "stations":
                check_size(
                    source.name, source.size, MAX_TABLE_BYTES, "Check that it is the right file."
                )
                files.append(read_station_file(source.content, source.name))
    if not files:
        raise InputError(f'There is no station file in "{path}". Give the file itself.')
    return files


def _is_folder(path: PathLike) -> bool:
    return os.path.isdir(Path(path).expanduser())  # noqa: PTH112 - Path raises on an overlong name.


def _facts_about(
    stations: Sequence[Station], places: Mapping[str, Place], files: Sequence[StationFile]
) -> tuple[list[Facts], list[str]]:
    """Return what the files say about each station, and remarks. An earlier file wins."""
    facts: list[Facts] = [{} for _ in stations]
    remarks, late = [], []
    for file in files:
        if not file.entries:
            continue
        found, file_remarks = settle(stations, places, join(stations, file, files), file.name)
        remarks += file.remarks + file_remarks
        if any("bikes" in facts[station] and "bikes" in found[station] for station in found):
            late.append(file.name)
        for station, new in found.items():
            if "bikes" in facts[station]:  # Counts from two moments do not add up.
                new = {role: value for role, value in new.items() if role not in STATUS_ROLES}
            facts[station] = new | facts[station]
    if late:
        remarks.append(
            Message(
                f"The bikes are counted from the first status file, and not from {listed(late)}.",
                "To use several moments, give the files as a status history.",
                "status=, --status",
            )
        )
    return facts, remarks


def _default_name(station: str) -> str:
    is_a_code = " " not in station and any(map(str.isdigit, station))
    return f"Station {station}" if is_a_code else station


def _distinct(names: list[str], ids: Sequence[str]) -> list[str]:
    """Add the id to names that several stations share."""
    while len(uses := Counter(names)) < len(names):
        names = [n if uses[n] == 1 else f"{n} ({s})" for n, s in zip(names, ids, strict=True)]
    return names


def _fill_places(places: NDArray[np.float64], log: TripLog) -> NDArray[np.float64]:
    """Put each station without coordinates at the mean of its partners, weighted by trips."""
    lost = np.isnan(places[:, 0])
    if not lost.any():
        return places
    trips = log.route_counts
    ties = trips[lost] + trips.T[lost]
    balance = np.diag(ties.sum(axis=1)) - ties[:, lost]
    filled = np.linalg.solve(balance, ties[:, ~lost] @ places[~lost])
    # A station with one partner would hide behind it, so each steps about 50 m aside.
    turns = np.arange(len(filled)) * np.pi * (3 - np.sqrt(5))
    places = places.copy()
    places[lost] = filled + 5e-4 * np.column_stack([np.cos(turns), np.sin(turns)])
    return places
