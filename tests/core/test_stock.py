"""Prices by stock, against the Markov chain, fixed prices and a convolution of logarithms."""

import numpy as np
import pytest
from scipy.special import gammaln, logsumexp

import bikeshare_widgets as bw
from benchmarks.cities import gravity_city
from bikeshare_widgets.core.stock import StockGradient
from tests.histories import town_history, town_month
from tests.markov_chain import by_stock, solve_chain
from tests.networks import random_network

FIGURES = ("availability", "parked", "riding", "accepted", "rejected", "revenue", "profit")


def town_and_table(seed, stations, bikes, stocks):
    random = np.random.default_rng(seed)
    network = random_network(random, stations, bikes, staffed=False, base="origin")
    return network, random.uniform(-2, 9.9, (stations, stocks))


@pytest.mark.parametrize(
    ("stations", "bikes", "stocks"), [(1, 1, 1), (1, 9, 4), (2, 6, 3), (2, 5, 5), (3, 3, 7)]
)
def test_every_figure_matches_the_markov_chain(stations, bikes, stocks):
    network, table = town_and_table(bikes, stations, bikes, stocks)
    outcome = bw.evaluate(network, bw.Prices.by_stock(table))
    chain = solve_chain(network, by_stock(table))
    for name in FIGURES:
        assert getattr(outcome, name) == pytest.approx(chain[name], rel=1e-9, abs=1e-12), name
    for station, chances in enumerate(chain["distributions"]):
        assert outcome.distribution(station) == pytest.approx(chances, abs=1e-12)
    larger = solve_chain(network.replace(bikes=bikes + 1), by_stock(table))
    assert outcome.extra_bike == pytest.approx(larger["profit"] - chain["profit"], abs=1e-9)


@pytest.mark.parametrize(
    "network",
    [
        bw.example("opposed-flows"),
        bw.example("balanced").replace(ride_times=0),
        bw.Network([3, 5, 4], [[0, 0.5, 0.5], [0, 0.2, 0.8], [0, 0.6, 0.4]], bikes=12),
        gravity_city(600, staffed=False),
    ],
    ids=["uneven", "no time riding", "a station that bikes only leave", "6,000 bikes"],
)
def test_flat_curves_give_what_origin_prices_do(network):
    prices = np.random.default_rng(0).uniform(4, 6, len(network.ids))
    fixed = bw.evaluate(network, bw.Prices.by_origin(prices))
    flat = bw.evaluate(network, bw.Prices.by_stock(np.tile(prices[:, None], 3)))
    for name in ("availability", "parked", "rejected", "revenue", "imbalance", "extra_bike"):
        assert getattr(flat, name) == pytest.approx(getattr(fixed, name), rel=1e-9, abs=1e-9), name
    assert flat.bike_values == pytest.approx(fixed.bike_values, rel=1e-6, abs=1e-6)


