"""The advice on a history, and its report."""

from dataclasses import dataclass, field

import numpy as np
import pandas

from ..base.errors import joined
from ..base.estimate import Estimate
from ..base.report import Caution, Report, Reported, Table, counted, money, percent
from ..tariffs.changes import largest_changes, price_changes
from ..tariffs.sign import lettered, sign_of, zones_of
from ..tariffs.tariff import Tariff, varies_in_time
from .basis import assumed, fare_in_words, measured, terms_of
from .judging import Judgement, Setting
from .replay import ElasticityGain, Replay
from .uncertainty import in_words
from .zoning import MOST_ZONES

_NOTHING = Estimate(0.0, 0.0, 0.0)
_TRUCK_STOPS = 6


@dataclass(frozen=True)
class Candidate:
    """A learned ``tariff``, and how those learned like it did on the days that each had not seen.

    ``general`` has its level alone. In ``by_zones``, 0 stands for the operator's own zones.
    """

    tariff: Tariff
    general: Tariff
    judgement: Judgement
    by_zones: dict[int | None, float] = field(default_factory=dict)
    earned: Estimate | None = None


class Advice(Reported):
    """Either a tariff and what to expect of it, or the advice to keep today's price.

    Attributes
    ----------
    recommended : bool
        If False, the tariff is the prices in force and all changes are 0.
    summary : str
        The advice in one sentence.
    tariff : Tariff
    zones : (N,) array of str, or None
        Each station's zone, if zones were asked for.
    changes : DataFrame
        The prices that differ from those in force.
    gain : Estimate
        The share by which fares, and any value put on rides, rise on days that the prices were not
        learned on.
    revenue, rides, paying_rides, lost : Estimate
        The changes in fares, rides and lost rides, over as many ``days`` as were usable.
    general_gain, local_gain : float
        The parts of the gain that the general level earns, and that stations and times add.
    gain_by_elasticity : list
        Cases of ``elasticity`` and ``gain``. Under the advice to keep, for the best other prices.
    gain_by_zones : dict
        If zones were asked for, the gain with 1, 2, 3 and 5 of them, and under None with none.
    earned : Estimate or None
        What the prices in force gained against those before them, by replay.
    worst_hit : str or None
        The name of the station that loses the largest share of its rides.
    bike_worth : DataFrame
        For each station and kind of ``day``, the ``hour`` at which one more bike has the highest
        ``worth``, in later fares at today's price. The best come first.
    warnings : tuple of str
    """

    def __init__(
        self,
        setting: Setting,
        today: Tariff,
        bike_worth: pandas.DataFrame,
        found: Candidate | str,
        zones: tuple[str, ...] | int | None,
    ) -> None:
        """``found`` is the candidate, or why there could be none."""
        self.setting, self.history, self.bike_worth = setting, setting.history, bike_worth
        self.network = self.history.network_at(setting.belief, setting.belief.low, at_least=True)
        self.candidate = candidate = found if isinstance(found, Candidate) else None
        self.replay = replay = Replay(candidate.judgement) if candidate else None
        self.recommended = bool(candidate and replay and replay.gain.low > 0)
        self.recommended &= candidate is not None and candidate.tariff != today
        self.days = replay.days if replay else 0
        self.earned = candidate.earned if candidate else None
        self.gain_by_elasticity: list[ElasticityGain] = replay.gain_by_elasticity if replay else []
        by_zones = candidate.by_zones if candidate else {}
        self.gain_by_zones = {
            n: by_zones[n] for n in sorted(by_zones, key=lambda n: n or 99) if n != 0
        }
        self.warnings = (*setting.remarks, *self.history.warnings)
        tariff, self.general_gain, self.local_gain = today, 0.0, 0.0
        self.gain = self.revenue = self.rides = self.paying_rides = self.lost = _NOTHING
        self.worst_hit: str | None = None
        if candidate and replay and self.recommended:
            tariff, self.gain, self.worst_hit = candidate.tariff, replay.gain, replay.worst_hit
            self.revenue, self.rides, self.lost = replay.revenue, replay.rides, replay.lost
            self.paying_rides, judgement = replay.paying_rides, candidate.judgement
            is_all = candidate.general == tariff
            general = self.gain if is_all else judgement.gain_of(judgement.besides[0])
            self.general_gain, self.local_gain = general.mean, self.gain.mean - general.mean
        self.summary = self._summary(found)
        self.today, self.changes = today, price_changes(today, tariff, self.network.names)
        names = zones if isinstance(zones, tuple) and self.recommended else None
        if zones is not None and names is None:
            names = (tariff.zones and zones_of(tariff)) or lettered(
                tariff, zones if isinstance(zones, int) else MOST_ZONES
            )
        self.zones = None if names is None else np.array(names)
        terms = terms_of(setting, self.facts())
        self.tariff = tariff.described(
            terms=terms, before=today.described(before=None), zones=names
        )

    def _summary(self, found: Candidate | str) -> str:
        keep = "Keep today's price" + "s" * (self.history.rebuilt.charges.before is not None)
        if isinstance(found, str):
            return f"{keep}: {found}."
        assert self.replay is not None
        gain, belief = self.replay.gain, self.setting.belief
        if not self.recommended:
            shown = f", at {in_words(gain)}" * (gain.low < 0)
            return f"{keep}: other prices showed no clear gain on unseen days{shown}."
        ends = f"between {percent(gain.low, '')} and {percent(gain.high, '')}"
        more = self.replay.measure().removeprefix("the ")
        more = f"more in {more}" if any(self.setting.values) else f"more {more}"
        if belief.is_range and belief.basis != "measured":
            ends += f" at any elasticity from {belief}"
        elif not belief.is_range and self.general_gain > gain.mean / 2:
            ends += f", which rests mostly on the assumed elasticity of {belief}"
        return f"Change to these prices, and expect {percent(gain.mean, '')} {more}, {ends}."

    def report(self) -> Report:
        return Report(self.summary, [*self.opening(), *self.details(), *self.caveats()])

    def opening(self) -> list[str]:
        """Return the few sentences that follow the summary."""
        sentences = []
        if self.recommended and self.replay:
            sentences.append(f"{self.in_money()} {self.replay.effect_on_rides()}")
        return [*sentences, *self.looking_back(), *self.history.notes()]

    def in_money(self) -> str:
        assert self.replay is not None
        return f"{self.replay.in_money()} That is on days that the prices were not learned on."

    def looking_back(self) -> list[str]:
        """Say what the prices in force have earned, if there were others before them."""
        if self.earned is None:
            return []
        at = f", at an elasticity of {self.setting.belief.mean:.3g}"
        return [
            f"By replay{at}, today's prices earned {in_words(self.earned)} against the old ones."
        ]

    def details(self) -> list[str | Table]:
        """Return the prices, where the gain comes from, other riders, and the trucks' stops."""
        parts: list[str | Table] = []
        if self.recommended and self.replay:
            parts += [sign_of(self.tariff, self.history.currency), *self._changes()]
            parts += [*self.level_and_differences(), *self.replay.totals()]
        parts += [*self.simplicity(), *self.other_riders()]
        best = self.bike_worth[self.bike_worth.worth > 0].head(_TRUCK_STOPS)
        rows = [
            [
                row.name,
                f"{row.day}s at {row.hour}:00",
                money(f"{row.worth:,.2f}", self.history.currency),
            ]
            for row in best.itertuples()
        ]
        if rows:
            parts.append(Table(["For the trucks: one more bike at", "On", "Earns"], rows, labels=2))
        return [*parts, *(self.history.ranking_caveat() if rows else ())]

    def level_and_differences(self) -> list[str]:
        """Say what the general level earns by itself."""
        assert self.candidate is not None
        general, currency = self.candidate.general, self.history.currency
        if general == self.tariff:
            return []
        if general == self.today:
            return ["The general level stays, so all of the gain comes from stations and times."]
        prices, uses = np.unique(general.values, return_counts=True)
        lead = f"One price of {money(prices[uses.argmax()], currency)}"
        if len(prices) > 1:
            lead = f"{lead} wherever it is allowed"
        if varies_in_time(self.today.by_period):
            lead = "Moving all of today's prices by the mean change"
        return [
            f"{lead} would earn {percent(self.general_gain)}, which rests on the elasticity alone. "
            f"Stations and times add {percent(self.local_gain)}."
        ]

    def simplicity(self) -> list[Table]:
        """Return what each number of zones gains."""
        gains = self.candidate.by_zones if self.candidate else {}
        names = {None: "A price for each station", 0: "The zones given"}
        rows = [
            [names.get(count) or counted(count or 0, "zone"), percent(gains[count])]
            for count in sorted(gains, key=lambda count: 99 if count is None else count)
        ]
        return [Table(["What simplicity costs", "Gain"], rows)] if any(gains.values()) else []

    def other_riders(self) -> list[str | Table]:
        """Return the gain if riders are otherwise, and what knowing their elasticity is worth."""
        whose = "These prices" if self.recommended else "The best other prices"
        parts: list[str | Table] = [*(self.replay.other_riders(whose) if self.replay else ())]
        belief = self.setting.belief
        if self.history.rebuilt.charges.before is None and belief.basis != "measured":
            low, high = (
                (belief.low, belief.high) if belief.is_range else (belief.mean / 2, 2 * belief.mean)
            )
            if low < 1 < high:
                rise, cut = ((1 - e) ** 2 / (4 * e) for e in (low, high))
                parts.append(
                    f"A trial would measure the elasticity. Were it known to be {low:.3g}, a "
                    f"general rise could gain up to {rise:.0%}, and at {high:.3g} a general cut up "
                    f"to {cut:.0%}."
                )
        return parts

    def caveats(self) -> list[str | Caution]:
        """Return what was measured and what is assumed, and the warnings."""
        basis = joined(fare_in_words(self.history), *assumed(self.setting, spanning=True))
        return [joined(*measured(self.setting)), basis, *map(Caution, self.warnings)]

    def facts(self) -> list[tuple[str, str]]:
        """Return the labelled sentences that open a workbook."""
        facts = [("Decision", self.summary), *(("Note", note) for note in self.history.notes())]
        if self.recommended and self.replay:
            facts += [("Gain", self.in_money()), ("Rides", self.replay.effect_on_rides())]
        facts += [("Trips", self.history.scope()), ("Fare", fare_in_words(self.history))]
        facts.append(("Measured", joined(*measured(self.setting), *self.looking_back())))
        return [*facts, ("Assumed", joined(*assumed(self.setting, spanning=True)))]

    def _changes(self) -> list[str | Table]:
        """List the changes to a tariff in force. From one price, the sign says it all."""
        if not varies_in_time(self.today.by_period) or self.zones is not None:
            return []
        header, names = ["The largest changes", "When", "Today", "New"], self.network.names
        count, table = largest_changes(
            self.today, self.tariff, names, self.history.currency, header
        )
        return [f"The changes worth making are to {count}.", table]

    def __repr__(self) -> str:
        return f"<Advice: {self.summary}>"
