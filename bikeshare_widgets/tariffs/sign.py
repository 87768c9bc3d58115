"""A tariff as riders would read it: zones by times, with like bands shown as one."""

from collections import Counter
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from ..base.arrays import Matrix
from ..base.report import Table, money
from ..base.week import DAY_KINDS

MOST_ON_A_SIGN = 8


class Schedules(Protocol):
    """What a sign shows of a `Tariff`."""

    bands: tuple[int, ...]
    zones: tuple[str, ...] | None

    @property
    def by_period(self) -> Matrix: ...


def lettered(tariff: Schedules, most: int = MOST_ON_A_SIGN) -> tuple[str, ...] | None:
    """Name a few distinct schedules A, B and so on, from the dearest in the day's first band."""
    schedules, zones = np.unique(-tariff.by_period, axis=0, return_inverse=True)
    return tuple(chr(ord("A") + zone) for zone in zones.ravel()) if len(schedules) <= most else None


def zones_of(tariff: Schedules) -> tuple[str, ...] | None:
    """Return each station's zone on the sign, or None if the schedules are too many for one.

    Stations whose prices were edited away from those of their zone get its name with a star.
    """
    if tariff.zones is None:
        return lettered(tariff)
    stations = list(zip(tariff.zones, map(tuple, tariff.by_period), strict=True))
    names: dict[tuple, str] = {}
    for station, _ in Counter(stations).most_common():
        names[station] = station[0]
        while list(names.values()).count(names[station]) > 1:
            names[station] += "*"
        if len(names) > max(MOST_ON_A_SIGN, len(set(tariff.zones))):
            return lettered(tariff)
    return tuple(names[station] for station in stations)


def zone_title(name: str) -> str:
    return f"Zone {name}" if len(name.partition(",")[0].rstrip("*")) <= 2 else name


def distinct_periods(tariff: Schedules) -> dict[str, int]:
    """Return a column of `Tariff.by_period` for each set of times at which the prices are alike."""
    prices, count = tariff.by_period, len(tariff.bands)
    alike = np.unique(prices, axis=1, return_inverse=True)[1].reshape(2, count)
    kinds = (
        {"Every day": 0}
        if (alike[0] == alike[1]).all()
        else {f"{name.capitalize()}s": kind for kind, name in enumerate(DAY_KINDS)}
    )
    periods = {}
    for name, kind in kinds.items():
        groups = [alike[kind] == group for group in dict.fromkeys(alike[kind].tolist())]
        for within in sorted(groups, key=lambda within: within[-1]):
            periods[f"{name}, {_hours(tariff.bands, within)}"] = kind * count + int(within.argmax())
    return periods


def sign_of(tariff: Schedules, currency: str = "") -> Table:
    """Return each zone's prices, or for too many schedules the range of the prices."""
    zones, periods = zones_of(tariff), distinct_periods(tariff)
    if zones is None:
        figures = np.quantile(tariff.by_period, [0, 0.5, 1], axis=0, method="nearest")
        columns = dict(zip(("Lowest", "Median", "Highest"), figures, strict=True))
    else:
        names = sorted(set(zones))
        titles = ["Every station"] if len(names) == 1 else map(zone_title, names)
        columns = {t: tariff.by_period[zones.index(n)] for t, n in zip(titles, names, strict=True)}
    rows = [
        [times, *(money(prices[period], currency) for prices in columns.values())]
        for times, period in periods.items()
    ]
    return Table(["Prices", *columns], rows)


def _hours(bands: Sequence[int], within: np.ndarray) -> str:
    """Return ``6:00–10:00 and 16:00–20:00`` for some of a day's bands."""
    if within.all():
        return "all day"
    if within[-1] and within.sum() > 1:  # "20:00–16:00" would puzzle a rider.
        return "other times"
    starts = np.flatnonzero(within & ~np.roll(within, 1)).tolist()
    ends = [next(b for b in [*range(s, len(bands)), *range(s)] if not within[b]) for s in starts]
    spans = [f"{bands[s]}:00–{bands[e] or 24}:00" for s, e in zip(starts, ends, strict=True)]
    return " and ".join(filter(None, [", ".join(spans[:-1]), spans[-1]]))
