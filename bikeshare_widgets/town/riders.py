"""How the town's people take a price and a walk. No estimator knows these distributions.

Each has a ``reluctance`` r, and comes if the price leaves more than that share of today's demand.
Their bother from a walk of d is k (d / 250 m)^1.3 fares. In towns with an even seed k is lognormal,
so hardly anyone walks for a few cents. In the others it has Weibull's tails, and a tenth never
walk.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from ..base.arrays import Matrix, Vector

MOST_WALKERS = 0.85
_USUAL_WALK, _TIRING = 250, 1.3
_MOST_DEMAND = 4.0


@dataclass(frozen=True)
class Riders:
    """``walking`` is the share of today's riders who would walk 250 m for a bike."""

    elasticity: float
    curved: bool
    walking: float
    skewed: bool

    @property
    def most_demand(self) -> float:
        """Customers are drawn for what free rides would bring, as a multiple of today's demand."""
        free = np.exp(self.elasticity) if self.curved else 1 + self.elasticity
        return float(np.clip(free, 2, _MOST_DEMAND))

    def slack(self, reluctance: Vector) -> Vector:
        """Return how much more than today's fare each would pay, as a share of it."""
        return (-np.log(reluctance + 1e-12) if self.curved else 1 - reluctance) / self.elasticity

    def bother(self, uniform: Vector) -> Vector:
        """Return what the usual walk costs each, as a share of their fare."""
        return self._scale * self._shape(uniform) if self.walking else np.full(len(uniform), np.inf)

    @staticmethod
    def efforts(metres: Matrix) -> Matrix:
        """Return how many usual walks each of some feels like."""
        return (metres / _USUAL_WALK) ** _TIRING

    def _shape(self, uniform: Vector) -> Vector:
        if self.skewed:
            return np.where(uniform < 0.9, (-np.log1p(-(uniform / 0.9 % 1))) ** (1 / 1.3), np.inf)
        return np.exp(0.9 * ndtri(uniform))

    @cached_property
    def _scale(self) -> float:
        evenly = (np.arange(1000) + 0.5) / 1000
        slack, shape = self.slack(evenly)[::-1], self._shape(evenly)

        def walkers(scale: float) -> float:
            return 1 - slack.searchsorted(scale * shape).mean() / len(slack)

        return float(np.exp(brentq(lambda log: walkers(np.exp(log)) - self.walking, -20, 20)))
