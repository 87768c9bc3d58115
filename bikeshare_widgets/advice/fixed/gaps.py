"""Keeping the prices of stations that are a short walk apart within a largest gap."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from ...base.arrays import Matrix, Vector
from ...base.geometry import in_metres
from ...history.result import History

SHORT_WALK = 500
"""In metres."""

_SLACK = 1e-9


def near_pairs(history: History) -> NDArray[np.int64]:
    """Return the pairs of stations that are a short walk apart, each both ways round: (2, M)."""
    if (coordinates := history.network.coordinates) is not None:
        pairs = KDTree(in_metres(coordinates)).query_pairs(SHORT_WALK + 5, output_type="ndarray").T
    else:
        rows, ranks = np.nonzero(history.rebuilt.paths.metres <= SHORT_WALK)
        pairs = np.array([rows, history.rebuilt.paths.stations[rows, ranks]])
    return np.hstack([pairs, pairs[::-1]]).astype(np.int64)


def lowered(
    prices: Matrix, pairs: NDArray[np.int64], gap: float, ladder: Vector | None = None
) -> Matrix:
    """Return the highest prices, at most these, that keep the gap, and to a ladder if given."""
    while True:
        caps = prices.copy()
        np.minimum.at(caps, pairs[0], prices[pairs[1]] + gap)
        too_high = caps < prices - _SLACK
        if not too_high.any():
            return prices
        if ladder is not None:
            caps = ladder[ladder.searchsorted(caps + _SLACK) - 1]
        prices = np.where(too_high, caps, prices)


def raised(prices: Matrix, pairs: NDArray[np.int64], gap: float) -> Matrix:
    """Return the lowest prices, at least these, that keep the gap."""
    return -lowered(-prices, pairs, gap)
