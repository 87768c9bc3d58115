"""The rules for what a network says about each station and route."""

import reprlib
from collections import Counter
from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..base import checks
from ..base.arrays import Matrix, Vector, frozen
from ..base.errors import InputError
from ..base.week import HOURS_PER_WEEK

_TOLERANCE = 1e-6


def texts(values: Any, what: str) -> tuple[str, ...]:
    """Return a list of texts. Whole numbers count, since operators' ids often are."""
    if isinstance(values, Iterable) and not isinstance(values, str | bytes | dict):
        values = list(values)
        if all(isinstance(value, str | Integral) for value in values):
            return tuple(map(str, values))
    raise InputError(f"{what} must be a list of texts, not {reprlib.repr(values)}.")


class StationChecks:
    """Checks each of a network's arrays, naming the station in every error."""

    def __init__(self, count: int, ids: Any, names: Any) -> None:
        self.count = count
        self.ids = self._labels(range(1, count + 1) if ids is None else ids, "id")
        default_names = [f"Station {label}" for label in self.ids]
        self.names = self._labels(default_names if names is None else names, "name")

    def rates(self, rates: Vector) -> Vector:
        way_out = "Give a positive rate, of at least 1e-15, or remove the station."
        holds = rates >= 1 / checks.LARGEST
        checks.require(holds, rates, "The request rate at {}", self.names, way_out)
        return rates

    def routing(self, routing: ArrayLike) -> Matrix:
        shares = self._not_negative(routing, "Routing", "Routing from {} to {}", self.count)
        totals = shares.sum(axis=1)
        worst = int(np.abs(totals - 1).argmax())
        if abs(totals[worst] - 1) > _TOLERANCE:
            raise InputError(
                f'Routing from "{self.names[worst]}" adds up to {totals[worst]:.9g}, not 1. '
                "Change its row, or rescale it."
            )
        return shares

    def ride_times(self, times: ArrayLike) -> Matrix:
        if checks.array(times, "Ride times").ndim == 0:
            time = checks.not_negative(times, "The ride time")
            return np.broadcast_to(time, (self.count, self.count))
        return self._not_negative(times, "Ride times", "The ride time from {} to {}", self.count)

    def staff_moves(
        self, removals: ArrayLike | None, deliveries: ArrayLike | None
    ) -> tuple[Vector, Vector]:
        none = frozen(np.zeros(self.count))
        taken = self._not_negative(
            none if removals is None else removals, "Removals", "The removal rate at {}"
        )
        brought = self._not_negative(
            none if deliveries is None else deliveries, "Deliveries", "The delivery share of {}"
        )
        if taken.any() and not brought.any():
            raise InputError(
                f'Staff take bikes from "{self.names[taken.argmax()]}", but deliver them nowhere. '
                "Give deliveries with at least one positive entry."
            )
        return taken, brought

    def coordinates(self, coordinates: ArrayLike | None) -> NDArray[np.float64] | None:
        if coordinates is None:
            return None
        places = checks.array(coordinates, "Coordinates", (self.count, 2))
        checks.require(np.True_, places, "A coordinate of {}", self.names, "")
        return places

    def counts(self, counts: ArrayLike | None, noun: str, lowest: int) -> NDArray[np.int64] | None:
        if counts is None:
            return None
        values = checks.array(counts, f"The numbers of {noun}", (self.count,))
        holds = (values >= lowest) & (values == np.floor(values))
        way_out = f"Give a whole number from {lowest} up."
        checks.require(holds, values, f"The number of {noun} at {{}}", self.names, way_out)
        return frozen(values.astype(np.int64))

    def weekly_profile(self, profile: ArrayLike | None) -> NDArray[np.float64] | None:
        if profile is None:
            return None
        hours = self._not_negative(
            profile, "The weekly profile", "An hour of the weekly profile of {}", HOURS_PER_WEEK
        )
        means = hours.mean(axis=1)
        holds = np.abs(means - 1) <= _TOLERANCE
        way_out = "Rescale its row to a mean of 1."
        checks.require(holds, means, "The mean of the weekly profile of {}", self.names, way_out)
        return hours

    def _not_negative(
        self, given: ArrayLike, whole: str, part: str, *columns: int
    ) -> NDArray[np.float64]:
        values = checks.array(given, whole, (self.count, *columns))
        checks.require(values >= 0, values, part, self.names, "Give 0 or more.")
        return values

    def _labels(self, given: Any, noun: str) -> tuple[str, ...]:
        labels = texts(given, f"Station {noun}s")
        if len(labels) != self.count:
            raise InputError(
                f"There are {len(labels):,} {noun}s for {self.count:,} stations. Give one each."
            )
        for position, label in enumerate(labels, start=1):
            if not label.strip():
                raise InputError(f"The {noun} of station {position} is empty. Give it one.")
        label, uses = Counter(labels).most_common(1)[0]
        if uses > 1:
            raise InputError(f'{uses} stations have the {noun} "{label}". Make each distinct.')
        return labels
