"""Today's prices, the rides that pay them, and what a change to all of them would bring."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Matrix, Vector
from ..base.errors import InputError
from ..core.outcome import position_of
from ..core.prices import BY_ORIGIN, Prices
from ..core.station_checks import texts
from ..history.calendar import HOUR
from ..history.result import History
from ..playback.comparison import Setting
from ..playback.policy import Policy
from ..tariffs.tariff import DEFAULT_BANDS, Tariff, checked_bands, periods_of_days, varies_in_time

_FURTHEST = 0.25
_TRIPS_WEIGHED, _CHANGES_TRIED = 2000, 401


def in_force(history: History, bands: Iterable[int] | None = None) -> Tariff:
    """Return today's prices as a tariff."""
    return as_tariff(history, history.rebuilt.charges.in_force, bands)


def as_tariff(
    history: History, prices: Prices | Tariff, bands: Iterable[int] | None = None
) -> Tariff:
    """Return some prices in these bands, unless they have bands of their own."""
    ids = history.network.ids
    if isinstance(prices, Tariff) and varies_in_time(prices.by_period):
        return prices
    if isinstance(prices, Prices) and prices.allocation not in BY_ORIGIN:
        raise InputError(
            f"Today's prices go by {prices.allocation}, and a tariff goes by origin. "
            f"Calibrate with one base price, or with one for each origin."
        )
    starts = checked_bands(DEFAULT_BANDS if bands is None else bands)
    own = (
        prices.by_period[:, 0] if isinstance(prices, Tariff) else np.resize(prices.values, len(ids))
    )
    return Tariff(np.tile(own[:, None, None], (2, len(starts))), starts, ids)


def paying_rides(history: History, bands: tuple[int, ...]) -> Matrix:
    """Return the paying rides from each station in each period of a tariff, and never quite 0."""
    rebuilt, count = history.rebuilt, 2 * len(bands)
    trips = np.flatnonzero(rebuilt.bills.pays)
    periods = periods_of_days(bands, rebuilt.calendar.midnight, rebuilt.calendar.days)
    cells = count * rebuilt.rides.origin[trips].astype(int)
    cells += periods[(rebuilt.rides.start[trips] / HOUR).astype(int)]
    return (
        np.bincount(cells, minlength=count * len(rebuilt.docks)).reshape(-1, count).astype(float)
        + 1e-6
    )


def kept_stations(history: History, keep: object) -> list[int]:
    """Return the positions of the stations that keep their price."""
    several = keep if isinstance(keep, Iterable) and not isinstance(keep, str) else [keep]
    names = texts([] if keep is None else list(several), "Stations that keep their price")
    return [position_of(history.network, name) for name in names]


def levels_seen(history: History) -> tuple[float, float]:
    """Return the range of mean prices within a quarter of a fare that was charged or tried.

    Demand is taken to fall in a straight line, which nobody has seen it do beyond those.
    """
    rebuilt = history.rebuilt
    charges, rest = rebuilt.charges, rebuilt.bills.felt_fare - rebuilt.bills.base
    dearer = (charges.hourly - charges.usual()).reshape(*charges.swings.shape[:1], 24, -1)
    steady = rebuilt.price_in_force() + (dearer.mean(axis=1) - charges.swings).mean(axis=1)
    lowest = min(rebuilt.price_in_force(), (steady + charges.swings.min(axis=1)).min())
    highest = max(rebuilt.price_in_force(), (steady + charges.swings.max(axis=1)).max())
    return lowest - _FURTHEST * abs(lowest + rest), highest + _FURTHEST * abs(highest + rest)


def general_gain(setting: Setting, elasticity: float, changes: Vector) -> Vector:
    """Return the share of revenue that each of some changes to all prices would gain.

    This is arithmetic on each trip's own fare and cap, as if bikes never ran out.
    """
    bills, level = setting.history.rebuilt.bills, setting.history.rebuilt.price_in_force()
    paying = np.flatnonzero(bills.pays)
    trips, above = paying[:: len(paying) // _TRIPS_WEIGHED + 1], level - bills.base
    margins = setting.belief.margins(elasticity, bills.whole[trips], above)
    room = bills.headroom[trips] - bills.excess[trips] - above
    felt = np.minimum(np.append(0, changes)[:, None], room) - np.minimum(room, 0)
    fares = bills.rest[trips] + level + np.minimum(room, 0) + bills.excess[trips] + felt
    today, *others = len(paying) * (np.maximum(1 - felt / margins, 0) * fares).mean(axis=1)
    return (np.array(others) - today) / (today + bills.rest[~bills.pays].sum(dtype=float) or 1)


def best_general_change(
    setting: Setting, elasticity: float, lowest: float = -np.inf, highest: float = np.inf
) -> tuple[float, float]:
    """Return the best such change that keeps the mean price between two ends, and its gain."""
    rebuilt = setting.history.rebuilt
    bills, level = rebuilt.bills, rebuilt.price_in_force()
    margin = float(setting.belief.margins(elasticity, bills.mean_fare, level - bills.base))
    ends = max(lowest, bills.lowest, 0) - level, min(highest - level, margin)
    changes = np.append(0, np.linspace(*ends, _CHANGES_TRIED))
    gains = general_gain(setting, elasticity, changes)
    return float(changes[gains.argmax()]), float(gains.max())


def working_elasticity(setting: Setting) -> float:
    """Return the one to learn prices at. In a guessed range, it makes today's level the best."""
    belief, rebuilt = setting.belief, setting.history.rebuilt
    if not belief.is_range or belief.basis == "measured":
        return belief.mean
    felt, above = rebuilt.bills.felt_fare, rebuilt.price_in_force() - rebuilt.bills.base
    worth = felt + 2 * above + setting.values.ride - belief.anchor
    return float(np.clip((felt + belief.anchor) / max(worth, 1e-9), belief.low, belief.high))


def round_step(history: History) -> float:
    """Return the largest round step in price that is at most a twentieth of the mean fare."""
    steps = np.outer(10.0 ** np.arange(-1, 8), [0.5, 1, 2.5]).ravel().round(2)
    return float(steps[steps <= history.rebuilt.bills.mean_fare / 20 + 1e-6].max(initial=0.01))


@dataclass(frozen=True)
class Stake:
    """The lever that makes the ``change`` to all prices which is best at one ``elasticity``."""

    elasticity: float
    change: float

    def __call__(self, policy: Policy) -> Policy:
        pricing = policy.pricing
        return policy._replace(pricing=pricing._replace(hourly=pricing.hourly + self.change))


def stakes_in(setting: Setting) -> list[Stake]:
    """Return what could be done if the elasticity proved low or high, unless prices were tried."""
    belief, history = setting.belief, setting.history
    if belief.basis == "measured" or history.rebuilt.charges.entries:
        return []
    ends = (belief.low, belief.high) if belief.is_range else (belief.mean / 2, 2 * belief.mean)
    stakes = (
        Stake(end, best_general_change(setting, end, *levels_seen(history))[0]) for end in ends
    )
    return [stake for stake in stakes if stake.change]
