"""The simulator against the formulas, a Markov chain and closed forms."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings

import bikeshare_widgets as bw
from bikeshare_widgets.base.progress import Monitor
from bikeshare_widgets.simulation.stationary import draw_parked
from tests.markov_chain import by_stock, solve_chain
from tests.networks import random_network, random_prices, seeds


def near(estimate, exact):
    """Twice the 95% interval, which a correct estimate misses once in 10,000 times."""
    return np.all(np.abs(estimate.mean - exact) <= estimate.high - estimate.low + 1e-12)


@pytest.mark.parametrize("distribution", ["exponential", "fixed", "lognormal"])
@pytest.mark.slow
def test_intervals_cover_the_exact_figures_at_their_stated_rate(distribution):
    random = np.random.default_rng(1)
    network, prices = random_network(random, 3, 25, staffed=True), random_prices(random, "route", 3)
    exact = bw.evaluate(network, prices)
    runs = [
        bw.simulate(network, prices, duration=8, seed=seed, ride_distribution=distribution)
        for seed in range(300)
    ]
    for name in ("revenue", "profit", "accepted", "rejected", "moves", "availability", "parked"):
        pairs = [(getattr(run, name), getattr(exact, name)) for run in runs]
        covered = np.mean([(e.low <= value) & (value <= e.high) for e, value in pairs])
        # Three standard errors of a share of 0.95 in 300 draws are 0.038.
        assert covered == pytest.approx(0.95, abs=0.038), name


def test_the_default_start_is_a_draw_from_the_stationary_distribution():
    network = random_network(np.random.default_rng(2), 2, 4, staffed=True)
    chain = solve_chain(network, np.full((2, 2), 5.0))
    uniform = np.random.default_rng(0).random((200_000, 2))
    parked = draw_parked(bw.evaluate(network, 5), uniform, Monitor())
    for station, chances in enumerate(chain["distributions"]):
        assert np.bincount(parked[:, station]) / len(parked) == pytest.approx(chances, abs=0.004)


def chain_with_docks(network, nearest):
    """Solve a network with finite docks, in which all rides take the same mean time."""
    size, docks = len(network.ids), network.docks
    places = itertools.combinations_with_replacement(range(2 * size), network.bikes)
    states = [tuple(np.bincount(bikes, minlength=2 * size)) for bikes in places]
    states = [state for state in states if (state[:size] <= docks).all()]
    generator = np.zeros((len(states), len(states)))
    for (row, state), i, j in itertools.product(enumerate(states), range(size), range(size)):
        for source, docking, rate in [
            (i, False, network.request_rates[i] * network.routing[i, j]),
            (i, True, network.removals[i] * network.deliveries[j] / network.deliveries.sum()),
            (size + j, True, (i == j) * state[size + j] / network.ride_times[0, 0]),
        ]:
            if state[source]:
                after = list(state)
                after[source] -= 1
                room = [k for k in nearest[j] if after[k] < docks[k]]
                after[room[0] if docking else size + j] += 1
                generator[row, states.index(tuple(after))] += rate
                generator[row, row] -= rate
    generator[:, 0] = 1
    chances, counts = np.linalg.solve(generator.T, np.eye(len(states))[0]), np.array(states)
    parked, riding = counts[:, :size], counts[:, size:]
    return {
        "parked": chances @ parked,
        "availability": chances @ (parked > 0),
        "accepted": chances @ (parked > 0) @ network.request_rates,
        "moves": chances @ (parked > 0) @ network.removals,
        "diverted": chances @ (riding * (parked == docks)).sum(axis=1) / network.ride_times[0, 0],
    }


def test_finite_docks_match_the_markov_chain():
    network = bw.Network(
        [1, 3, 2],
        [[0.2, 0.3, 0.5], [0.7, 0.1, 0.2], [0.6, 0.4, 0]],
        0.25,
        4,
        docks=[1, 2, 2],
        coordinates=[(0, 0), (10, 0), (30, 0)],
        removals=[0, 0, 0.7],
        deliveries=[2, 1, 0],
    )
    exact = chain_with_docks(network, nearest=[(0, 1, 2), (1, 0, 2), (2, 1, 0)])
    run = bw.simulate(network, docks=True, duration=20_000)
    assert exact["diverted"] > 0.5
    for name, value in exact.items():
        assert near(getattr(run, name), value), name


@settings(max_examples=25)
@given(seeds)
def test_bikes_are_conserved_and_docks_never_overflow(seed):
    random = np.random.default_rng(seed)
    network = random_network(random)
    size = len(network.ids)
    docks = 1 + random.multinomial(network.bikes, np.full(size, 1 / size))
    # Demand stops after the first hour, so that every bike comes home.
    profile = np.tile(168 * np.eye(168)[0], (size, 1))
    network = network.replace(docks=docks, weekly_profile=profile)
    run = bw.simulate(
        network, docks=True, weekly_profile=True, duration=60, replications=2, seed=seed
    )
    assert run.stock[-1].sum() == network.bikes
    assert (run.stock >= 0).all()
    assert (run.stock <= docks).all()


def test_each_station_follows_its_own_weekly_profile():
    profile = np.array([[2] * 84 + [0] * 84, [0.5] * 84 + [1.5] * 84])
    network = bw.Network([3, 8], np.eye(2)[::-1], 0.01, 5000, weekly_profile=profile)
    run = bw.simulate(network, weekly_profile=True, start="even", duration=84, replications=100)
    assert near(run.accepted, 3 * 2 + 8 * 0.5)
    assert run.stock[-1] == pytest.approx([2500 - 84 * 2, 2500 + 84 * 2], abs=12)


@pytest.mark.parametrize(
    ("distribution", "home_at_half_time"),
    [("fixed", 0), ("exponential", 0.393), ("lognormal", 0.261)],
)
def test_ride_times_have_the_distribution_asked_for(distribution, home_at_half_time):
    """All bikes leave at once for a station where nobody comes: Φ((ln ½ + σ²/2)/σ) is 0.261."""
    network = bw.Network([1e6, 1e-9], np.eye(2)[::-1], 1.0, 1000)
    run = bw.simulate(network, start=[1000, 0], duration=0.5, ride_distribution=distribution)
    assert run.stock[-1, 1] / 1000 == pytest.approx(home_at_half_time, abs=0.012)


def test_a_comparison_covers_the_exact_gain_and_is_sharper_than_two_runs():
    network = bw.example("busy-station")
    prices = bw.Prices.by_origin([5.6, 5, 5, 5])
    both = bw.compare(network, prices, duration=300, replications=40)
    exact, base = bw.evaluate(network, prices).profit, bw.evaluate(network).profit
    assert near(both.profit, exact - base)
    assert near(both.gain, exact / base - 1)
    apart = np.hypot(*(run.profit.high - run.profit.low for run in (both.first, both.second)))
    assert both.profit.high - both.profit.low < 0.6 * apart


def test_a_price_list_differs_from_itself_by_nothing():
    gain = bw.compare(bw.example("opposed-flows"), 6, 6, duration=50).gain
    assert (gain.low, gain.high) == (0, 0)


def test_prices_by_stock_start_from_and_keep_to_the_markov_chain():
    network = random_network(np.random.default_rng(3), 2, 5, staffed=False, base="origin")
    table = np.array([[9, 4, 6], [2, 8, 5.0]])
    prices, chain = bw.Prices.by_stock(table), solve_chain(network, by_stock(table))
    uniform = np.random.default_rng(0).random((200_000, 2))
    parked = draw_parked(bw.evaluate(network, prices), uniform, Monitor())
    for station, chances in enumerate(chain["distributions"]):
        shares = np.bincount(parked[:, station], minlength=6) / len(parked)
        assert shares == pytest.approx(chances, abs=0.004)
    run = bw.compare(network, prices, 1, duration=500).first
    for name in ("revenue", "accepted", "rejected", "availability", "parked"):
        assert near(getattr(run, name), chain[name]), name
