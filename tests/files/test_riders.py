"""What the log keeps for a history: bikes, rider types, dropped rides and the times' precision."""

from datetime import UTC, timedelta

import numpy as np
import pytest

from tests.files.trip_files import MONDAY, TRIPS, calibrated, lyft, town, trip, without


def with_bikes(trips):
    return [row | {"bike_id": t.bike} for row, t in zip(lyft(trips), trips, strict=True)]


def test_each_bike_id_has_one_code_from_zero(tmp_path):
    trips = [TRIPS[0]._replace(bike=""), *TRIPS[1:]]
    log = calibrated(tmp_path, with_bikes(trips)).trips
    pairs = set(zip(log.bikes.tolist(), (t.bike for t in trips), strict=True))
    assert sorted(code for code, _ in pairs) == list(range(-1, 12))
    assert (-1, "") in pairs
    assert log[5:9].bikes.tolist() == log.bikes[5:9].tolist()


def test_a_log_without_bike_ids_or_rider_types_has_none(tmp_path):
    few = [t._replace(bike="") for t in TRIPS[:40]] + TRIPS[40:]
    log = calibrated(tmp_path, without(with_bikes(few), "member_casual")).trips
    assert (log.bikes, log.riders, log.rider_types) == (None, None, ())


@pytest.mark.parametrize("column", ["member_casual", "User Type", "passholder_type"])
def test_rider_types_that_differ_in_case_are_one(tmp_path, column):
    written = ["Member", "casual", "member", "Member", "", "NULL", " Member ", "casual"] * 8
    rows = without(lyft([*TRIPS, trip("1", "99")]), "member_casual")
    rows = [row | {column: text} for row, text in zip(rows, [*written, "casual"], strict=True)]
    log = calibrated(tmp_path, rows).trips
    assert log.rider_types == ("Member", "casual")
    assert log.riders.tolist() == [0, 1, 0, 0, -1, -1, 0, 1] * 8


def test_rare_rider_types_beyond_a_hundred_are_other(tmp_path):
    rows = lyft(town(days=4, per_day=720))
    rows[100:] = [row | {"member_casual": f"plan {n}"} for n, row in enumerate(rows[100:])]
    log = calibrated(tmp_path, lyft(TRIPS[-9:]) + rows, bikes=99).trips
    assert len(log.rider_types) <= 101
    assert log.riders.min() == 0
    assert np.count_nonzero(log.riders == log.rider_types.index("member")) == 109


def test_rides_that_are_dropped_still_say_where_they_moved_their_bikes(tmp_path):
    at = [MONDAY + timedelta(hours=14, minutes=n) for n in range(5)]
    extra = [
        trip("10", "3", at[1], seconds=5),
        trip("", "2", at[0], bike=101),
        trip("1", "0a", at[2], bike=""),
        trip("", "", at[3], bike=999),
        trip("", "", at[4], bike=""),
        TRIPS[3],
    ]
    rows = with_bikes(TRIPS + extra)
    rows[len(TRIPS) + 2]["ended_at"] = "lost"
    result = calibrated(tmp_path, rows)
    rides, bikes = result.dropped_rides, result.trips.bikes
    assert rides.starts.tolist() == at[:4]
    assert rides.ends.tolist() == [extra[1].end, extra[0].end, None, extra[3].end]
    assert rides.origins.tolist() == [-1, 3, 0, -1]
    assert rides.destinations.tolist() == [1, 2, -1, -1]
    assert rides.bikes.tolist() == [bikes[1], bikes[0], -1, 12]


@pytest.mark.parametrize("step", [1, 60, 900, 3600])
def test_the_time_step_is_what_the_starts_are_rounded_to(tmp_path, step):
    trips = []
    for n, t in enumerate(TRIPS):
        start = MONDAY + timedelta(seconds=n * 9_871 // step * step)
        trips.append(t._replace(start=start, end=start + timedelta(hours=1)))
    assert calibrated(tmp_path, lyft(trips)).time_step == step


@pytest.mark.parametrize(
    ("time", "utc"),
    [
        ("%Y-%m-%d %H:%M", False),
        ("%Y-%m-%d %H:%M+02:00", False),
        ("%Y-%m-%d %H:%M+00:00", True),
        (lambda t: int(t.replace(tzinfo=UTC).timestamp()), True),
    ],
)
def test_the_result_knows_when_its_hours_are_utc(tmp_path, time, utc):
    assert calibrated(tmp_path, lyft(time=time)).utc is utc
