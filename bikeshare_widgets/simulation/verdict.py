"""What is left of a gain by formula, once docks fill, demand varies and the month ends."""

from collections.abc import Mapping
from threading import Event
from typing import TYPE_CHECKING, Any

from ..base.errors import InputError, joined
from ..base.estimate import Estimate
from ..base.progress import Monitor, Progress
from ..base.report import Caution, Report, Reported, Table, amount
from ..core.network import Network, size_of
from ..core.outcome import Outcome
from ..core.prices import Prices, name_of
from ..pricing.gain import best_uniform, relative_gain
from ..pricing.optimum import of_the_model
from ..pricing.problem import Problem
from .backtest import GAINS_HEADER, Backtest, backtest_on, backtest_rows, method, trips_of
from .comparison import (
    Comparison,
    both_outcomes,
    compare_within,
    differences_table,
    gain_cells,
    gain_in_words,
)
from .docks import holds_fleet

if TYPE_CHECKING:
    from ..calibration.result import Calibration

_EVENTS = 6e7
_TOLERANCE = 0.1
"""A gain agrees with the formulas' if its interval comes within this share of theirs."""


class Verdict(Reported):
    """What a price list gains against the base price, as shares of the base price's profit.

    Attributes
    ----------
    by_formula : float
        The gain in the long run, with endless docks and steady demand. It is no forecast.
    simulated : Estimate
        The gain in the simulation.
    comparison : Comparison
        Every figure of the simulation. ``first`` has the prices and ``second`` the base price,
        each with its ``times`` and ``stock``.
    backtest : Backtest or None
        How prices of the same kind fared on trips that they had not seen.
    warnings : tuple of str
        Where these disagree, and what could not be tested.
    summary : str
        All of this in one sentence.
    """

    def __init__(self, comparison: Comparison, backtest: Backtest | None, gaps: list[str]) -> None:
        self.comparison, self.simulated, self.backtest = comparison, comparison.gain, backtest
        self.by_formula = relative_gain(comparison.first.outcome, comparison.second.outcome)
        doubts = [_disagreement("In the simulation, the prices", self.simulated, self.by_formula)]
        if backtest:
            opening = "On later trips, prices fitted on earlier ones"
            doubts.append(_disagreement(opening, backtest.replayed, backtest.promised))
        self.warnings = tuple(filter(None, [*doubts, *gaps]))
        self.summary = (
            f"Over {comparison.first.settings.span} of simulation these prices gain "
            f"{gain_in_words(comparison)}, against {self.by_formula:+z.2%} by formula"
        )
        if backtest:
            replayed = gain_cells(backtest.comparison)[0]
            self.summary += f"; on later trips, prices fitted on earlier ones gained {replayed}"
        self.summary += "."

    def report(self) -> Report:
        run, test = self.comparison.first, self.backtest
        gains = [
            ["The formulas: a ceiling, not a forecast", f"{self.by_formula:+z.2%}", ""],
            [f"Simulation of {run.settings.span}", *gain_cells(self.comparison)],
            *(backtest_rows(test) if test else []),
        ]
        return Report(
            f"The verdict on {name_of(run.prices.allocation)} for {size_of(run.network)}",
            [
                self.summary,
                *of_the_model(run.network),
                *map(Caution, self.warnings),
                Table(GAINS_HEADER, gains),
                run.settings.describe(),
                differences_table(self.comparison, "These prices", "Base price"),
                *([method(test)] if test else []),
                *run.network.notes,
            ],
        )

    def __repr__(self) -> str:
        return (
            f"<Verdict: {self.by_formula:+z.2%} by formula, "
            f"simulated {gain_in_words(self.comparison)}>"
        )


def verdict(
    network: Network,
    prices: Prices | float,
    *,
    baseline: Network | None = None,
    calibration: "Calibration | None" = None,
    optimize_options: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
    **options: Any,
) -> Verdict:
    """Judge a price list against the base price: by formula, by simulation and by a back-test.

    The simulation covers the first 30 days after a change from the base price. It uses the docks
    and the weekly profile if the network has them, and as many replications as a few seconds allow.

    Parameters
    ----------
    network, prices
        The system, and the prices to judge.
    baseline : Network
        Today's network, if ``network`` has other staff moves, as after ``optimize(moves=True)``.
    calibration : Calibration
        Adds a back-test on its trips, of newly fitted prices with the same allocation.
    optimize_options : dict
        The options of `optimize` with which the back-test fits them, such as ``bounds``.
    progress, cancel, **options
        As in `simulate`. They override what is said above.
    """
    outcomes = both_outcomes(network, prices, None, baseline)
    today, allocation = outcomes[1].network, outcomes[0].prices.allocation
    trips = None if calibration is None else trips_of(calibration)
    monitor, share = Monitor(progress, cancel), 1 if trips is None else 0.6
    real = {
        "start": "base",
        "docks": holds_fleet(today),
        "weekly_profile": today.weekly_profile is not None,
        "progress": monitor.part(0, share).progress,
        "cancel": cancel,
    }
    comparison = compare_within(_EVENTS, outcomes, real | options)

    test, gaps = None, _owed_to_the_level(*outcomes, monitor)
    if today.docks is not None and not holds_fleet(today):
        gaps.append("The network has fewer docks than bikes, so its docks were left out.")
    if trips is not None:
        fitting = dict(optimize_options or {})
        replay = {
            key: options[key] for key in options.keys() & {"replications", "seed", "executor"}
        }
        try:
            test = backtest_on(
                trips, today, allocation, 0.5, fitting, replay, monitor.part(share, 1)
            )
        except InputError as error:
            gaps.append(joined("The back-test could not run.", error.message))
    return Verdict(comparison, test, gaps)


def _owed_to_the_level(outcome: Outcome, base: Outcome, monitor: Monitor) -> list[str]:
    """Say so if much of a gain needs no station prices, since no test here can check that part."""
    gain, today = relative_gain(outcome, base), base.network
    if gain <= 0:
        return []
    uniform = best_uniform(Problem(today), today, Monitor(cancel=monitor.cancel))
    if (level := relative_gain(uniform, base)) < _TOLERANCE * gain:
        return []
    return [
        f"One price of {amount(uniform.prices.values[0])} for all rides gains {level:+.2%} by "
        "formula. That much rests on the assumed elasticity, which no simulation or back-test can "
        "check."
    ]


def _disagreement(opening: str, gain: Estimate, promised: float) -> str | None:
    """Say in plain words how a simulated gain differs from the formulas', if it clearly does."""
    slack = _TOLERANCE * abs(promised) + 1e-9
    if gain.high < 0:
        return f"{opening} earn less than the base price. The formulas give {promised:+z.2%}."
    if gain.low > promised + slack:
        return f"{opening} do better than the formulas say."
    if not gain.high < promised - slack:
        return None
    if gain.low <= 0:
        return f"{opening} show no clear gain, where the formulas give {promised:+z.2%}."
    return f"{opening} keep only {gain.mean / promised:.0%} of the gain that the formulas give."
