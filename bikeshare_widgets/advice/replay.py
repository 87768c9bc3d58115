"""What other prices would have changed, on the days of a history."""

from concurrent.futures import Executor
from dataclasses import replace
from operator import methodcaller
from threading import Event
from typing import NamedTuple

import numpy as np
import pandas

from ..base.errors import InputError, joined
from ..base.estimate import Estimate
from ..base.progress import Monitor, Progress
from ..base.report import Caution, Report, Reported, Table, counted, money, percent, rounded
from ..history.calendar import DAY
from ..history.result import History
from ..tariffs.applying import AnyPrices, checked_prices
from ..tariffs.trial import Trial
from .basis import assumed, fare_in_words, measured, payers
from .judging import Judgement, Setting, judge
from .playing import FARES, FIGURES, LOST, PAYING_RIDES, RIDES
from .uncertainty import Values, in_words

SAME_DAYS = (
    "Prices that were chosen by looking at these same days will do worse on others. Replay them on "
    "a later month to be sure."
)
_FEWEST_RIDES = 30
_STATIONS_SHOWN = 3


class ElasticityGain(NamedTuple):
    elasticity: float
    gain: Estimate


class Replay(Reported):
    """What some prices change against those in force, in all over the ``days`` replayed.

    Attributes
    ----------
    gain : Estimate
        The change in fares, and in any value put on rides, as a share of today's.
    revenue, rides, paying_rides, lost : Estimate
        The changes in fares, in all rides and those of paying riders, and in lost rides.
    base_revenue, base_rides, base_paying_rides, base_lost : float
        Those figures at today's prices.
    gain_by_elasticity : list
        Cases of ``elasticity`` and ``gain``.
    days : int
    worst_hit : str
        The name of the station that loses the largest share of its rides.
    summary : str
    warnings : tuple of str
    """

    def __init__(self, judgement: Judgement, doubts: tuple[str, ...] = ()) -> None:
        self.judgement, self.setting = judgement, judgement.setting
        self.history, self.days = self.setting.history, len(self.setting.days)
        self.gain, changes = judgement.gain(), judgement.changes()
        self.revenue, self.rides, self.paying_rides, self.lost = (
            judgement.estimate(methodcaller("of", figure)) for figure in FIGURES
        )
        self.today, self.change = changes.today.sum(axis=0), changes.change.sum(axis=0)
        totals = self.today.sum(axis=0).tolist()
        self.base_revenue, self.base_rides, self.base_paying_rides, self.base_lost = totals
        cases = judgement.by_elasticity | {self.setting.belief.mean: judgement.likeliest}
        self.gain_by_elasticity = [
            ElasticityGain(value, judgement.gain_of(cases[value])) for value in sorted(cases)
        ] * (len(cases) > 1)
        self._ride_shares = self.change[:, RIDES] / np.maximum(self.today[:, RIDES], _FEWEST_RIDES)
        self.worst_hit = self.history.network.names[int(self._ride_shares.argmin())]
        self.doubts = (*doubts, *self.setting.remarks)
        self.warnings = tuple(dict.fromkeys((*self.doubts, *self.history.warnings)))
        self.summary = (
            f"Replayed on {counted(self.days, 'day')}, these prices change {self.measure()} by "
            f"{in_words(self.gain)}."
        )

    def to_frame(self) -> pandas.DataFrame:
        """Return each station's figures at today's prices and their changes, indexed by id."""
        network, figures = self.history.network, {"revenue": FARES, "rides": RIDES, "lost": LOST}
        columns = {"name": network.names}
        columns |= {f"base_{name}": self.today[:, figure] for name, figure in figures.items()}
        columns |= {name: self.change[:, figure] for name, figure in figures.items()}
        return pandas.DataFrame(columns, index=pandas.Index(network.ids, name="id"))

    def report(self) -> Report:
        history, order = self.history, np.argsort(self.change[:, FARES], kind="stable")
        shown = dict.fromkeys([*order[::-1][:_STATIONS_SHOWN], *order[:_STATIONS_SHOWN][::-1]])
        rows = [
            [
                history.network.names[s],
                *(f"{c:+z,.0f}" for c in self.change[s, [FARES, RIDES, LOST]]),
            ]
            for s in shown
        ]
        basis = assumed(self.setting, spanning=self.judgement.spanning)
        return Report(
            self.summary,
            [
                *map(Caution, self.doubts),
                *history.notes(),
                f"{self.in_money()} {self.effect_on_rides()}",
                *self.totals(),
                Table(["Best and worst for fares", "Fares", "Rides", "Lost rides"], rows),
                *history.ranking_caveat(),
                *self.other_riders("These prices"),
                SAME_DAYS,
                joined(*measured(self.setting)),
                joined(fare_in_words(history), *basis),
                *(Caution(warning) for warning in self.warnings if warning not in self.doubts),
            ],
        )

    def measure(self) -> str:
        """Return what the gain is a share of."""
        if any(self.setting.values):
            return "fares and the value put on rides together"
        bills = self.history.rebuilt.bills
        only = self.history.paying and not bills.pays.all() and not bills.rest[~bills.pays].any()
        return f"the revenue from {payers(self.history)}" if only else "revenue"

    def in_money(self) -> str:
        """Say how the fares change, and apart from them any value put on rides."""
        currency, days = self.history.currency, counted(self.days, "day")
        fares, today = self.revenue.mean, money(f"{self.base_revenue:z,.0f}", currency)
        sentence = f"Fares {_moved(fares, currency)} in {days}, from {today}"
        if not any(self.setting.values):
            return f"{sentence}."
        value = self.judgement.changes().total(self.setting.values).mean - fares
        share = percent(fares / (abs(self.base_revenue) or np.inf))
        return f"{sentence} ({share}). The value put on rides would {_moved(value, currency)}."

    def change_in_rides(self) -> str:
        """Say what happens to the paying rides, and to all others."""
        paying = percent(self.paying_rides.mean / max(self.base_paying_rides, 1))
        if (others := self.base_rides - self.base_paying_rides) < 1:
            return f"Rides change by {paying}."
        change = percent((self.rides.mean - self.paying_rides.mean) / others)
        return f"Paying rides change by {paying}, and the others' by {change}."

    def effect_on_rides(self) -> str:
        """Say that, and what happens at the worst-hit station."""
        if (worst := self._ride_shares.min()) > -0.005:
            return f"{self.change_in_rides()} No station loses any to speak of."
        fewer = rounded(-self.change[self._ride_shares.argmin(), RIDES])
        return (
            f'{self.change_in_rides()} The worst-hit station is "{self.worst_hit}", with {fewer} '
            f"fewer ({worst:.0%})."
        )

    def totals(self) -> list[Table | str]:
        """Return today's figures and their changes, and how rides and lost rides go together."""
        currency, values = self.history.currency, self.setting.values
        figures: dict[str, tuple[float, Estimate]] = {
            f"Fares, {currency}" if currency else "Fares": (self.base_revenue, self.revenue)
        }
        if any(values):
            weights = values.weights - Values().weights
            change = self.judgement.estimate(lambda changes: changes.estimate(weights))
            figures["Value put on rides"] = self.today.sum(axis=0) @ weights, change
        figures["Rides"] = self.base_rides, self.rides
        if self.base_paying_rides < self.base_rides:
            figures["Of those, paying rides"] = self.today[:, PAYING_RIDES].sum(), self.paying_rides
        figures["Lost at empty stations"] = self.base_lost, self.lost
        is_far = (
            -self.lost.low < 0.9 * self.base_lost
        )  # Or rounding may seem to save more than all.
        rows = [
            [
                label,
                rounded(today) if change is self.lost and is_far else f"{today:z,.0f}",
                f"{change.mean:+z,.0f}",
                f"{change.low:+z,.0f} to {change.high:+z,.0f}",
            ]
            for label, (today, change) in figures.items()
        ]
        table = Table([f"In {counted(self.days, 'day')}", "Today", "Change", "Interval"], rows)
        asked = round(self.rides.mean) + round(self.lost.mean)
        why = (
            f"The prices {'bring' if asked > 0 else 'put off'} {abs(asked):,} customers, which is "
            "the change in rides and in lost rides together."
        )
        replayed = (
            "Today's prices did not hold on all of these days, so their figures are a replay."
        )
        held = self.history.rebuilt.charges.held_throughout
        return [table, *[why] * bool(asked), *[replayed] * (not held)]

    def other_riders(self, whose: str) -> list[Table | str]:
        """Return the gain at other elasticities, and among riders who walk otherwise."""
        belief, judgement = self.setting.belief, self.judgement
        marks = {"stated": " (as given)" * (not belief.is_range), "measured": " (measured)"}
        cases = {
            f"the elasticity is {value:.3g}"
            + marks.get(belief.basis, "") * (value == belief.mean): gain
            for value, gain in self.gain_by_elasticity
        }
        cases |= {words: judgement.gain_of(pair) for words, pair in judgement.rivals.items()}
        rows = [[words, in_words(gain)] for words, gain in cases.items()]
        if not any(gain.mean for gain in cases.values()):
            return []
        is_wider = in_words(self.gain) != in_words(judgement.gain_of(judgement.likeliest))
        wider = "Each line takes its riders as known, so the interval at the top is wider."
        return [Table(["If", f"{whose} gain"], rows), *[wider] * is_wider]

    def __repr__(self) -> str:
        return f"<Replay: revenue {in_words(self.gain)}>"


