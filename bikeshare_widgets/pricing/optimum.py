"""The result of an optimisation, and its report."""

import math
from functools import cached_property

import numpy as np

from ..base.errors import Message
from ..base.progress import Monitor
from ..base.report import Caution, Report, Reported, Table, amount, counted, listed
from ..core.network import Network, is_calibrated, size_of
from ..core.outcome import Outcome, evaluate, station_parts, totals_table
from ..core.prices import name_of
from .elasticity import ELASTICITY_FACTORS
from .gain import (
    ElasticityCase,
    best_uniform,
    elasticity_cases,
    loophole_warning,
    relative_gain,
)
from .problem import Problem

CEILING = (
    "A gain by formula is a ceiling, not a forecast: it assumes endless docks, steady demand and "
    "endless time."
)

OF_THE_MODEL = Message(
    "This judges the model, not the city. Real stock follows the daily tide and real staff react, "
    "so on real cities such prices have lost money.",
    "For prices to charge, give the trips to advise, or to Your own city in the app.",
    in_app="For prices to charge, use Your own city.",
)

_STATIONS_NAMED = 6


class Optimum(Reported):
    """The best prices found, and how far to trust them.

    Attributes
    ----------
    prices, outcome
        The prices, and what they lead to.
    network
        The network that was given, with the new staff moves if those were optimised too.
    objective : float
        Profit per hour, plus ``ride_value`` for each ride.
    upper_bound : float or None
        No allowed prices have a higher objective. None where the model has no bound.
    gain : float
        The share by which profit exceeds that of the base price and today's staff moves.
    cancelled : bool
        Whether the search was stopped early, so that better prices may exist.
    warnings : tuple of str
        Reasons to doubt the gain.
    """

    def __init__(
        self, problem: Problem, outcome: Outcome, upper_bound: float | None, cancelled: bool
    ) -> None:
        self.problem, self._base = problem, evaluate(problem.network)
        self.outcome, self.prices, self.network = outcome, outcome.prices, outcome.network
        self.objective = outcome.profit + problem.ride_value * outcome.accepted
        self.upper_bound, self.cancelled = upper_bound, cancelled
        self.gain = relative_gain(outcome, self._base)
        self.cases: list[ElasticityCase] | None = None
        doubts = [loophole_warning(outcome, self._base)]
        if problem.moves and not self.network.move_cost:
            doubts.append(
                "Staff moves cost nothing here, so they are used freely. Set a move cost."
            )
        self.warnings = tuple(filter(None, doubts))

    @cached_property
    def uniform(self) -> Outcome:
        """The outcome of the best single price for all rides, under the same rules."""
        return best_uniform(self.problem, self.problem.network, Monitor())

    @property
    def gain_over_uniform(self) -> float:
        """The gain against the best single price: the part that station prices earn."""
        return relative_gain(self.outcome, self.uniform)

    @property
    def gain_by_elasticity(self) -> list[ElasticityCase]:
        """Both gains of these prices, if the elasticity is half to twice the one assumed."""
        return weigh_elasticities(self, Monitor())

    def report(self) -> Report:
        doubts = self.warnings
        if self.cancelled:
            doubts = ("The search was stopped early. These are the best prices so far.", *doubts)
        return Report(
            f"The best {name_of(self.prices.allocation)} for {size_of(self.network)}",
            [
                f"{gain_sentence(self)} {certificate(self)}",
                *of_the_model(self.network),
                *limits_sentences(self),
                *map(Caution, doubts),
                totals_table(self.outcome, self._base),
                *station_parts(self.outcome),
                *_curve_parts(self.outcome),
                *elasticity_parts(self.gain_by_elasticity),
                CEILING,
                *self.network.notes,
            ],
        )

    def __repr__(self) -> str:
        return (
            f"<Optimum: {name_of(self.prices.allocation)} with a profit of "
            f"{amount(self.outcome.profit)} per hour, {self.gain:+z.2%} by formula>"
        )


def of_the_model(network: Network) -> list[Caution]:
    """Return the warning that every gain on a calibrated network needs."""
    return [Caution(OF_THE_MODEL)] if is_calibrated(network) else []


