"""The fitted network, the period it rests on, and the report."""

import re
from collections import Counter
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.calibration.fitting import fit
from tests.files.trip_files import (
    BIKES,
    MONDAY,
    NAMES,
    TRIPS,
    calibrated,
    dropped,
    facts,
    kept,
    lyft,
    town,
    trip,
    without,
)

HOUR, DAY = timedelta(hours=1), timedelta(days=1)
MONTH = town(days=28, per_day=24)


def calibrate(trips, **options):
    rows = without(lyft(trips), "start_lat", "start_lng", "end_lat", "end_lng")
    return bw.calibrate(pd.DataFrame(rows), **{"bikes": BIKES, **options})


def span(trips):
    return (trips[-1].start - trips[0].start) / HOUR


@pytest.fixture(scope="module")
def month():
    return calibrate(MONTH)


@pytest.mark.parametrize("bikes", [1, 12, 5000])
def test_the_model_carries_every_routes_observed_flow(bikes):
    network = calibrate(MONTH, bikes=bikes).network
    availability = bw.evaluate(network).availability
    flows = (availability * network.request_rates)[:, None] * network.routing
    counts = Counter((t.origin, t.destination) for t in MONTH)
    observed = [[counts[a, b] / span(MONTH) for b in network.ids] for a in network.ids]
    assert flows == pytest.approx(np.array(observed), rel=1e-8)
    assert availability == pytest.approx(availability[0], rel=1e-8)


def test_ride_times_are_each_routes_mean(month):
    hours = [(t.end - t.start) / HOUR for t in MONTH if (t.origin, t.destination) == ("2", "10")]
    assert month.network.ride_times[1, 3] == pytest.approx(np.mean(hours), rel=1e-6)


def test_staff_move_what_riders_leave_over(month):
    surplus = Counter(t.destination for t in MONTH)
    surplus.subtract(t.origin for t in MONTH)
    days = span(MONTH) / 24
    assert month.moves_per_day == pytest.approx(sum((+surplus).values()) / days, rel=1e-8)
    assert (month.network.removals > 0).tolist() == [surplus[s] > 0 for s in month.network.ids]
    assert month.rides_per_day == pytest.approx(len(MONTH) / days)
    assert month.modelled_rides_per_day == pytest.approx(len(MONTH) / days, rel=1e-8)


def test_part_of_a_log_fits_like_a_file_of_those_trips(month):
    part, alone = fit(month.trips[:200], BIKES), calibrate(MONTH[:200]).network
    assert part.request_rates == pytest.approx(alone.request_rates)
    assert part.routing == pytest.approx(alone.routing)


def test_a_fleet_too_small_for_the_trips_is_refused():
    all_day = [t._replace(end=t.start + 10 * HOUR) for t in TRIPS]
    with pytest.raises(bw.InputError, match=r"3 bikes cannot.* 3\.4 riding.* at least 4"):
        calibrate(all_day, bikes=3)


def test_one_round_trip_is_too_little():
    with pytest.raises(bw.InputError, match="too little to measure a rate"):
        calibrate([trip("1", "1")])


def test_the_elasticity_sets_the_limit_price():
    network = calibrate(TRIPS, base_price=3, elasticity=0.5, move_cost=2).network
    assert (network.base_price, network.limit_price, network.move_cost) == (3, 9, 2)
    assert network.demand_rule == "route"


def test_the_weekly_profile_shows_each_stations_own_rush_hour():
    rushes = [
        trip(origin, "3", MONDAY + week * 7 * DAY + day * DAY + hour * HOUR, seconds=300 + n)
        for origin, day, hour in (("1", 1, 8), ("2", 5, 17))
        for week in range(4)
        for n in range(15)
    ]
    profile = calibrate(MONTH + rushes).network.weekly_profile
    assert profile[:2].argmax(axis=1).tolist() == [24 + 8, 5 * 24 + 17]
    assert profile.mean(axis=1) == pytest.approx(1)


