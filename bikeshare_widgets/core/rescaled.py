"""The balance under new origin prices, without factorising again.

Origin prices multiply row i of the base demand by s_i. Dividing that row of A by s_i restores the
base matrix A₀, except for the staff's removals:

    A / s = A₀ + diag(δ) C,   where δ = 1/s − 1 and C_i = removals_i (e_i − shares)

Without staff, then, y = y₀ / s. With them only the rows r that have removals differ, and by
Woodbury's identity a small system in S = (C A₀⁻¹)_rr remains. S is close to a matrix of
probabilities, so a dozen GMRES steps solve it, whatever the shape of the city.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from ..base.arrays import Matrix, Vector
from .balance import Balance, anchor_of, moves_of
from .demand import slopes_of
from .network import Network, once_per_network

_SMALL_NETWORK = 150
"""Below this many stations a fresh factorisation is quicker than iterating."""

_WIDEST_RESCALING = 20
"""Beyond this factor, the correction to y₀ cancels too many digits."""


class _Base:
    """A₀, and what every rescaling of it needs."""

    def __init__(self, network: Network) -> None:
        slopes = slopes_of(network)
        self.margins = slopes.base_margins
        self.moves = moves_of(network)
        self.balance = Balance(self.margins, slopes.matrix, self.moves, anchor_of(network))
        self.rows = np.flatnonzero(self.moves.removals)

    @cached_property
    def response(self) -> Matrix:
        """C A₀⁻¹, for the rows with removals."""
        rows = np.tile(-self.moves.shares, (len(self.rows), 1))
        rows[np.arange(len(self.rows)), self.rows] += 1
        return self.balance.divide(self.moves.removals[self.rows, None] * rows)

    @cached_property
    def feedback(self) -> Matrix:
        """S."""
        return self.response[:, self.rows]


@once_per_network
def _base_of(network: Network) -> _Base:
    return _Base(network)


class Rescaled:
    """Offers what `Balance` does, for origin prices that leave these shares of the demand."""

    def __init__(self, base: _Base, shares: Vector) -> None:
        self._base, self._shares = base, shares
        self._change = 1 / shares[base.rows] - 1
        flows = base.balance.loads
        if self._change.any():
            moved = _iterate(lambda v: (v * self._change) @ base.feedback, flows[base.rows])
            flows = flows - (moved * self._change) @ base.response
        self.loads = np.where(base.balance.loads > 0, np.maximum(flows, 0), 0) / shares

    def values(self, gains: Vector) -> Vector:
        """Return h = A⁻¹ g."""
        base, gains = self._base, gains / self._shares
        if self._change.any():
            moved = _iterate(lambda v: base.feedback @ (self._change * v), base.response @ gains)
            gains[base.rows] -= self._change * moved
        return base.balance.values(gains)


def balance_by_origin(network: Network, margins: Vector) -> Balance | Rescaled:
    """Return the balance at these margins t_l − t_i, reusing the base price's where that pays."""
    slopes, moves = slopes_of(network), moves_of(network)
    shares = margins / slopes.base_margins
    if not moves.removals.any():
        return Rescaled(_base_of(network), shares)
    mild = np.abs(np.log(shares)).max() < np.log(_WIDEST_RESCALING)
    if mild and len(margins) >= _SMALL_NETWORK and _base_of(network).balance.well_conditioned:
        return Rescaled(_base_of(network), shares)
    return Balance(margins, slopes.matrix, moves, anchor_of(network))


def _iterate(feedback: Callable[[Vector], Vector], target: Vector) -> Vector:
    """Solve x + feedback(x) = target."""
    size = len(target)
    operator = LinearOperator((size, size), lambda x: x + feedback(x), dtype=float)
    return gmres(operator, target, rtol=1e-13, restart=100, maxiter=3)[0]
