"""Rows that are the staff's moves."""

import numpy as np
import pytest

import bikeshare_widgets as bw
from tests.trip_files import lyft_trips

TRIPS = lyft_trips(400, days=3)


def marked(column, *labels):
    return TRIPS.assign(**{column: np.resize(labels, len(TRIPS))})


@pytest.mark.parametrize(
    ("column", "rider", "staff"),
    [
        ("member_casual", "member", "Maintenance"),
        ("member_casual", "Self service", "STAFF"),
        ("UserRole", "Non-RFID Card Member", "Rebalancing team"),
        ("Membership Type", "Annual", "Operator"),
        ("is_staff", False, True),
    ],
)
def test_staffs_moves_are_no_rides_but_still_move_bikes(column, rider, staff):
    city = bw.calibrate(marked(column, rider, rider, rider, staff), bikes=99)
    assert (city.trips_used, city.dropped["staff"]) == (300, 100)
    assert city.dropped_rides.by_staff.sum() == 100
    assert any("100 rows marked" in warning for warning in city.warnings)
    assert not any("had to be dropped" in warning for warning in city.warnings)


@pytest.mark.parametrize("labels", [("Student", "Staff"), ("Annual", "Employee pass")])
def test_riders_who_only_sound_like_staff_are_kept_with_a_warning(labels):
    city = bw.calibrate(marked("member_casual", *labels), bikes=99)
    assert city.trips_used == 400
    assert any(f'"{labels[1]}" are counted as rides' in warning for warning in city.warnings)


def test_a_user_says_who_is_staff():
    trips = marked("member_casual", "member", "member", "Van 2", "Maintenance")
    assert bw.calibrate(trips, bikes=99, staff=["van 2", "Maintenance"]).trips_used == 200
    assert bw.calibrate(trips, bikes=99, staff="none").trips_used == 400
    with pytest.raises(bw.InputError, match='"van 3", which is given for staff'):
        bw.calibrate(trips, bikes=99, staff="Van 3")