def test_an_hour_seen_twice_as_often_is_not_twice_as_busy():
    even = [trip("1", "1", MONDAY + n * HOUR / 2, 300) for n in range(10 * 48 + 1)]
    profile = calibrate(even).network.weekly_profile[0]
    assert np.delete(profile, 72) == pytest.approx(1, abs=0.01)  # Hour 72 holds the last trip.


def test_a_date_range_includes_both_its_days():
    result = calibrate(MONTH, first_day="2024-04-10", last_day=date(2024, 4, 20))
    chosen = [t for t in MONTH if date(2024, 4, 10) <= t.start.date() <= date(2024, 4, 20)]
    assert kept(result) == facts(chosen)
    assert dropped(result) == {"outside_period": 17 * 24}
    assert result.hours == pytest.approx(span(chosen))
    assert (result.first_start, result.last_start) == (chosen[0].start, chosen[-1].start)


def test_a_day_runs_from_its_midnight_to_just_before_the_next(tmp_path):
    edges = [MONDAY + DAY * day + timedelta(seconds=s) for day in (2, 4) for s in (-1, 0)]
    rows = lyft([trip("1", "1", edge) for edge in edges] + [t for t in TRIPS if t.start.hour > 0])
    result = calibrated(tmp_path, rows, first_day="2024-04-10", last_day="2024-04-11")
    assert (result.first_start, result.last_start) == (edges[1], edges[2])


@pytest.mark.parametrize(
    ("weekdays", "days"),
    [
        ("mon-fri", {0, 1, 2, 3, 4}),
        ("Sat, sunday", {5, 6}),
        ("fri-mon", {4, 5, 6, 0}),
        (["mon", 2], {0, 2}),
    ],
)
def test_hours_pass_only_on_the_chosen_weekdays(weekdays, days):
    result = calibrate(MONTH, weekdays=weekdays)
    chosen = [t for t in MONTH if t.start.weekday() in days]
    minutes = pd.date_range(chosen[0].start, chosen[-1].start, freq="min", inclusive="left")
    assert kept(result) == facts(chosen)
    assert result.hours == pytest.approx(minutes.day_of_week.isin(days).sum() / 60)


@pytest.mark.parametrize("leave_out", ["3", [3], 3, ["harbour"]])
def test_a_station_is_left_out_by_id_or_name(leave_out):
    result = calibrate(TRIPS, leave_out=leave_out)
    chosen = [t for t in TRIPS if "3" not in (t.origin, t.destination)]
    assert kept(result) == facts(chosen)
    assert result.stations_left_out == ("3",)
    assert result.hours == pytest.approx(span(chosen))
    assert "had to be dropped" not in str(result.warnings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"first_day": "10/04/2024"}, '"10/04/2024".*year-month-day'),
        ({"first_day": "2024-05-01", "last_day": "2024-04-01"}, "is after the last"),
        ({"first_day": "2025-01-01"}, "No trip is left.*Outside the period"),
        ({"weekdays": "mon-fry"}, '"fry" is not a day'),
        ({"weekdays": []}, "No day of the week"),
        ({"leave_out": ["Depot"]}, 'id or name "Depot"'),
        ({"leave_out": list(NAMES)}, "No trip is left.*left out"),
        ({"bikes": 0}, "number of bikes"),
        ({"elasticity": -1}, "elasticity is -1"),
        ({"elasticity": 1, "limit_price": 9}, "just one"),
        ({"limit_price": 4}, "limit price of 4"),
    ],
)
def test_a_faulty_option_is_refused(options, message):
    with pytest.raises(bw.InputError, match=message):
        calibrate(TRIPS, **options)


def test_a_sound_month_has_no_warnings(month):
    assert month.warnings == ()


