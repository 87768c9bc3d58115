"""Dates and times, however they are spelled."""

from datetime import UTC, datetime, timedelta, timezone

import pandas as pd
import pytest

import bikeshare_widgets as bw
from tests.files.trip_files import (
    TRIPS,
    calibrated,
    dropped,
    facts,
    kept,
    lyft,
    town,
    trip,
    without,
    write,
)

EARLY = town(days=3, first=datetime(2024, 4, 1))
"""No day is after the 12th, so none shows whether it comes before the month."""

SPELLINGS = {
    "no seconds": "%Y-%m-%d %H:%M",
    "Zulu": "%Y-%m-%dT%H:%M:%S.000Z",
    "an offset": "%Y-%m-%d %H:%M:%S -0400",
    "a zone's name": "%Y-%m-%d %H:%M:%S UTC",
    "slashes, year first": "%Y/%m/%d %H:%M:%S",
    "compact": "%Y%m%dT%H%M%S",
    "AM and PM": "%m/%d/%Y %I:%M:%S %p",
    "no padding": lambda t: f"{t.month}/{t.day}/{t:%y} {t.hour}:{t:%M}",
    "a narrow space before pm": lambda t: f"{t:%d/%m/%Y, %I:%M}\u202f{t:%p}".lower(),
    "Dutch": "%d-%m-%Y %H:%M",
    "Finnish": "%d.%m.%Y klo %H.%M.%S",
    "a month's name": "%d-%b-%y %H:%M",
    "in words": "%A, %B %d, %Y at %I:%M %p",
    "Japanese": "%Y年%m月%d日 %H:%M",
    "Unix seconds": lambda t: int(t.replace(tzinfo=UTC).timestamp()),
    "Unix milliseconds": lambda t: int(1000 * t.replace(tzinfo=UTC).timestamp()),
    "a spreadsheet's days": lambda t: (t - datetime(1899, 12, 30)) / timedelta(days=1),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_spelling_of_times_is_read(tmp_path, spelling):
    assert kept(calibrated(tmp_path, lyft(time=SPELLINGS[spelling]))) == facts()


def test_spellings_may_differ_from_row_to_row(tmp_path):
    half = timedelta(seconds=0.5)
    trips = [t._replace(start=t.start + half, end=t.end + half) for t in TRIPS[:9]] + TRIPS[9:]
    rows = lyft(trips[:20], str) + lyft(trips[20:40], datetime.isoformat)
    rows += lyft(trips[40:], "%m/%d/%Y %I:%M %p")
    assert kept(calibrated(tmp_path, rows)) == facts(trips)


def test_a_change_of_utc_offset_keeps_durations_true_and_times_local(tmp_path):
    change = TRIPS[5].start + timedelta(minutes=1)

    def on_the_wall(summer_time):
        moment = summer_time.replace(tzinfo=timezone(timedelta(hours=2)))
        return moment.astimezone(timezone(timedelta(hours=1 + (summer_time > change)))).isoformat()

    assert kept(calibrated(tmp_path, lyft(time=on_the_wall))) == facts()


@pytest.mark.parametrize(
    ("time", "dayfirst"), [("%d/%m/%Y %H:%M", True), ("%m/%d/%Y %H:%M", False)]
)
def test_dates_that_read_both_ways_need_dayfirst(tmp_path, time, dayfirst):
    with pytest.raises(bw.InputError, match=r"whether the day or the month.*dayfirst="):
        calibrated(tmp_path, lyft(EARLY, time))
    assert kept(calibrated(tmp_path, lyft(EARLY, time), dayfirst=dayfirst)) == facts(EARLY)


def test_one_date_at_the_end_settles_the_order_for_the_whole_file(tmp_path):
    trips = town(days=12, first=datetime(2024, 4, 1), per_day=360) + TRIPS[-1:]
    result = calibrated(tmp_path, lyft(trips, "%d/%m/%Y %H:%M"), bikes=50)
    assert kept(result) == facts(trips)


def test_a_file_that_leaves_the_order_open_follows_the_others(tmp_path):
    write(tmp_path / "a.csv", lyft(EARLY, "%d/%m/%Y %H:%M"))
    write(tmp_path / "b.csv", lyft(TRIPS, "%d/%m/%Y %H:%M"))
    assert kept(bw.calibrate(tmp_path, bikes=12)) == facts(EARLY + TRIPS)


def test_a_file_does_not_follow_others_that_spell_dates_differently(tmp_path):
    write(tmp_path / "a.csv", lyft(EARLY, "%m/%d/%Y %H:%M"))
    write(tmp_path / "b.csv", lyft(TRIPS, "%d.%m.%Y %H:%M"))
    with pytest.raises(bw.InputError, match=r'No date in "a\.csv" shows'):
        bw.calibrate(tmp_path, bikes=12)


def test_each_file_has_its_own_order(tmp_path):
    may = town(first=datetime(2024, 5, 8))
    write(tmp_path / "a.csv", lyft(TRIPS, "%d/%m/%Y %H:%M"))
    write(tmp_path / "b.csv", lyft(may, "%m/%d/%Y %H:%M"))
    assert kept(bw.calibrate(tmp_path, bikes=12)) == facts(TRIPS + may)


def test_dayfirst_does_not_touch_dates_that_begin_with_the_year(tmp_path):
    assert kept(calibrated(tmp_path, lyft(EARLY, "%Y/%m/%d %H:%M"), dayfirst=True)) == facts(EARLY)


def test_dates_with_points_have_the_day_first(tmp_path):
    assert kept(calibrated(tmp_path, lyft(EARLY, "%d.%m.%Y %H:%M"))) == facts(EARLY)


def test_a_ride_from_a_clock_that_was_never_set_is_incomplete(tmp_path):
    rows = lyft([*TRIPS, trip(start=datetime(1970, 1, 1, 0, 5))])
    assert dropped(calibrated(tmp_path, rows)) == {"incomplete": 1}


def test_a_few_unreadable_times_make_their_rows_incomplete(tmp_path):
    rows = lyft()
    faults = ["", "NULL", "soon", "2024-02-30 10:00:00", "2024-04-09 25:61:00"]
    for row, fault in zip(rows[20:], faults, strict=False):
        row["ended_at"] = fault
    result = calibrated(tmp_path, rows)
    assert kept(result) == facts(TRIPS[:20] + TRIPS[25:])
    assert dropped(result) == {"incomplete": 5}


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (lyft(time="%M:%S.7"), {}, r'"00:00\.7": a spreadsheet cut them down'),
        (lyft(time="%Y-%m-%d"), {}, "both a date and a time"),
        (lyft(time="%Y-%m-%d 00:00:00"), {}, "both a date and a time"),
        (lyft(time="%H:%M:%S"), {}, "both a date and a time"),
        (lyft(time="%y/%m/%d %H:%M"), {}, "year of two digits"),
        (lyft(TRIPS[:14], "%y-%m-%d %H:%M"), {}, "year of two digits"),
        (lyft(time="%d/%m/%Y %H:%M"), {"dayfirst": False}, '"13/04/2024".*month cannot be first'),
        (lyft(), {"dayfirst": "no"}, "dayfirst.*True or False"),
        (
            lyft(time="%d/%m/%Y %H:%M") + lyft(time="%m/%d/%Y %H:%M"),
            {},
            'day first in "1./04/2024" but the month first in "04/1./2024"',
        ),
    ],
)
def test_times_that_cannot_be_trusted_are_refused_with_the_cause(tmp_path, rows, options, message):
    with pytest.raises(bw.InputError, match=message):
        calibrated(tmp_path, rows, **options)


@pytest.mark.parametrize("seconds", [9.22337e12, -5e12, 1e30])
def test_an_absurd_duration_is_too_short_or_long(tmp_path, seconds):
    rows = without(lyft([*TRIPS, trip()], "%d/%m/%Y %H:%M"), "ended_at")
    lengths = [*((t.end - t.start).total_seconds() for t in TRIPS), seconds]
    rows = [row | {"duration_sec": length} for row, length in zip(rows, lengths, strict=True)]
    assert dropped(calibrated(tmp_path, rows)) == {"too_short_or_long": 1}


def test_a_spreadsheets_day_number_goes_with_a_time_in_another_column():
    clock = [f"{hour:02}:10:07" for hour in range(6, 18)]
    ends = {"End time": [time.replace(":10:", ":25:") for time in clock]}
    stations = {"from_station_id": ["A", "B"] * 6, "to_station_id": ["B", "A"] * 6}
    trips = pd.DataFrame({"Date": "45754", "Start time": clock} | ends | stations)
    assert str(bw.calibrate(trips, bikes=4).first_start) == "2025-04-07 06:10:07"
