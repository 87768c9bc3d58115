"""Where stations and flows go on a map."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ..base.arrays import Vector, frozen, largest
from ..core.network import Network, once_per_network
from ..core.outcome import Outcome, rides_by_route

Points = NDArray[np.float64]
"""An (n, 2) array of x and y."""

_ON_A_CIRCLE = 12
_LANDMARKS = 40
_SPAN = 100


@once_per_network
def places_of(network: Network) -> Points:
    """Return the coordinates, or without any a layout in which short rides are short lines."""
    if network.coordinates is not None:
        return network.coordinates
    size = len(network.ids)
    turns = 2 * np.pi * np.arange(size) / size
    circle = _SPAN / 2 * np.column_stack([np.sin(turns), np.cos(turns)])
    if size <= _ON_A_CIRCLE or np.ptp(network.ride_times) == 0:
        return frozen(circle.round(6))
    places = _by_ride_times(network)
    # A trace of the circle keeps stations with the same neighbours from hiding each other.
    return frozen(_SPAN * places / (np.ptp(places, axis=0).max() or 1) + circle / 100)


def free_place(places: Points) -> Vector:
    """Return the middle of the largest gap among the stations."""
    low, high = places.min(axis=0), places.max(axis=0)
    span = (high - low).max() or 1.0
    steps = span * np.linspace(-0.4, 0.4, 6)
    grid = (low + high) / 2 + np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    return grid[np.linalg.norm(grid[:, None] - places, axis=2).min(axis=1).argmax()]


def strongest_flows(outcome: Outcome, most: int) -> tuple[NDArray[np.intp], ...]:
    """Return the origins and destinations of the busiest routes, and each one's width: 0 to 2."""
    rides = rides_by_route(outcome)
    np.fill_diagonal(rides, 0)
    flat = rides.ravel()
    most = min(most, int(np.count_nonzero(flat)))
    routes = largest(flat, most)
    widths = np.digitize(flat[routes] / (flat.max() or 1), (0.35, 0.7))
    return *np.divmod(routes, len(rides)), widths


def _by_ride_times(network: Network) -> Points:
    """Scale the shortest travel times to a plane, by de Silva and Tenenbaum's landmark method."""
    graph = csr_array(np.where(network.routing > 0, network.ride_times + 1e-9, 0))
    landmarks = np.linspace(0, len(network.ids) - 1, min(_LANDMARKS, len(network.ids)), dtype=int)
    times = dijkstra(graph, directed=False, indices=landmarks)
    # Stations that only leisure rides or staff reach would squeeze all others into a corner.
    squares = np.minimum(times, np.quantile(times[np.isfinite(times)], 0.99)) ** 2
    squares -= squares[:, landmarks].mean(axis=1, keepdims=True)
    among = squares[:, landmarks]
    values, vectors = np.linalg.eigh((among.mean(axis=0) - among) / 2)
    axes = vectors[:, :-3:-1] / np.sqrt(np.maximum(values[:-3:-1], 1e-9 * values[-1] + 1e-300))
    return -squares.T @ axes / 2
