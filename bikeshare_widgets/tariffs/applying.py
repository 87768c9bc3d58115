"""A price list, tariff or trial, put on a network's stations and on the hours of a calendar."""

from dataclasses import replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Matrix
from ..base.errors import InputError
from ..base.report import listed
from ..core.network import Network
from ..core.outcome import prices_for
from ..core.prices import BY_ORIGIN, Prices, check_fixed
from ..pricing.carrying import carry, positions_in
from .tariff import Tariff
from .trial import Trial

AnyPrices: TypeAlias = Prices | Tariff | Trial


def carry_tariff(tariff: Tariff, sources: NDArray[np.int64], network: Network) -> Tariff:
    """Return a tariff for a network, by carrying the prices of each period."""
    periods = [carry(Prices.by_origin(prices), sources, network) for prices in tariff.by_period.T]
    if periods[0].allocation not in BY_ORIGIN:
        new = [network.names[station] for station in np.flatnonzero(sources < 0)]
        raise InputError(
            f"The tariff lacks {listed(new)}, and cannot keep their base price, which depends on "
            "the destination. Give them prices of their own."
        )
    if tariff.terms is None:  # Otherwise it may have been made for a lower elasticity than this.
        periods = [prices_for(network, prices) for prices in periods]
    values = np.column_stack([prices.values for prices in periods])
    carried = Tariff(values.reshape(-1, *tariff.values.shape[1:]), tariff.bands, network.ids)
    if sources.min() < 0:  # A new station has neither a zone nor earlier prices.
        return carried.described(terms=tariff.terms)
    zones, before = tariff.zones and tuple(tariff.zones[s] for s in sources), tariff.before
    before = before and Tariff(before.values[sources], before.bands, network.ids)
    return carried.described(terms=tariff.terms, before=before, zones=zones)


def tariff_for(network: Network, tariff: Tariff) -> Tariff:
    """Return a tariff on a network's stations, checked against it. New ones keep the base price."""
    if tariff.ids is None:
        prices_for(network, Prices.by_origin(tariff.by_period[:, 0]))
        return carry_tariff(tariff, np.arange(len(network.ids)), network)
    sources = positions_in(tariff.ids, network.ids)
    if sources.max() < 0:
        raise InputError(
            f"The tariff is for the stations {listed(tariff.ids, 3)}, and this network has "
            f"{listed(network.ids, 3)}. Use a tariff made for this system."
        )
    return carry_tariff(tariff, sources, network)


def trial_for(network: Network, trial: Trial) -> Trial:
    """Return a trial on a network's stations. New ones take no part."""
    sources = positions_in(trial.ids or network.ids, network.ids)
    zones = np.where(sources >= 0, trial.zones[sources], -1)
    base = trial.base.described(terms=trial.base.terms or trial.terms)
    return replace(trial, base=tariff_for(network, base), zones=zones)


def checked_prices(network: Network, prices: AnyPrices | float | None) -> AnyPrices:
    """Return the price list, tariff or trial that a caller means, on the network's stations."""
    if isinstance(prices, Trial):
        return trial_for(network, prices)
    if isinstance(prices, Tariff):
        return tariff_for(network, prices)
    prices = prices_for(network, prices)
    check_fixed(prices)
    return prices


def timetable_of(
    prices: AnyPrices, stations: int, first: np.datetime64, days: int
) -> tuple[Matrix, Matrix | None]:
    """Return a price's two parts: by hour and origin, (24 · days, N), and any by route, (N, N)."""
    if not isinstance(prices, Prices):
        return prices.by_hour(first, days), None
    if prices.allocation in BY_ORIGIN:
        return np.tile(np.resize(prices.values, stations), (24 * days, 1)), None
    return np.zeros((24 * days, stations)), prices.matrix(stations)
