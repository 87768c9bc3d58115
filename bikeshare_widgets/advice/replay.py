"""What other prices would have changed, on the days of a history."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from threading import Event

import numpy as np
import pandas
from numpy.typing import NDArray

from ..base import checks
from ..base.errors import InputError
from ..base.estimate import Estimate
from ..base.parallel import check_executor, run_batches
from ..base.progress import Monitor, Progress
from ..base.report import Caution, Report, Reported, Table, counted, rounded
from ..core.prices import Prices
from ..core.tariff import Tariff
from ..history.result import History
from ..pricing.fares import checked_prices
from .market import Market
from .playing import Racks
from .scoring import RIDES, Offer, Score, score_offers, tapes_for
from .uncertainty import Changes, in_words, usable_days

SAME_DAYS = (
    "Prices that were chosen by looking at these same days will do worse on others. Replay them on "
    "a later month to be sure."
)
_FEWEST_RIDES = 30
_STATIONS_SHOWN = 3


class Replay(Reported):
    """What some prices change, in all over the ``days`` replayed.

    Attributes
    ----------
    gain : Estimate
        The change in revenue, as a share of today's.
    revenue, rides, lost : Estimate
        The changes in money, in rides, and in requests that find no bike.
    base_revenue, base_rides, base_lost : float
        Those figures at today's price.
    days : int
    worst_hit : str
        The name of the station that loses the largest share of its rides.
    summary : str
    """

    def __init__(self, history: History, score: Score, days: NDArray[np.int64]) -> None:
        self.history, self.changes = history, Changes(score, days, history.source)
        self.gain, self.revenue = self.changes.gain(), self.changes.revenue()
        self.rides, self.lost, self.days = self.changes.rides(), self.changes.lost(), len(days)
        self._today, self._change = self.changes.today.sum(axis=1), self.changes.change.sum(axis=1)
        self.base_revenue, self.base_rides, self.base_lost = self._today.sum(axis=1).tolist()
        self._ride_shares = self._change[RIDES] / np.maximum(self._today[RIDES], _FEWEST_RIDES)
        self.worst_hit = history.network.names[int(self._ride_shares.argmin())]
        self.summary = (
            f"Replayed on {counted(self.days, 'day')}, these prices change revenue by "
            f"{in_words(self.gain)}."
        )

    def to_frame(self) -> pandas.DataFrame:
        """Return each station's figures at today's price and their changes, indexed by id."""
        network, figures = self.history.network, ("revenue", "rides", "lost")
        columns = {"name": network.names}
        columns |= {f"base_{name}": row for name, row in zip(figures, self._today, strict=True)}
        columns |= dict(zip(figures, self._change, strict=True))
        return pandas.DataFrame(columns, index=pandas.Index(network.ids, name="id"))

    def report(self) -> Report:
        order = np.argsort(self._change[0], kind="stable")
        shown = dict.fromkeys([*order[::-1][:_STATIONS_SHOWN], *order[:_STATIONS_SHOWN][::-1]])
        rows = [
            [
                self.history.network.names[station],
                *(f"{c:+z,.0f}" for c in self._change[:, station]),
            ]
            for station in shown
        ]
        return Report(
            self.summary,
            [
                *self.history.notes(),
                self.totals(),
                self.effect_on_rides(),
                Table(["Most gained and lost at", "Revenue", "Rides", "Lost rides"], rows),
                SAME_DAYS,
                self.history.evidence,
                *map(Caution, self.history.warnings),
            ],
        )

    def totals(self) -> Table:
        """Return today's figures, and their changes."""
        figures: dict[str, tuple[float, Estimate]] = {
            "Revenue": (self.base_revenue, self.revenue),
            "Rides": (self.base_rides, self.rides),
            "Lost rides": (self.base_lost, self.lost),
        }
        rows = [
            [
                label,
                f"{today:,.0f}",
                f"{change.mean:+z,.0f}",
                f"{change.low:+z,.0f} to {change.high:+z,.0f}",
            ]
            for label, (today, change) in figures.items()
        ]
        return Table([f"In {counted(self.days, 'day')}", "Today", "Change", "Interval"], rows)

    def effect_on_rides(self) -> str:
        """Say what happens to rides, in all and at the worst-hit station."""
        overall = f"Rides change by {self.rides.mean / max(self.base_rides, 1):+z.1%}"
        if (worst := self._ride_shares.min()) > -0.005:
            return f"{overall}, and no station loses any to speak of."
        fewer = rounded(-self._change[RIDES, self._ride_shares.argmin()])
        return (
            f'{overall}. The worst-hit station is "{self.worst_hit}", with {fewer} fewer '
            f"({worst:.0%})."
        )

    def __repr__(self) -> str:
        return f"<Replay: revenue {in_words(self.gain)}>"


def replay(
    history: History,
    prices: Prices | Tariff | float | None = None,
    *,
    member_value: float | None = None,
    seed: int = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Replay:
    """Play a history again under other prices, with its docks, and with staff who react.

    Parameters
    ----------
    history : History
        What `reconstruct` returned.
    prices : Prices, Tariff or number
        At today's price, which is the default, the replay is the history, ride for ride.
    member_value : number
        What a ride counts for if its rider does not pay for it. By default today's price.
    seed, executor, progress, cancel
        As in `simulate`.
    """
    check_history(history)
    network, past = history.network, history.past
    throughout = [(range(past.calendar.days), checked_prices(network, prices))]
    offer = Offer(Market.of(network, member_value), throughout)
    racks, monitor = Racks.of(network, past.docks), Monitor(progress, cancel)
    [score] = scores_of(history, racks, [offer], seed, executor, monitor)
    days = usable_days(history)
    return Replay(
        history, score, days if len(days) else np.flatnonzero(score.today[RIDES].any(axis=1))
    )


def scores_of(
    history: History,
    racks: Racks,
    offers: Sequence[Offer],
    seed: int,
    executor: Executor | None,
    monitor: Monitor,
) -> list[Score]:
    """Score some offers on a few tapes, side by side."""
    check_executor(executor)
    work = partial(
        score_offers, history.past, racks, offers, checks.whole_number(seed, "The seed", 0)
    )
    draws = [range(draw, draw + 1) for draw in range(max(tapes_for(history.past), 2))]
    return [
        Score.mean_of(scores)
        for scores in zip(*run_batches(work, draws, executor, monitor), strict=True)
    ]


def check_history(history: object) -> None:
    """Refuse anything else where a history is wanted."""
    if not isinstance(history, History):
        raise InputError(
            f"A History is needed, not a {type(history).__name__}. Get one from "
            "reconstruct(calibrate(...))."
        )
