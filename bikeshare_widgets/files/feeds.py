"""Stations in JSON: GBFS 1.x to 3.0, GeoJSON, and the like, as records of plain values."""

import json
from datetime import UTC, datetime
from typing import Any, TypeAlias

from ..base.errors import InputError

Record: TypeAlias = dict[str, Any]

_YES = ("true", "t", "yes", "y", "1", "1.0")
_NO = ("false", "f", "no", "n", "0", "0.0")
_DEEPEST_LIST = 4
_YEAR_2000, _YEAR_2100 = 946_684_800, 4_102_444_800


def is_json(start: str) -> bool:
    """Tell from the start of a file whether it is meant as JSON."""
    return start.lstrip().startswith(("{", "["))


def parse_feed(content: str | bytes, name: str) -> Any:
    """Return what a JSON file holds. Numbers stay text, since ``5379.10`` may be an id."""
    try:
        return json.loads(content, parse_float=str, parse_int=str, strict=False)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f'"{name}" is cut off or is not valid JSON ({error}). Download it again.'
        ) from None


def listed_under(feed: Any, key: str) -> list[Record]:
    """Return the objects that a GBFS file lists under a key, such as ``stations``."""
    for step in ("data", key):
        if isinstance(feed, dict):
            feed = feed.get(step, feed)
    return _objects(feed)


def station_records(feed: Any) -> list[Record]:
    """Return the stations in a feed of any make, each with its nested values brought to the top."""
    records = listed_under(feed, "stations") or _longest_list(feed, _DEEPEST_LIST)
    return [_flattened(record) for record in records]


def text_of(value: object) -> str:
    """Return a feed's value as text. From version 3, a name is a list of translations."""
    if isinstance(value, list):
        translations = _objects(value)
        value = translations[0].get("text") if translations else None
    if value is None or isinstance(value, dict):
        return ""
    return str(value).encode(errors="replace").decode()


def flag(value: object) -> bool | None:
    """Return what a flag says, which version 1 writes as 0 or 1. None if it says neither."""
    word = str(value).strip().lower()
    return word in _YES if word in _YES + _NO else None


def unix_time(value: object) -> float | None:
    """Return a feed's time, which is Unix time before version 3. None if it cannot be meant."""
    text = text_of(value)
    try:
        seconds = float(text)
    except ValueError:
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            return None
        seconds = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    if seconds > _YEAR_2100:  # Against the specification, some feeds count milliseconds.
        seconds /= 1000
    return seconds if _YEAR_2000 <= seconds <= _YEAR_2100 else None


def counts_by_type(value: object) -> dict[str, int]:
    """Return an itemised count: an object in version 2's capacities, and otherwise a list."""
    if isinstance(value, dict):
        items = list(value.items())
    else:
        items = [
            (text_of(item.get("vehicle_type_id")) or str(position), item.get("count"))
            for position, item in enumerate(_objects(value))
        ]
    return {kind: int(str(count)[:9]) for kind, count in items if str(count).isdecimal()}


def other_vehicles(feed: Any) -> frozenset[str] | None:
    """Return the types that are not bikes, if the feed is a GBFS ``vehicle_types``."""
    kinds = [kind for kind in listed_under(feed, "vehicle_types") if "form_factor" in kind]
    if not kinds:
        return None
    return frozenset(
        text_of(kind.get("vehicle_type_id"))
        for kind in kinds
        if "bicycle" not in text_of(kind["form_factor"])
    )


def _objects(value: object) -> list[Record]:
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []


def _longest_list(value: object, depth: int) -> list[Record]:
    if isinstance(value, dict) and depth:
        return max((_longest_list(v, depth - 1) for v in value.values()), key=len, default=[])
    return _objects(value)


def _flattened(record: Record) -> Record:
    """Lift what GeoJSON keeps under ``properties`` and ``geometry``, and others elsewhere."""
    flat = dict(record)
    for key, inner in record.items():
        if isinstance(inner, dict) and key in ("properties", "attributes", "fields"):
            flat = {"feature_id": flat.pop("id", None)} | flat | inner
        elif isinstance(inner, dict) and key in ("geometry", "position", "location", "extra"):
            flat = inner | flat
    point: Any = flat.get("coordinates")
    if isinstance(point, list) and len(point) == 1:  # A MultiPoint of one.
        point = point[0]
    is_point = isinstance(point, list) and len(point) >= 2 and isinstance(point[0], str)
    if is_point and (_in_degrees(point[0]) or flat.keys().isdisjoint(("lat", "latitude"))):
        flat |= {"longitude": point[0], "latitude": point[1]}
    return flat


def _in_degrees(number: str) -> bool:
    """Tell degrees from the metres of a national grid, beside which a file may give degrees."""
    return len(number.lstrip("-").partition(".")[0]) <= 3
