"""What a plan may promise, and how trials add up, in a small city."""

import re
from dataclasses import replace

import pandas as pd
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.base.estimate import Estimate
from bikeshare_widgets.files.price_table import terms_to_adopt
from bikeshare_widgets.history.measurement import pooled
from tests.trip_files import lyft_trips

TRIPS = lyft_trips(12_000, days=28)


@pytest.fixture(scope="module")
def history():
    return bw.reconstruct(bw.calibrate(TRIPS), source="trips")


@pytest.fixture(scope="module")
def trial(history):
    return bw.plan_trial(history, start=history.calibration.first_start.date(), swing=0.3)


@pytest.fixture(scope="module")
def lived(trial):
    """Return what an elasticity of 1 leaves: 0.7 trips when dear, for 1.3 when cheap."""
    day = (TRIPS.started_at.dt.normalize() - pd.Timestamp(trial.dates[0])).dt.days
    zone = trial.zones[TRIPS.start_station_id.map(trial.ids.index)]
    is_dear = trial.changes[day.clip(upper=27), zone] > 0
    return TRIPS[~is_dear | (TRIPS.index % 13 < 7)]


def test_two_equal_trials_narrow_the_interval_by_the_root_of_two():
    both = pooled(Estimate(0.6, 0.2, 1.0), Estimate(1.0, 0.6, 1.4))
    assert (both.mean, both.high) == pytest.approx((0.8, 0.8 + 0.4 / 2**0.5))


@pytest.mark.slow
def test_a_trial_adds_to_the_one_that_its_workbook_remembers(history, trial, lived, tmp_path):
    city = bw.calibrate(lived)
    alone = bw.reconstruct(city, source="trips", charged=trial).elasticity
    terms = replace(trial.terms, elasticity=(alone.low, alone.high), is_measured=True)
    bw.save_prices(history.network, replace(trial, terms=terms), tmp_path / "second.xlsx")
    both = bw.reconstruct(city, source="trips", charged=tmp_path / "second.xlsx").belief
    assert both.high - both.low == pytest.approx((alone.high - alone.low) / 2**0.5, rel=0.01)


@pytest.mark.slow
def test_a_typed_elasticity_that_the_trial_contradicts_is_the_first_thing_said(trial, lived):
    history = bw.reconstruct(bw.calibrate(lived, elasticity=0.2), source="trips", charged=trial)
    assert "the trial contradicts" in history.warnings[0]
    assert history.report().parts[0].sentence == history.warnings[0]
    assert "given as 3," in bw.replay(history, 5.5, elasticity=3).report().parts[0].sentence


@pytest.mark.slow
def test_one_busy_day_promises_no_more_than_the_month():
    is_first = TRIPS.started_at < TRIPS.started_at.min().normalize() + pd.Timedelta(days=1)
    month, day = (
        bw.plan_trial(bw.reconstruct(bw.calibrate(trips), source="trips"))
        for trips in (TRIPS[is_first | (TRIPS.index % 3 == 0)], TRIPS[is_first])
    )
    assert day.precision > month.precision
    assert "cautious guess from 1 day" in str(day.report())


def test_a_plan_that_shows_nothing_names_one_that_does(history):
    useless = bw.plan_trial(history, weeks=1, swing=0.03)
    weeks, swing = re.search(r"--weeks (\d+) --swing ([\d.]+)", useless.report().parts[0]).groups()
    assert useless.precision > 0.6
    assert bw.plan_trial(history, weeks=int(weeks), swing=float(swing)).precision < 0.31


def test_a_trial_cannot_outlast_the_calendar(history):
    with pytest.raises(bw.InputError, match="9999-12-30"):
        bw.plan_trial(history, start="9999-12-30")


@pytest.mark.parametrize("price", [0, -1])
def test_rides_cannot_have_been_charged_nothing_or_less(history, price):
    with pytest.raises(bw.InputError, match=f"charged average {price}"):
        bw.reconstruct(history.calibration, charged=price)


def test_an_assumed_elasticity_is_inherited_unless_a_trial_measures_it(history, trial, tmp_path):
    tariff, tried = tmp_path / "tariff.xlsx", tmp_path / "trial.xlsx"
    assumed = trial.base.described(terms=replace(trial.terms, elasticity=(0.5, 0.5)))
    bw.save_prices(history.network, assumed, tariff)
    bw.save_prices(history.network, trial, tried)
    assert terms_to_adopt([tariff])[0][1].elasticity == (0.5, 0.5)
    assert [terms.elasticity for _, terms in terms_to_adopt([tariff, tried])] == [None, None]
