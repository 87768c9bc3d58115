"""The best prices by stock."""

from threading import Event

import numpy as np
import pytest
from scipy.optimize import minimize

import bikeshare_widgets as bw
from benchmarks.stock import best_policy
from tests.markov_chain import by_stock, solve_chain

TOWN = bw.example("busy-station")


@pytest.mark.parametrize(
    ("name", "revenue"),
    [
        ("balanced", 449.67),
        ("busy-station", 421.17),
        ("popular-destination", 416.29),
        ("opposed-flows", 203.11),
    ],
)
def test_the_curves_earn_what_a_climb_on_eight_knots_found(name, revenue):
    best = bw.optimize(bw.example(name), "stock", bounds=(3, 8))
    assert best.outcome.revenue >= revenue
    assert 3 <= best.prices.values.min() <= best.prices.values.max() <= 8


def test_a_search_on_the_markov_chain_finds_the_same_prices():
    town = bw.Network([5, 2], [[0.3, 0.7], [0.6, 0.4]], 0.5, 3)

    def loss(table):
        chain = solve_chain(town, by_stock(table.reshape(2, 3)))
        return -chain["revenue"] - chain["accepted"]

    found = minimize(loss, np.full(6, 5.0), bounds=[(3, 8)] * 6)
    best = bw.optimize(town, "stock", ride_value=1)
    assert best.objective == pytest.approx(-found.fun, rel=1e-7)
    assert best.prices.values.ravel() == pytest.approx(found.x, abs=0.02)


def test_the_best_policy_of_all_earns_the_same_at_one_station_and_a_little_more_at_two():
    alone = bw.Network([6], [[1]], 1, 5)
    assert bw.optimize(alone, "stock").objective == pytest.approx(best_policy(alone, 3, 8))
    pair = bw.Network([4, 2], [[0.5, 0.5]] * 2, 1, 8)
    assert 0.98 < bw.optimize(pair, "stock").objective / best_policy(pair, 3, 8) < 1


def test_prices_keep_to_a_step_and_to_each_stations_bounds():
    rules = {"bounds": ([3, 5, 4, 3], [8, 5, 6.2, 8]), "step": 0.5}
    best = bw.optimize(TOWN, "stock", **rules)
    values = best.prices.values
    assert (values % 0.5 == 0).all()
    assert (values[1] == 5).all()
    assert (values[2].min(), values[2].max()) == (4, 6)
    assert best.objective > 1.02 * bw.optimize(TOWN, "origin", **rules).objective


def test_the_frontier_trades_revenue_for_rides():
    frontier = bw.frontier(TOWN, "stock", ride_values=[0, 3])
    assert frontier.accepted[1] > frontier.accepted[0]
    assert frontier.revenue[1] < frontier.revenue[0]


def test_a_cancelled_search_keeps_prices_no_worse_than_the_base_price():
    cancel = Event()
    best = bw.optimize(TOWN, "stock", progress=lambda _: cancel.set(), cancel=cancel)
    assert best.cancelled
    assert 368.02 < best.objective < 421


def test_other_rules_and_staff_moves_are_refused():
    with pytest.raises(bw.InputError, match="Leave out tiers and a lowest availability"):
        bw.optimize(TOWN, "stock", tiers=3, min_availability=0.5)
    with pytest.raises(bw.InputError, match="live prices"):
        bw.optimize(bw.example("edinburgh"), "stock")
