"""Which station each id and name in the trip files stands for."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError, Message
from ...base.report import counted, listed
from ..station_files import Facts, StationFile
from ..station_matching import Place, join, place_of
from ..tables.cells import as_spreadsheet_saves, station_id, station_name, tidy
from .mentions import Mentions
from .merging import find_aliases, reused_ids, with_zeros_restored
from .sightings import Spot
from .spellings import repairs, without_case
from .stand_ins import Usage, certain_stand_ins, likely_stand_ins

Written: TypeAlias = Sequence[tuple[str, str | None]]
"""Each label's id and name. The name is None where one column holds either."""

_SHOWN = 5


@dataclass(frozen=True)
class Labels:
    """The stations that the files mention, in the natural order of their ids.

    Attributes
    ----------
    stations
        The position in ``ids`` for each of the rows' labels, or -1 for no station.
    names, coordinates
        What the trips say of each station.
    shown
        Its name in the station files, or else in the trips, or else its id.
    answers_to
        The stations that each id, former id or name, `without_case`, may mean.
    remarks
        On what was merged or taken for no station.
    doubts
        For a station that may be none, the reason.
    """

    ids: tuple[str, ...]
    stations: NDArray[np.int16]
    names: dict[str, str]
    coordinates: dict[str, Place]
    shown: dict[str, str]
    answers_to: Mapping[str, set[str]]
    remarks: Sequence[str]
    doubts: Mapping[str, str]

    def meant_by(self, given: str, consequence: str) -> set[str]:
        """Return the station with an id, or those with a name."""
        label = station_id(given) or given
        if label in self.names:
            return {label}
        if without_case(label) not in self.answers_to:
            raise InputError(
                f'No station in the trips has the id or name "{label}", so {consequence}.',
                f"Their ids are {listed(sorted(self.ids))}.",
                in_app="Check its spelling.",
            )
        return self.answers_to[without_case(label)]


def settle_stations(mentions: Mentions, files: Sequence[StationFile]) -> Labels:
    written, merged = _as_meant(mentions)
    texts = [label.text.strip() for label in mentions.labels]
    stations = _identify(written, texts)
    aliases = find_aliases(stations, _names(stations, written, mentions), mentions)
    if aliases:  # A name without an id may now fit just one station.
        again = _identify([(aliases.get(label, label), name) for label, name in written], texts)
        stations = [aliases.get(old, old) or new for old, new in zip(stations, again, strict=True)]
    names = _names(stations, written, mentions)
    spots, facts = mentions.spots(stations, names), _listed_in(files, names)
    usage = _usage(stations, written, mentions, names, spots, facts)
    stand_ins = {station: usage.pop(station) for station in certain_stand_ins(usage)}
    ids = tuple(sorted(usage, key=lambda station: (_natural(station), station)))
    reused = reused_ids(stations, [name or "" for _, name in written], mentions)
    reused = {station: clash for station, clash in reused.items() if station in usage}
    positions = {station: position for position, station in enumerate(ids)}
    shown = {station: usage[station].name or station for station in ids}
    return Labels(
        ids,
        np.array([positions.get(station, -1) for station in stations], np.int16),
        {station: names[station] for station in ids},
        {station: spots[station].place for station in ids if station in spots},
        shown,
        _answers_to(stations, written, shown),
        [*_on_merges(merged | aliases, names), *_on_stand_ins(stand_ins), *_on_reuse(reused)],
        {s: reason for s, reason in likely_stand_ins(usage).items() if s not in reused},
    )


def _as_meant(mentions: Mentions) -> tuple[Written, dict[str, str]]:
    """Return each label's id and name, tidied and repaired, and the repairs that join two."""
    written: list[tuple[str, str | None]] = []
    for (text, name, _), count in zip(mentions.labels, mentions.counts, strict=True):
        label = station_id(text)
        tidied = name and (station_name(name) if label else tidy(name))
        written.append((label, tidied) if count else ("", ""))
    # Several stations called "None" have all lost their names.
    blanks = Counter(name for _, name in set(written) if name and not tidy(name))
    written = [(label, "" if blanks[name or ""] > 1 else name) for label, name in written]
    texts = {text for pair in written for text in pair if text}
    meant = repairs(texts)
    written = [(meant.get(label, label), name and meant.get(name, name)) for label, name in written]
    restored = with_zeros_restored(written)
    merged = {old: new for (old, _), (new, _) in zip(written, restored, strict=True) if old != new}
    return restored, {old: new for old, new in sorted(meant.items()) if new in texts} | merged


def _identify(written: Written, texts: Sequence[str]) -> list[str]:
    """Return the id for each pair of id and name, or nothing where the station is missing."""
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


