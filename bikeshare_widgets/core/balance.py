"""The two linear systems of the model, which share one factorisation.

With R = D + M the rates at which customers and staff take bikes from i to j:

    loads    y_j Σ_k R_jk = Σ_i y_i R_ij      as many bikes reach a station as leave it
    values   Σ_j R_ij (h_i − h_j) = g_i       what starting at station i earns in all

Both are singular. Adding a leak at one busy station, the anchor, gives a matrix A with the same
solutions, scaled and shifted: y A ∝ e_anchor, and A h = g with h_anchor = 0.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dgetrf, dgetrs

from ..base.arrays import Matrix, Vector
from .demand import slopes_of
from .network import Network, once_per_network

_ACCURACY = 1e-11


class Moves(NamedTuple):
    """Staff moves M_ij = removals_i · shares_j. The shares add up to 1, or all are 0."""

    removals: Vector
    shares: Vector


@once_per_network
def moves_of(network: Network) -> Moves:
    """Return the network's own staff moves."""
    return Moves(network.removals, network.deliveries / (network.deliveries.sum() or 1))


@once_per_network
def anchor_of(network: Network) -> int:
    """Return the busiest destination among the stations that keep bikes."""
    return int(np.where(network.keeps_bikes, slopes_of(network).matrix.sum(axis=0), -1).argmax())


class Balance:
    """A, factorised, for the demand D_ij = scale_i · pattern_ij and some staff moves."""

    def __init__(self, scale: Vector, pattern: Matrix, moves: Moves, anchor: int) -> None:
        matrix, leaks = _leaky_generator(scale, pattern, moves, anchor)
        self._factors, self._pivots, _ = dgetrf(matrix.T, overwrite_a=True)
        # A·1 = leaks, so this shows what rounding did. It does harm where parts of the network
        # hardly ever exchange a bike.
        self.well_conditioned = bool(np.abs(self.values(leaks) - 1).max() < _ACCURACY)
        if not self.well_conditioned:
            self._factors = _eliminate(*_leaky_generator(scale, pattern, moves, anchor))
            self._pivots = np.arange(len(scale), dtype=self._pivots.dtype)
        self.loads = np.maximum(self.divide(leaks), 0)

    def divide(self, rows: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return rows · A⁻¹."""
        return dgetrs(self._factors, self._pivots, rows.T)[0].T

    def values(self, gains: Vector) -> Vector:
        """Return h = A⁻¹ g."""
        return dgetrs(self._factors, self._pivots, gains, trans=1)[0]


def _leaky_generator(
    scale: Vector, pattern: Matrix, moves: Moves, anchor: int
) -> tuple[Matrix, Vector]:
    matrix = -scale[:, None] * pattern
    if moves.removals.any():
        matrix -= np.multiply.outer(moves.removals, moves.shares)
    leaks = np.zeros(len(matrix))
    leaks[anchor] = -matrix[anchor].sum()
    np.fill_diagonal(matrix, 0)
    np.fill_diagonal(matrix, leaks - matrix.sum(axis=1))
    return matrix, leaks


def _eliminate(matrix: Matrix, leaks: Vector) -> Matrix:
    """Factorise Aᵀ as LAPACK would, but without a subtraction, so that no digit is lost.

    This is the method of Grassmann, Taksar and Heyman: each pivot is the sum of what leaves.
    """
    for k in range(len(matrix)):
        rest = slice(k + 1, None)
        matrix[k, k] = leaks[k] - matrix[k, rest].sum()
        matrix[k, rest] /= matrix[k, k]
        leaks[rest] -= matrix[rest, k] * leaks[k] / matrix[k, k]
        matrix[rest, rest] -= np.multiply.outer(matrix[rest, k], matrix[k, rest])
    return matrix.T
