"""Climbing to the nearest optimum, with L-BFGS-B on the exact gradient.

A floor on availability enters as an augmented Lagrangian: a station below the floor pays a bonus
for each point of availability, and between climbs the bonuses move until every station is served.
"""

import numpy as np
from scipy.optimize import Bounds, minimize

from ..base.arrays import Vector
from ..core.demand import slopes_of
from .search import Attempt, Search, best_of
from .spaces import Space, Staff

_MOST_ROUNDS = 14
_CLEARANCE = 1e-6
"""The rounds close in on the floor from below, so they aim this far above it."""


def climb(search: Search, space: Space, attempt: Attempt, staff: Staff | None = None) -> Attempt:
    """Return the best attempt met on the way up, and at worst ``attempt``.

    Without ``staff``, the moves stay those of ``attempt``.
    """
    if len(space.start) == 0 and staff is None:
        return attempt
    return _Climb(search, space, attempt, staff).run()


class _Climb:
    def __init__(self, search: Search, space: Space, attempt: Attempt, staff: Staff | None) -> None:
        self.search, self.problem, self.space, self.staff = search, search.problem, space, staff
        self.best = self.latest = attempt
        self.fixed_moves = attempt.moves
        self.start, self.low, self.high, curvature = (
            np.concatenate([getattr(part, name) for part in (space, staff) if part is not None])
            for name in ("start", "low", "high", "curvature")
        )
        self.scale = np.sqrt(curvature / self.problem.unit)

        slopes = slopes_of(self.problem.network)
        sizes = slopes.requests * slopes.base_margins**2
        self.stiffness = 4 * (sizes + sizes.mean())
        self.bonus = np.zeros(len(sizes))

    def run(self) -> Attempt:
        point, previous_miss = self.start * self.scale, np.inf
        for _ in range(_MOST_ROUNDS):
            if self.search.stopped:
                break
            point = minimize(
                self.loss,
                point,
                jac=True,
                method="L-BFGS-B",
                bounds=Bounds(self.low * self.scale, self.high * self.scale),
                callback=self.stop_if_asked,
                options={"ftol": 1e-12, "gtol": 1e-8, "maxfun": 1500},
            ).x
            bonus = self.next_bonus(self.latest)
            miss = np.abs((bonus - self.bonus) / self.stiffness).max()
            if miss < _CLEARANCE:
                break
            self.bonus = bonus
            if miss > previous_miss / 4:
                self.stiffness *= 4
            previous_miss = miss
        return self.best

    def loss(self, point: Vector) -> tuple[float, Vector]:
        """Return what L-BFGS-B minimises, and its gradient."""
        x = point / self.scale
        x = np.where(point <= self.low * self.scale, self.low, x)
        x = np.where(point >= self.high * self.scale, self.high, x)
        for_prices, for_staff = np.split(x, [len(self.space.start)])
        moves = self.fixed_moves if self.staff is None else self.staff.moves(for_staff)
        attempt = self.latest = self.search.attempt(self.space.values(for_prices), moves)
        self.best = best_of(self.best, attempt)

        bonus = self.next_bonus(attempt)
        penalty = ((bonus**2 - self.bonus**2) / self.stiffness).sum() / 2
        gradient = attempt.gradient(bonus)
        slopes = self.space.slopes(attempt.values, gradient)
        if self.staff is not None:
            slopes = np.append(slopes, self.staff.slopes(for_staff, gradient))
        unit = self.problem.unit
        return (penalty - attempt.objective) / unit, -slopes / self.scale / unit

    def next_bonus(self, attempt: Attempt) -> Vector:
        if not self.problem.floor:
            return self.bonus
        lack = self.problem.floor + _CLEARANCE - attempt.state.availability
        return np.maximum(self.bonus + self.stiffness * lack, 0)

    def stop_if_asked(self, _: Vector) -> None:
        if self.search.stopped:
            raise StopIteration
