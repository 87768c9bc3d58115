"""How riders meet live prices in a replay: how often each is paid, and how often one changes."""

from typing import NamedTuple

import numpy as np

from ...base.arrays import Vector
from ...base.report import Table, money
from ...history.calendar import QUARTER, QUARTERS_PER_DAY
from ...history.result import History
from ...playback.loop import Trace
from ...playback.policy import Policy
from ...playback.tape import Tape
from ..paper import Parts

_MOST_ROWS = 9
_STATIONS_SHOWN = 5


class Usage(NamedTuple):
    """What each paying ride has ``added``, and for each station how its prices go.

    Attributes
    ----------
    changes
        How often a day the price for taking a bike changes.
    dear_to_take, dear_to_leave
        The share of the time that each price is above 0.
    """

    added: Vector
    changes: Vector
    dear_to_take: Vector
    dear_to_leave: Vector

    @property
    def dearer(self) -> float:
        return float(self.added.mean()) if len(self.added) else 0.0

    def parts(self, history: History) -> Parts:
        if not self.added.any():
            return []
        currency, names = history.currency, history.network.names
        less, more = np.mean(self.added < 0), np.mean(self.added > 0)
        mean = (
            f"{money(round(abs(self.dearer), 2), currency)} {'more' if self.dearer > 0 else 'less'}"
        )
        dearest = np.argsort(-self.dear_to_take, kind="stable")[:_STATIONS_SHOWN]
        rows = [
            [names[s], f"{self.dear_to_take[s]:.0%}", f"{self.dear_to_leave[s]:.0%}"]
            for s in dearest
            if self.dear_to_take[s]
        ]
        parts: list[str | Table] = [
            f"Of the paying rides, {less:.0%} cost less than today, {1 - less - more:.0%} the same "
            f"and {more:.0%} more. On average they cost {mean}. The price for taking a bike "
            f"changes about {np.median(self.changes):.0f} times a day at a typical station.",
            self._histogram(currency),
        ]
        if rows:
            parts.append(Table(["Most often dearer", "To take a bike", "To leave one"], rows))
        return parts

    def _histogram(self, currency: str) -> Table:
        """Return the share of rides at each price, with like prices joined if there are many."""
        prices, counts = np.unique(self.added, return_counts=True)
        groups = []
        for sign in (-1, 0, 1):
            alike = np.flatnonzero(np.sign(prices) == sign)
            groups += np.array_split(alike, min(len(alike), _MOST_ROWS // 2)) if len(alike) else []
        rows = []
        for group in groups:
            ends = dict.fromkeys(
                money(f"{price:+.2f}", currency) for price in prices[group[[0, -1]]]
            )
            label = " to ".join(ends) if prices[group[0]] else "nothing"
            rows.append([label, f"{counts[group].sum() / counts.sum():.0%}"])
        return Table(["Added to the fare", "Paying rides"], rows)


def usage_of(tape: Tape, policy: Policy, trace: Trace) -> Usage:
    pricing, choices = policy.pricing, trace.choices
    column = np.minimum(trace.stock, pricing.take.shape[2] - 1)
    cells = pricing.rows[:, None], np.arange(column.shape[1]), column
    take, leave = pricing.take[cells], pricing.leave[cells]
    paid = (choices["origin"] >= 0) & tape.requests["pays"]
    hours = (tape.times[tape.events >= 0][paid] / QUARTER).astype(np.int64) // 4
    origins, ends = choices["origin"][paid], choices["destination"][paid]
    usual = pricing.hourly[hours, origins] + pricing.by_route(origins, ends)
    added = choices["price"][paid] - np.minimum(usual, tape.requests["highest_price"][paid])
    changes = np.count_nonzero(np.diff(take, axis=0), axis=0) * QUARTERS_PER_DAY / len(take)
    return Usage(added.round(4) + 0.0, changes, (take > 0).mean(axis=0), (leave > 0).mean(axis=0))
