"""Verdicts and back-tests."""

import numpy as np
import pandas as pd
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.pricing.carrying import carry_over
from tests.trip_files import lyft_trips


@pytest.fixture(scope="module")
def calibration():
    return bw.calibrate(lyft_trips(), bikes=30)


def test_the_verdict_has_no_warning_where_the_formulas_hold():
    town = bw.example("busy-station")
    best = bw.optimize(town)
    verdict = bw.verdict(town, best.prices, replications=20)
    assert verdict.by_formula == pytest.approx(best.gain)
    assert verdict.simulated.mean == pytest.approx(best.gain, rel=0.05)
    assert verdict.warnings == ()
    assert verdict.backtest is None


@pytest.mark.slow
def test_the_verdict_says_so_when_the_first_month_keeps_part_of_the_gain():
    city = bw.example("edinburgh")
    verdict = bw.verdict(city, bw.optimize(city).prices, replications=100)
    assert 0 < verdict.simulated.low < verdict.simulated.high < 0.8 * verdict.by_formula
    assert "keep only" in verdict.warnings[0]
    assert "30 days" in verdict.summary
    assert "demand by hour of the week" in " ".join(str(verdict.report()).split())


def test_the_verdict_uses_docks_if_they_hold_the_fleet():
    roomy, tight = (bw.example("busy-station").replace(docks=[n] * 4) for n in (26, 10))
    assert bw.verdict(roomy, 6, replications=5).comparison.second.diverted.low > 0
    assert "fewer docks than bikes" in bw.verdict(tight, 6, replications=5).warnings[-1]


def test_new_staff_moves_are_judged_against_todays():
    today = bw.example("opposed-flows").replace(move_cost=1)
    best = bw.optimize(today, moves=True)
    verdict = bw.verdict(best.network, best.prices, baseline=today, replications=10)
    assert verdict.comparison.second.moves.mean == 0
    assert verdict.comparison.first.moves.mean == pytest.approx(best.outcome.moves, rel=0.02)
    assert verdict.simulated.mean == pytest.approx(best.gain, rel=0.05)


def test_a_back_test_fits_on_the_earlier_trips_alone():
    earlier = lyft_trips(days=14)
    later = lyft_trips(count=900, days=14, seed=1).assign(ride_id=lambda t: "L" + t.ride_id)
    later[["started_at", "ended_at"]] += pd.Timedelta(days=14)
    test = bw.backtest(bw.calibrate([earlier, later], bikes=30), replications=5)
    first, second = (bw.calibrate(part, bikes=30).network for part in (earlier, later))
    best = bw.optimize(first)
    assert test.promised == pytest.approx(best.gain)
    gain = bw.evaluate(second, best.prices).profit / bw.evaluate(second).profit - 1
    assert test.by_formula == pytest.approx(gain)


@pytest.mark.parametrize(("price", "share"), [(7.5, 0.5), (2.5, 1.5)])
def test_a_replay_thins_or_repeats_the_recorded_trips_by_the_demand_rule(price, share):
    plenty = bw.calibrate(lyft_trips(), bikes=50_000)
    test = bw.backtest(plenty, "uniform", bounds=(price, price), replications=40)
    rides = test.comparison.first.accepted.mean / test.comparison.second.accepted.mean
    assert rides == pytest.approx(share, abs=0.01)
    assert test.replayed.mean == pytest.approx(share * price / 5 - 1, abs=0.01)


def test_the_back_test_joins_the_verdict_when_the_trips_are_at_hand(calibration):
    verdict = bw.verdict(calibration.network, 5.5, calibration=calibration, replications=5)
    assert verdict.backtest.optimum.prices.allocation == "uniform"
    assert "on later trips" in verdict.summary
    assert "replayed" in str(verdict.report())


def test_a_new_station_keeps_the_base_price():
    earlier = bw.Network([1, 1], np.full((2, 2), 0.5), 1, 5, ids=["b", "a"])
    later = bw.Network([1, 1, 1], np.full((3, 3), 1 / 3), 1, 5, ids=["a", "new", "b"])
    prices = carry_over(bw.Prices.by_origin([7, 3]), earlier, later)
    assert prices.matrix(3)[:, 0].tolist() == [3, 5, 7]


def test_a_back_test_needs_trips_and_a_split(calibration):
    with pytest.raises(bw.InputError, match="needs trips"):
        bw.backtest(calibration.network)
    with pytest.raises(bw.InputError, match="split is 1"):
        bw.backtest(calibration, split=1)


def test_the_verdict_says_how_much_of_a_gain_one_price_for_all_gets():
    # With bikes to spare, revenue goes as t (10 − t): 25 at the best price, against 21.
    cheap = bw.Network([5], [[1]], 1, 500, base_price=3)
    [warning] = bw.verdict(cheap, 5, replications=20).warnings
    assert warning.startswith(f"One price of 5.00 for all rides gains {25 / 21 - 1:+.2%}")


def test_a_loss_is_called_a_loss_even_where_the_formulas_foresee_it():
    [warning] = bw.verdict(bw.example("balanced"), 9, duration=48, replications=10).warnings
    assert "earn less than the base price" in warning
