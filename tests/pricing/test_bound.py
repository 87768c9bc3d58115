import itertools

import numpy as np
import pytest
from hypothesis import given, settings, strategies

import bikeshare_widgets as bw
from tests.networks import ALLOCATIONS, random_network, random_prices, seeds


@pytest.mark.slow
@settings(max_examples=80)
@given(
    seeds,
    strategies.sampled_from(ALLOCATIONS),
    strategies.sampled_from([0, 2, -1]),
    strategies.booleans(),
    strategies.booleans(),
)
def test_no_prices_beat_the_bound(seed, allocation, ride_value, moves, floored):
    random = np.random.default_rng(seed)
    rule = {} if allocation in ("uniform", "origin") else {"demand_rule": "route"}
    network = random_network(random, int(random.integers(1, 5)), **rule)
    size = len(network.ids)
    floor = 0.98 * bw.evaluate(network, 6).availability.min() if floored else 0
    best = bw.optimize(
        network,
        allocation,
        bounds=(3, 8),
        ride_value=ride_value,
        moves=moves,
        min_availability=floor,
    )
    assert best.objective <= best.upper_bound

    rivals = [random_prices(random, allocation, size) for _ in range(15)]
    corners = itertools.islice(itertools.product([3, 5.5, 8], repeat=best.prices.values.size), 27)
    rivals += [bw.Prices(allocation, np.reshape(c, best.prices.values.shape)) for c in corners]
    for prices in rivals:
        staff = {"removals": random.exponential(2, size), "deliveries": random.random(size)}
        outcome = bw.evaluate(network.replace(**staff) if moves else network, prices)
        if outcome.availability.min() >= floor:
            assert outcome.profit + ride_value * outcome.accepted <= best.upper_bound


@pytest.mark.parametrize("allocation", ["uniform", "origin", "route"])
def test_the_bound_on_a_real_city_is_within_one_percent(allocation):
    best = bw.optimize(bw.example("edinburgh"), allocation)
    assert best.objective < best.upper_bound < 1.01 * best.objective


def test_the_mean_rule_has_no_bound_on_destination_prices():
    best = bw.optimize(bw.example("busy-station"), "destination")
    assert best.upper_bound is None
    assert "no bound" in str(best.report())
