"""From loads to throughput and parked bikes, by whichever exact method is quicker.

A small fleet takes `mva`. For a large one, its last two steps cost only O(N), because the
product form's normalising constant is a contour integral. Along a hyperbola through its saddle
point z, the trapezoid rule needs about 75 nodes. With ρ_i = y_i / max y and Z' = Z / max y:

    z in (0, 1) solves Z'z + Σ m_i = K,   where m_i = ρ_i z / (1 − ρ_i z)
    σ²   = Z'z + Σ m_i (1 + m_i)
    s(w) = (sin(π/8) (cosh w − 1) + i cos(π/8) sinh w) / σ,   while Im s < π
    g    = exp(Z'zE − Σ_i log(1 − m_i E) − Ks) s'(w),         where E = exp(s) − 1
    G_n  = Im Σ_w g exp(ns)

    X(K−n) = z G_(n+1) / (G_n max y)      Q_i(K−n) = m_i Im Σ_w g exp((n+1)s) / (1 − m_i E) / G_n
"""

from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector
from .mva import mva

LARGE_FLEET = 200

_W = np.arange(0, 5.6, 0.075)
_SIN, _COS = np.sin(np.pi / 8), np.cos(np.pi / 8)
_PATH = _SIN * (np.cosh(_W) - 1) + 1j * _COS * np.sinh(_W)
_STEPS = (_SIN * np.sinh(_W) + 1j * _COS * np.cosh(_W)) * np.where(_W == 0, 0.5, 1)
_BLOCK = 16


class Solution(NamedTuple):
    """X and Q for the whole fleet, and for one bike fewer, which gradients need."""

    throughput: float
    parked: Vector
    previous_throughput: float
    previous_parked: Vector


def solve(loads: Vector, delay: float, bikes: int) -> Solution:
    """Solve the closed network with these station loads y, route delay Z and fleet K."""
    steps = deque([(0.0, np.zeros(len(loads)))], maxlen=2)
    steps.extend((last_two_steps if bikes >= LARGE_FLEET else mva)(loads, delay, bikes))
    return Solution(*steps[1], *steps[0])


def last_two_steps(loads: Vector, delay: float, bikes: int) -> list[tuple[float, Vector]]:
    """Return the throughput and parked bikes for K − 1 and for K bikes, where K ≥ 200."""
    heaviest = loads.max()
    z, m, spread = _saddle(loads / heaviest, delay / heaviest, bikes)
    s = _PATH[_PATH.imag < np.pi * spread] / spread
    e = np.expm1(s)

    # Stations of load 0 change nothing, and fill the last block.
    factors = np.multiply.outer(np.append(-m, np.zeros(-len(m) % _BLOCK)), e)
    factors += 1
    g = np.exp(delay / heaviest * z * e - _log_of_product(factors) - bikes * s) * _STEPS[: len(s)]
    terms = g[:, None] * np.exp(np.multiply.outer(s, np.arange(3)))
    constants = terms.imag.sum(axis=0)
    inverses = np.reciprocal(factors, out=factors)[: len(m)]
    return [
        (
            z * constants[n + 1] / (constants[n] * heaviest),
            m * np.einsum("iw,w->i", inverses, terms[:, n + 1]).imag / constants[n],
        )
        for n in (1, 0)
    ]


def _saddle(loads: Vector, delay: float, bikes: int) -> tuple[float, Vector, float]:
    """Return z, m and σ.

    One over the number of bikes is concave and nearly straight in 1/z, so Newton's method closes
    in from one side in a few steps. The integral is exact for any z near the saddle point.
    """
    inverse = max(1 + 1 / bikes, delay / bikes)
    while True:
        m = loads / (inverse - loads)
        held = delay / inverse + m.sum()
        variance = held + (m * m).sum()
        if not held - bikes > 1e-3 * variance**0.5:
            return 1 / inverse, m, variance**0.5
        inverse += inverse * held * (held / bikes - 1) / variance


def _log_of_product(factors: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """Add up the logarithms down each column, up to a multiple of 2πi.

    A complex logarithm is dear, and the whole product would overflow: take one for each block.
    """
    blocks = factors.reshape(_BLOCK, -1, factors.shape[1]).prod(axis=0)
    return np.log(np.abs(blocks)).sum(axis=0) + 1j * np.angle(blocks).sum(axis=0)
