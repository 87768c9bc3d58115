"""Advice against a town's true gain, and against closed forms."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from threading import Event

import numpy as np
import pytest

import bikeshare_widgets as bw
from tests.histories import shuttle, town_history, town_month


@pytest.fixture(scope="module")
def advice():
    return bw.advise(town_history(), elasticity=1)


def plenty(days=15, **options):
    trips, status, _ = shuttle(days)
    return bw.reconstruct(bw.calibrate(trips, status=status, **options))


@pytest.mark.slow
@pytest.mark.parametrize("source", ["status", "bikes", "trips"])
def test_the_promise_holds_in_later_months(source):
    advice = bw.advise(town_history(source=source), elasticity=1)
    truth = town_month()[0].true_gain(advice.tariff)
    assert advice.summary.startswith("Change to these prices")
    assert 0 < advice.gain.low < truth < advice.gain.high
    assert ("record" in str(advice.report())) == (source == "trips")


@pytest.mark.slow
def test_times_of_day_earn_more_than_one_band(advice):
    town, all_day = town_month()[0], bw.advise(town_history(), bands=[0], elasticity=1)
    assert all_day.tariff.values.shape == (24, 2, 1)
    assert town.true_gain(advice.tariff) > town.true_gain(all_day.tariff) > 0


@pytest.mark.slow
def test_the_gain_is_split_and_falls_with_the_elasticity(advice):
    town = town_month()[0]
    level, whole = (town.true_gain(p) for p in (5 + advice.candidate.dearer, advice.tariff))
    assert advice.general_gain == pytest.approx(level, abs=0.01)
    assert advice.local_gain == pytest.approx(whole - level, abs=0.01)
    assert [case.elasticity for case in advice.gain_by_elasticity] == [0.5, 0.75, 1, 1.5, 2]
    assert (np.diff([case.gain.mean for case in advice.gain_by_elasticity]) < 0).all()


def test_trucks_are_sent_where_rides_are_really_lost(advice):
    lost = dict(zip(advice.network.ids, town_month()[1].lost, strict=True))
    best, worst = (
        advice.bike_worth.index[:5],
        advice.bike_worth.query("day == 'weekday'").index[-5:],
    )
    assert sum(map(lost.get, best)) > 2 * sum(map(lost.get, worst))


def test_with_bikes_to_spare_at_an_elasticity_of_one_nothing_changes():
    advice = bw.advise(plenty(elasticity=1))
    assert not advice.recommended
    assert advice.summary.startswith("Keep today's price")
    assert (advice.tariff.values == 5).all()
    assert (advice.gain.low, advice.gain.mean, advice.gain.high) == (0, 0, 0)
    assert (advice.bike_worth.worth == 0).all()


@pytest.mark.slow
def test_with_bikes_to_spare_the_best_price_is_half_the_limit_less_a_rides_value():
    history = plenty(elasticity=0.5)
    advice = bw.advise(history, bounds=(3, 9))
    assert (advice.tariff.values == 7.5).all()
    assert advice.general_gain == advice.gain.mean == pytest.approx(0.125, abs=0.015)
    assert "rests mostly on the assumed elasticity of 0.5" in advice.summary
    assert (bw.advise(history, ride_value=1, bounds=(3, 9)).tariff.values == 7).all()


@pytest.mark.slow
def test_without_bounds_the_level_stays_within_a_quarter_of_the_fares_seen():
    advice = bw.advise(plenty(elasticity=0.5))
    assert (advice.tariff.values == 6.25).all()
    assert "goes from 5.00 to 6.25, and paying rides fall by 1" in advice.summary
    further = 1.5 * 0.75 - 1.25 * 0.875
    assert f"might add {further:.1%}" in " ".join(map(str, advice.report().parts))


@pytest.mark.slow
def test_with_bikes_to_spare_a_range_gets_the_price_that_is_best_at_its_worst_end():
    advice = bw.advise(plenty(), elasticity=(0.3, 0.5), bounds=(3, 9))
    assert advice.tariff.values == pytest.approx(7.5, abs=0.05)
    assert advice.gain.low < 0.125 < 1.5 * (1 - 0.3 * 0.5) - 1 < advice.gain.high
    kept = bw.advise(plenty())
    assert not kept.recommended
    assert "0.4 to 1.6" in " ".join(str(kept.report()).split())


@pytest.mark.slow
def test_told_no_elasticity_the_advice_gains_at_both_ends():
    advice = bw.advise(town_history())
    assert "at any elasticity from 0.4 to 1.6" in advice.summary
    for value in (0.4, 1.6):
        truth = bw.CommuterTown(stations=24, seed=20, elasticity=value).true_gain(advice.tariff)
        assert 0 < advice.gain.low < truth < advice.gain.high


@pytest.mark.slow
def test_riders_too_keen_for_live_prices_to_be_replayed_still_get_a_tariff():
    advice = bw.advise(plenty(), elasticity=12, bounds=(4.75, 5.25))
    assert (advice.tariff.values == 4.75).all()


def test_a_short_history_cannot_tell():
    advice = bw.advise(plenty(days=9, elasticity=0.5))
    assert not advice.recommended
    assert "too short to tell, with 9 usable days" in advice.summary


@pytest.mark.slow
def test_bounds_step_and_tiers_are_kept():
    low, high = np.full(24, 4.5), np.full(24, 6.5)
    low[0] = high[0] = 5
    advice = bw.advise(town_history(), bounds=(low, high), step=0.5, tiers=3, elasticity=1)
    prices = advice.tariff.values
    assert advice.recommended
    assert (prices[0] == 5).all()
    assert set(prices.ravel()) <= {4.5, 5, 5.5, 6, 6.5}
    assert len(set(prices.ravel())) in (2, 3)


@pytest.mark.slow
def test_other_processes_give_the_same_advice(advice):
    with ProcessPoolExecutor(2, get_context("spawn")) as processes:
        apart = bw.advise(town_history(), elasticity=1, executor=processes)
    assert apart.tariff == advice.tariff
    assert vars(pickle.loads(pickle.dumps(apart)).gain) == vars(advice.gain)


@pytest.mark.slow
def test_progress_rises_to_one_and_cancelling_stops():
    shares, cancel = [], Event()
    bw.advise(town_history("quiet"), progress=shares.append)
    assert shares == sorted(shares)
    assert shares[-1] == 1
    with pytest.raises(bw.Cancelled):
        bw.advise(town_history(), progress=lambda done: done > 0.1 and cancel.set(), cancel=cancel)


def test_the_steady_state_says_that_it_judges_the_model():
    for name, calibrated in [("edinburgh", True), ("busy-station", False)]:
        network = bw.example(name)
        best = bw.optimize(network)
        for result in (best, bw.verdict(network, best.prices, replications=2, duration=24)):
            assert ("judges the model" in str(result.report())) == calibrated
        assert ("Worth of a bike" in str(best.report())) != calibrated
