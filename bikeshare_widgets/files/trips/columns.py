"""Which column of a trip file means what."""

import re
from collections.abc import Sequence
from itertools import product

from ...base.errors import Message, joined
from ..tables.naming import Layout, Vocabulary, how_to_name
from .wording import reword

ENDS = {"start": "origin", "end": "destination"}
"""The role of each end's time, and of its station."""

TYPES = ("rider", "role", "bike_type")
"""The roles that sort trips into a few kinds."""

UNITS = {"seconds": 1.0, "minutes": 60.0, "milliseconds": 0.001, "hours": 3600.0}
"""The roles of durations, and the seconds in their units. That of ``duration`` is not stated."""

_LEAVING = "start from departure origin checkout rental begin"
_ARRIVING = "end to return destination stop arrival checkin"
_RIDER_TYPES = (
    "membercasual usertype subscriptiontype subscribertype passholdertype membertype "
    "membershiptype ridertype customertype accounttype passtype"
)


def _names(*patterns: str, words: str = "") -> list[str]:
    """Return headings, the surest first. Each ``*`` stands for one of ``words``."""
    pairs = product(" ".join(patterns).split(), words.split() or [""])
    return list(dict.fromkeys(pattern.replace("*", word) for pattern, word in pairs))


def _one_end(time: str, station: str, words: str, past: str, spanish: str) -> dict[str, list[str]]:
    """Return the synonyms for the roles that a trip's two ends both have."""
    bare = "*station *kiosk"  # An id in Los Angeles, and a name where another column has the id.
    return {
        time: _names(
            f"{past}at *datetime *time *timelocal *timestamp *timems trip*time hora{spanish}",
            f"{'departure' if time == 'start' else 'return arrival'} {time}",
            words=words,
        ),
        f"{time}_date": _names(f"*date *datelocal fecha{spanish}", words=words),
        station: _names(
            "*stationid *stationnumber *stationcode *terminal *kioskid *stationno *id",
            f"cicloestacion{spanish} {bare} {station} {'from' if time == 'start' else 'to'}",
            words=words,
        ),
        f"{station}_name": _names(f"*stationname *kioskname *name {bare}", words=words),
        f"{station}_latitude": _names("*stationlatitude *stationlat *latitude *lat", words=words),
        f"{station}_longitude": _names(
            "*stationlongitude *stationlng *stationlon *longitude *lng *lon *long", words=words
        ),
    }


SYNONYMS = {
    "ride": _names("rideid tripid rentalid"),
    "bike": _names("bikeid bikenumber bikeno bicycleid vehicleid bike bici"),
    "rider": _names(_RIDER_TYPES),
    "role": _names(
        "userrole role riderrole accountrole isstaff staff ismaintenance maintenance",
        f"isrebalancing isrebalance rebalancing triptype usergroup {_RIDER_TYPES}",
    ),
    "bike_type": _names("rideabletype biketype bikemodel vehicletype vehicletypeid"),
    **_one_end("start", "origin", _LEAVING, "started", "retiro"),
    **_one_end("end", "destination", _ARRIVING, "ended", "arribo"),
    "date": _names("date"),
    **{unit: [f"duration{unit}"] for unit in UNITS},
    "duration": ["durationinanyunit"],
}
"""Each role's headings, as `heading` spells them. `reword` turns others into these."""

_DURATIONS = (*UNITS, "duration")


def has_end(layout: Layout) -> bool:
    return "end" in layout.columns or "end_date" in layout.columns


def duration_role(layout: Layout) -> str | None:
    """Return the role of the duration that the user named, or else of any."""
    roles = [role for role in _DURATIONS if role in layout.columns]
    return min(roles, key=lambda role: role not in layout.named, default=None)


def _supplies(role: str, samples: Sequence[str]) -> bool:
    """A bare number does not show its unit, but ``0:26:10`` and ``26 min`` do."""
    return role != "duration" or any(re.search(r"\d ?[:'hmsHMS]", cell) for cell in samples)


def _way_out(missing: Sequence[str]) -> str:
    advice = Message("", "Name the right ones.", how_to_name(missing, "columns"))
    if list(missing) == ["end"]:
        return joined(advice, "A duration, as seconds or minutes, can stand for the end.")
    if len(missing) > 2:
        other = "A list of stations goes among the station files."
        return joined(advice, Message("", other, "stations=, --stations"))
    return advice


TRIP_FILES = Vocabulary(
    "trip file",
    "trip",
    SYNONYMS,
    needed={
        "start": ("start", "start_date"),
        "end": ("end", "end_date", *_DURATIONS),
        "origin": ("origin", "origin_name"),
        "destination": ("destination", "destination_name"),
    },
    reword=reword,
    supplies=_supplies,
    way_out=_way_out,
)
