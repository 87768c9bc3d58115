"""Time zones, and their offsets from UTC at millions of times at once."""

import datetime
import difflib
import re
import zoneinfo
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError
from .clocks import DAY, MINUTE, SECOND

_NO_TIME = datetime.timedelta()


def zone_named(name: str | datetime.tzinfo) -> datetime.tzinfo:
    """Return the zone with an IANA name, in any case, or with an offset such as ``+02:00``."""
    if isinstance(name, datetime.tzinfo):
        return name
    text = str(name).strip()
    if re.fullmatch(r"[+-](0\d|1[0-4]):[0-5]\d", text):
        return datetime.timezone(datetime.datetime.strptime(text, "%z").utcoffset() or _NO_TIME)
    with suppress(zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        return zoneinfo.ZoneInfo(text)
    known = {key.casefold(): key for key in sorted(zoneinfo.available_timezones())}
    wanted = text.casefold().replace(" ", "_")
    if wanted in known:
        return zoneinfo.ZoneInfo(known[wanted])
    alike = [key for key in known if key.endswith(f"/{wanted}")]
    alike += difflib.get_close_matches(wanted, known, 1, 0.8)
    example = known[alike[0]] if alike else "Europe/Oslo"
    raise InputError(
        f'"{text[:60]}" is not the name of a time zone.',
        f'Give one such as "{example}".',
        "timezone=, --timezone",
    )


def name_of(zone: datetime.tzinfo) -> str:
    """Return a name that `zone_named` takes, if the zone has one."""
    return re.sub("^UTC(?=[+-])", "", str(zone))


@dataclass(frozen=True)
class Offsets:
    """A zone's offsets over a stretch of time, and the times in UTC between them.

    All are in microseconds.
    """

    changes: NDArray[np.int64]
    offsets: NDArray[np.int64]

    @classmethod
    def of(cls, zone: datetime.tzinfo, first: int, last: int) -> "Offsets":
        days = range((first // DAY - 1) * DAY, last + DAY, DAY)
        changes, offsets = [], [_offset(zone, days[0])]
        for day in days:
            if (new := _offset(zone, day + DAY)) != offsets[-1]:
                quarters = range(day, day + DAY + 1, 15 * MINUTE)
                changes.append(next(time for time in quarters if _offset(zone, time) == new))
                offsets.append(new)
        return cls(np.array(changes, np.int64), np.array(offsets, np.int64))

    def at_utc(self, times: NDArray[np.int64]) -> NDArray[np.int64]:
        return self.offsets[self.changes.searchsorted(times, "right")]

    def at_wall(self, times: NDArray[np.int64], *, later: bool = False) -> NDArray[np.int64]:
        """Return the offsets at local times. ``later`` is for an hour that comes twice."""
        before, after = self.offsets[:-1], self.offsets[1:]
        on_the_wall = self.changes + (after if later else np.maximum(before, after))
        return self.offsets[on_the_wall.searchsorted(times, "right")]


def _offset(zone: datetime.tzinfo, time: int) -> int:
    offset = datetime.datetime.fromtimestamp(time // SECOND, zone).utcoffset() or _NO_TIME
    return offset // datetime.timedelta(microseconds=1)
