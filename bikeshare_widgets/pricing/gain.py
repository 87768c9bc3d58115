"""How much of a gain is real: what one price for all would get, and what the assumptions do."""

from dataclasses import replace
from typing import NamedTuple

from ..base.errors import Message
from ..base.progress import Monitor
from ..core.network import Network
from ..core.outcome import Outcome, evaluate
from ..core.prices import BY_ORIGIN, as_prices
from .elasticity import limits_by_elasticity
from .plan import UnreachableFloor, best_attempt, outcome_of
from .problem import Problem
from .search import Search

_LOOPHOLE = 0.001


class ElasticityCase(NamedTuple):
    """What fixed prices gain if customers have this elasticity. None: they reach the limit."""

    elasticity: float
    gain: float | None
    gain_over_uniform: float | None


def relative_gain(outcome: Outcome, other: Outcome) -> float:
    """Return the share by which one profit exceeds another, or 0 if that other is nothing."""
    return (outcome.profit - other.profit) / abs(other.profit) if other.profit else 0.0


def best_uniform(problem: Problem, network: Network, monitor: Monitor) -> Outcome:
    """Return the best single price under the same rules, less the floor if it cannot keep it."""
    moving = problem.free if problem.free.any() else ~problem.free
    ceiling = network.limit_price - 1e-3 * abs(network.limit_price or 1)
    high = min(problem.high[moving].max(), ceiling)
    bounds = (min(problem.low[moving].min(), high), high)
    uniform = replace(
        problem, network=network, allocation="uniform", bounds=bounds, tiers=None, shrink=False
    )
    try:
        return outcome_of(uniform, best_attempt(Search(uniform, monitor)))
    except UnreachableFloor:
        return best_uniform(replace(problem, min_availability=None), network, monitor)


def elasticity_cases(problem: Problem, best: Outcome, monitor: Monitor) -> list[ElasticityCase]:
    """Judge the best prices, unchanged, with customers less and more sensitive than assumed."""
    base = as_prices(problem.network.base_price).values
    cases = []
    for (elasticity, limit), part in monitor.each([*limits_by_elasticity(problem.network).items()]):
        if limit <= max(base.max(), best.prices.values.max()):
            cases.append(ElasticityCase(elasticity, None, None))
            continue
        network = problem.network.replace(limit_price=limit)
        same_staff = best.network is problem.network
        staffed = network if same_staff else best.network.replace(limit_price=limit)
        outcome = evaluate(staffed, best.prices)
        others = evaluate(network), best_uniform(problem, network, part)
        part.tick(1)
        cases.append(ElasticityCase(elasticity, *(relative_gain(outcome, o) for o in others)))
    return cases


def loophole_warning(best: Outcome, base: Outcome) -> str | None:
    """Say so if the prices earn more under the mean rule than they would under the route rule."""
    if best.network.demand_rule != "mean" or best.prices.allocation in BY_ORIGIN:
        return None
    honest = evaluate(best.network.replace(demand_rule="route"), best.prices)
    if relative_gain(best, honest) < _LOOPHOLE:
        return None
    return Message(
        "Part of this gain comes through the mean rule's loophole: cheap rides that few take draw "
        "customers who then pay for dear ones. If each customer looked at the price of their own "
        f"ride, these prices would gain {relative_gain(honest, base):+.1%}, not "
        f"{relative_gain(best, base):+.1%}.",
        'Use the demand rule "route" to close it.',
        in_app="To close it, let customers look at the price of their own ride, under Fleet and "
        "demand.",
    )
