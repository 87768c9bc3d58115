"""How long a ride takes, as a multiple of its route's mean.

A ride that is under way at a given moment is more likely a long one: its whole length has the
density x f(x), and a uniform share of that is left.
"""

import numpy as np

from ..base.arrays import Vector

DISTRIBUTIONS = ("exponential", "fixed", "lognormal")

SIGMA = 0.7
"""The standard deviation of a lognormal ride's logarithm."""


def whole_rides(distribution: str, random: np.random.Generator, count: int) -> Vector:
    """Draw the lengths of rides that are about to start. Their mean is 1."""
    if distribution == "exponential":
        return random.standard_exponential(count)
    if distribution == "lognormal":
        return random.lognormal(-(SIGMA**2) / 2, SIGMA, count)
    return np.ones(count)


def remaining_rides(distribution: str, random: np.random.Generator, count: int) -> Vector:
    """Draw the time that is left of rides under way."""
    rides = whole_rides(distribution, random, count)
    if distribution == "exponential":
        return rides
    length_bias = np.exp(SIGMA**2) if distribution == "lognormal" else 1.0
    return rides * length_bias * random.random(count)
