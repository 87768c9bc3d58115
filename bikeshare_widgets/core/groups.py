"""Which stations keep bikes in the long run.

A closed group is a set of stations that all reach each other and that no bike leaves. With one
such group, every bike ends up in it. With several, the outcome depends on where the bikes began.
"""

from collections.abc import Sequence
from itertools import compress

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from ..base.arrays import Matrix, Vector
from ..base.errors import InputError
from ..base.report import listed


def strong_groups(links: NDArray[np.bool_]) -> tuple[int, NDArray[np.int32]]:
    """Return how many groups of nodes all reach each other, and each node's group."""
    # Giving scipy the dense table itself takes several times as long.
    targets = np.flatnonzero(links) % len(links)
    firsts = np.append(0, np.count_nonzero(links, axis=1).cumsum())
    graph = csr_array((np.ones(len(targets)), targets, firsts), links.shape)
    return connected_components(graph, connection="strong")


def closed_group(
    routing: Matrix, removals: Vector, deliveries: Vector, names: Sequence[str]
) -> NDArray[np.bool_]:
    """Mark the stations of the one closed group, or refuse a network with several."""
    stations = len(routing)
    if routing.all():
        return np.ones(stations, dtype=bool)

    # One extra node, the staff's truck, stands for all their moves. When it is idle it
    # links to station 0, so that it never forms a closed group of its own.
    links = np.zeros((stations + 1, stations + 1), dtype=bool)
    links[:-1, :-1] = routing > 0
    links[:-1, -1] = removals > 0
    links[-1, :-1] = deliveries > 0
    links[-1, 0] |= not removals.any()

    count, group = strong_groups(links)
    leaks = (links & (group[:, None] != group)).any(axis=1)
    closed = np.setdiff1d(np.arange(count), group[leaks])
    if len(closed) > 1:
        members = [list(compress(names, group == label)) for label in closed[:4]]
        raise InputError(
            f"The stations fall into {len(closed)} separate groups that no bike leaves: "
            f"{'; '.join(listed(group) for group in members)}{'; …' if len(closed) > 4 else ''}. "
            "Add a route between them, or model each group as a network of its own."
        )
    return np.asarray(group[:-1] == closed[0])
