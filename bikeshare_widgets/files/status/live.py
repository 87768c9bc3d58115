"""A live GBFS feed, 1.x to 3.0: finding its ``station_status``, and turning a reply into rows."""

import time
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any
from urllib.parse import urljoin

from ...base.errors import InputError
from ...base.report import listed
from ..feeds import (
    Record,
    counts_by_type,
    flag,
    listed_under,
    other_vehicles,
    station_records,
    text_of,
    unix_time,
)
from ..snapshot import Vehicles
from .fetching import FailedPoll, fetch_feed, is_web_address

WHAT_TO_GIVE = "Give the address of a docked system's gbfs.json or station_status.json."

_NAMES_KEEP_SECONDS, _FILES_KEEP_SECONDS = 600, 3600
_MIXED = (
    "The feed has several types of vehicle, and all are recorded as bikes. To leave out scooters, "
    "give the address of a gbfs.json that lists vehicle_types."
)
_OTHER_IDS = ("short_name", "stationCode", "legacy_id")


class WrongFeed(FailedPoll):
    """The address answers, but with a GBFS file that leads to no stations' status."""


@dataclass(frozen=True)
class Reading:
    """One poll, as rows under `journal.COLUMNS`, and the seconds for which the feed stays so."""

    rows: list[list[str]]
    ttl: float
    not_returning: frozenset[str] = frozenset()

    @property
    def stations(self) -> set[str]:
        return {row[1] for row in self.rows}

    @property
    def bikes(self) -> int:
        return sum(int(row[3] or 0) for row in self.rows if row[5] != "0")


class LiveFeed:
    """Remembers what the polls so far have shown, and adds to ``remarks`` what a user must know."""

    def __init__(self, url: str, timeout: float, remarks: list[str]) -> None:
        if not is_web_address(url):
            raise InputError(f'"{url}" is no http:// or https:// address. {WHAT_TO_GIVE}')
        self._url, self._timeout, self._remarks = url, timeout, remarks
        self._files: dict[str, str] = {}
        self._short_names: dict[str, str] = {}
        self._vehicles = Vehicles()
        self._files_due = self._names_due = 0.0
        self._last: tuple[float | None, list[list[str]], float] | None = None

    def read(self) -> Reading:
        """Poll the feed once, or raise `FailedPoll`."""
        try:
            feed = self._status()
            stations = _stations_in(feed)
        except FailedPoll as failure:
            if not failure.retry_after:  # It may have moved, and gbfs.json will say where.
                self._files_due = 0
            raise
        ids = [_label(station["station_id"]) for station in stations]
        self._learn_short_names(set(ids))
        self._note_new_ids(ids)
        about = feed if isinstance(feed, dict) else {}
        cells = [self._cells(station) for station in stations]
        if self._vehicles.doubtful and _MIXED not in self._remarks:
            self._remarks.append(_MIXED)
        moment = iso(self._moment(unix_time(about.get("last_updated")), cells))
        shut = (
            n for n, s in zip(ids, stations, strict=True) if flag(s.get("is_returning")) is False
        )
        ttl = float(_count(about.get("ttl")) or 0)
        return Reading([[moment, *row] for row in cells], ttl, frozenset(shut))

    def timezone(self) -> str:
        """Return the time zone in ``system_information``, if any, or raise `FailedPoll`."""
        url = self._files.get("system_information")
        about = fetch_feed(url, self._timeout) if url else None
        data = about.get("data") if isinstance(about, dict) else None
        return text_of(data.get("timezone")) if isinstance(data, dict) else ""

    def _status(self) -> Any:
        if time.monotonic() >= self._files_due:
            try:
                feed = fetch_feed(self._url, self._timeout)
                if not (files := _files_in(feed, self._url)) and not self._files:
                    return feed
                if "station_status" not in files:
                    raise WrongFeed("the feed has no station_status")
                self._files, self._files_due = files, time.monotonic() + _FILES_KEEP_SECONDS
                self._learn_vehicles()
            except FailedPoll as failure:  # The address that is known may well still work.
                if not self._files:
                    raise
                self._files_due = time.monotonic() + failure.retry_after
        return fetch_feed(self._files["station_status"], self._timeout)

    def _learn_vehicles(self) -> None:
        if url := self._files.get("vehicle_types"):
            others = other_vehicles(fetch_feed(url, self._timeout))
            self._vehicles = self._vehicles if others is None else Vehicles(others)

    def _note_new_ids(self, ids: list[str]) -> None:
        before = {row[0] for row in self._last[1]} if self._last else set(ids)
        if len(before.intersection(ids)) < min(len(before), len(ids)) / 2:
            self._remarks.append(
                f"At {datetime.now():%Y-%m-%d %H:%M} the feed's stations got other ids, such as "
                f"{listed(sorted(set(ids) - before), 3)} for {listed(sorted(before - {*ids}), 3)}. "
                "Their readings are kept, and will match the trips only if those use the same ids "
                "or short names."
            )

    def _learn_short_names(self, ids: set[str]) -> None:
        """Fetch ``station_information`` when a station is new, since trips may use its names."""
        url = self._files.get("station_information")
        if url is None or ids <= self._short_names.keys() or time.monotonic() < self._names_due:
            return
        try:
            stations = listed_under(fetch_feed(url, self._timeout), "stations")
        except FailedPoll as failure:  # The counts are worth keeping without the names.
            self._names_due = time.monotonic() + failure.retry_after
            return
        self._short_names |= {_label(s.get("station_id")): _other_id(s) for s in stations}
        self._names_due = time.monotonic() + _NAMES_KEEP_SECONDS

    def _cells(self, station: Record) -> list[str]:
        label = _label(station["station_id"])
        reported = unix_time(station.get("last_reported"))
        flags = [flag(station.get(key)) for key in ("is_installed", "is_renting")]
        if bikes := _bikes(station):
            by_type = counts_by_type(station.get("vehicle_types_available"))
            bikes = str(self._vehicles.bikes_among(int(bikes), by_type))
        takes_none = flag(station.get("is_returning")) is False
        return [
            label,
            self._short_names.get(label) or _other_id(station),
            bikes,
            "0" if takes_none else _count(station.get("num_docks_available")),
            *("" if value is None else str(int(value)) for value in flags),
            "" if reported is None else iso(reported),
        ]

    def _moment(self, updated: float | None, cells: list[list[str]]) -> float:
        """Return when the counts held. A frozen feed keeps its time, and so leaves a gap."""
        moment = time.time() if updated is None else updated
        if updated is not None and self._last and self._last[0] == updated:
            # If the counts move and the feed's time does not, that time is of no use.
            moment = self._last[2] if cells == self._last[1] else time.time()
        self._last = updated, cells, moment
        return moment


