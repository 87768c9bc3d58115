"""Durations, however they are spelled, and when they are better than the times."""

from datetime import datetime, timedelta

import pytest

import bikeshare_widgets as bw
from tests.files.test_sources import workbook
from tests.files.trip_files import MONDAY, TRIPS, calibrated, dropped, facts, kept, lyft, without

EXACT = [t._replace(end=t.end + timedelta(seconds=n % 7 * 6)) for n, t in enumerate(TRIPS)]
"""Rides of a whole number of tenths of a minute."""


def with_lengths(trips, column, spell, rows=None):
    pairs = zip(rows or without(lyft(trips), "ended_at"), trips, strict=True)
    return [row | {column: spell((t.end - t.start).seconds)} for row, t in pairs]


SPELLINGS = {
    "thousands": ("duration_sec", lambda s: f"{s:,}"),
    "thousands and a decimal": ("duration_sec", lambda s: f"{s:,.1f}"),
    "German thousands": ("Dauer (s)", lambda s: f"{s:,}".replace(",", ".")),
    "both, in German": ("Dauer (s)", lambda s: f"{s:,}".replace(",", ".") + ",00"),
    "a space for thousands": ("Durée (sec.)", lambda s: f"{s:,}".replace(",", "\u202f")),
    "three decimals": ("duration_sec", lambda s: f"{s:.3f}"),
    "minutes with three decimals": ("Duration (in minutes)", lambda s: f"{s / 60:.3f}"),
    "and a comma": ("duracion_minutos", lambda s: f"{s / 60:.3f}".replace(".", ",")),
    "milliseconds": ("Total duration (ms)", lambda s: f"{1000 * s:,}"),
    "hours": ("duration_hrs", lambda s: s / 3600),
    "a clock": ("duration", lambda s: f"{timedelta(seconds=s)}"),
    "a clock under minutes": ("DurationMins", lambda s: f"0{timedelta(seconds=s)}.000"),
    "minutes and seconds": ("duration", lambda s: f"{s // 60}:{s % 60:02}"),
    "pandas": ("Trip Duration", lambda s: f"0 days 0{timedelta(seconds=s)}"),
    "London": ("Total duration", lambda s: f"{s // 60}m {s % 60}s"),
    "Washington": ("Duration", lambda s: f"0h {s // 60}min. {s % 60}sec."),
    "a decimal comma and a unit": ("Dauer", lambda s: f"{s / 60:.1f} min".replace(".", ",")),
    "thousands and a unit": ("Dauer", lambda s: f"{s:,} Sek.".replace(",", ".")),
    "French": ("Durée", lambda s: f"{s // 60} mn {s % 60} s"),
    "Spanish": ("Duración", lambda s: f"{s // 60} minutos y {s % 60} segundos"),
    "no last unit": ("Durée", lambda s: f"{s // 60}min{s % 60:02}"),
    "primes": ("duration", lambda s: f"{s // 60}'{s % 60:02}\""),
    "a clock with a comma": ("Dauer", lambda s: f"0{timedelta(seconds=s)},000"),
    "a clock with days": ("duration", lambda s: f"0.0{timedelta(seconds=s)}"),
    "a time of day": ("duration", lambda s: f"12:{s // 60:02}:{s % 60:02} AM"),
    "tenths": ("duration", lambda s: f"{s // 60}:{s % 60:02}.0"),
    "minutes taken for hours": (
        "duration",
        lambda s: f"{s // 60}:{s % 60:02}" + (":00" if s >= 1440 else ""),
    ),
    "ISO": ("duration", lambda s: f"PT{s // 60}M{s % 60}S"),
}


@pytest.mark.slow
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_spelling_of_durations_is_read(tmp_path, spelling):
    assert kept(calibrated(tmp_path, with_lengths(EXACT, *SPELLINGS[spelling]))) == facts(EXACT)


def test_two_parts_are_hours_and_minutes_if_rides_would_else_take_seconds(tmp_path):
    rows = with_lengths(TRIPS, "duration", lambda s: f"00:{s // 60:02}")
    assert kept(calibrated(tmp_path, rows)) == facts()


