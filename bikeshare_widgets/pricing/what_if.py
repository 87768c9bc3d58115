"""Trying other prices: one price at a time, in another allocation, or on an edited network."""

from typing import TypeAlias, cast

import numpy as np

from ..base.arrays import Vector, frozen
from ..base.progress import Monitor
from ..core.network import Network
from ..core.outcome import Outcome, evaluate
from ..core.prices import BY_ORIGIN, Prices, as_prices, knots, widened
from .carrying import carry_over
from .problem import nearest_values, stocks_priced

Which: TypeAlias = tuple[int | slice, ...]
"""An index into the values of a price list: one price, or a row or column of a table."""


def with_price(outcome: Outcome, which: Which, price: float) -> Prices:
    """Return an outcome's price list with some of its prices changed to this one."""
    prices, values = outcome.prices, outcome.prices.values.copy()
    if prices.allocation == "stock":
        values = widened(values, max(values.shape[1], stocks_priced(outcome.network)))
    values[which] = price
    if prices.allocation == "stock":
        _join_to_neighbours(values[which[0]], cast(int, which[1]))
    return Prices(prices.allocation, frozen(values))


def _join_to_neighbours(curves: np.ndarray, column: int) -> None:
    """Make curves run straight from one of their points to the knots on either side of it."""
    others = [stock - 1 for stock in knots(curves.shape[-1])]
    left = max((other for other in others if other < column), default=column)
    right = min((other for other in others if other > column), default=column)
    for first, last in ((left, column), (column, right)):
        ends = curves[..., first], curves[..., last]
        curves[..., first : last + 1] = np.linspace(*ends, last - first + 1, axis=-1)


def revenue_curve(outcome: Outcome, which: Which, prices: Vector, monitor: Monitor) -> Vector:
    """Return the revenue at each of these prices, while the rest of the list stays as it is."""
    revenues = np.empty(len(prices))
    for done, price in enumerate(prices):
        monitor.tick(done / len(prices))
        revenues[done] = evaluate(outcome.network, with_price(outcome, which, price)).revenue
    return revenues


def converted(prices: Prices, network: Network, allocation: str) -> Prices:
    """Return another allocation's closest match to a price list."""
    return Prices(allocation, nearest_values(network, allocation, prices))


def base_prices(network: Network, allocation: str) -> Prices:
    """Return the base price, spelled in this allocation if that can be done exactly."""
    base = as_prices(network.base_price)
    exact = base.allocation == "uniform" or allocation == "route"
    exact |= base.allocation in BY_ORIGIN and allocation == "stock"
    return converted(base, network, allocation) if exact else base


def after_edit(prices: Prices, old: Network, new: Network) -> Prices:
    """Return the prices for an edited network, matching stations on id.

    Prices that were the base price follow it, as do those of new stations and those that the limit
    price has overtaken.
    """
    allocation = prices.allocation
    if prices == base_prices(old, allocation):
        return base_prices(new, allocation)
    values = nearest_values(new, allocation, carry_over(prices, old, new))
    today = nearest_values(new, allocation)
    if allocation == "stock":
        today = today[:, :1]
    return Prices(allocation, np.where(values >= new.limit_price, today, values))


def explanation(outcome: Outcome, other: Outcome) -> str:
    """Say why revenue differs: it is customers × the share who find a bike × the mean fare."""
    (customers, served, fare), (before, served_before, fare_before) = map(
        _factors, (outcome, other)
    )
    more = customers / before - 1
    come = f"{abs(more):.1%} {'more' if more > 0 else 'fewer'}" if abs(more) > 5e-4 else "As many"
    return (
        f"{come} customers come, {served:.1%} of them find a bike (against {served_before:.1%}), "
        f"and a ride pays {fare:,.2f} (against {fare_before:,.2f})."
    )


def _factors(outcome: Outcome) -> tuple[float, float, float]:
    customers = outcome.accepted + outcome.rejected
    return customers, outcome.accepted / customers, outcome.revenue / outcome.accepted
