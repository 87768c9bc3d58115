import numpy as np
import pytest

import bikeshare_widgets as bw
from tests.markov_chain import solve_chain
from tests.networks import random_network


def test_the_curve_matches_the_markov_chain_of_each_fleet():
    network = random_network(np.random.default_rng(2), 2, 4, staffed=True)
    curve = bw.fleet_curve(network, 6)
    assert curve.bikes.tolist() == [1, 2, 3, 4]
    for k, bikes in enumerate(curve.bikes):
        chain = solve_chain(network.replace(bikes=bikes), np.full((2, 2), 6))
        assert curve.revenue[k] == pytest.approx(chain["revenue"])
        assert curve.profit[k] == pytest.approx(chain["profit"])
        assert curve.lowest_availability[k] == pytest.approx(chain["availability"].min())
        everyone = chain["accepted"] + chain["rejected"]
        assert curve.availability[k] == pytest.approx(chain["accepted"] / everyone)


@pytest.fixture
def even_pair():
    """With instant rides, k bikes give an availability a = k/(k + 1), and 100 a in fares."""
    return bw.fleet_curve(bw.Network([10, 10], [[0, 1], [1, 0]], 0, 5))


@pytest.mark.parametrize(("cost", "bikes"), [(60, 0), (4, 4), (0.001, 315)])
def test_the_best_fleet_ends_with_the_last_bike_that_pays(even_pair, cost, bikes):
    assert even_pair.best_fleet(cost) == bikes  # Bike k adds 100 / (k (k + 1)).


@pytest.mark.parametrize(("target", "bikes"), [(0.3, 1), (0.88, 8), (0.9985, 666)])
def test_the_smallest_fleet_just_meets_the_target(even_pair, target, bikes):
    assert even_pair.smallest_fleet(target) == bikes


def test_an_unreachable_target_names_the_station():
    with pytest.raises(ValueError, match=r'"North" stays below 50%.*pile up at "East"'):
        bw.fleet_curve(bw.example("busy-station")).smallest_fleet(0.6)


def test_free_bikes_have_no_best_fleet(even_pair):
    with pytest.raises(ValueError, match="cost of a bike is 0"):
        even_pair.best_fleet(0)