def test_a_rare_long_ride_in_minutes_has_a_thousands_comma(tmp_path):
    trips = [*TRIPS[:-1], TRIPS[-1]._replace(end=TRIPS[-1].start + timedelta(minutes=1200))]
    rows = with_lengths(trips, "duration_min", lambda s: f"{s // 60:,}")
    assert kept(calibrated(tmp_path, rows)) == facts(trips)


def test_a_workbook_may_hold_durations_as_times(tmp_path):
    rows = [[t.start, t.origin, t.destination, t.end - t.start] for t in EXACT]
    book = workbook(Trips=[["Start", "From", "To", "Duration"], *rows])
    assert kept(calibrated(tmp_path, book)) == facts(EXACT)


def floored(step):
    return lambda time: time - (time - MONDAY) % timedelta(seconds=step)


@pytest.mark.parametrize("step", [300, 900, 3600])
@pytest.mark.parametrize(
    ("column", "unit"),
    [
        ("Duration (sec.)", 1),
        ("duration", 1),
        ("duration", 60),
        ("duration", 86400),
        ("Duration (min)", 1),
    ],
)
def test_the_duration_is_used_where_the_times_are_rounded(tmp_path, step, column, unit):
    rows = with_lengths(EXACT, column, lambda s: s / unit, lyft(EXACT, floored(step)))
    result = calibrated(tmp_path, rows)
    assert kept(result) == [(floored(step)(start), *rest) for start, *rest in facts(EXACT)]
    assert result.time_step == (60 if step == 300 else step)


def test_the_duration_is_used_where_only_a_part_of_a_file_is_rounded(tmp_path):
    rows = lyft(EXACT[:50]) + lyft(EXACT[50:], floored(3600))
    result = calibrated(tmp_path, with_lengths(EXACT, "duration_sec", str, rows))
    assert [ride[1:] for ride in kept(result)] == [ride[1:] for ride in facts(EXACT)]


def test_a_ride_that_lacks_the_named_duration_keeps_its_end(tmp_path):
    rows = with_lengths(TRIPS, "length", str, lyft())
    rows[20]["length"] = ""
    assert kept(calibrated(tmp_path, rows, columns={"seconds": "length"})) == facts()


def test_rounded_times_without_a_duration_are_warned_about(tmp_path):
    assert "rounded to 15 minutes" in str(calibrated(tmp_path, lyft(time=floored(900))).warnings)


def test_a_duration_that_the_user_names_wins_over_exact_times(tmp_path):
    rows = with_lengths(EXACT, "length", str, lyft())
    assert kept(calibrated(tmp_path, rows, columns={"seconds": "length"})) == facts(EXACT)
    assert kept(calibrated(tmp_path, with_lengths(EXACT, "duration_sec", str, lyft()))) == facts()


def test_a_named_column_that_holds_no_durations_is_refused(tmp_path):
    with pytest.raises(bw.InputError, match=r'"member_casual".*"member", which gives no duration'):
        calibrated(tmp_path, lyft(), columns={"minutes": "member_casual"})


def test_a_ride_without_its_duration_is_incomplete(tmp_path):
    rows = with_lengths(TRIPS, "duration_sec", str)
    for row, fault in zip(rows[20:], ["", "NULL", "long", "0"], strict=False):
        row["duration_sec"] = fault
    assert dropped(calibrated(tmp_path, rows)) == {"incomplete": 3, "too_short_or_long": 1}


@pytest.mark.parametrize("column", ["duration_sec", "tripduration"])
@pytest.mark.parametrize(
    ("start", "end", "seconds"),
    [
        (datetime(2024, 4, 9, 1, 50), datetime(2024, 4, 9, 1, 10), 1200),
        (datetime(2024, 4, 9, 1, 50), datetime(2024, 4, 9, 3, 10), 1200),
        (datetime(2024, 4, 9, 14, 50), datetime(2024, 4, 9, 16, 10), 4800),
    ],
    ids=["clocks go back", "clocks go forward", "no change in the afternoon"],
)
def test_the_duration_is_used_across_a_change_of_the_clocks(tmp_path, column, start, end, seconds):
    ride = TRIPS[0]._replace(number="X", start=start, end=end)
    rows = with_lengths([*TRIPS, ride], column, str, lyft([*TRIPS, ride]))
    rows[-1][column] = 1200
    true = ride._replace(end=start + timedelta(seconds=seconds))
    assert kept(calibrated(tmp_path, rows)) == facts([*TRIPS, true])
