"""Which rows of a file are about which of the trips' stations."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from ..base.errors import InputError
from ..base.geometry import flatten
from ..base.report import counted, listed
from .station_files import KEYS, Entry, Facts, StationFile
from .tables.cells import Station, match_stations

Place: TypeAlias = tuple[float, float]

_SAME_SPOT_DEGREES = 0.002  # About 200 m: across a square, or round a corner.
_NUMBERED = re.compile(r"(\d+)\s[\s:–-]*(.+)")
_PREFIX = re.compile(r".*[:_/|#]|\D+")
_MOST = 0.6


@dataclass(frozen=True)
class Join:
    """The entries about each station that has any, by the station's position."""

    entries: dict[int, list[Entry]]
    remarks: list[str]


def join(stations: Sequence[Station], file: StationFile, others: Sequence[StationFile]) -> Join:
    """Match a file's entries to stations, on whichever of its keys fits best.

    A status file knows a station by its id alone, and learns its other keys from ``others``.
    """
    entries = _with_other_keys(file, others) if file.counts_bikes else file.entries

    def merit(found: Mapping[int, list[Entry]]) -> int:
        # Ids and short names may both be small numbers. Names then show which the trips use.
        return sum(1 + _is_named(stations[mine][1], rows) for mine, rows in found.items())

    best = max((_match(stations, entries, key) for key in (*KEYS, "name")), key=merit)
    remarks = []
    if len(best) <= len(stations) / 2:
        # Any column of small numbers fits some stations by chance, so these are a last resort.
        rare = dict.fromkeys(key for entry in entries for key in entry.keys if key not in KEYS)
        trials = {f"its column {key}": _match(stations, entries, key) for key in rare}
        ids = [entry.keys.get("id", entry.name) for entry in entries]
        names = [entry.name or label for entry, label in zip(entries, ids, strict=True)]
        by_name, ours = [(name, name) for _, name in stations], [label for label, _ in stations]
        bare = [(label, name) for label, (_, name) in zip(_bare(ours), stations, strict=True)]
        numbered = [_NUMBERED.fullmatch(name) for name in names]
        for how, mine, labels in (
            ("their names", by_name, names),
            ("the numbers before their names", stations, [m[1] if m else "" for m in numbered]),
            ("their names without numbers", by_name, [m[2] if m else "" for m in numbered]),
            ("their ids without a prefix", stations, _bare(ids)),
            ("the trips' ids without a prefix", bare, ids),
        ):
            pairs = zip(entries, labels, strict=True)
            trials[how] = _match(mine, [replace(e, keys={how: key}) for e, key in pairs], how)
        how = max(trials, key=lambda how: merit(trials[how]))
        if len(trials[how]) > 2 * len(best):
            best = trials[how]
            remarks.append(f'The stations in "{file.name}" were matched to the trips by {how}.')
    if not best:
        theirs = dict.fromkeys(next(iter(entry.keys.values()), entry.name) for entry in entries)
        raise InputError(
            f'No station in "{file.name}" is among those of the trips: it has '
            f"{listed(list(theirs), 3)}, and they have {listed([s for s, _ in stations], 3)}. Use "
            "this system's file. If the trips use short names, add station_information to the "
            "station files."
        )
    return Join(best, remarks)


def settle(
    stations: Sequence[Station], places: Mapping[str, Place], found: Join, name: str
) -> tuple[dict[int, Facts], list[str]]:
    """Return one entry's facts for each station, and remarks on those that had a choice.

    ``places`` are where the trips have the stations, and ``name`` is the file's.
    """
    facts, changed, remarks = {}, [], list(found.remarks)
    for position, entries in sorted(found.entries.items()):
        label, known_as = stations[position]
        chosen = _likeliest(entries, known_as, places.get(label))
        if chosen.fault:
            raise InputError(chosen.fault)
        facts[position] = chosen.facts
        rivals = [entry for entry in entries if entry.facts != chosen.facts and not entry.fault]
        _check_docks(label, chosen, rivals, name)
        if strangers := [entry for entry in rivals if _are_two_stations(entry, chosen)]:
            remarks.append(
                f'"{name}" gives the id "{label}" to both "{strangers[0].name}" and '
                f'"{chosen.name}". It is taken to be "{chosen.name}": if that is wrong, delete '
                "that entry."
            )
        elif rivals:
            changed.append(chosen.name or label)
    if changed:
        remarks.append(
            f'"{name}" has differing entries for {counted(len(changed), "station")} '
            f"({listed(changed)}), as after a move. The one that fits the trips is used, or else "
            "the last."
        )
    return facts, remarks


