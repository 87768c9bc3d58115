"""What other prices would have changed, on the days of a history."""

from concurrent.futures import Executor
from dataclasses import replace
from operator import methodcaller
from threading import Event
from typing import NamedTuple

import numpy as np
import pandas

from ..base.errors import InputError
from ..base.estimate import Estimate
from ..base.progress import Monitor, Progress
from ..base.report import Caution, Report, Reported, Table, counted, money, percent, rounded
from ..history.calendar import DAY
from ..history.result import History
from ..playback.comparison import Comparison, Setting, compare
from ..playback.interval import Values, in_words
from ..playback.loop import EMPTY, FARES, FULL, LOST, PAYING_RIDES, RIDES, TURNED_AWAY
from ..playback.policy import Reprice, pricing_of
from ..tariffs.applying import AnyPrices, checked_prices
from ..tariffs.live import LiveTariff
from ..tariffs.trial import Trial
from .paper import Paper, Parts, basis, doubts_about, payers

CHANGES = {
    "revenue": FARES,
    "rides": RIDES,
    "paying_rides": PAYING_RIDES,
    "lost": LOST,
    "turned_away": TURNED_AWAY,
    "empty": EMPTY,
    "full": FULL,
}
"""The attributes of a replay and of an advice that estimate a change."""

_SAME_DAYS = "Prices that were chosen by looking at these same days will do worse on others."
_FEWEST_RIDES, _WORTH_NAMING = 30, 5
_STATIONS_SHOWN = 3


class Effects:
    """The changes that `CHANGES` names."""

    revenue: Estimate
    rides: Estimate
    paying_rides: Estimate
    lost: Estimate
    turned_away: Estimate
    empty: Estimate
    full: Estimate


class ElasticityGain(NamedTuple):
    elasticity: float
    gain: Estimate


