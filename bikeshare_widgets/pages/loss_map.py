"""A map of where rides are lost."""

import numpy as np

from ..history.result import History
from .zone_map import zone_map

_WORST = 0.5
_FEW = 0.1


def loss_map(history: History, height: int) -> str:
    """Return the stations, marked by their part in the loss, with the worst of them named."""
    order = np.argsort(-history.lost, kind="stable")
    before = np.empty(len(order))
    before[order] = (history.lost[order].cumsum() - history.lost[order]) / (history.lost_rides or 1)
    names = ("The worst, with half of the loss", "Some rides lost", "Few or none")
    ranks = np.where(history.lost < 1, 2, np.digitize(before, [_WORST, 1 - _FEW]))
    groups, keys = [names[rank] for rank in ranks], dict.fromkeys(names, "")
    return zone_map("Where rides are lost.", history.network, groups, keys, history.lost, height)
