"""Which station each id and name in the trip files stands for."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError
from ...base.report import listed
from ...core.network import MAX_STATIONS
from ..tables.cells import as_spreadsheet_saves, station_id, tidy
from .packing import tally
from .rows import ENDS, Rows, too_many_stations


@dataclass(frozen=True)
class Labels:
    """The stations that the files mention, in the natural order of their ids.

    ``stations`` has the position in ``ids`` for each of the rows' labels, or -1 for no station.
    The stations that the user leaves out come last, from position ``kept``.
    """

    ids: tuple[str, ...]
    names: dict[str, str]
    coordinates: dict[str, tuple[float, float]]
    kept: int
    stations: NDArray[np.int16]


def settle_stations(rows: Rows, leave_out: Collection[str]) -> Labels:
    counts = np.add(*(tally(rows.columns[place], len(rows.labels)) for place in ENDS.values()))
    used = np.flatnonzero(counts)  # A scan that was given up leaves its labels behind.
    found = [rows.labels[label] for label in used]
    written = [(station_id(text), name and tidy(name)) for text, name in found]
    stations = _identify(written, [text.strip() for text, _ in found])
    uses: dict[str, Counter[str]] = defaultdict(Counter)
    for station, (_, name), count in zip(stations, written, counts[used].tolist(), strict=True):
        if station:
            uses[station][name or ""] += count if name else 0
    names = {s: min(seen, key=lambda name: (-seen[name], name)) for s, seen in uses.items()}
    left_out = _left_out(leave_out, uses)
    ids = tuple(sorted(names, key=lambda s: (s in left_out, _natural(s), s)))
    if len(ids) - len(left_out) > MAX_STATIONS:
        raise too_many_stations(f"{len(ids) - len(left_out):,}")
    places = {station: place for place, station in enumerate(ids)}
    positions = np.full(len(rows.labels), -1, np.int16)
    positions[used] = [places.get(station, -1) for station in stations]
    coordinates = {ids[place]: at for place, at in rows.sightings.medians(positions).items()}
    return Labels(ids, names, coordinates, len(ids) - len(left_out), positions)


def _identify(written: Sequence[tuple[str, str | None]], texts: Sequence[str]) -> list[str]:
    """Return the id for each pair of id and name, or nothing where the station is missing.

    The name is None where a file has one column for the station, which may hold either.
    """
    named = {label for label, name in written if name}
    by_name, by_number = defaultdict(set), defaultdict(set)
    for (label, name), text in zip(written, texts, strict=True):
        if label and name:
            by_name[name].add(label)
        if label == text:
            by_number[as_spreadsheet_saves(label)].add(label)
    stations = []
    for (label, name), text in zip(written, texts, strict=True):
        candidates: set[str] = set()
        if name is None and label not in named:
            candidates = by_name[label]
        if name and not label:
            candidates = by_name[name] or {name}
        if text.endswith((".0", ",0")):  # pandas made 906.0 of 0906.
            candidates = by_number[label]
        station = next(iter(candidates)) if len(candidates) == 1 else label
        stations.append("" if station == "0" and name == "" else station)
    return stations


def _left_out(leave_out: Collection[str], uses: dict[str, Counter[str]]) -> set[str]:
    stations = set()
    for given in map(station_id, leave_out):
        by_name = {s for s in uses if given.casefold() in map(str.casefold, +uses[s])}
        if given not in uses and not by_name:
            raise InputError(
                f'No station in the trips has the id or name "{given}", so it cannot be left out. '
                f"Their ids are {listed(sorted(uses))}."
            )
        stations |= {given} if given in uses else by_name
    return stations


def _natural(label: str) -> list[tuple[int, str]]:
    """Return a key under which station 9 comes before station 10."""
    parts = [part.lstrip("0") for part in re.split(r"(\d+)", label)]
    return [(len(part) if place % 2 else 0, part) for place, part in enumerate(parts)]