def _names(stations: Sequence[str], written: Written, mentions: Mentions) -> dict[str, str]:
    """Return each station's commonest name, or nothing. One such as "None" comes last."""
    uses: dict[str, Counter[str]] = defaultdict(Counter)
    for station, (_, name), count in zip(stations, written, mentions.counts, strict=True):
        if station:
            uses[station][name or ""] += count if name else 0
    return {
        station: min(seen, key=lambda name: (not tidy(name), -seen[name], name))
        for station, seen in uses.items()
    }


def _listed_in(files: Sequence[StationFile], names: Mapping[str, str]) -> dict[str, Facts]:
    """Return what the station files say of any station, also of one outside the network."""
    stations = list(names.items())
    facts: dict[str, Facts] = {}
    for file in reversed([file for file in files if file.entries and stations]):
        with suppress(InputError):  # `describe` refuses a file that fits no station.
            for position, entries in join(stations, file, files).entries.items():
                station = stations[position][0]
                facts[station] = facts.get(station, {}) | entries[-1].facts
    return facts


def _usage(
    stations: Sequence[str],
    written: Written,
    mentions: Mentions,
    names: Mapping[str, str],
    spots: Mapping[str, Spot],
    facts: Mapping[str, Facts],
) -> dict[str, Usage]:
    uses: Counter[str] = Counter()
    for station, count in zip(stations, mentions.counts, strict=True):
        uses[station] += count
    with_ids = {s for s, (label, name) in zip(stations, written, strict=True) if label and name}
    with_ids |= {label for label, name in written if name == ""}
    own = {s for s, label in zip(stations, mentions.labels, strict=True) if not label.is_bike}
    return {
        station: Usage(
            name=facts.get(station, {}).get("name") or name,
            uses=uses[station],
            written=name or station,
            has_id=station in with_ids,
            has_own_place=station in spots,
            has_place=station in spots or place_of(facts.get(station, {})) is not None,
            scattered=station in spots and spots[station].scattered,
            follows_bikes=station not in own,
        )
        for station, name in names.items()
    }


def _answers_to(
    stations: Sequence[str], written: Written, shown: Mapping[str, str]
) -> dict[str, set[str]]:
    """A stand-in's name means no station, but it is known: leaving it out is no mistake."""
    answers: dict[str, set[str]] = {}
    texts = [(s, text) for s, pair in zip(stations, written, strict=True) for text in pair]
    for station, text in (*texts, *shown.items()):
        if station and text:
            meant = answers.setdefault(without_case(text), set())
            if station in shown:
                meant.add(station)
    return answers


def _on_merges(merged: Mapping[str, str], names: Mapping[str, str]) -> list[str]:
    if not merged:
        return []
    examples = [
        f'"{old}" with "{new}"'
        + (f" ({names[new]})" if names.get(new, "") not in ("", new) else "")
        for old, new in list(merged.items())[:_SHOWN]
    ]
    more = f" and {len(merged) - _SHOWN:,} more" if len(merged) > _SHOWN else ""
    return [
        f"Ids or spellings that stand for one station were merged: {', '.join(examples)}{more}."
    ]


def _on_stand_ins(stand_ins: Mapping[str, Usage]) -> list[str]:
    if not stand_ins:
        return []
    names = [usage.name or station for station, usage in stand_ins.items()]
    ends = counted(sum(usage.uses for usage in stand_ins.values()), "time")
    return [
        Message(
            f"A ride begins or ends {ends} at {listed(names)}, which is taken to mean that it "
            "was not at a dock. Those rides are dropped as incomplete.",
            "Leave out any other stand-in for a station.",
            "leave_out=, --leave-out",
        )
    ]


def _on_reuse(reused: Mapping[str, tuple[str, str, float]]) -> list[str]:
    remarks: list[str] = [
        Message(
            f'The id "{station}" stands for both "{one}" and "{other}", which are '
            f"{metres / 1000:,.1f} km apart. They are taken as one station.",
            "Use a period that has only one of them, or leave it out.",
            "first_day=, leave_out=, --first-day, --leave-out",
        )
        for station, (one, other, metres) in list(reused.items())[:_SHOWN]
    ]
    if len(reused) > _SHOWN:
        remarks.append(f"The same holds for {counted(len(reused) - _SHOWN, 'more id')}.")
    return remarks


def _natural(label: str) -> list[tuple[int, str]]:
    """Return a key under which station 9 comes before station 10."""
    parts = [part.lstrip("0") for part in re.split(r"(\d+)", label)]
    return [(len(part) if position % 2 else 0, part) for position, part in enumerate(parts)]
