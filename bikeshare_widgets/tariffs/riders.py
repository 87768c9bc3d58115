"""How one rider chooses. The history, the replay and the learner all take it from here.

A rider whose whole fare is f has a margin m = f / e at the elasticity e: a price that is higher by
Δ leaves the share s = 1 − Δ / m of such riders. A request has a home station, a mark u that is
uniform on (0, 1), and a cost c for each metre on foot, as a share of the margin. Among the stations
within reach that have a bike, it takes the one with the highest

    surplus = s − c · distance − u

if that is above 0. Some riders never walk, and for the rest c is a gamma number of shape 2. So the
same two numbers say who walks on from an empty station, and who walks to a cheaper one. A rider who
does not pay has s = 1 everywhere, and goes by distance alone.
"""

import re
import reprlib
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq

from ..base import checks
from ..base.arrays import Vector
from ..base.errors import InputError

FARTHEST_WALK = 800
USUAL_WALK = 250
"""In metres. A share "who walk" is the share who would walk the usual distance for a bike."""

MOST_WALKERS = 0.9
_LEAST_MARGIN = 0.1
"""Riders were seen at the prices charged, so those took at most the rest of their margin."""

_MOST_ELASTIC = 100


@dataclass(frozen=True)
class Elasticity:
    """What is known of the elasticity, at prices that lie ``anchor`` above the base price."""

    mean: float
    low: float
    high: float
    basis: Literal["unknown", "stated", "measured"] = "stated"
    anchor: float = 0.0

    @classmethod
    def given(cls, value: Any) -> "Elasticity":
        """Return what a user states: a number, a pair, a text such as ``0.4 to 1.6``, or None."""
        if value is None:
            return UNKNOWN
        ends = _ends_in(value) if isinstance(value, str) else value
        ends = list(ends) if isinstance(ends, list | tuple | np.ndarray) else [ends]
        ends = [checks.number(end, "The elasticity") for end in ends]
        if len(ends) not in (1, 2) or not 0 < ends[0] <= ends[-1] <= _MOST_ELASTIC:
            raise InputError(
                f"The elasticity is {reprlib.repr(value)}. It must be positive and at most "
                f"{_MOST_ELASTIC}: 1 means that 1% dearer loses 1% of riders. Give one number, or "
                "a range with its lower end first, such as 0.4 to 1.6."
            )
        return cls(round((ends[0] + ends[-1]) / 2, 12), ends[0], ends[-1])

    @property
    def is_range(self) -> bool:
        return self.low < self.high

    def margins(self, value: float, fares: ArrayLike, charged: NDArray | float = 0.0) -> Vector:
        """Return what is left of riders' margins at one value of the elasticity.

        ``fares`` are whole fares at the base price, and ``charged`` what they paid on top of that.
        """
        whole = np.maximum(np.add(fares, self.anchor), np.multiply(fares, _LEAST_MARGIN)) / value
        return np.maximum(whole + self.anchor - charged, _LEAST_MARGIN * whole)

    def __str__(self) -> str:
        return f"{self.low:.3g} to {self.high:.3g}" if self.is_range else f"{self.mean:.3g}"


UNKNOWN = Elasticity(1.0, 0.4, 1.6, "unknown")
"""No figure has been published for bike-share fares, so this range is the project's own."""


def _ends_in(text: str) -> list[float] | str:
    parts = re.split(r"\s*(?:to|\.\.|(?<=\d)\s*[-–;:]|,\s|,(?=\d*\.)|\s)\s*", text.strip(" ()[]"))
    try:
        return [float(part.replace(",", ".")) for part in parts if part]
    except ValueError:
        return text


class Walking(NamedTuple):
    """The share who are ``willing`` to walk, and the ``reach`` 1 / mean(c) of those, in metres."""

    willing: float
    reach: float

    @classmethod
    def of(cls, share: float, reach: float) -> "Walking":
        """Return riders of whom a share would walk the usual distance, with this reach or more."""
        if share > cls(1, reach).share():
            reach = brentq(lambda metres: cls(1, metres).share() - share, reach, 1e6)
        return cls(share / float(cls(1, reach).share()), reach)

    def share(self, metres: ArrayLike = USUAL_WALK) -> Any:
        """Return q(d), the share whose surplus pays for a walk of d. It is 0 at infinity."""
        x = np.maximum(self.reach / np.maximum(metres, 1.0), 1e-3)
        went = 1 - 1 / x + np.exp(-2 * x) * (1 + 1 / x)
        return np.where(np.isfinite(metres), self.willing * went, 0.0)[()]

    def costs(self, count: int, random: np.random.Generator) -> NDArray[np.float32]:
        """Draw the cost c of some riders. It is infinite for those who never walk."""
        costs = random.standard_gamma(2, count, np.float32) / np.float32(2 * self.reach)
        costs[random.random(count, np.float32) >= self.willing] = np.inf
        return costs

    def costs_of_walkers(self, metres: NDArray, random: np.random.Generator) -> NDArray[np.float32]:
        """Draw the cost c of riders who walked so far: again and again, until they would have."""
        costs, left = np.zeros(len(metres), np.float32), np.arange(len(metres))
        while len(left):
            costs[left] = self._replace(willing=1).costs(len(left), random)
            left = left[costs[left] * metres[left] + random.random(len(left)) > 0.999]
        return costs


SAN_FRANCISCO = Walking.of(0.4, 450)
"""What that city's status readings show, which is assumed where the evidence cannot."""

NOBODY, MOST = Walking.of(0.0, SAN_FRANCISCO.reach), Walking.of(0.7, SAN_FRANCISCO.reach)


class Paths(NamedTuple):
    """In each row a station's nearest others, and the metres to them: infinite beyond reach."""

    stations: NDArray[np.int16]
    metres: NDArray[np.float32]

    @classmethod
    def within_reach(cls, distances: NDArray[np.floating], most: int = 12) -> "Paths":
        """Return the paths for a table of distances, which is used up."""
        np.fill_diagonal(distances, np.inf)
        stations = np.argsort(distances, axis=1, kind="stable")[:, :most]
        # Two stations on one spot are still a few steps apart.
        metres = np.maximum(np.take_along_axis(distances, stations, axis=1), 20)
        metres[metres > FARTHEST_WALK] = np.inf
        return cls(stations.astype(np.int16), metres.astype(np.float32))
