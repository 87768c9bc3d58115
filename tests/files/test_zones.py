"""Times in UTC or with an offset, on the city's own clock."""

import base64
import io
import json
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import duckdb
import nanoarrow
import nanoarrow.ipc
import pandas as pd
import pytest

import bikeshare_widgets as bw
from tests.files.trip_files import TRIPS, calibrated, facts, kept, lyft, town, trip

OSLO = ZoneInfo("Europe/Oslo")
IN_UTC = {
    "Zulu": lambda t: f"{t:%Y-%m-%dT%H:%M:%S}Z",
    "another offset": lambda t: f"{t - timedelta(hours=7)}-07:00",
    "Unix time": lambda t: int(t.replace(tzinfo=UTC).timestamp()),
    "day first": lambda t: f"{t:%d/%m/%Y %H:%M} UTC",
}


def on_the_wall(time, zone=OSLO):
    return time.replace(tzinfo=UTC).astimezone(zone).replace(tzinfo=None)


def around(change):
    """Return trips in UTC, of which one is under way as the clocks change."""
    return [*town(first=change - timedelta(days=4)), trip(start=change - timedelta(minutes=4))]


CHANGES = [datetime(2024, 3, 31, 1), datetime(2024, 10, 27, 1)]


@pytest.mark.parametrize("change", CHANGES, ids=["spring", "autumn"])
@pytest.mark.parametrize("spelling", IN_UTC)
def test_a_time_zone_puts_starts_on_the_wall_clock_with_true_durations(tmp_path, spelling, change):
    result = calibrated(tmp_path, lyft(around(change), IN_UTC[spelling]), timezone="Europe/Oslo")
    assert kept(result) == sorted((on_the_wall(t), *rest) for t, *rest in facts(around(change)))
    assert (result.timezone, result.utc) == ("Europe/Oslo", False)
    assert "UTC" not in str(result.report())


@pytest.mark.parametrize("change", CHANGES, ids=["spring", "autumn"])
def test_local_times_stay_as_they_are_and_get_true_durations(tmp_path, change):
    result = calibrated(tmp_path, lyft(around(change), on_the_wall), timezone="europe/oslo")
    assert kept(result) == sorted((on_the_wall(t), *rest) for t, *rest in facts(around(change)))


def test_the_period_is_chosen_on_the_citys_clock(tmp_path):
    zone = ZoneInfo("America/Los_Angeles")
    result = calibrated(tmp_path, lyft(time=IN_UTC["Zulu"]), timezone=zone.key, weekdays="mon-fri")
    assert result.trips_used == sum(on_the_wall(t.start, zone).weekday() < 5 for t in TRIPS)


def test_a_heading_may_say_that_its_times_are_in_utc(tmp_path):
    rows = [
        {"Start time (UTC)": t.start, "end_time_utc": t.end, "from": t.origin, "to": t.destination}
        for t in TRIPS
    ]
    assert "The times are in UTC" in str(calibrated(tmp_path, rows).warnings)
    assert calibrated(tmp_path, rows, timezone="Asia/Kolkata").first_start.time().minute == 30


@pytest.mark.parametrize(
    ("zone", "hint"),
    [("New York", "America/New_York"), ("Europe/Osol", "Europe/Oslo"), ("../x", "Europe/Oslo")],
)
def test_an_unknown_time_zone_is_refused_before_any_file_is_read(zone, hint):
    with pytest.raises(bw.InputError, match=f'is not the name of a time zone.*"{hint}"'):
        bw.calibrate("no-such-file.csv", timezone=zone)


def arrow_note(zone):
    schema = nanoarrow.struct({"started_at": nanoarrow.timestamp("us", zone)})
    stream = io.BytesIO()
    with nanoarrow.ipc.StreamWriter.from_writable(stream) as writer:
        writer.write_stream(nanoarrow.c_array([], schema))
    return "ARROW:schema", base64.b64encode(stream.getvalue()).decode()


def pandas_note(zone):
    return "pandas", json.dumps({"columns": [{"metadata": None}, {"metadata": {"timezone": zone}}]})


@pytest.mark.parametrize(
    ("note", "zone"),
    [
        (arrow_note("America/Chicago"), "America/Chicago"),
        (arrow_note("-05:00"), "-05:00"),
        (pandas_note("America/Chicago"), "America/Chicago"),
        (arrow_note("UTC"), None),
        (("ARROW:schema", "damaged"), None),
    ],
    ids=["Arrow", "an offset", "pandas", "UTC", "damaged"],
)
def test_a_parquet_file_is_on_the_clock_of_the_zone_that_it_notes(tmp_path, note, zone):
    frame = pd.DataFrame(lyft(time=lambda t: t.replace(tzinfo=UTC)))
    path = tmp_path / "trips.parquet"
    with duckdb.connect() as database:
        database.register("trips", frame)
        database.execute(f"""COPY trips TO '{path}' (KV_METADATA {{"{note[0]}": '{note[1]}'}})""")
    result = bw.calibrate(path, bikes=12)
    behind = timedelta(hours=5 if zone else 0)
    assert kept(result) == [(start - behind, *rest) for start, *rest in facts()]
    assert (result.timezone, result.utc) == (zone, zone is None)
