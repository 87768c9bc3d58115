"""Mean value analysis: the exact long-run state, built up one bike at a time.

A bike that reaches station i finds there, on average, the queue Q_i of a system with one bike
fewer. With loads y_i and the delay Z of all routes together, from Q_i(0) = 0:

    X(k)   = k / (Z + Σ_i y_i (1 + Q_i(k−1)))
    Q_i(k) = X(k) y_i (1 + Q_i(k−1))
"""

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Vector


def mva(loads: Vector, delay: float, bikes: int) -> Iterator[tuple[float, Vector]]:
    """Yield the throughput X(k) and the parked bikes Q(k) for k = 1 … ``bikes``."""
    total = np.ones(len(loads)).dot  # On short vectors this is three times as fast as sum().
    parked = np.zeros(len(loads))
    for fleet in range(1, bikes + 1):
        waits = loads + loads * parked
        throughput = fleet / (delay + total(waits))
        parked = waits * throughput
        yield throughput, parked


def throughputs(loads: Vector, delay: float, bikes: int) -> Vector:
    """Return X(1) … X(K)."""
    return np.fromiter((step[0] for step in mva(loads, delay, bikes)), float, bikes)
