"""The advice on a history, and its paper."""

from typing import Any

import numpy as np
import pandas

from ..base.errors import Message
from ..base.estimate import Estimate
from ..base.report import Caution, Report, Reported, Table, counted, money, percent, rounded
from ..playback.comparison import Setting
from ..playback.interval import in_words
from ..tariffs.changes import largest_changes, price_changes
from ..tariffs.live import LiveTariff
from ..tariffs.sign import lettered, sign_of, zones_of
from ..tariffs.tariff import Tariff, varies_in_time
from .fixed.zoning import MOST_ZONES
from .looking_back import Hindsight
from .paper import LOSSES, PRICES, Paper, Parts, basis, doubts_about, terms_of
from .proposal import LIVE, Proposal
from .replay import CHANGES, Effects, ElasticityGain, Replay
from .today import Stake, best_general_change, levels_seen

_NOTHING = Estimate(0.0, 0.0, 0.0)
_TRUCK_STOPS = 6
_WORTH_A_WORD = 0.005
_MANY_RIDES = 0.05


class Advice(Effects, Reported):
    """Either a tariff and what to expect of it, or the advice to keep today's price.

    Attributes
    ----------
    recommended : bool
        If False, the tariff is the prices in force and all changes are 0.
    summary : str
        The advice in one sentence.
    tariff : Tariff, or a live tariff
    zones : (N,) array of str, or None
        Each station's zone, if zones were asked for.
    changes : DataFrame
        The prices that differ from those in force.
    gain : Estimate
        The share by which fares, and any value put on rides, rise on days that the prices were not
        learned on.
    revenue, rides, paying_rides, lost : Estimate
        The changes in fares, rides and lost rides, over as many ``days`` as were usable.
    turned_away, empty, full : Estimate
        The changes in riders who meet a full station, and in the hours that stations are so.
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
        found: Proposal | str,
        bike_worth: pandas.DataFrame,
        hindsight: Hindsight | None = None,
        *,
        zones: tuple[str, ...] | int | None = None,
        live: bool = False,
    ) -> None:
        """``found`` is the proposal, or why there could be none."""
        self.setting, self.history, self.bike_worth = setting, setting.history, bike_worth
        self.network = self.history.network_at(setting.belief, setting.belief.low, at_least=True)
        self.today, self.hindsight, self.is_live = today, hindsight, live
        self.candidate = proposal = found if isinstance(found, Proposal) else None
        self.replay = replay = Replay(proposal.comparison) if proposal else None
        self.recommended = bool(proposal and replay and replay.gain.low > 0)
        self.recommended &= proposal is not None and proposal.tariff != today
        self.days = replay.days if replay else 0
        self.earned = hindsight.earned if hindsight else None
        self.gain_by_elasticity: list[ElasticityGain] = replay.gain_by_elasticity if replay else []
        by_zones = proposal.by_zones if proposal else {}
        counts = sorted(by_zones, key=lambda count: count or np.inf)
        self.gain_by_zones = {count: by_zones[count] for count in counts if count != 0}
        first = hindsight.warnings if hindsight else ()
        self.warnings = (*setting.remarks, *first, *self.history.doubts)

        tariff = LiveTariff.none(self.network.ids) if live else today
        self.gain, self.general_gain, self.local_gain = _NOTHING, 0.0, 0.0
        self.worst_hit: str | None = None
        for name in CHANGES:
            setattr(self, name, getattr(replay, name) if self.recommended else _NOTHING)
        if proposal and replay and self.recommended:
            tariff, self.gain, self.worst_hit = proposal.tariff, replay.gain, replay.worst_hit
            self.general_gain = proposal.general_gain
            self.local_gain = self.gain.mean - self.general_gain
        self.summary = self._summary(found)
        fixed = tariff if isinstance(tariff, Tariff) else today
        self.changes, names = (
            price_changes(today, fixed, self.network.names),
            self._named(fixed, zones),
        )
        self.zones = None if names is None else np.array(names)
        if isinstance(tariff, Tariff):
            tariff = tariff.described(before=today.described(before=None), zones=names)
        self.tariff: Any = tariff.described(terms=terms_of(setting, []))
        self.tariff = self.tariff.described(terms=terms_of(setting, self.paper().facts()))

    def _named(self, tariff: Tariff, zones: tuple[str, ...] | int | None) -> tuple[str, ...] | None:
        """Return each station's zone, if zones were asked for."""
        if zones is None or (isinstance(zones, tuple) and self.recommended and not self._goes_back):
            return zones
        most = zones if isinstance(zones, int) else MOST_ZONES
        return (tariff.zones and zones_of(tariff)) or lettered(tariff, most)

    @property
    def _goes_back(self) -> bool:
        return bool(
            self.hindsight and self.replay and self.replay.comparison is self.hindsight.back
        )

    def _summary(self, found: Proposal | str) -> str:
        charges = self.history.rebuilt.charges
        keep = "Keep today's price" if charges.before is None else "Keep today's prices"
        if charges.posted is not None:
            keep = "Charge the plain fare"
        if isinstance(found, str) and self.hindsight:
            return f"No change can be advised yet: {found}."
        if isinstance(found, str):
            return f"{keep}: {found}."
        assert self.replay is not None
        gain, belief = self.replay.gain, self.setting.belief
        if not self.recommended:
            others = "live prices" if self.is_live else "other prices"
            shown = f", at {in_words(gain)}" if gain.low < 0 else ""
            return f"{keep}: {others} showed no clear gain when tested{shown}."
        change = "Go back to the earlier prices" if self._goes_back else "Change to these prices"
        more = self.replay.measure().removeprefix("the ")
        more = f"more in {more}" if any(self.setting.values) else f"more {more}"
        if self.is_live:
            change = "Change to live prices" if charges.posted is None else "Keep to live prices"
        if charges.posted is not None:
            more += " than at the plain fare"
        ends = f"between {percent(gain.low, '')} and {percent(gain.high, '')}"
        if belief.is_range and belief.basis != "measured":
            ends += f" at any elasticity from {belief}"
        elif not belief.is_range and self.general_gain > gain.mean / 2:
            ends += f", which rests mostly on the assumed elasticity of {belief}"
        return f"{change}, and expect {percent(gain.mean, '')} {more}, {ends}{self._at_a_cost()}."

    def _at_a_cost(self) -> str:
        """Say so if the price moves far, or many paying rides are lost."""
        assert self.replay is not None and self.candidate is not None
        rebuilt, currency = self.history.rebuilt, self.history.currency
        share = self.paying_rides.mean / max(self.replay.base_paying_rides, 1)
        if abs(share) < _MANY_RIDES or abs(self.general_gain) < self.gain.mean / 2:
            return ""
        noun = "unlock fee" if self.history.calibration.pricing.fares else "price"
        prices = rebuilt.price_in_force() + np.array([0, self.candidate.dearer])
        old, new = (money(price, currency) for price in prices.round(2))
        return (
            f". The mean {noun} goes from {old} to {new}, and paying rides "
            f"{'fall' if share < 0 else 'rise'} by {abs(share):.0%}"
        )

    def report(self) -> Report:
        return self.paper().report()

    def paper(self) -> Paper:
        history, replay, hindsight = self.history, self.replay, self.hindsight
        urgent = (*self.setting.remarks, *(hindsight.warnings if hindsight else ()))
        lead: list[str | Table | Caution] = [*map(Caution, urgent)]
        sections = doubts_about(history)
        if hindsight:
            lead += hindsight.lead
            sections["What happened since the prices changed"] = hindsight.parts
        if replay and self.recommended:
            tested = (
                ""
                if self._goes_back
                else " Each week was tested with prices learned from the others."
            )
            fares = replay.in_money("Under this advice, fares" if hindsight else "Fares")
            lead.append(f"{fares} {replay.change_in_rides()}{tested}")
            sections[PRICES] = [self._sign(), *self._changes()]
            sections["The effect on rides"] = replay.effects()
        else:
            lead.append(self._losses())
            sections[LOSSES] = history.worst_stations()
        lead += [*self._on_live_prices(), history.calibration.typical_ride(), *history.notes()]
        sections |= self.candidate.sections if self.candidate else {}
        whose = "These prices" if self.recommended else "The best other prices"
        others = replay.other_riders(whose) if replay else ()
        sections["If riders are otherwise"] = [*others, *self._further()]
        sections["For the trucks"] = self._trucks()
        sections |= basis(self.setting, spanning=True)
        return Paper(self.summary, lead, sections)

    def _sign(self) -> str | Table:
        if isinstance(self.tariff, LiveTariff):
            return f"For riders: {self.tariff.sign()}"
        return sign_of(self.tariff, self.history.currency)

    def _losses(self) -> str:
        history, rebuilt = self.history, self.history.rebuilt
        if self.hindsight:  # It has told the fares.
            return history.summary
        bills, days = rebuilt.bills, counted(rebuilt.calendar.days, "day")
        fares = bills.rest.sum(dtype=float) + bills.pays.sum() * rebuilt.price_in_force()
        total = money(rounded(fares), history.currency)
        return f"{history.summary} Fares came to about {total} in {days}."

    def _on_live_prices(self) -> list[str]:
        """Say so if live prices would clearly earn more than this advice."""
        if not self.candidate or LIVE not in self.candidate.comparison.besides:
            return []
        comparison = self.candidate.comparison
        gain = comparison.gain_of(comparison.besides[LIVE])
        if gain.low <= self.gain.mean:
            return []
        about = percent(gain.mean, "")
        fact = f"Live prices, which follow each station's bikes, would gain about {about}."
        return [Message(fact, "Ask for those.", "live=True, --live", in_app="")]

    def _further(self) -> list[str]:
        """Say what a level beyond those seen might earn, and what a trial might show."""
        setting, belief, sentences = self.setting, self.setting.belief, []
        if self.candidate is None:
            return []
        if self.recommended and self.candidate.is_held_back:
            change, unbounded = best_general_change(setting, belief.mean)
            bounded = best_general_change(setting, belief.mean, *levels_seen(self.history))[1]
            if unbounded - bounded > _WORTH_A_WORD:
                amount = money(round(abs(change), 2), self.history.currency)
                sentences.append(
                    "The general level stays within a quarter of the fares that were charged or "
                    f"tried. Going further, to {amount} "
                    f"{'more' if change > 0 else 'less'} than today, might add "
                    f"{percent(unbounded - bounded, '')}, but nobody has seen riders at that price."
                )
        comparison, stakes = self.candidate.comparison, []
        for name, pair in comparison.besides.items():
            if isinstance(name, Stake) and (gain := comparison.gain_of(pair).mean) > _WORTH_A_WORD:
                move = "rise" if name.change > 0 else "cut"
                stakes.append(
                    f"at {name.elasticity:.3g} a general {move} could gain {percent(gain, '')}"
                )
        if stakes:
            sentences.append(f"A trial would measure the elasticity: {', and '.join(stakes)}.")
        return sentences

    def _trucks(self) -> Parts:
        best, currency = self.bike_worth[self.bike_worth.worth > 0], self.history.currency
        rows = [
            [row.name, f"{row.day}s at {row.hour}:00", money(f"{row.worth:,.2f}", currency)]
            for row in best.head(_TRUCK_STOPS).itertuples()
        ]
        if not rows or self.is_live:
            return []
        table = Table(["For the trucks: one more bike at", "On", "Earns"], rows, labels=2)
        return [table, *(self.history.ranking_caveat() if self.recommended else ())]

    def _changes(self) -> Parts:
        """List the changes to a tariff in force. From one price, the sign says it all."""
        if self.is_live or self.zones is not None or not varies_in_time(self.today.by_period):
            return []
        header, names = ["The largest changes", "When", "Today", "New"], self.network.names
        count, table = largest_changes(
            self.today, self.tariff, names, self.history.currency, header
        )
        return [f"The changes worth making are to {count}.", table]

    def __repr__(self) -> str:
        return f"<Advice: {self.summary}>"
