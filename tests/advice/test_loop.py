"""Planning a trial, measuring under it, and advising again, against a town's truth."""

from dataclasses import replace

import numpy as np
import pytest

import bikeshare_widgets as bw
from tests.histories import calibrated, shuttle, town_history, town_month

WALKERS = {"walking": 0.55, "elasticity": 0.5}


@pytest.fixture(scope="module")
def trial():
    history = bw.reconstruct(calibrated(town_month(**WALKERS)[1], elasticity=0.5))
    return bw.plan_trial(history, start="2027-03-03", swing=0.2, step=0.25)


@pytest.fixture(scope="module")
def lived(trial):
    return calibrated(town_month(**WALKERS)[0].run(trial, month=1))


def test_each_day_half_are_dearer_and_the_next_week_is_the_mirror(trial):
    days = np.array([trial.at(f"{date} 08:00").values for date in trial.dates])
    assert set(days.ravel()) == {4, 6}
    assert (trial.changes.sum(axis=1) == 0).all()
    assert (days[:7] + days[7:14] == 10).all()
    assert (days[:14] != days[14:]).any()
    assert (trial.at("2027-03-02 23:59").values == 5).all()
    distances, same = town_month()[0].plan.distances, trial.zones[:, None] == trial.zones
    assert distances[same].mean() < distances[~same].mean() / 2


def test_a_trial_measures_the_truth_where_a_plain_comparison_does_not(trial, lived):
    found, trips = bw.reconstruct(lived, charged=trial).elasticity, lived.trips
    day = (trips.starts.astype("datetime64[D]") - trial.dates[0]).astype(int)
    dear = trial.changes[day, trial.zones[trips.origins]] > 0
    plain = (1 - 2 * dear.mean()) / 0.2
    assert found.low < 0.5 < found.high
    assert abs(found.mean - 0.5) < 0.1 < plain - 0.5
    assert (found.high - found.low) / 2 == pytest.approx(trial.precision, rel=1 / 3)


def test_the_cost_is_forecast(trial):
    assert trial.cost == pytest.approx(-town_month(**WALKERS)[0].true_gain(trial), rel=1 / 3)


@pytest.mark.slow
def test_the_advice_takes_the_measured_interval_and_gains_on_the_old_price(trial, lived):
    history = bw.reconstruct(lived, charged=trial)
    advice, found = bw.advise(history), history.elasticity
    assert [case.elasticity for case in advice.gain_by_elasticity] == [
        found.low,
        found.mean,
        found.high,
    ]
    assert (
        0 < advice.gain.low < town_month(**WALKERS)[0].true_gain(advice.tariff) < advice.gain.high
    )
    assert str(advice.report()).count("short run") == 1


def test_a_trial_that_was_never_charged_is_reported_and_not_advised_on(trial):
    city = town_month(**WALKERS)[2]
    history = bw.reconstruct(
        city,
        charged=replace(trial, dates=trial.dates - (trial.dates[0] - np.datetime64("2024-04-01"))),
    )
    assert history.elasticity.low < 0 < history.elasticity.high
    assert "may not have been charged" in history.warnings[0]
    assert history.belief.basis == "unknown"
    assert "barely overlap" in bw.reconstruct(city, charged=trial).warnings[0]


def test_members_are_a_check(trial, lived):
    reacting = bw.reconstruct(lived, charged=trial, paying="casual")
    assert any("reacted" in warning for warning in reacting.warnings)
    town = bw.CommuterTown(stations=24, seed=20, paying="casual", **WALKERS)
    passes = bw.reconstruct(calibrated(town.run(trial, month=1)), charged=trial, paying="casual")
    assert passes.measurement.others.low < 0 < passes.measurement.others.high
    assert not any("reacted" in warning for warning in passes.warnings)


def test_too_few_payers_can_show_nothing():
    trips, status, _ = shuttle(per_hour=1)
    history = bw.reconstruct(bw.calibrate(trips, status=status), paying="casual")
    assert bw.plan_trial(history).summary.startswith("Too few riders pay")


@pytest.mark.slow
def test_a_month_under_the_advice_replays_itself_and_is_not_improved_twice():
    town, first = town_month()[0], bw.advise(town_history(), elasticity=1).tariff
    truth = town.run(first, month=1)
    history = bw.reconstruct(calibrated(truth, elasticity=1), charged=first)
    assert history.elasticity is None
    same = bw.replay(history, first)
    assert (same.gain.mean, same.base_rides) == (0, truth.rides)
    assert same.base_revenue == pytest.approx(truth.revenue)
    again, gained = bw.advise(history), town.true_gain(first)
    assert again.earned.low < gained < again.earned.high
    assert town.true_gain(again.tariff) > gained - 0.002
    assert again.recommended or (again.tariff == first and again.changes.empty)


def test_prices_by_date_are_charged_from_their_day():
    trips, status, _ = shuttle()
    history = bw.reconstruct(bw.calibrate(trips, status=status), charged={"2024-04-08": 4})
    assert set(history.rebuilt.charges.hourly[: 24 * 7].ravel()) == {5}
    result = bw.replay(history, 4)
    # The first week's riders are replayed at 4, which brings a fifth more.
    early = (trips.started_at < "2024-04-08").sum()
    assert result.gain.mean == 0
    assert result.base_revenue == pytest.approx(4 * (len(trips) + 0.2 * early), rel=0.02)
