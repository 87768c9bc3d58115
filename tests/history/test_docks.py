"""Full stations, against the town's truth and against readings that are changed by hand."""

import numpy as np
import pandas as pd
import pytest

import bikeshare_widgets as bw
from tests.histories import MONDAY, shuttle, town_history, town_month

DAY = pd.Timedelta(days=1)


def test_readings_show_who_met_a_full_station_and_where():
    history, truth = town_history(), town_month()[1]
    assert history.turned_away_rides == pytest.approx(truth.turned_away_rides, rel=0.2)
    assert np.corrcoef(history.turned_away, truth.turned_away)[0, 1] > 0.95
    assert history.full == pytest.approx(truth.full, abs=0.005)
    assert history.to_frame().turned_away.to_numpy() == pytest.approx(history.turned_away)
    in_four_weeks = 20 * history.by_hour().turned_away + 8 * history.by_hour(True).turned_away
    assert in_four_weeks.sum() == pytest.approx(history.turned_away_rides, rel=0.01)
    assert "met a full station" in str(history.report())


def test_riders_are_given_the_station_that_they_wanted():
    rebuilt, month = town_history().rebuilt, town_month()[1]._lived[2]
    truly = np.bincount(month.made_for[month.bike >= 0])
    wanted = rebuilt.wanted_destinations(rebuilt.stock(), np.random.default_rng(1))
    recorded = rebuilt.rides.destination[: len(wanted)]
    errors = [np.abs(np.bincount(ends) - truly).sum() for ends in (wanted, recorded)]
    assert errors[0] < errors[1] / 4


@pytest.fixture(scope="module")
def roomy():
    """Two stations that never fill their 800 docks, and the readings of B on the third day."""
    trips, status, _ = shuttle(days=8, first_stock=(400, 400))
    status["num_docks_available"] = 800 - status.num_bikes_available
    day = status.time.between(MONDAY + 2 * DAY, MONDAY + 3 * DAY, "left")
    return trips, status, day & (status.station_id == "B")


def hours_full(trips, status):
    history = bw.reconstruct(bw.calibrate(trips, status=status))
    return history.to_frame().eval("full * known_hours").tolist(), history.rebuilt.out_of_order()


@pytest.mark.parametrize(("yes", "no"), [(1, 0), (True, False), ("OUI", "NON")])
def test_a_station_that_takes_no_returns_is_full(roomy, yes, no):
    trips, status, day = roomy
    full, broken = hours_full(trips, status.assign(is_returning=np.where(day, no, yes)))
    assert full == pytest.approx([0, 24], abs=0.01)
    assert np.flatnonzero(broken[1] == 800).tolist() == list(range(48, 72))


def test_docks_that_neither_hold_a_bike_nor_are_free_are_out_of_order(roomy):
    trips, status, day = roomy
    status = status.assign(num_docks_available=status.num_docks_available - 7 * day)
    full, broken = hours_full(trips, status)
    assert full == [0, 0]
    assert broken.tolist() == [[0] * 192, [0] * 48 + [7] * 24 + [0] * 120]
