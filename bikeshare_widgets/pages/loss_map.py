"""A map of where rides are lost."""

import numpy as np

from ..history.result import History
from .zone_map import zone_map

_GROUPS = ("The worst, with half of the loss", "The others")


def loss_map(history: History, height: int) -> str:
    """Return the stations, with those that lose most marked and named."""
    order = np.argsort(-history.lost, kind="stable")
    lost = history.lost[order]
    worst = order[(lost.cumsum() - lost < history.lost_rides / 2) & (lost >= 1)]
    groups = [_GROUPS[station not in worst] for station in range(len(order))]
    keys = dict.fromkeys(_GROUPS, "")
    return zone_map("Where rides are lost.", history.network, groups, keys, history.lost, height)
