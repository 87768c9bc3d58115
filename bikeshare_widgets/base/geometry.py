"""Stations' coordinates on a flat map."""

import numpy as np
from numpy.typing import NDArray

METRES_PER_DEGREE = 111_200
_CITY_SPAN = 5.0
"""Coordinates that spread over more degrees than this are taken to be on a plane already."""


def in_degrees(coordinates: NDArray[np.float64]) -> bool:
    """Tell whether these can be the longitudes and latitudes of one city."""
    on_the_globe = (np.abs(coordinates) <= (180, 85)).all()
    return bool(on_the_globe and np.ptp(coordinates, axis=0).max() < _CITY_SPAN)


def stretch(coordinates: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the lengths of a unit of x and of y: degrees of longitude shrink towards the poles."""
    if in_degrees(coordinates):
        return np.array([np.cos(np.radians(coordinates[:, 1].mean())), 1.0])
    return np.ones(2)


def flatten(coordinates: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return (N, 2) positions in true proportion, from longitudes and latitudes or x and y."""
    return coordinates * stretch(coordinates)


def in_metres(coordinates: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return (N, 2) positions in metres, which x and y are taken to be already."""
    return flatten(coordinates) * (METRES_PER_DEGREE if in_degrees(coordinates) else 1)
