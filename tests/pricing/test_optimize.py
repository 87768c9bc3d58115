import itertools
import re
import threading

import numpy as np
import pytest
from hypothesis import given, settings, strategies
from scipy.optimize import minimize

import bikeshare_widgets as bw
from bikeshare_widgets.pricing import fine
from tests.networks import ALLOCATIONS, random_network, random_prices, seeds

pytestmark = pytest.mark.filterwarnings("ignore:Part of this gain")


def profit(network, allocation, values):
    return bw.evaluate(network, bw.Prices(allocation, values)).profit


def test_with_bikes_to_spare_the_best_price_is_half_the_limit():
    network = bw.Network([1, 1], [[0, 1], [1, 0]], 0.1, 100, base_price=3, limit_price=14)
    assert bw.optimize(network, "uniform").prices.values == pytest.approx([7], abs=0.02)
    assert bw.optimize(network, "uniform", ride_value=4).prices.values == pytest.approx(
        [5], abs=0.02
    )


@pytest.mark.parametrize("allocation", ["uniform", "origin", "destination"])
def test_a_small_grid_is_searched_whole(allocation):
    network = random_network(np.random.default_rng(4), 3, 12)
    lists = itertools.product(range(3, 9), repeat=1 if allocation == "uniform" else 3)
    expected = max(profit(network, allocation, values) for values in lists)
    best = bw.optimize(network, allocation, bounds=(3, 8), step=1)
    assert best.outcome.profit == pytest.approx(expected, rel=1e-12)


def test_a_binding_floor_matches_a_general_solver():
    network = bw.example("busy-station")
    served = {
        "type": "ineq",
        "fun": lambda t: bw.evaluate(network, bw.Prices.by_origin(t)).availability - 0.93,
    }
    peer = minimize(
        lambda t: -profit(network, "origin", t), [7] * 4, bounds=[(3, 9)] * 4, constraints=served
    )
    best = bw.optimize(network, "origin", bounds=(3, 9), min_availability=0.93)
    assert 0.93 <= best.outcome.availability.min() < 0.9301
    assert best.outcome.profit == pytest.approx(-peer.fun, rel=1e-4)


@pytest.mark.slow
@settings(max_examples=60)
@given(
    seeds,
    strategies.sampled_from(ALLOCATIONS),
    strategies.sampled_from([None, 0.5, 2.5]),
    strategies.sampled_from([None, 1, 2]),
    strategies.booleans(),
)
def test_the_optimum_is_allowed_and_never_below_the_base_price(
    seed, allocation, step, tiers, moves
):
    random = np.random.default_rng(seed)
    network = random_network(random, int(random.integers(1, 4))).replace(base_price=5)
    best = bw.optimize(network, allocation, step=step, tiers=tiers, moves=moves)
    values = best.prices.values
    assert best.outcome.profit >= bw.evaluate(network).profit - 1e-9
    assert best.outcome.profit == pytest.approx(bw.evaluate(best.network, best.prices).profit)
    assert values.min() >= 3
    assert values.max() <= 8
    assert step is None or not (values % step).any()
    assert tiers is None or len(np.unique(values)) <= tiers


def test_the_optimum_is_the_same_on_every_run():
    network = bw.example("opposed-flows")
    assert bw.optimize(network, "route").prices == bw.optimize(network.replace(), "route").prices


@pytest.mark.parametrize("options", [{}, {"step": 0.5}, {"tiers": 2}, {"step": 1, "tiers": 3}])
@pytest.mark.parametrize("allocation", ["origin", "destination", "route"])
def test_equal_bounds_fix_a_station(allocation, options):
    bounds = ([3, 4.2, 3, 3], [8, 4.2, 8, 8])
    best = bw.optimize(bw.example("busy-station"), allocation, bounds=bounds, **options)
    assert np.all(best.prices.values[1] == 4.2)
    assert np.all(best.prices.values[0] != 4.2) or "tiers" in options


@pytest.mark.parametrize("allocation", ["origin", "route"])
def test_steps_in_a_city_do_at_least_as_well_as_rounding(allocation):
    network = bw.example("edinburgh")
    rounded = np.round(bw.optimize(network, allocation).prices.values * 10) / 10
    best = bw.optimize(network, allocation, step=0.1)
    assert best.prices.values.tolist() == best.prices.values.round(1).tolist()
    assert best.outcome.profit >= profit(network, allocation, rounded)


def test_more_tiers_earn_more():
    network = bw.example("edinburgh")
    one, three, fine = (bw.optimize(network, tiers=tiers) for tiers in (1, 3, None))
    assert one.objective == pytest.approx(fine.uniform.profit)
    assert len(np.unique(three.prices.values)) == 3
    assert (one.objective + fine.objective) / 2 < three.objective < fine.objective


