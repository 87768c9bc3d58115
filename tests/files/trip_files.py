"""A small town's trips, written out as operators do, and what a calibration must make of them."""

import csv
import io
import random
from collections import namedtuple
from datetime import datetime, timedelta

import bikeshare_widgets as bw

Trip = namedtuple("Trip", "number start end origin destination bike")

MONDAY = datetime(2024, 4, 8)
NAMES = {"1": "Töölö", "2": "Café Müller", "3": "Harbour", "10": "Old Town"}
PLACES = {"1": (24.92, 60.18), "2": (24.94, 60.17), "3": (24.96, 60.16), "10": (24.95, 60.19)}
BIKES = 12


def town(days=8, first=MONDAY, ids=tuple(NAMES), per_day=8):
    """Return trips that begin on whole minutes, from midnight on, and join all the stations."""
    chance, trips = random.Random(str(first)), []
    for n in range(days * per_day):
        start = first + timedelta(minutes=n * (1440 // per_day) + chance.randrange(50) * (n > 0))
        origin = ids[n % len(ids)] if n < 2 * len(ids) else chance.choice(ids)
        destination = ids[(n + 1) % len(ids)] if n < 2 * len(ids) else chance.choice(ids)
        end = start + timedelta(minutes=chance.randrange(2, 50))
        trips.append(Trip(f"{start:%m%d}{n:05}", start, end, origin, destination, 100 + n % BIKES))
    return trips


TRIPS = town()


def trip(origin="1", destination="2", start=MONDAY + timedelta(hours=14), seconds=600, bike=100):
    """Return one more trip, at a time when the town has none."""
    end = start + timedelta(seconds=seconds)
    return Trip(f"X{origin}{destination}{seconds}{bike}", start, end, origin, destination, bike)


def lyft(trips=TRIPS, time="%Y-%m-%d %H:%M:%S", names=NAMES):
    """Return a row for each trip. ``time`` is a format, or a function that spells a time."""
    spell = time if callable(time) else lambda moment: moment.strftime(time)
    rows = []
    for t in trips:
        row = {"ride_id": t.number, "started_at": spell(t.start), "ended_at": spell(t.end)}
        for end, station in (("start", t.origin), ("end", t.destination)):
            row[f"{end}_station_name"] = names.get(station, "")
            row[f"{end}_station_id"] = station
            row[f"{end}_lng"], row[f"{end}_lat"] = PLACES.get(station, ("", ""))
        rows.append(row | {"member_casual": "member"})
    return rows


def without(rows, *columns):
    return [{name: cell for name, cell in row.items() if name not in columns} for row in rows]


def as_text(rows, **dialect):
    text = io.StringIO()
    writer = csv.DictWriter(text, rows[0], **{"lineterminator": "\n", **dialect})
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def write(path, content):
    """Write rows, text or bytes."""
    content = as_text(content) if isinstance(content, list) else content
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def calibrated(folder, content, **options):
    return bw.calibrate(write(folder / "trips.csv", content), **{"bikes": BIKES, **options})


def kept(result):
    """Return the trips that a calibration used, in the form of `facts`."""
    log = result.trips
    columns = (log.starts.tolist(), log.origins, log.destinations, log.durations.tolist())
    return sorted(
        (start, log.ids[origin], log.ids[destination], round(3600 * hours))
        for start, origin, destination, hours in zip(*columns, strict=True)
    )


def facts(trips=TRIPS):
    return sorted(
        (t.start, t.origin, t.destination, round((t.end - t.start).total_seconds())) for t in trips
    )


def dropped(result):
    return {reason: rows for reason, rows in result.dropped.items() if rows}
