"""The advice on a history, and its report."""

from dataclasses import dataclass
from typing import NamedTuple

import pandas

from ..base.estimate import Estimate
from ..base.report import Caution, Report, Reported, Table, amount, counted, rounded
from ..core.prices import as_prices
from ..core.tariff import Tariff
from ..history.result import History
from ..pricing.elasticity import elasticity_of
from .replay import Replay
from .uncertainty import in_words

_NOTHING = Estimate(0.0, 0.0, 0.0)
_TRUCK_STOPS = 6


@dataclass(frozen=True)
class Candidate:
    """A learned ``tariff``, and how those learned like it did on the days that each had not seen.

    ``general`` is the gain of one price for all rides, at the tariff's mean ``level``.
    """

    tariff: Tariff
    replay: Replay
    ride_value: float
    level: float
    general: Estimate
    by_elasticity: dict[float, Estimate]

    @property
    def gain(self) -> Estimate:
        return self.replay.changes.gain(self.ride_value)


class ElasticityGain(NamedTuple):
    elasticity: float
    gain: Estimate


class Advice(Reported):
    """Either a tariff and what to expect of it, or the advice to keep today's price.

    Attributes
    ----------
    recommended : bool
        If False, the tariff is today's price and all changes are 0.
    summary : str
        The advice in one sentence.
    tariff : Tariff
    gain : Estimate
        The share by which revenue rises, from days that the prices were not learned on.
    revenue, rides, lost : Estimate
        The changes in money, rides and lost rides, over as many ``days`` as were usable.
    general_gain, local_gain : float
        The parts of the gain that the general level earns, and that stations and times add.
    gain_by_elasticity : list
        Cases of ``elasticity`` and ``gain``, for half to twice the one assumed.
    worst_hit : str or None
        The name of the station that loses the largest share of its rides.
    bike_worth : DataFrame
        For each station and kind of ``day``, the ``hour`` at which one more bike has the highest
        ``worth``, in later fares at today's price. The best come first.
    warnings : tuple of str
    """

    def __init__(
        self, history: History, today: Tariff, bike_worth: pandas.DataFrame, found: Candidate | str
    ) -> None:
        """``found`` is the trial, or why there could be none."""
        self.history, self.network, self.bike_worth = history, history.network, bike_worth
        self.trial = found if isinstance(found, Candidate) else None
        self.recommended = bool(self.trial and self.trial.gain.low > 0)
        self.days = self.trial.replay.days if self.trial else 0
        self.warnings, self._elasticity = history.warnings, elasticity_of(self.network)
        self.tariff, self.general_gain, self.local_gain = today, 0.0, 0.0
        self.gain = self.revenue = self.rides = self.lost = _NOTHING
        self.worst_hit: str | None = None
        self.gain_by_elasticity: list[ElasticityGain] = []
        if isinstance(found, str):
            self.summary = f"Keep today's price: {found}."
        elif not self.recommended:
            self.summary = (
                "Keep today's price: other prices showed no clear gain on unseen days, at "
                f"{in_words(found.gain)}."
            )
        else:
            self._recommend(found)

    def _recommend(self, trial: Candidate) -> None:
        gain, replay = trial.gain, trial.replay
        self.tariff, self.gain, self.worst_hit = trial.tariff, gain, replay.worst_hit
        self.revenue, self.rides, self.lost = replay.revenue, replay.rides, replay.lost
        self.general_gain, self.local_gain = trial.general.mean, gain.mean - trial.general.mean
        cases = trial.by_elasticity
        if cases:
            cases = cases | {self._elasticity: gain}
        self.gain_by_elasticity = [ElasticityGain(key, cases[key]) for key in sorted(cases)]
        counting = f", counting {trial.ride_value:g} for each ride" if trial.ride_value else ""
        self.summary = (
            f"Change to these prices, and expect {gain.mean:.1%} more revenue, between "
            f"{gain.low:.1%} and {gain.high:.1%}{counting}."
        )

    def report(self) -> Report:
        return Report(self.summary, [*self.opening(), *self.details(), *self.caveats()])

    def opening(self) -> list[str]:
        """Return the few sentences that follow the summary."""
        sentences = []
        if self.recommended and self.trial:
            money = self.revenue.mean
            sentences.append(
                f"That is about {rounded(abs(money))} {'more' if money > 0 else 'less'} in "
                f"{counted(self.days, 'day')}, on days that the prices were not learned on. "
                f"{self.trial.replay.effect_on_rides()}"
            )
        return [
            *sentences,
            f"{self.history.summary} {self.history.evidence}",
            *self.history.notes(),
        ]

    def details(self) -> list[str | Table]:
        """Return where the gain comes from, the prices, and where trucks should go."""
        parts: list[str | Table] = []
        if self.recommended and self.trial:
            parts += [
                f"One price of {amount(self.trial.level)} for all rides would earn "
                f"{self.general_gain:+z.1%}, which rests on the assumed elasticity alone. Stations "
                f"and times add {self.local_gain:+z.1%}.",
                self.trial.replay.totals(),
                self.tariff.overview(),
                *self._elasticities(),
            ]
        best = self.bike_worth[self.bike_worth.worth > 0].head(_TRUCK_STOPS)
        rows = [
            [row.name, f"{row.day}s at {row.hour}:00", amount(row.worth)]
            for row in best.itertuples()
        ]
        if rows:
            parts.append(Table(["For the trucks: one more bike at", "On", "Earns"], rows, labels=2))
        return parts

    def caveats(self) -> list[str | Caution]:
        """Return what is assumed, and the warnings."""
        base = amount(as_prices(self.network.base_price).values.mean())
        payers = "every rider pays" if self.history.paying is None else "only the riders named pay"
        assumed = (
            f"It is assumed that a ride costs {base} today, that the elasticity is "
            f"{self._elasticity:.3g}, that {payers} for each ride, and that nobody walks to a "
            f"cheaper station or waits for a cheaper hour."
        )
        return [assumed, *map(Caution, self.warnings)]

    def _elasticities(self) -> list[Table]:
        rows = [
            [f"{key:.3g} (assumed)" if key == self._elasticity else f"{key:.3g}", in_words(gain)]
            for key, gain in self.gain_by_elasticity
        ]
        return [Table(["If the elasticity is", "These prices gain"], rows)] if rows else []

    def __repr__(self) -> str:
        return f"<Advice: {self.summary}>"