def place_of(facts: Facts) -> Place | None:
    """Return a station's longitude and latitude, unless they are missing or both 0."""
    place = facts.get("longitude"), facts.get("latitude")
    return None if place[0] is None or place[1] is None or not any(place) else (place[0], place[1])


def _bare(labels: Sequence[str]) -> list[str]:
    """Return ids less the prefix that most have, such as ``BikePoints_``, or else nothing."""
    prefixes = [found[0] if (found := _PREFIX.match(label)) else "" for label in labels]
    prefix, uses = max(Counter(prefixes).items(), key=lambda item: item[1], default=("", 0))
    is_shared = prefix and uses > _MOST * len(labels)
    return [label.removeprefix(prefix) if is_shared else "" for label in labels]


def _with_other_keys(file: StationFile, others: Sequence[StationFile]) -> list[Entry]:
    described = [entry for other in others if not other.counts_bikes for entry in other.entries]
    described = [entry for entry in described if "id" in entry.keys]
    ids = list(dict.fromkeys(entry.keys["id"] for entry in file.entries if "id" in entry.keys))
    found = _match([(label, "") for label in ids], described, "id")
    by_id = {ids[position]: entries[-1] for position, entries in found.items()}
    entries = []
    for entry in file.entries:
        if known := by_id.get(entry.keys.get("id", "")):
            entry = replace(entry, keys=known.keys | entry.keys, name=entry.name or known.name)
        entries.append(entry)
    return entries


def _match(
    stations: Sequence[Station], entries: Sequence[Entry], key: str
) -> dict[int, list[Entry]]:
    """Return the entries for each station that has any, taking their ``key`` for the id."""
    groups: dict[Station, list[Entry]] = defaultdict(list)
    for entry in entries:
        if label := entry.name if key == "name" else entry.keys.get(key):
            groups[label, entry.name].append(entry)
    if not groups:
        return {}
    theirs = list(groups)
    pairs = {mine: theirs[other] for mine, other in match_stations(stations, theirs).items()}
    # What is left of an id that stands under several names goes to the station with that id.
    spare: dict[str, list[Entry]] = defaultdict(list)
    for label, name in groups.keys() - pairs.values():
        spare[label] += groups[label, name]
    found = {mine: groups[other] + spare.pop(other[0], []) for mine, other in pairs.items()}
    left, labels = [mine for mine in range(len(stations)) if mine not in found], list(spare)
    late = match_stations([stations[mine] for mine in left], [(label, "") for label in labels])
    for mine, other in late.items():
        if len({entry.name for entry in spare[labels[other]]}) > 1:
            found[left[mine]] = spare[labels[other]]
    return found


def _is_named(name: str, entries: Sequence[Entry]) -> bool:
    return bool(name) and any(entry.name.casefold() == name.casefold() for entry in entries)


def _likeliest(entries: Sequence[Entry], name: str, place: Place | None) -> Entry:
    """Return the entry with the trips' name, or else the nearest to their place, or the last."""

    def misfit(entry: Entry) -> tuple[bool, bool, float, int]:
        there = place_of(entry.facts)
        distance = math.inf if there is None else math.dist(there, place or there)
        return not _is_named(name, [entry]), bool(entry.fault), distance, -entry.row

    return min(entries, key=misfit)


def _are_two_stations(one: Entry, other: Entry) -> bool:
    """Tell whether two entries differ in name and do not stand on the same spot."""
    if not one.name or not other.name or _is_named(one.name, [other]):
        return False
    places = place_of(one.facts), place_of(other.facts)
    return None in places or math.dist(*flatten(np.array(places))) > _SAME_SPOT_DEGREES


def _check_docks(label: str, chosen: Entry, rivals: Sequence[Entry], name: str) -> None:
    """Refuse entries that differ in docks, if no name or place shows that they are one station."""
    if chosen.name or place_of(chosen.facts):
        return
    rows = [entry.row for entry in rivals if entry.facts.get("docks") != chosen.facts.get("docks")]
    if rows:
        first, second = sorted([rows[0], chosen.row])
        raise InputError(
            f'Rows {first:,} and {second:,} of "{name}" are both station "{label}", but differ in '
            "its docks. Keep one."
        )
