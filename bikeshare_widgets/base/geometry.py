"""Stations' coordinates on a flat map."""

import numpy as np
from numpy.typing import NDArray

_CITY_SPAN = 5.0
"""Coordinates that spread over more degrees than this are taken to be on a plane already."""


def stretch(coordinates: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the lengths of a unit of x and of y: degrees of longitude shrink towards the poles."""
    on_the_globe = (np.abs(coordinates) <= (180, 85)).all()
    if on_the_globe and np.ptp(coordinates, axis=0).max() < _CITY_SPAN:
        return np.array([np.cos(np.radians(coordinates[:, 1].mean())), 1.0])
    return np.ones(2)


def flatten(coordinates: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return (N, 2) positions in true proportion, from longitudes and latitudes or x and y."""
    return coordinates * stretch(coordinates)