@pytest.mark.parametrize("options", [{}, {"min_availability": 0.75}, {"moves": True}])
def test_shadow_prices_reach_the_optimum_of_all_route_prices(monkeypatch, options):
    network = random_network(np.random.default_rng(8), 12, 150, demand_rule="route")
    direct = bw.optimize(network, "route", **options)
    monkeypatch.setattr(fine, "MANY_PRICES", 0)
    assert bw.optimize(network, "route", **options).objective == pytest.approx(
        direct.objective, rel=1e-5
    )


def test_edinburgh_gains_what_the_model_promises():
    network = bw.example("edinburgh")
    assert bw.optimize(network).gain == pytest.approx(0.03395, abs=1e-5)
    floored = bw.optimize(network, min_availability=0.8)
    assert floored.gain == pytest.approx(0.0271, abs=1e-4)
    assert floored.outcome.availability.min() >= 0.8


@pytest.mark.slow
def test_prices_replace_some_of_edinburghs_staff_moves():
    network = bw.example("edinburgh").replace(move_cost=5)
    best = bw.optimize(network, moves=True)
    assert best.gain >= 0.077
    assert 0.5 < best.outcome.moves / bw.evaluate(network).moves < 0.7
    assert best.outcome.worst_served in str(best.report())
    served = bw.optimize(network, moves=True, min_availability=0.8)
    assert served.outcome.availability.min() >= 0.8
    assert 0 < served.gain < best.gain


def test_staff_start_work_only_where_it_pays():
    network = bw.example("opposed-flows")
    cheap, dear = (bw.optimize(network.replace(move_cost=c), moves=True) for c in (1, 100))
    assert cheap.network.removals.argmax() == 3
    assert cheap.objective > 1.5 * dear.objective
    assert not dear.network.removals.any()
    assert dear.objective == pytest.approx(201.60768)
    with pytest.warns(UserWarning, match="cost nothing"):
        bw.optimize(network, moves=True)


def test_an_unreachable_floor_names_the_station_in_the_way():
    with pytest.raises(ValueError, match='"North" stands in the way'):
        bw.optimize(bw.example("opposed-flows"), min_availability=0.8)


@pytest.mark.parametrize("options", [{}, {"step": 0.5}, {"tiers": 3}])
def test_cancelling_keeps_the_best_prices_so_far(options):
    network, cancel, shares = bw.example("edinburgh"), threading.Event(), []

    def progress(done):
        shares.append(done)
        if len(shares) == 6:
            cancel.set()

    early = bw.optimize(network, progress=progress, cancel=cancel, **options)
    assert early.cancelled
    assert len(shares) < 12
    assert shares == sorted(shares)
    assert 0 < early.gain < bw.optimize(network, **options).gain
    assert early.upper_bound > bw.optimize(network, **options).objective
    assert len(np.unique(early.prices.values)) <= (11 if options else 75)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"allocation": "zone"}, "Choose from uniform, origin"),
        ({"bounds": (3, 10)}, "The highest price is 10"),
        ({"bounds": (3, [10, 8, 8, 8])}, 'highest price from "North" is 10'),
        ({"bounds": ([3, 9, 3, 3], 8)}, 'lowest price from "East" is 9'),
        ({"bounds": (float("nan"), 8)}, "is nan"),
        ({"bounds": ([3, 3], 8)}, "shape (4,), not (2,)"),
        ({"bounds": 5}, "must be a pair"),
        ({"bounds": (3.2, 3.8), "step": 1}, "No multiple of the step 1"),
        ({"step": 0}, "step is 0"),
        ({"tiers": 0}, "tiers is 0"),
        ({"tiers": 2, "bounds": ([3, 4, 5, 6], [3, 4, 5, 6])}, "at least 4 different prices"),
        ({"min_availability": 80}, "availability is 80"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        bw.optimize(bw.example("balanced"), **options)


def test_the_frontier_trades_revenue_for_rides():
    network = bw.example("busy-station")
    frontier = bw.frontier(network, ride_values=[0, 1, 3])
    assert frontier.revenue[0] == pytest.approx(404.64866)
    assert np.all(np.diff(frontier.revenue) < 0)
    assert np.all(np.diff(frontier.accepted) > 0)
    assert frontier.imbalance[2] == bw.evaluate(network, frontier.prices[2]).imbalance
    rival = bw.evaluate(network, random_prices(np.random.default_rng(0), "origin", 4))
    assert frontier.revenue[2] + 3 * frontier.accepted[2] > rival.revenue + 3 * rival.accepted