def _stations_in(feed: Any) -> list[Record]:
    """Return the stations of a ``station_status``, or raise `WrongFeed` for any other list."""
    stations = [s for s in listed_under(feed, "stations") if _label(s.get("station_id"))]
    if any(map(_bikes, stations)):
        return stations
    if any("lat" in station for station in stations):
        raise WrongFeed("this is station_information, which counts no bikes")
    lists = [*listed_under(feed, "datasets"), feed]  # A manifest, or gbfs_versions.
    newest = [versions[-1] for one in lists if (versions := listed_under(one, "versions"))]
    if addresses := [_label(version["url"]) for version in newest if "url" in version]:
        raise WrongFeed(f"this only lists feeds, such as {listed(addresses, 3)}")
    data = feed.get("data", feed) if isinstance(feed, dict) else feed
    is_gbfs = isinstance(data, dict) and bool(data) and data is not feed
    if (is_gbfs and "stations" not in data) or (not is_gbfs and station_records(feed)):
        raise WrongFeed("this is no GBFS station_status")
    raise FailedPoll("the answer holds no station's number of bikes")


def _files_in(feed: Any, url: str) -> dict[str, str]:
    """Return the addresses in a ``gbfs.json``. Before version 3, each language lists its own."""
    data = feed.get("data") if isinstance(feed, dict) else None
    languages = [data, *data.values()] if isinstance(data, dict) else []
    files: dict[str, str] = {}
    for language in languages:
        if isinstance(language, dict):
            for file in listed_under(language, "feeds"):
                name = text_of(file.get("name")).removesuffix(".json")
                files.setdefault(name, _joined(url, text_of(file.get("url"))))
    return files


def _joined(base: str, address: str) -> str:
    try:
        return urljoin(base, address)
    except ValueError:  # Fetching it will say what is wrong.
        return address


def _label(value: object) -> str:
    """Return an id on one line, so that each row of the file is one line."""
    return "".join(filter(str.isprintable, text_of(value))).strip()[:200]


def _other_id(station: Record) -> str:
    return next(filter(None, (_label(station.get(key)) for key in _OTHER_IDS)), "")


def _bikes(station: Record) -> str:
    return _count(station.get("num_bikes_available", station.get("num_vehicles_available")))


def _count(value: object) -> str:
    digits = text_of(value).partition(".")[0]
    return digits if digits.isascii() and digits.isdecimal() and len(digits) < 10 else ""


def iso(moment: float) -> str:
    return f"{datetime.fromtimestamp(moment, UTC):%Y-%m-%dT%H:%M:%SZ}"
