"""What happened, as a paper that an analyst can hand on."""

from functools import partial

import numpy as np

from ..advice.paper import DOUBTS, LOSSES, MEASURED, Paper, Parts
from ..base.errors import joined
from ..base.report import Caution, counted, money, rounded
from ..history.result import History
from .board import Drawings, board_paper
from .loss_map import loss_map


def history_page(history: History) -> bytes:
    """Return a page that leads with the loss and its map. The rest is the history's report."""
    lead: Parts = [
        *map(Caution, history.conflicts),
        joined(_worth(history), _where(history)),
        history.evidence,
        history.calibration.typical_ride(),
        *history.notes(),
    ]
    losses = history.worst_stations()
    details = history.report().parts[len(history.conflicts) + 1 :]  # Those after the evidence.
    rest = [part for part in details if part not in (*lead, *losses)]
    sections: dict[str, Parts] = {
        LOSSES: losses,
        MEASURED: [part for part in rest if not isinstance(part, Caution)],
        DOUBTS: [part for part in rest if isinstance(part, Caution)],
    }
    drawings = Drawings("", [], partial(loss_map, history))
    return board_paper(history, Paper(history.summary, lead, sections), drawings, "", "rides lost")


def _worth(history: History) -> str:
    if not history.calibration.pricing.is_given:
        return ""
    rebuilt = history.rebuilt
    change = rebuilt.price_in_force() - rebuilt.bills.base
    fare = rebuilt.bills.mean_paid + change * rebuilt.bills.pays.mean()
    worth = money(rounded(history.lost_rides * fare), history.currency)
    return f"At the mean fare of all rides, they would have paid about {worth}."


def _where(history: History) -> str:
    if history.lost_rides < 1:
        return ""
    running = np.sort(history.lost)[::-1].cumsum()
    worst = int(running.searchsorted(history.lost_rides / 2)) + 1
    return f"Half of the loss is at {worst:,} of the {counted(len(history.lost), 'station')}."
