"""Tariffs that keep an operator's rules, and what they earn in the town."""

import numpy as np
import pandas as pd
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.tariffs.sign import sign_of
from tests.histories import town_history, town_month


def advise(**rules):
    return bw.advise(town_history(), elasticity=1, **rules)


def schedules(advice):
    return np.unique(advice.tariff.by_period, axis=0, return_inverse=True)[1].ravel()


@pytest.mark.slow
def test_three_zones_fit_on_a_sign_and_earn_what_they_promise():
    advice, town = advise(zones=3, step=0.25), town_month()[0]
    assert (
        len(set(zip(advice.zones, schedules(advice), strict=True))) == len(set(advice.zones)) == 3
    )
    assert (advice.tariff.values % 0.25 == 0).all()
    assert sign_of(advice.tariff).header == ["Prices", "Zone A", "Zone B", "Zone C"]
    assert 0 < advice.gain.low < town.true_gain(advice.tariff) < advice.gain.high
    assert list(advice.gain_by_zones) == [1, 2, 3, 5, None]
    assert advice.gain_by_zones[1] < advice.gain_by_zones[3] < advice.gain_by_zones[None]


@pytest.mark.slow
def test_an_operators_own_zones_share_one_peak_price():
    plan = town_month()[0].plan
    names = np.where(plan.homes > plan.jobs, "Homes", "Centre")
    advice = advise(zones=dict(zip(town_history().network.ids, names, strict=True)), peaks="shared")
    prices = advice.candidate.tariff.values
    for name in set(names):
        (weekday, weekend), *others = prices[names == name]
        assert (np.array(others) == [weekday, weekend]).all()
        assert (weekday[0], weekday[1]) == (weekday[2], weekday[3])
        assert np.ptp(weekend) == 0
    assert np.ptp(prices) > 0


@pytest.mark.slow
def test_kept_stations_and_the_largest_gap_hold_together():
    names, near = town_history().network.names, town_month()[0].plan.distances < 490
    prices = advise(keep=[names[0], "2"], max_gap=0.5, step=0.25).candidate.tariff.by_period
    assert (prices[:2] == 5).all()
    assert abs(prices[:, None] - prices)[near].max() == 0.5
    assert np.ptp(prices, axis=0).max() > 0.5


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"zones": 0}, "number of zones"),
        ({"zones": {"1": "North"}}, "no zone for 23 stations"),
        ({"zones": ["North"] * 21 + [None, np.nan, pd.NA]}, "no zone for 3 stations"),
        ({"zones": pd.Series({"1": "North", "2": np.nan})}, "no zone for 23 stations"),
        ({"zones": ""}, "no number, no file and no column"),
        ({"keep": pd.Series(["1", "Atlantis"])}, '"Atlantis"'),
        ({"keep": np.array([1, 99])}, '"99"'),
        ({"peaks": "shared", "bands": [6, 10, 16]}, "two or four time bands"),
        ({"max_gap": -1}, "largest gap"),
    ],
)
def test_rules_that_cannot_be_kept_are_named(rules, words):
    with pytest.raises(bw.InputError, match=words):
        advise(**rules)