class Replay(Effects, Reported):
    """What some prices change against those in force, in all over the ``days`` replayed.

    Attributes
    ----------
    gain : Estimate
        The change in fares, and in any value put on rides, as a share of today's.
    revenue, rides, paying_rides, lost : Estimate
        The changes in fares, in all rides and those of paying riders, and in lost rides.
    turned_away, empty, full : Estimate
        The changes in riders who meet a full station, and in the hours that stations are so.
    base_revenue, base_rides, base_paying_rides, base_lost : float
        The first four figures at today's prices.
    gain_by_elasticity : list
        Cases of ``elasticity`` and ``gain``.
    days : int
    worst_hit : str
        The name of the station that loses the largest share of its rides.
    summary : str
    warnings : tuple of str
    """

    def __init__(self, comparison: Comparison, doubts: tuple[str, ...] = ()) -> None:
        self.comparison, self.setting = comparison, comparison.setting
        self.history, self.days = self.setting.history, len(self.setting.days)
        self.gain, changes = comparison.gain(), comparison.changes()
        for name, figure in CHANGES.items():
            setattr(self, name, comparison.estimate(methodcaller("of", figure)))
        self.today, self.change = changes.today.sum(axis=0), changes.change.sum(axis=0)
        totals = self.today.sum(axis=0)[[FARES, RIDES, PAYING_RIDES, LOST]].tolist()
        self.base_revenue, self.base_rides, self.base_paying_rides, self.base_lost = totals
        cases = comparison.by_elasticity | {self.setting.belief.mean: comparison.likeliest}
        self.gain_by_elasticity = [
            ElasticityGain(value, comparison.gain_of(cases[value]))
            for value in (sorted(cases) if comparison.by_elasticity else ())
        ]
        self._ride_shares = self.change[:, RIDES] / np.maximum(self.today[:, RIDES], _FEWEST_RIDES)
        self.worst_hit = self.history.network.names[int(self._ride_shares.argmin())]
        self.doubts = (*self.setting.remarks, *doubts)
        self.warnings = tuple(dict.fromkeys((*self.doubts, *self.history.doubts)))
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
        return self.paper().report()

    def paper(self) -> Paper:
        history, order = self.history, np.argsort(self.change[:, FARES], kind="stable")
        shown = dict.fromkeys([*order[::-1][:_STATIONS_SHOWN], *order[:_STATIONS_SHOWN][::-1]])
        rows = [
            [
                history.network.names[s],
                *(f"{c:+z,.0f}" for c in self.change[s, [FARES, RIDES, LOST]]),
            ]
            for s in shown
        ]
        stations = Table(["Best and worst for fares", "Fares", "Rides", "Lost rides"], rows)
        lead = [f"{self.in_money()} {self.change_in_rides()} {_SAME_DAYS}", *history.notes()]
        lead.append(history.calibration.typical_ride())
        return Paper(
            self.summary,
            [*map(Caution, self.doubts), *lead],
            {
                **doubts_about(history),
                "The effect on rides": [*self.effects(), stations, *history.ranking_caveat()],
                "If riders are otherwise": self.other_riders("These prices"),
                **basis(self.setting, spanning=self.comparison.spanning),
            },
        )

    def measure(self) -> str:
        """Return what the gain is a share of."""
        if any(self.setting.values):
            return "fares and the value put on rides together"
        bills = self.history.rebuilt.bills
        only = self.history.paying and not bills.pays.all() and not bills.rest[~bills.pays].any()
        return f"the revenue from {payers(self.history)}" if only else "revenue"

    def in_money(self, subject: str = "Fares") -> str:
        """Say how the fares change, and apart from them any value put on rides."""
        currency, days = self.history.currency, counted(self.days, "day")
        fares, today = self.revenue.mean, money(f"{self.base_revenue:z,.0f}", currency)
        sentence = f"{subject} {_moved(fares, currency)} in {days}, from {today}"
        if not any(self.setting.values):
            return f"{sentence}."
        value = self.comparison.changes().total(self.setting.values).mean - fares
        share = percent(fares / (abs(self.base_revenue) or np.inf))
        return f"{sentence} ({share}). The value put on rides would {_moved(value, currency)}."

    def change_in_rides(self) -> str:
        """Say what happens to the paying rides, and to all others."""
        paying = percent(self.paying_rides.mean / max(self.base_paying_rides, 1))
        if (others := self.base_rides - self.base_paying_rides) < 1:
            return f"Rides change by {paying}."
        change = percent((self.rides.mean - self.paying_rides.mean) / others)
        return f"Paying rides change by {paying}, and the others' by {change}."

    def effects(self) -> Parts:
        """Return today's figures and their changes, and what happens at the worst-hit station."""
        parts: list[str | Table] = [self._totals()]
        worst, fewer = self._ride_shares.min(), -self.change[self._ride_shares.argmin(), RIDES]
        if worst > -0.005 or fewer < _WORTH_NAMING:
            parts.append("No station loses any rides to speak of.")
        else:
            parts.append(
                f'The worst-hit station is "{self.worst_hit}", with {rounded(fewer)} fewer rides '
                f"({worst:.0%})."
            )
        if self.lost.high < 0 and self.rides.mean < -self.lost.mean - 1:
            parts.append(
                "Fewer rides are lost at empty stations, but a higher price also keeps some riders "
                "away. The row for rides counts both."
            )
        charges = self.history.rebuilt.charges
        if charges.posted is not None:
            parts.append("Today's figures are a replay of these days at the plain fare.")
        elif not charges.held_throughout:
            parts.append(
                "Today's prices did not hold on all of these days, so their figures are a replay."
            )
        return parts

    def _totals(self) -> Table:
        currency, values, today = self.history.currency, self.setting.values, self.today.sum(axis=0)
        figures = {f"Fares, {currency}" if currency else "Fares": (today[FARES], self.revenue)}
        if any(values):
            weights = values.weights - Values().weights
            change = self.comparison.estimate(lambda changes: changes.estimate(weights))
            figures["Value put on rides"] = today @ weights, change
        figures["Rides"] = today[RIDES], self.rides
        if self.base_paying_rides < self.base_rides:
            figures["Of those, paying rides"] = today[PAYING_RIDES], self.paying_rides
        figures["Lost at empty stations"] = today[LOST], self.lost
        figures["Hours empty, over all stations"] = today[EMPTY], self.empty
        if self.history.network.docks is not None or self.history.source == "status":
            figures["Turned away by full stations"] = today[TURNED_AWAY], self.turned_away
            figures["Hours full, over all stations"] = today[FULL], self.full
        rows = [
            [label, f"{now:z,.0f}", f"{c.mean:+z,.0f}", f"{c.low:+z,.0f} to {c.high:+z,.0f}"]
            for label, (now, c) in figures.items()
        ]
        return Table([f"In {counted(self.days, 'day')}", "Today", "Change", "Interval"], rows)

    def other_riders(self, whose: str) -> Parts:
        """Return the gain at other elasticities, and among riders who walk otherwise."""
        belief, comparison, cases = self.setting.belief, self.comparison, {}
        for value, gain in self.gain_by_elasticity:
            words = f"the elasticity is {value:.3g}"
            if value == belief.mean and belief.basis == "measured":
                words += " (measured)"
            elif value == belief.mean and not belief.is_range:
                words += " (as given)"
            cases[words] = gain
        cases |= {words: comparison.gain_of(pair) for words, pair in comparison.rivals.items()}
        if not any(gain.mean for gain in cases.values()):
            return []
        return [Table(["If", f"{whose} gain"], [[w, in_words(g)] for w, g in cases.items()])]

    def __repr__(self) -> str:
        return f"<Replay: revenue {in_words(self.gain)}>"


def _moved(change: float, currency: str) -> str:
    if round(change) == 0:
        return "stay the same"
    return f"{'rise' if change > 0 else 'fall'} by about {money(rounded(abs(change)), currency)}"


def replay(
    history: History,
    prices: AnyPrices | LiveTariff | float | None = None,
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
    prices : Prices, Tariff, live tariff, trial or number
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
    setting: Setting,
    prices: AnyPrices | LiveTariff | float | None,
    executor: Executor | None,
    monitor: Monitor,
) -> Replay:
    history = setting.history
    rebuilt, first = history.rebuilt, history.rebuilt.charges.first_day
    if not len(setting.days):
        days = np.unique(rebuilt.rides.start[: rebuilt.rides.trips] // DAY).astype(np.int64)
        setting = replace(setting, days=days)
    charged: AnyPrices | LiveTariff | None = None
    if isinstance(prices, LiveTariff):
        charged = prices.on(history.network.ids)
    elif prices is not None:
        charged = checked_prices(history.network_at(setting.belief), prices)
    if isinstance(charged, Trial) and not charged.by_day(first, rebuilt.calendar.days).any():
        raise InputError(
            f"The trial runs {charged.span()}, and none of these trips was made then. To see what "
            "it would cost, read its summary."
        )
    lever, spanning = Reprice(pricing_of(rebuilt, charged)), setting.belief.basis != "unknown"
    comparison = compare(setting, lever, executor, monitor, spanning=spanning)
    if charged is None or np.isscalar(prices):
        return Replay(comparison)
    return Replay(comparison, history.mismatches(charged))
