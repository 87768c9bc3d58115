"""What a bike is worth, from each station as a birth-and-death chain on 0 … docks.

Requests come at the rate λ(t), and bikes at μ(t). The cost still to come, with q bikes, solves

    −∂C/∂t = λ (C(q−1) − C(q)) + μ (C(q+1) − C(q)) − C / T

backwards in time. A request at q = 0 costs c_empty instead, and an arrival at a full station
c_full. The horizon T lets the cost fade, as crews and neighbours take over. The m-th bike is worth
C(m−1) − C(m). This is the user dissatisfaction function of Raviv and Kolka (2013), used as a bid
price after Adelman (2007). Each quarter of an hour is one step of Euler's implicit method.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dgtsv
from scipy.ndimage import gaussian_filter1d

from ...base.arrays import Vector
from ...history.calendar import QUARTER, QUARTERS_PER_DAY
from ...playback.loop import Draw, Streets, play
from ...playback.policy import Policy
from ...playback.requests import Floats
from ...playback.tape import Tape

_ENDLESS = 10**8
_SMOOTHING = 1.5
"""In quarters of an hour."""

_DAYS_SOLVED = 2


class Flows(NamedTuple):
    """The ``requests`` and the ``arrivals`` in each quarter of an hour: (days or kinds, 96, N)."""

    requests: NDArray[np.float32]
    arrivals: NDArray[np.float32]

    @classmethod
    def wanted(cls, tape: Tape, policy: Policy, streets: Streets, sensitivity: Floats) -> "Flows":
        """Count who would ride under a policy's prices, if bikes never ran out."""
        size = len(policy.first_stock)
        endless = policy._replace(first_stock=np.full(size, _ENDLESS, np.int32))
        choices = play(tape, endless, streets, sensitivity, Draw()).choices
        asks = tape.events >= 0
        chosen = choices[np.where(asks, tape.events, -1 - tape.events)]
        station = np.where(asks, chosen["origin"], chosen["destination"])
        cells = (tape.times / QUARTER).astype(np.int64) * size + station
        shape, rode = (len(tape.days), QUARTERS_PER_DAY, size), chosen["origin"] >= 0
        return cls._make(
            np.bincount(cells[rode & kind], minlength=np.prod(shape))
            .astype(np.float32)
            .reshape(shape)
            for kind in (asks, ~asks)
        )

    def typical(self, days: NDArray[np.int64], kinds: NDArray[np.int64]) -> "Flows":
        """Return the means of some days, by kind. A kind that they lack takes after the other."""
        groups = [days[kinds[days] == kind] for kind in (0, 1)]
        return Flows._make(
            gaussian_filter1d(
                [flow[group if len(group) else days].mean(axis=0) for group in groups],
                _SMOOTHING,
                axis=1,
                mode="wrap",
            )
            for flow in self
        )


def worths(
    flows: Flows, docks: NDArray[np.int64], empty: Vector, full: float, horizon: float
) -> NDArray[np.float64]:
    """Return the worth of bike 1, 2, … in each hour of each kind of day: (48, N, most docks + 1).

    ``empty`` and ``full`` are the two costs, and the ``horizon`` is in hours. A bike that finds no
    dock is worth −``full``.
    """
    # All stations' chains, on both kinds of day, make one tridiagonal system.
    size, sizes = len(docks), np.tile(docks + 1, 2)
    chain, firsts = np.arange(2 * size).repeat(sizes), sizes.cumsum() - sizes
    stock = np.arange(len(chain)) - firsts[chain]
    is_empty, is_full = stock == 0, stock == sizes[chain] - 1
    requests, arrivals = (np.hstack(list(flow)).astype(float) for flow in flows)
    fading, cost = 1 + QUARTER / 3600 / horizon, np.zeros(len(chain))
    for _ in range(_DAYS_SOLVED):
        costs = np.zeros((24, len(chain)))
        for quarter in range(QUARTERS_PER_DAY - 1, -1, -1):
            cost[is_empty] += requests[quarter] * np.tile(empty, 2)
            cost[is_full] += arrivals[quarter] * full
            down, up = requests[quarter, chain] * ~is_empty, arrivals[quarter, chain] * ~is_full
            cost = dgtsv(-down[1:], fading + down + up, -up[:-1], cost)[3]
            costs[quarter // 4] += cost / 4
    bikes = np.arange(docks.max() + 1)
    cells = firsts.reshape(2, size, 1) + np.minimum(bikes, docks[:, None] - 1)
    worth = np.concatenate([costs[:, kind] - costs[:, kind + 1] for kind in cells])
    return np.where(bikes < docks[:, None], worth, -full)
