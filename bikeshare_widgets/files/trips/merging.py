"""One station under several ids or spellings, and one id for two stations."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from ..station_matching import Place
from ..tables.cells import as_spreadsheet_saves
from ..tables.clocks import SECOND
from .mentions import Mentions
from .sightings import FAR_METRES, metres_between
from .spellings import bare_words, is_in_words, without_case

_SAME_SPOT_METRES = 200
_GROUPED = re.compile(r"[1-9]\d{0,2}(,\d{3})+")
_MOST_NAMESAKES = 10
"""A name that more stations share says nothing about which is which."""


def find_aliases(
    stations: Sequence[str], names: Mapping[str, str], mentions: Mentions
) -> dict[str, str]:
    """Return the id to use for each that is another's station, given each label's station."""
    alike = defaultdict(list)
    for station, name in names.items():
        if (name or is_in_words(station)) and (words := bare_words(name or station)):
            alike["name", words].append(station)
        alike["id", _bare_id(station)].append(station)
    groups = [group for group in alike.values() if 1 < len(group) <= _MOST_NAMESAKES]
    if not groups:
        return {}
    suspects = dict.fromkeys(station for group in groups for station in group)
    facts = _Facts(names, mentions.places(stations, suspects), mentions.times(stations, suspects))
    merged = {station: [station] for station in suspects}
    for one, other in (pair for group in groups for pair in combinations(group, 2)):
        ours, theirs = merged[one], merged[other]
        if ours is not theirs and all(facts.are_one(a, b) for a in ours for b in theirs):
            ours += theirs
            merged |= dict.fromkeys(theirs, ours)
    kept = {station: facts.best_id(group) for station, group in merged.items()}
    return {station: best for station, best in kept.items() if best != station}


def with_zeros_restored(
    written: Sequence[tuple[str, str | None]],
) -> list[tuple[str, str | None]]:
    """Give ``5379.1`` its zero back where it has the name of ``5379.10``, and not its own."""
    names, spellings = defaultdict(set), defaultdict(set)
    for label, name in written:
        if label and name:
            names[label].add(name)
            spellings[_bare_id(label), name].add(label)
    restored = []
    for label, name in written:
        if name and len(names[label]) > 1:
            label = max(sorted(spellings[_bare_id(label), name]), key=len)
        restored.append((label, name))
    return restored


def reused_ids(
    stations: Sequence[str], names: Sequence[str], mentions: Mentions
) -> dict[str, tuple[str, str, float]]:
    """Return two names, and the metres between them, for each id that has them far apart.

    ``stations`` and ``names`` are those of each label.
    """
    known_as: dict[str, dict[str, str]] = defaultdict(dict)
    keys = [f"{station}\0{name}" for station, name in zip(stations, names, strict=True)]
    for station, name, key in zip(stations, names, keys, strict=True):
        if station and name:
            known_as[station][key] = name
    renamed = {station: known for station, known in known_as.items() if len(known) > 1}
    places = mentions.places(keys, [key for known in renamed.values() for key in known])
    reused = {}
    for station, known in renamed.items():
        placed = [key for key in known if key in places][:_MOST_NAMESAKES]
        pairs = [(metres_between(places[a], places[b]), a, b) for a, b in combinations(placed, 2)]
        if pairs and max(pairs)[0] > FAR_METRES / 2:
            metres, one, other = max(pairs)
            reused[station] = known[one], known[other], metres
    return reused


@dataclass(frozen=True)
class _Facts:
    names: Mapping[str, str]
    places: Mapping[str, Place]
    times: Mapping[str, Sequence[NDArray]]

    def are_one(self, one: str, other: str) -> bool:
        """Tell whether nothing in their names, their places or their use makes two stations two."""
        names = [self.names[s] or (s if is_in_words(s) else "") for s in (one, other)]
        if all(names) and bare_words(names[0]) != bare_words(names[1]):
            return False
        places = [self.places[station] for station in (one, other) if station in self.places]
        if len(places) == 2 and metres_between(*places) > _SAME_SPOT_METRES:
            return False
        if all(names) and _bare_id(one) == _bare_id(other):
            return True
        return not any(map(_take_turns, self.times[one], self.times[other]))

    def best_id(self, stations: Sequence[str]) -> str:
        """Return a code rather than a name, with all its zeros, and else the latest in use."""

        def merit(station: str) -> tuple[bool, bool, int, int, str]:
            last = max(int(times.max(initial=0)) for times in self.times[station])
            zeros = len(station) - len(as_spreadsheet_saves(station))
            only_zeros_differ = len(set(map(_bare_id, stations))) == 1
            is_code, is_plain = not is_in_words(station), not _GROUPED.fullmatch(station)
            return is_code, is_plain, zeros if only_zeros_differ else 0, last, station

        return max(stations, key=merit)


def _take_turns(ours: NDArray[np.int64], theirs: NDArray[np.int64]) -> bool:
    """Tell whether two stations were in use side by side, and not one after the other."""
    # Exports that overlap have some rides under both ids. Whole minutes may agree by chance.
    shared = np.intersect1d(ours // SECOND, theirs // SECOND)
    shared = shared[shared % 60 != 0]
    ours, theirs = (times[~np.isin(times // SECOND, shared)] for times in (ours, theirs))
    if not len(ours) or not len(theirs):
        return False
    is_ours = np.argsort(np.append(ours, theirs), kind="stable") < len(ours)
    turns_if_mixed = 2 * len(ours) * len(theirs) / len(is_ours)
    return int(np.count_nonzero(np.diff(is_ours))) > max(1, turns_if_mixed / 10)


def _bare_id(station: str) -> str:
    digits = station.replace(",", "") if _GROUPED.fullmatch(station) else station
    return without_case(as_spreadsheet_saves(digits))
