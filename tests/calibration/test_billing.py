"""Which fare each trip pays, against sums made from the trips' own table."""

import numpy as np
import pytest

import bikeshare_widgets as bw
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