def weigh_elasticities(best: Optimum, monitor: Monitor) -> list[ElasticityCase]:
    """Return `Optimum.gain_by_elasticity`, which takes a while if staff moves are planned too."""
    if best.cases is None:
        best.cases = elasticity_cases(best.problem, best.outcome, monitor)
    return best.cases


def limits_sentences(best: Optimum) -> list[str]:
    """Say what the search was asked to keep to, and what came of each."""
    return [*_tiers_sentences(best), *_floor_sentences(best), *_bounds_sentences(best)]


def _tiers_sentences(best: Optimum) -> list[str]:
    """Say which prices the tiers have, and which stations or how many routes are in each."""
    tiers, step = best.problem.tiers, best.problem.step
    if tiers is None:
        return []
    values, names = best.prices.values, np.array(best.network.names)
    levels, each = np.unique(values), []
    for level in levels:
        if best.prices.allocation == "route":
            members = counted(int((values == level).sum()), "route")
        else:
            own = names[np.resize(values, len(names)) == level].tolist()
            members = f"{counted(len(own), 'station')} ({listed(own, _STATIONS_NAMED)})"
        each.append(f"{amount(level)} for {members}")
    return [
        f"Of {counted(tiers, 'tier')} allowed{f' on a step of {step:g}' if step else ''}, the "
        f"prices use {len(levels)}: {', '.join(each)}."
    ]


def _floor_sentences(best: Optimum) -> list[str]:
    if not best.problem.floor:
        return []
    return [f"As asked, at least {100 * best.problem.floor:g}% find a bike at every station."]


def _bounds_sentences(best: Optimum) -> list[str]:
    """Say how many prices the bounds hold back, if they do."""
    problem, values = best.problem, best.prices.values
    held = problem.free & ((values <= problem.low) | (values >= problem.high))
    if not held.any():
        return []
    low, high = problem.low[problem.free].min(), problem.high[problem.free].max()
    what = counted(int(held.sum()), "price")
    if problem.allocation == "stock":
        what = f"part of the curve at {counted(int(held.any(axis=1).sum()), 'station')}"
    return [f"The limits allow {amount(low)} to {amount(high)}, and hold back {what}."]


def _curve_parts(outcome: Outcome) -> list[str | Table]:
    """Return a report's part on prices by stock, which a mean fare does not show."""
    if outcome.prices.allocation != "stock":
        return []
    return [
        "The price of a ride, by the bikes at its station:",
        *outcome.prices.parts(outcome.network.names),
    ]


def gain_sentence(best: Optimum) -> str:
    """Say what the prices gain, against the base price and against one price for all."""
    sentence = f"By formula, these prices gain {best.gain:+z.2%} against the base price"
    if best.prices.allocation == "uniform":
        return f"{sentence}."
    return (
        f"{sentence}, and {best.gain_over_uniform:+z.2%} against the best uniform price "
        f"({amount(best.uniform.prices.values[0])})."
    )


def certificate(best: Optimum) -> str:
    """Say in words how far any other prices could get."""
    problem, bound = best.problem, best.upper_bound
    if problem.allocation == "stock":
        return "The model has no bound on prices by stock."
    if bound is None:
        return f"Under the mean rule, the model has no bound on {problem.allocation} prices."
    rivals = f"{problem.allocation} prices"
    if problem.moves:
        rivals += " and staff moves"
    if best.objective > 0 and bound < 11 * best.objective:
        gap = f"{math.ceil(1e4 * (bound / best.objective - 1)) / 100:g}%"
    else:
        gap = f"{amount(bound - best.objective)} per hour"
    counting = f", counting {problem.ride_value:g} for each ride" if problem.ride_value else ""
    return f"In this model, no allowed {rivals} earn more than {gap} above these{counting}."


def elasticity_parts(cases: list[ElasticityCase]) -> list[str | Table]:
    """Return a report's part on the assumed elasticity."""
    rows = [
        [
            f"{case.elasticity:.3g} (assumed)" if factor == 1 else f"{case.elasticity:.3g}",
            *("a price reaches the limit" if g is None else f"{g:+z.2%}" for g in case[1:]),
        ]
        for factor, case in zip(ELASTICITY_FACTORS, cases, strict=False)
    ]
    header = ["Elasticity", "Against the base price", "Against the best uniform price"]
    lead = "The elasticity is assumed. If it is really another, these same prices gain:"
    return [lead, Table(header, rows)] if rows else []
