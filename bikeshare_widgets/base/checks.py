"""Turning what a caller gave into numbers, or saying why that cannot be done."""

import math
import reprlib
from collections.abc import Collection, Sequence
from numbers import Real
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from .arrays import frozen
from .errors import InputError, joined

LARGEST = 1e15
"""No rate, time or price is larger than this, so that their products stay finite."""


def number(value: Any, what: str) -> float:
    """Return one finite number. ``what`` opens the error's sentence."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{what} is {reprlib.repr(value)}, which is not a number. Give a number.")
    if not cast(float, abs(value)) <= LARGEST:
        raise InputError(f"{what} is {reprlib.repr(value)}. Give a finite number, within ±1e15.")
    return float(value)


def not_negative(value: Any, what: str) -> float:
    """Return one number that is 0 or more."""
    result = number(value, what)
    if result < 0:
        raise InputError(f"{what} is {result:g}. Give 0 or more.")
    return result


def within(value: Any, what: str, lowest: float, highest: float) -> float:
    """Return one number within a range."""
    result = number(value, what)
    if not lowest <= result <= highest:
        raise InputError(f"{what} is {result:g}. Give a number from {lowest:g} to {highest:g}.")
    return result


def whole_number(value: Any, what: str, lowest: int = 1, highest: float = math.inf) -> int:
    """Return one whole number within a range."""
    allowed = f"from {lowest:,} " + ("up" if highest == math.inf else f"to {highest:,}")
    if value is None:
        raise InputError(f"{what} is missing. Give a whole number {allowed}.")
    result = number(value, what)
    if not result.is_integer() or not lowest <= result <= highest:
        raise InputError(f"{what} is {result:.12g}. Give a whole number {allowed}.")
    return int(result)


def choice(value: Any, what: str, options: Collection[str]) -> str:
    """Return one of a few names."""
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{what} is {reprlib.repr(value)}. Choose from {', '.join(options)}.")
    return value


def array(values: Any, what: str, shape: tuple[int, ...] | None = None) -> NDArray[np.float64]:
    """Return a read-only array of floats that the caller cannot change afterwards."""
    try:
        given = np.asarray(values)
        if given.dtype.kind not in "iufO" or values is None:
            raise TypeError
        shareable = given.flags.owndata and not given.flags.writeable
        result = given.astype(np.float64, order="C", copy=not shareable)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{what} must be numbers, in rows of equal length, not {reprlib.repr(values)}."
        ) from None
    if shape is not None and result.shape != shape:
        raise InputError(
            f"{what} must have the shape {shape}, not {result.shape}. "
            "Give one entry for each station, in the stations' order."
        )
    return frozen(result)


def require(
    holds: NDArray[np.bool_] | np.bool_,
    values: NDArray[np.float64],
    what: str,
    names: Sequence[str],
    way_out: str,
) -> None:
    """Refuse the first value that is not finite or breaks a rule, naming its station or route.

    ``what`` has a ``{}`` for each station that it names.
    """
    holds = holds & (np.abs(values) <= LARGEST)
    if holds.all():
        return
    fault = np.unravel_index(holds.argmin(), holds.shape)
    stations = [f'"{names[int(index)]}"' for index in fault[: what.count("{}")]]
    value = np.broadcast_to(values, holds.shape)[fault]
    if not abs(value) <= LARGEST:
        way_out = "Give a finite number, within ±1e15."
    raise InputError(joined(f"{what.format(*stations)} is {value:.12g}.", way_out))
