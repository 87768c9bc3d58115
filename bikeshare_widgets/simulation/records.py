"""The plain arrays that pass between Python and the compiled loops."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector

Integers: TypeAlias = NDArray[np.int64]
Records: TypeAlias = NDArray[np.void]

ROUTE = np.dtype(
    [
        ("origin", np.int32),
        ("destination", np.int32),
        ("ride_time", np.float64),  # The mean, or below 0 for a move of the staff.
        ("fare", np.float64),
        ("share", np.float64),  # How many of the drawn requests this price list leaves.
    ]
)
"""One way for a bike to leave a station, under one price list."""

BY_STOCK = np.dtype([("share", np.float64), ("surcharge", np.float64)])
"""What a station's stock does to the shares and fares of its routes.

A table of these has a row for each station, and columns for 1, 2, … bikes. The last holds for more.
"""

STAFF_MOVE = -1.0
"""The ride time that marks a route as a staff move."""

STATION = np.dtype(
    [(count, np.int64) for count in ("stock", "docks")]
    + [(count, np.int64) for count in ("requests", "lost", "rides", "moves", "diverted")]
    + [(total, np.float64) for total in ("revenue", "bike_hours")]
)
"""The state of a station, and what has happened there so far.

A bike adds the time that it leaves to ``bike_hours``, and subtracts the time that it comes.
``requests`` are those who would pay for the last bike, so that they sample the stock at random.
"""

DRAWS_AT_A_TIME = 1 << 13
"""So many requests fit in a processor's cache, and play in well under a millisecond."""


class Draws(NamedTuple):
    """A stretch of requests in order of time, with every chance already drawn.

    A request counts under a price list if its ``mark`` lies below its route's ``share``, and the
    ride then takes ``stretch`` times the route's mean. No request is missing before ``until``.
    """

    time: Vector
    route: Integers
    mark: Vector
    stretch: Vector
    until: float


class Riders(NamedTuple):
    """The bikes on the road: when each is due, and where."""

    due: Vector
    destination: Integers


class Snapshots(NamedTuple):
    """The stock of every station at set times. ``taken[0]`` of them have passed."""

    times: Vector
    stock: Integers
    taken: Integers


class Tally(NamedTuple):
    """What happened under one price list.

    ``stations`` has a row for each replication, and ``stock`` is their snapshots added up.
    """

    stations: Records
    stock: Integers
