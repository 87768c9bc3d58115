"""What station files add to the stations in the trips: names, coordinates, docks and bikes."""

import math
import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import frozen
from ..base.errors import InputError
from ..base.report import counted, listed
from ..core.network import Network, check_network
from .disk import PathLike
from .station_files import KEYS, Facts, StationFile, read_station_file
from .tables.cells import match_stations, renamed
from .tables.sheets import small_file
from .trip_log import TripLog

Paths: TypeAlias = PathLike | Iterable[PathLike]

_FAR_DEGREES = 0.5


@dataclass(frozen=True)
class Description:
    """`Network` arguments that describe the stations, and sentences on what was filled in."""

    arguments: dict[str, Any]
    stock: NDArray[np.int64] | None
    remarks: list[str]


def read_stock(path: Paths, network: Network) -> NDArray[np.int64]:
    """Return the bikes at each of a network's stations, from a GBFS ``station_status`` file.

    A station that the file lacks has none. Where the network's ids are the feed's short names, give
    its ``station_information`` too, or keep ``station_information.json`` beside the status file.
    """
    check_network(network)
    paths = _as_paths(path)
    files = read_station_files(paths)
    if not any("bikes" in station for file in files for station in file.stations):
        raise InputError(
            f"There are no numbers of bikes in {listed([file.name for file in files])}. Give the "
            "GBFS file station_status."
        )
    beside = paths[0].with_name("station_information.json")
    known = {station.get("id") for station in files[0].stations}
    if len(paths) == 1 and beside.is_file() and not known.issuperset(network.ids):
        files += read_station_files(beside)
    return _stock(_facts_about(list(zip(network.ids, network.names, strict=True)), files))


def read_station_files(paths: Paths | None) -> list[StationFile]:
    return [] if paths is None else [read_station_file(path) for path in _as_paths(paths)]


def describe(
    log: TripLog,
    names: Mapping[str, str],
    coordinates: Mapping[str, tuple[float, float]],
    files: Sequence[StationFile],
) -> Description:
    """Describe a log's stations from the station files, and else from what the trips said."""
    facts = _facts_about([(station, names[station]) for station in log.ids], files)
    pairs = list(zip(log.ids, facts, strict=True))
    shown = _distinct([f.get("name") or names[s] or _default_name(s) for s, f in pairs], log.ids)
    places = np.array([_place(f) or coordinates.get(s, (np.nan, np.nan)) for s, f in pairs])
    docks = np.array([_docks(station) for station in facts], np.int64)
    remarks = [remark for file in files for remark in file.remarks]
    _check_same_city(pairs, coordinates, files)
    remarks += renamed([(names[s], f.get("name", "")) for s, f in pairs], "the station file")

    def remark(stations: NDArray[np.bool_], lack: str, remedy: str) -> None:
        if stations.any() and not stations.all():
            which = listed([shown[place] for place in np.flatnonzero(stations)])
            remarks.append(f"{lack} for {counted(stations.sum(), 'station')} ({which}). {remedy}")

    unplaced = np.isnan(places[:, 0])
    remark(unplaced, "No coordinates are known", "They stand among those they trade bikes with.")
    usual = round(np.median(docks[docks > 0])) if docks.any() else 0
    remark(docks == 0, "No number of docks is known", f"They are given the median, {usual}.")
    uncounted = np.array(["bikes" not in station for station in facts])
    remark(uncounted, "No number of bikes is known", "They are taken to be empty.")
    arguments = {
        "names": shown,
        "coordinates": None if unplaced.all() else _fill_places(places, log),
        "docks": np.where(docks > 0, docks, usual) if docks.any() else None,
    }
    return Description(arguments, None if uncounted.all() else _stock(facts), remarks)


def _check_same_city(
    pairs: Sequence[tuple[str, Facts]],
    coordinates: Mapping[str, tuple[float, float]],
    files: Sequence[StationFile],
) -> None:
    """Refuse the file of another system, whose ids match by chance."""
    both = [(s, place) for s, f in pairs if s in coordinates and (place := _place(f))]
    far = [(s, p) for s, p in both if math.dist(p, coordinates[s]) > _FAR_DEGREES]
    if len(far) > len(both) / 2:
        station, (longitude, latitude) = far[0]
        raise InputError(
            f"{listed([file.name for file in files])} puts the stations far from where the trips "
            f'have them: "{station}" at latitude {latitude:.2f} and longitude {longitude:.2f}, not '
            f"{coordinates[station][1]:.2f} and {coordinates[station][0]:.2f}. Use this system's "
            "station file, or none."
        )


def _as_paths(paths: Paths) -> list[Path]:
    several = isinstance(paths, Iterable) and not isinstance(paths, str | bytes | os.PathLike)
    given: Any = paths if several and not hasattr(paths, "columns") else [paths]
    return [small_file(path) for path in given]


def _facts_about(stations: Sequence[tuple[str, str]], files: Sequence[StationFile]) -> list[Facts]:
    """Return what the files say about each (id, name). An earlier file wins over a later one."""
    # A status file knows a station by its id alone, and learns the rest from the other files.
    by_id = {s["id"]: s for file in files for s in file.stations if "id" in s and "bikes" not in s}
    facts: list[Facts] = [{} for _ in stations]
    for file in files:
        entries = [
            by_id.get(entry.get("id"), {}) | entry if "bikes" in entry else entry
            for entry in file.stations
        ]
        # Ids and short names may both be small numbers. Names then show which the trips use.
        matches = max(
            (_match(stations, entries, key) for key in (*KEYS, "name")),
            key=lambda found: (len(found), _names_agreeing(stations, found)),
        )
        if not matches:
            theirs = [entry.get("id") or entry.get("name", "") for entry in entries]
            raise InputError(
                f'No station in "{file.name}" is among those of the trips: it has '
                f"{listed(theirs, 3)}, and they have {listed([s for s, _ in stations], 3)}. Use "
                "this system's file. If the trips use short names, give station_information too."
            )
        for place, entry in matches.items():
            facts[place] = entry | facts[place]
    return facts


def _match(
    stations: Sequence[tuple[str, str]], entries: Sequence[Facts], key: str
) -> dict[int, Facts]:
    """Return the entry for each station that has one, taking its ``key`` for the id."""
    unique = {(entry[key], entry.get("name", "")): entry for entry in entries if key in entry}
    theirs = list(unique)
    return {mine: unique[theirs[place]] for mine, place in match_stations(stations, theirs).items()}


def _names_agreeing(stations: Sequence[tuple[str, str]], found: Mapping[int, Facts]) -> int:
    return sum(stations[place][1] == entry.get("name") for place, entry in found.items())


def _place(facts: Facts) -> tuple[float, float] | None:
    place = facts.get("longitude"), facts.get("latitude")
    return None if place[0] is None or place[1] is None or not any(place) else (place[0], place[1])


def _docks(facts: Facts) -> float:
    counted_in_status = "free_docks" in facts and facts["free_docks"] + facts.get("bikes", 0)
    return facts.get("docks") or counted_in_status


def _stock(facts: Sequence[Facts]) -> NDArray[np.int64]:
    return frozen(np.array([station.get("bikes", 0) for station in facts], np.int64))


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
