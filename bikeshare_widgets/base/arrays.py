"""Names for the arrays that the mathematics passes around."""

from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = NDArray[np.float64]
"""One number for each station, unless said otherwise."""

Matrix: TypeAlias = NDArray[np.float64]
"""One number for each route: the row is the origin and the column the destination."""

_Array = TypeVar("_Array", bound=np.ndarray)


def first_lowest(shares: Vector) -> int:
    """Return where the lowest share is. Among stations alike but for rounding, the first."""
    return int((shares <= shares.min() + 1e-6).argmax())


def largest(values: NDArray, count: int) -> NDArray[np.intp]:
    """Return where the largest few values are, in order. Of equal ones, the first.

    Among equals, the choice of ``argpartition`` depends on the processor.
    """
    least = np.partition(values, -count)[-count] if count else np.inf
    candidates = np.flatnonzero(values >= least)
    return candidates[np.argsort(-values[candidates], kind="stable")[:count]]


def frozen(array: _Array) -> _Array:
    """Make an array read-only, so that results cached beside it stay true."""
    array.flags.writeable = False
    return array
