"""Which fare each trip pays, against sums made from the trips' own table."""

import numpy as np
import pandas
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.calibration.billing import bills_for
from tests.trip_files import lyft_trips

TRIPS = lyft_trips(600, days=3).assign(
    member_casual=np.resize(["casual", "member", "member"], 600),
    rideable_type=np.resize(["classic_bike", "electric_bike"], 600),
)
MINUTES = np.ceil((TRIPS.ended_at - TRIPS.started_at).dt.total_seconds() / 60)


def test_each_rider_and_bike_type_pays_its_own_fare():
    fares = {"Casual": "1+0.20/min", "member": 0, "member/electric": "0.10/min"}
    history = bw.reconstruct(bw.calibrate(TRIPS, fares=fares, currency="$"))
    casual, electric = TRIPS.member_casual == "casual", TRIPS.rideable_type == "electric_bike"
    result = bw.replay(history)
    assert history.paying == ("casual",)
    assert result.base_paying_rides == casual.sum()
    assert result.base_revenue == pytest.approx(
        (1 + 0.2 * MINUTES)[casual].sum() + 0.1 * MINUTES[~casual & electric].sum()
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"fares": {"casual": "1"}}, 'no fare for "member".*"1\\+0.20/min"'),
        ({"fares": {"casual": "1", "electric": "2", "member": 0}}, "Say which holds"),
        ({"fares": "0"}, "no price to change"),
        ({"fares": "1", "base_price": 2}, "Leave out the base price"),
    ],
)
def test_fares_that_leave_a_doubt_are_refused(options, words):
    with pytest.raises(bw.InputError, match=words):
        bw.calibrate(TRIPS, **options)


def test_options_that_change_nothing_say_so():
    history = bw.reconstruct(bw.calibrate(TRIPS, move_cost=2))
    warnings = " ".join(bw.advise(history, member_value=1).warnings)
    assert "member's ride changes nothing" in warnings
    assert "staff move" in warnings


def hourly_rides(minutes=(5, 10, 30), riders=("casual", "member")):
    """Return 120 hourly rides between two stations, which take these values in turn."""
    starts = pandas.date_range("2025-03-03 00:07:13", periods=120, freq="h")
    return pandas.DataFrame(
        {
            "started_at": starts,
            "ended_at": starts + pandas.to_timedelta(np.resize(minutes, 120), "min"),
            "start_station_id": np.resize(["A", "A", "B", "B"], 120),
            "end_station_id": np.resize(["B", "B", "A", "A"], 120),
            "member_casual": np.resize(riders, 120),
        }
    )


def test_each_trip_has_its_distance_from_the_cap():
    city = bw.calibrate(hourly_rides(), fares="1+0.20/min, max 3", bikes=4)
    bills = bills_for(city.trips, city.pricing.fares, None)
    assert bills.headroom[:3] == pytest.approx([1, 0, 0])
    assert bills.excess[:3] == pytest.approx([0, 0, 4])


def test_the_report_says_what_a_typical_ride_costs():
    fares = {"casual": "$1 + 15¢/min", "member": 0}
    report = bw.calibrate(hourly_rides(), fares=fares, currency="$", bikes=4).report()
    assert report.parts[1] == (
        'A typical ride costs $2.50 for "casual" (10 minutes), and nothing for "member" '
        "(10 minutes)."
    )


def test_the_steady_state_earns_what_the_trips_paid_or_is_refused():
    fares = {"casual": "12 + 4/15min after 15", "member": "2.50/15min after 15"}
    city = bw.calibrate(hourly_rides(), fares=fares, bikes=4)
    paid = 60 * 12 + 20 * 4 + 20 * 2.5
    assert bw.evaluate(city.steady_network).revenue * city.hours == pytest.approx(paid)
    for formulas in (bw.evaluate, bw.optimize, bw.simulate):
        with pytest.raises(bw.InputError, match=r"mean ride paid 7\.08"):
            formulas(city.network)
    flat = bw.calibrate(hourly_rides(), fares=3, bikes=4)
    assert bw.evaluate(flat.network).revenue * flat.hours == pytest.approx(360)


def test_no_station_is_called_worst_served_where_all_are_assumed_alike():
    outcome = bw.evaluate(bw.example("edinburgh"))
    assert outcome.worst_served == ""
    assert "assumes that at every station" in str(outcome.report())
