"""Replays against closed forms, where bikes never run out, and against a town's truth."""

import numpy as np
import pytest

import bikeshare_widgets as bw
from tests.histories import shuttle, town_history, town_month


@pytest.fixture(scope="module")
def plenty():
    trips, status, _ = shuttle()
    return trips, bw.calibrate(trips, status=status)


@pytest.mark.slow
@pytest.mark.parametrize("source", ["status", "bikes", "trips"])
def test_at_the_base_price_the_replay_is_the_history(source):
    history, truth = town_history(source=source), town_month()[1]
    result = bw.replay(history, 5)
    assert (result.gain.low, result.gain.mean, result.gain.high) == (0, 0, 0)
    assert (result.base_rides, result.base_revenue) == (truth.rides, truth.revenue)
    assert result.base_lost == pytest.approx(history.lost_rides, rel=0.06)
    assert (result.to_frame().base_rides == history.network.trip_counts).all()


@pytest.mark.slow
@pytest.mark.parametrize("price", [2, 4, 7])
def test_with_bikes_to_spare_revenue_is_a_parabola(plenty, price):
    result = bw.replay(bw.reconstruct(plenty[1]), price)
    share = (10 - price) / 5
    assert result.gain.mean == pytest.approx(price * share / 5 - 1, abs=0.012)
    assert result.rides.mean / result.base_rides == pytest.approx(share - 1, abs=0.015)
    assert result.lost.mean == 0


def test_members_ignore_the_price_and_their_value_is_no_revenue(plenty):
    trips, calibration = plenty
    casual = (trips.member_casual == "casual").sum()
    result = bw.replay(bw.reconstruct(calibration, paying="casual"), 8, member_value=1)
    assert (result.base_revenue, result.base_paying_rides) == (5 * casual, casual)
    assert result.gain.mean == pytest.approx(-1.8 * casual / (4 * casual + len(trips)), rel=0.06)
    assert result.paying_rides.mean == pytest.approx(-0.6 * casual, rel=0.06)
    assert "fares and the value put on rides" in result.summary
    assert result.revenue.mean == pytest.approx((8 * 0.4 - 5) * casual, rel=0.06)


def test_each_kind_of_price_list_charges_the_right_rides(plenty):
    trips, calibration = plenty
    history, from_a = bw.reconstruct(calibration), trips.start_station_id == "A"
    mornings = from_a & trips.started_at.dt.hour.between(6, 11) & (trips.started_at.dt.weekday < 5)
    tariff = bw.Tariff([[[5, 5], [5, 5]], [[9, 5], [5, 5]]], [6, 12], ["gone", "A"])
    for prices, dearer in [
        (bw.Prices.by_destination([5, 6]), 0.2 * from_a),
        (tariff, 0.8 * mornings),
    ]:
        changes = bw.replay(history, prices).to_frame().rides
        assert changes.tolist() == pytest.approx([-dearer.sum(), 0], rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("price", [4.5, 6])
def test_the_interval_covers_a_towns_true_gain(price):
    gain = bw.replay(town_history(), price).gain
    assert gain.low < town_month()[0].true_gain(price, months=6) < gain.high
    assert gain.high - gain.low < 0.05


@pytest.mark.slow
def test_an_unlock_fee_is_weighed_against_the_whole_fare(plenty):
    trips, status, _ = shuttle()
    fares = {"casual": "1+0.30/min", "member": "0.10/min after 5"}
    result = bw.replay(bw.reconstruct(bw.calibrate(trips, status=status, fares=fares)), 2)
    casual = (trips.member_casual == "casual").sum()  # Every ride begins its tenth minute.
    assert result.base_revenue == pytest.approx(4 * casual + 0.5 * (len(trips) - casual))
    assert result.paying_rides.mean == pytest.approx(-casual / 4, rel=0.08)
    assert result.revenue.mean == pytest.approx((5 * 0.75 - 4) * casual, abs=0.08 * casual)
    assert "is not known" in str(result.report())


@pytest.mark.slow
def test_walkers_take_away_what_a_dear_half_of_the_town_earns():
    town, _, city = town_month(walking=0.55, elasticity=0.5)
    prices = bw.Prices.by_origin(5 + 2 * (np.arange(24) % 2))
    walkers, nobody = (
        bw.replay(bw.reconstruct(city, walking=share), prices, elasticity=0.5).gain
        for share in (None, 0)
    )
    truth = town.true_gain(prices, months=4)
    assert walkers.low < truth < walkers.high
    assert truth < nobody.low


def test_no_price_saves_more_lost_rides_than_there_were():
    history = town_history()
    free, dear = bw.replay(history, 0), bw.replay(history, 9.99)
    assert free.gain.mean == pytest.approx(-1)
    assert -dear.base_lost <= dear.lost.low <= dear.lost.mean < -0.95 * dear.base_lost
    assert dear.base_lost == pytest.approx(history.lost_rides)


def test_bad_input_is_named():
    history = town_history()
    for prices, words in [
        (10, "limit price"),
        (-100, "times today's demand"),
        (bw.Tariff(np.ones((3, 2, 4))), "for 3 stations"),
        (bw.Tariff(np.ones((1, 2, 4)), ids=["elsewhere"]), '"elsewhere"'),
    ]:
        with pytest.raises(bw.InputError, match=words):
            bw.replay(history, prices)
    with pytest.raises(bw.InputError, match="reconstruct"):
        bw.replay(history.calibration, 5)
