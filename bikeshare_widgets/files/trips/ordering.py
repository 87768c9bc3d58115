"""A stable sort of times, quicker than `numpy.argsort` on millions of them."""

import numpy as np
from numpy.typing import NDArray

from ..tables.packing import BLOCK


def in_order(
    times: NDArray[np.int64], chosen: NDArray[np.bool_]
) -> tuple[NDArray[np.intp], NDArray[np.int64]]:
    """Return the chosen rows in stable order of time, and their times."""
    # A plain sort is quick, so each time gives its last bits to its row, and is sorted roughly.
    bits = len(times).bit_length()
    order = times[chosen]
    order &= -1 << bits
    order |= np.flatnonzero(chosen)
    order.sort()
    order &= (1 << bits) - 1
    ordered = times.take(order)
    # Only rows whose rough times agree can still be out of order, so no block may part those.
    # The rough order is enough to search for the next rough time.
    first = 0
    while first < len(order):
        rough = ordered[min(first + BLOCK, len(order)) - 1] >> bits
        block = slice(first, int(ordered.searchsorted((rough + 1) << bits)))
        exact = np.argsort(ordered[block], kind="stable")
        order[block], ordered[block] = order[block][exact], ordered[block][exact]
        first = block.stop
    return order, ordered