def log_power(logs, times):
    """Convolve a factor with itself, all in logarithms."""
    if times == 1:
        return logs
    half = log_power(logs, times // 2)
    whole = log_convolve(half, half)
    return log_convolve(whole, logs) if times % 2 else whole


def log_convolve(first, second):
    return np.array(
        [np.logaddexp.reduce(first[: n + 1] + second[n::-1]) for n in range(len(first))]
    )


@pytest.mark.parametrize(
    ("stations", "bikes", "curve"),
    [
        pytest.param(600, 6000, np.linspace(8, 3, 20), marks=pytest.mark.slow),
        (60, 600, np.linspace(8, 3, 20)),
        (5, 200, [0] * 20 + [9.9]),  # One station hoards nearly all bikes, and any may be the one.
        (5, 200, [0] * 5 + [9.95] * 50 + [0]),
    ],
)
def test_like_stations_match_a_convolution_of_logarithms(stations, bikes, curve):
    network = bw.Network([25] * stations, np.full((stations, stations), 1 / stations), 0.2, bikes)
    counts = np.arange(bikes + 1)
    rates = 5 * (10 - np.take(curve, counts[:-1], mode="clip"))
    own = np.append(0, -np.log(rates).cumsum())
    road = counts * np.log(0.2 * stations) - gammaln(counts + 1)
    weights = own + log_convolve(road, log_power(own, stations - 1))[::-1]
    chances = np.exp(weights - logsumexp(weights))

    outcome = bw.evaluate(network, bw.Prices.by_stock([curve] * stations))
    assert outcome.distribution(0) == pytest.approx(chances, abs=1e-10)
    assert outcome.parked == pytest.approx(chances @ counts, rel=1e-9)
    assert outcome.accepted == pytest.approx(stations * chances[1:] @ rates, rel=1e-9)


@pytest.mark.slow
def test_no_history_or_town_charges_them():
    history = town_history()
    prices = bw.Prices.by_stock([[6, 5]] * len(history.network.ids))
    town, _, calibration = town_month("crowded")
    for attempt in (
        lambda: bw.replay(history, prices),
        lambda: bw.reconstruct(calibration, charged=prices),
        lambda: town.run(prices),
    ):
        with pytest.raises(bw.InputError, match=r"no history or town.*live prices"):
            attempt()


def test_the_gradient_matches_finite_differences():
    network, table = town_and_table(3, 3, 9, 4)

    def objective(values):
        outcome = bw.evaluate(network, bw.Prices.by_stock(values))
        return outcome.profit + 1.5 * outcome.accepted

    steps = 1e-6 * np.eye(table.size).reshape(-1, *table.shape)
    expected = [(objective(table + step) - objective(table - step)) / 2e-6 for step in steps]
    slopes = StockGradient(bw.evaluate(network, bw.Prices.by_stock(table)).state, 1.5).prices()
    assert slopes.ravel() == pytest.approx(expected, rel=1e-5, abs=1e-7)


def test_a_bikes_worth_is_what_sending_riders_there_instead_would_earn():
    network, table = town_and_table(4, 3, 9, 4)
    network, prices = network.replace(ride_times=0.5), bw.Prices.by_stock(table)
    outcome, routing = bw.evaluate(network, prices), network.routing.copy()
    routing[0] += [0, -1e-7, 1e-7]
    gain = bw.evaluate(network.replace(routing=routing), prices).profit - outcome.profit
    redirected = 1e-7 * outcome.to_frame().accepted.iloc[0]
    assert gain / redirected == pytest.approx(np.diff(outcome.bike_values)[1], rel=1e-4)


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (
            lambda town, p: bw.evaluate(
                town.replace(removals=[1, 0, 0, 0], deliveries=[0, 1, 0, 0]), p
            ),
            "product form.*live prices",
        ),
        (lambda town, p: town.replace(base_price=p), "no base price.*live prices"),
        (lambda town, p: bw.evaluate(town.replace(limit_price=7), p), '"North" is 8. Nobody'),
        (lambda town, p: bw.fleet_curve(town, p), "one fleet"),
        (lambda town, p: bw.Prices.by_stock([8, 5]), "a row for each station"),
        (lambda town, p: bw.Prices.by_stock([[], []]), "a row for each station"),
        (lambda town, p: bw.evaluate(town, bw.Prices.by_stock([[8, 5]])), "for 1 stations"),
        (
            lambda town, p: bw.evaluate(
                gravity_city(30, staffed=False).replace(bikes=10**6), bw.Prices.by_stock([[5]] * 30)
            ),
            "too much memory",
        ),
        (
            lambda town, p: bw.evaluate(
                town.replace(bikes=400), bw.Prices.by_stock([[0] * 90 + [9.9999999]] * 4)
            ),
            "swing too far",
        ),
    ],
)
def test_what_has_no_exact_answer_is_refused(attempt, words):
    with pytest.raises(bw.InputError, match=words):
        attempt(bw.example("balanced"), bw.Prices.by_stock([[8, 5]] * 4))
