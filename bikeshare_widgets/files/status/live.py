"""A live GBFS feed, 1.x to 3.0: finding its ``station_status``, and turning a reply into rows."""

import time
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any
from urllib.parse import urljoin

from ...base.errors import InputError
from ..feeds import Record, flag, listed_under, text_of, unix_time
from .fetching import FailedPoll, fetch_feed, is_web_address

WHAT_TO_GIVE = "Give the address of a docked system's gbfs.json or station_status.json."

_NAMES_KEEP_SECONDS = 600
_OTHER_IDS = ("short_name", "stationCode", "legacy_id")


class WrongFeed(FailedPoll):
    """The address answers, but with a GBFS file that leads to no stations' status."""


@dataclass(frozen=True)
class Reading:
    """One poll, as rows under `journal.COLUMNS`, and the seconds for which the feed stays so."""

    rows: list[list[str]]
    ttl: float

    @property
    def stations(self) -> set[str]:
        return {row[1] for row in self.rows}

    @property
    def bikes(self) -> int:
        return sum(int(row[3] or 0) for row in self.rows if row[5] != "0")


class LiveFeed:
    """Remembers what the polls so far have shown: the files' addresses and the short names."""

    def __init__(self, url: str, timeout: float) -> None:
        if not is_web_address(url):
            raise InputError(f'"{url}" is no http:// or https:// address. {WHAT_TO_GIVE}')
        self._url, self._timeout = url, timeout
        self._files: dict[str, str] = {}
        self._short_names: dict[str, str] = {}
        self._names_due = 0.0
        self._last: tuple[float | None, list[list[str]], float] | None = None

    def read(self) -> Reading:
        """Poll the feed once, or raise `FailedPoll`."""
        feed = self._status()
        stations = [s for s in listed_under(feed, "stations") if _label(s.get("station_id"))]
        if not any(map(_bikes, stations)):
            if any("lat" in station for station in stations):
                raise WrongFeed("this is station_information, which counts no bikes")
            raise FailedPoll("the answer holds no station's number of bikes")
        self._learn_short_names({_label(station["station_id"]) for station in stations})
        about = feed if isinstance(feed, dict) else {}
        cells = [self._cells(station) for station in stations]
        moment = _iso(self._moment(unix_time(about.get("last_updated")), cells))
        return Reading([[moment, *row] for row in cells], float(_count(about.get("ttl")) or 0))

    def _status(self) -> Any:
        if not self._files:
            feed = fetch_feed(self._url, self._timeout)
            files = _files_in(feed, self._url)
            if not files:
                return feed
            if "station_status" not in files:
                raise WrongFeed("the feed has no station_status")
            self._files = files
        try:
            return fetch_feed(self._files["station_status"], self._timeout)
        except FailedPoll as failure:
            if failure.status in (404, 410):  # It may have moved, and gbfs.json will say where.
                self._files = {}
            raise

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
        return [
            label,
            self._short_names.get(label) or _other_id(station),
            _bikes(station),
            _count(station.get("num_docks_available")),
            *("" if value is None else str(int(value)) for value in flags),
            "" if reported is None else _iso(reported),
        ]

    def _moment(self, updated: float | None, cells: list[list[str]]) -> float:
        """Return when the counts held. A frozen feed keeps its time, and so leaves a gap."""
        moment = time.time() if updated is None else updated
        if updated is not None and self._last and self._last[0] == updated:
            # If the counts move and the feed's time does not, that time is of no use.
            moment = self._last[2] if cells == self._last[1] else time.time()
        self._last = updated, cells, moment
        return moment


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


def _iso(moment: float) -> str:
    return f"{datetime.fromtimestamp(moment, UTC):%Y-%m-%dT%H:%M:%SZ}"
