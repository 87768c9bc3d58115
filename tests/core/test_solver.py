import numpy as np
import pytest
from hypothesis import given, strategies
from numpy.testing import assert_allclose

from bikeshare_widgets.core.mva import mva
from bikeshare_widgets.core.solver import last_two_steps, solve
from tests.networks import seeds

# As the test suites of Octave's queueing package and of LQNS quote them.
PUBLISHED = {
    "Jain, The Art of Computer Systems Performance Analysis": (
        ([2, 3, 1], 4, 20),
        [1.991, 16.177, 0.5],
    ),
    "Bolch et al., Queueing Networks and Markov Chains, example 8.3": (
        ([0.02, 0.08, 0.08, 0.06], 0, 6),
        [0.244, 2.261, 2.261, 1.234],
    ),
    "Lazowska et al., Quantitative System Performance": (
        ([0.605, 2.1, 1.35], 15, 3),
        [0.0976, 0.3947, 0.235],
    ),
}


@pytest.mark.parametrize("source", PUBLISHED)
def test_mva_gives_the_published_queue_lengths(source):
    (loads, delay, jobs), expected = PUBLISHED[source]
    assert solve(np.array(loads, float), delay, jobs).parked == pytest.approx(expected, abs=6e-4)


@given(
    seeds,
    strategies.integers(1, 300),
    strategies.integers(200, 3000),
    strategies.sampled_from([0, 0.01, 1, 10]),
    strategies.sampled_from([0, 1e-3, 0.3, 1, 3, 1e4]),
)
def test_both_solvers_agree(seed, stations, bikes, unevenness, delay_per_bike):
    loads = np.random.default_rng(seed).lognormal(0, unevenness, stations)
    delay = delay_per_bike * bikes * loads.max()
    plain = list(mva(loads, delay, bikes))[-2:]
    for fast, exact in zip(last_two_steps(loads, delay, bikes), plain, strict=True):
        assert fast[0] == pytest.approx(exact[0], rel=1e-10)
        assert_allclose(fast[1], exact[1], rtol=1e-10)


@pytest.mark.parametrize(("stations", "bikes"), [(1, 10**6), (5000, 200), (5000, 10**6)])
def test_equal_loads_at_the_limits_of_size_match_the_closed_form(stations, bikes):
    solution = solve(np.ones(stations), 0, bikes)
    assert solution.throughput == pytest.approx(bikes / (bikes + stations - 1), rel=1e-10)
    assert_allclose(solution.parked, bikes / stations, rtol=1e-9)