def _moved(change: float, currency: str) -> str:
    if round(change) == 0:
        return "stay the same"
    return f"{'rise' if change > 0 else 'fall'} by about {money(rounded(abs(change)), currency)}"


def replay(
    history: History,
    prices: AnyPrices | float | None = None,
    *,
    elasticity: float | tuple[float, float] | None = None,
    member_value: float | None = None,
    seed: int = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Replay:
    """Play a history again under other prices, with its docks, walkers and staff who react.

    Parameters
    ----------
    history : History
        What `reconstruct` returned.
    prices : Prices, Tariff, trial or number
        By default those in force. Under the prices charged, it is the history, ride for ride.
    elasticity : number or (low, high)
        By default the history's. If that is not known, the replay takes 1, and shows others.
    member_value : number
        A value to put on each ride whose rider does not pay for it. The gain then counts it.
    seed, executor, progress, cancel
        As in `simulate`.
    """
    setting = Setting.of(history, elasticity, member_value, 0, seed)
    return replay_in(setting, prices, executor, Monitor(progress, cancel))


def replay_in(
    setting: Setting, prices: AnyPrices | float | None, executor: Executor | None, monitor: Monitor
) -> Replay:
    history = setting.history
    rebuilt, first = history.rebuilt, history.rebuilt.charges.first_day
    if not len(setting.days):
        days = np.unique(rebuilt.rides.start[: rebuilt.rides.trips] // DAY).astype(np.int64)
        setting = replace(setting, days=days)
    if prices is None:
        return Replay(judge(setting, (), (), executor, monitor, spanning=False))
    charged = checked_prices(history.network_at(setting.belief), prices)
    if isinstance(charged, Trial) and not charged.by_day(first, rebuilt.calendar.days).any():
        raise InputError(
            f"The trial runs {charged.span()}, and none of these trips was made then. To see what "
            "it would cost, read its summary."
        )
    schedule, spanning = (
        [(range(rebuilt.calendar.days), charged)],
        setting.belief.basis != "unknown",
    )
    judgement = judge(setting, schedule, (), executor, monitor, spanning=spanning)
    is_a_number = np.isscalar(prices)
    return Replay(judgement, () if is_a_number else history.mismatches(charged))
