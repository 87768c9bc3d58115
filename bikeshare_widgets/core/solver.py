"""From loads to throughput and parked bikes, by whichever exact method is quicker."""

from collections import deque
from typing import NamedTuple

import numpy as np

from ..base.arrays import Vector
from .contour import last_two_steps
from .mva import mva

LARGE_FLEET = 200


class Solution(NamedTuple):
    """X and Q for the whole fleet, and for one bike fewer, which gradients need."""

    throughput: float
    parked: Vector
    previous_throughput: float
    previous_parked: Vector


def solve(loads: Vector, delay: float, bikes: int) -> Solution:
    """Solve the closed network with these station loads y, route delay Z and fleet K."""
    steps = deque([(0.0, np.zeros(len(loads)))], maxlen=2)
    steps.extend((last_two_steps if bikes >= LARGE_FLEET else mva)(loads, delay, bikes))
    return Solution(*steps[1], *steps[0])
