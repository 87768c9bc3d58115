"""A few tiers on a step."""

from itertools import combinations, product

import numpy as np
import pytest

import bikeshare_widgets as bw
from benchmarks.cities import gravity_city


def test_wider_bounds_do_no_worse():
    city = bw.example("edinburgh")
    bounds = [(4, 5), (4, 6), (3, 8)]
    gains = [bw.optimize(city, tiers=3, step=0.5, bounds=each).gain for each in bounds]
    assert gains == sorted(gains)
    assert gains[0] == pytest.approx(0.0237, abs=1e-4)


@pytest.mark.parametrize(("staffed", "seed"), [(True, 6), (True, 7), (False, 2)])
def test_two_tiers_match_trying_every_list(staffed, seed):
    city = gravity_city(6, staffed=staffed, seed=seed)
    pairs = combinations(np.arange(3, 7.1, 0.5), 2)
    lists = {prices for pair in pairs for prices in product(pair, repeat=6)}
    most = max(bw.evaluate(city, bw.Prices.by_origin(prices)).profit for prices in lists)
    assert bw.optimize(city, tiers=2, step=0.5, bounds=(3, 7)).objective == pytest.approx(most)


def test_the_report_names_the_tiers():
    best = bw.optimize(bw.example("edinburgh"), tiers=3, step=0.5, bounds=(4, 5))
    report = " ".join(str(best.report()).split())
    assert "Of 3 tiers allowed on a step of 0.5, the prices use 3" in report
    assert f"4.50 for {np.count_nonzero(best.prices.values == 4.5)} stations" in report