def test_the_report_gives_the_period_the_rows_the_figures_and_the_assumptions(tmp_path):
    report = calibrated(tmp_path, lyft([*TRIPS, trip(seconds=5)])).report()
    text, per_day = " ".join(str(report).split()), f"{24 * 64 / span(TRIPS):.2f}"
    for part in (
        "4 stations and 12 bikes, from 64 trips",
        f"from 2024-04-08 00:00 to {TRIPS[-1].start:%Y-%m-%d %H:%M}: {span(TRIPS):.1f} hours",
        "Rows read 65",
        "Under 1 minute or over 24 hours 1 1.5%",
        'row 65 below the header of "trips.csv", from 1 at 2024-04-08 14:00:00',
        f"Rides per day, observed {per_day} Rides per day, modelled {per_day}",
        "Staff moves per day",
        "assumed, not measured: the elasticity",
        "all stations are equally often empty",
    ):
        assert part in text


def test_a_notebook_shows_names_as_text(tmp_path):
    html = calibrated(tmp_path, lyft(names=NAMES | {"1": "<b>Bold</b>"}))._repr_html_()
    assert "&lt;b&gt;Bold" in html
    assert "<table>" in html


def test_a_warning_comes_when_much_was_dropped():
    warning = calibrate(MONTH + MONTH[:168]).warnings[0]
    assert warning.startswith("20% of the rows")
    assert warning.endswith("for 168 rows: repeats of an earlier row.")


def test_a_warning_comes_for_under_a_week_but_not_for_a_whole_one():
    assert "cover only 3.0 days, under a week" in str(calibrate(MONTH[:73]).warnings)
    assert "under a week" not in str(calibrate(MONTH[6:166]).warnings)


def test_a_warning_names_stations_with_too_few_trips():
    rare = [trip(*ends, MONDAY + day * DAY) for day in (1, 26) for ends in ("17", "71")]
    [warning] = calibrate(MONTH + rare).warnings
    assert warning.startswith('1 station ("Station 7") had under 30 departures')


def test_a_warning_names_stations_that_opened_or_closed_and_a_still_period():
    def visits(station, days):
        times = [MONDAY + day * DAY + hour * HOUR for day in days for hour in range(8, 16)]
        return [trip(*ends, time) for time in times for ends in (("1", station), (station, "1"))]

    trips = MONTH + visits("8", range(6)) + visits("9", range(22, 28))
    [warning] = calibrate(trips).warnings
    assert '("Station 9") seems to have opened' in warning
    assert '("Station 8") seems to have closed' in warning
    assert "stood still from 2024-04-14 to 2024-04-29" in warning
    assert calibrate(trips, first_day="2024-04-14", last_day="2024-04-29").warnings == ()


def test_the_still_period_is_never_a_gap_between_files():
    later = [trip(*ends, MONDAY + 400 * DAY + n * HOUR) for n in range(99) for ends in ("18", "81")]
    [warning] = [w for w in calibrate(MONTH + later).warnings if "opened" in w]
    since, until = re.search(r"stood still from (\S+) to (\S+):", warning).groups()
    assert calibrate(MONTH + later, first_day=since, last_day=until).trips_used > 0.9 * len(MONTH)


def test_a_still_period_that_is_too_short_for_advice_is_not_suggested():
    times = [MONDAY + day * DAY + hour * HOUR for day in range(28) for hour in range(8, 16)]
    visits = [("8", time) for time in times[:80]] + [("9", time) for time in times[-80:]]
    trips = [trip(*ends, time) for s, time in visits for ends in (("1", s), (s, "1"))]
    [warning] = calibrate(MONTH + trips).warnings
    assert "too few for advice on prices, which needs 14" in warning
    assert "--first-day" not in warning


def test_a_second_town_that_is_left_out_is_named_unless_one_was_chosen():
    far = [trip(*ends, MONDAY + day * DAY) for day in range(3) for ends in ("78", "87")]
    [warning] = calibrate(MONTH + far).warnings
    assert 'leaves out 2 stations with 6 trips, around "7"' in warning
    assert "(city=, --city)" in warning
    assert calibrate(MONTH + far, city="1").warnings == ()
