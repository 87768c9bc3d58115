"""Origin prices that change with the time of day, and between weekdays and weekends."""

import datetime
import reprlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..base import checks
from ..base.arrays import Matrix
from ..base.errors import InputError
from ..base.report import Report, counted
from ..base.week import DAY_KINDS, HOURS_PER_WEEK, hour_of_week, kind_of_day
from ..core.prices import Prices, TimedPrices
from ..core.station_checks import texts
from .sign import sign_of

DEFAULT_BANDS = (6, 10, 16, 20)


Moment: TypeAlias = datetime.datetime | np.datetime64 | str


@dataclass(frozen=True)
class Terms:
    """What some prices were made for: arguments of `calibrate` and `reconstruct`, if given.

    ``summary`` has labelled sentences for a reader, with the decision first. An elasticity that
    ``is_measured`` is the interval of earlier trials.
    """

    base_price: float | None = None
    fares: tuple[tuple[str, str], ...] = ()
    paying: tuple[str, ...] | None = None
    elasticity: tuple[float, float] | None = None
    currency: str = ""
    summary: tuple[tuple[str, str], ...] = ()
    is_measured: bool = False


class Tariff(TimedPrices):
    """An immutable price for each station that a ride starts from, kind of day and time band.

    Parameters
    ----------
    values : (N, 2, B) array
        For each station, the prices on weekdays and then at weekends, in each band.
    bands : B whole hours
        When each band starts. The last runs on past midnight, to the start of the first.
    ids : N texts
        The stations. With them, the tariff also applies to a network with other stations.
    """

    values: NDArray[np.float64]
    bands: tuple[int, ...]
    ids: tuple[str, ...] | None
    terms: Terms | None = None
    before: "Tariff | None" = None
    zones: tuple[str, ...] | None = None

    def __init__(
        self,
        values: ArrayLike,
        bands: Iterable[int] = DEFAULT_BANDS,
        ids: Iterable[str] | None = None,
    ) -> None:
        prices, starts = checks.array(values, "A tariff's prices"), checked_bands(bands)
        if prices.shape[1:] != (len(DAY_KINDS), len(starts)) or not len(prices):
            raise InputError(
                f"A tariff's prices have the shape {prices.shape}. Give (stations, 2, "
                f"{len(starts)}): weekdays and weekends, with a price for each band."
            )
        stations = None if ids is None else texts(ids, "Station ids")
        if stations is not None and not len(set(stations)) == len(stations) == len(prices):
            raise InputError(f"Give the tariff's {len(prices):,} stations a distinct id each.")
        names = stations or [f"Station {number + 1}" for number in range(len(prices))]
        checks.require(np.True_, prices, "A price from {}", names, "")
        vars(self).update(values=prices, bands=starts, ids=stations)

    def at(self, when: Moment) -> Prices:
        """Return the origin prices in force at a date and time on the city's clock."""
        moment = moment_of(when)
        period = periods_of_week(self.bands)[24 * moment.weekday() + moment.hour]
        return Prices.by_origin(self.by_period[:, period])

    def by_hour(self, first: np.datetime64, days: int) -> Matrix:
        """Return the prices in each hour of some days: (24 · days, N)."""
        return self.by_period.T[periods_of_days(self.bands, first, days)]

    def described(self, **facts: Any) -> "Tariff":
        """Return the same prices with ``terms``, the tariff ``before`` them, or named ``zones``.

        Those are for its workbook and its report, and two tariffs are equal without them.
        """
        tariff = Tariff(self.values, self.bands, self.ids)
        vars(tariff).update(vars(self) | facts)
        return tariff

    @property
    def by_period(self) -> NDArray[np.float64]:
        """The prices as a table: a column for each band of a weekday, then of a weekend day."""
        return self.values.reshape(len(self.values), -1)

    def with_price(self, station: int, period: int, price: float) -> "Tariff":
        """Return a tariff in which one entry of `by_period` is changed."""
        table = self.by_period.copy()
        table[station, period] = checks.number(price, "The price")
        edited = Tariff(table.reshape(self.values.shape), self.bands, self.ids)
        terms = self.terms and replace(self.terms, summary=())
        return edited.described(terms=terms, before=self.before, zones=self.zones)

    def report(self) -> Report:
        title = f"A tariff for {counted(len(self.values), 'station')}"
        return Report(title, [sign_of(self, self.terms.currency if self.terms else "")])

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A Tariff does not change. Make a new one from other values.")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Tariff):
            return NotImplemented
        alike = None in (self.ids, other.ids) or self.ids == other.ids
        return alike and self.bands == other.bands and np.array_equal(self.values, other.values)

    def __hash__(self) -> int:
        return hash((self.bands, float(self.values.sum())))

    def __reduce__(self) -> tuple[Any, ...]:
        return Tariff, (self.values, self.bands, self.ids), vars(self)

    def __repr__(self) -> str:
        return (
            f"<Tariff for {counted(len(self.values), 'station')} in "
            f"{counted(len(self.bands), 'band')}, from {self.values.min():.4g} to "
            f"{self.values.max():.4g}>"
        )


def varies_in_time(by_period: Matrix) -> bool:
    """Tell whether any station's price differs between periods."""
    return bool(np.ptp(by_period, axis=1).any())


def moment_of(when: Moment) -> datetime.datetime:
    try:
        return datetime.datetime.fromisoformat(str(when))
    except ValueError:
        raise InputError(
            f'The time is {reprlib.repr(when)}. Give one such as "2024-04-30 08:15".'
        ) from None


def checked_bands(bands: Any) -> tuple[int, ...]:
    """Return the hours at which bands start. A plain 1 stands for one band, all day."""
    way_out = "Give the hours at which they start, in rising order, such as 6, 10, 16, 20."
    if isinstance(bands, Integral) and bands == 1:
        return (0,)
    if isinstance(bands, str) or not isinstance(bands, Iterable):
        raise InputError(f"The time bands are {reprlib.repr(bands)}. {way_out}")
    starts = tuple(checks.whole_number(hour, "The start of a time band", 0, 23) for hour in bands)
    if not starts or list(starts) != sorted(set(starts)):
        raise InputError(f"The time bands are {list(starts)}. {way_out}")
    return starts


def periods_of_week(bands: tuple[int, ...]) -> NDArray[np.int64]:
    """Return the column of `Tariff.by_period` that holds in each hour of the week."""
    days, hours = np.divmod(np.arange(HOURS_PER_WEEK), 24)
    band = (np.searchsorted(bands, hours, side="right") - 1) % len(bands)
    return kind_of_day(days) * len(bands) + band


def periods_of_days(bands: tuple[int, ...], first: np.datetime64, days: int) -> NDArray[np.int64]:
    """Return the column of `Tariff.by_period` that holds in each hour of some days."""
    hours = hour_of_week(np.array([first], "datetime64[us]")) + np.arange(24 * days)
    return periods_of_week(bands)[hours % HOURS_PER_WEEK]


def period_names(bands: tuple[int, ...]) -> list[str]:
    """Return the headings of `Tariff.by_period`, such as ``weekday 06:00-10:00``."""
    spans = zip(bands, (*bands[1:], bands[0]), strict=True)
    hours = [f"{start:02}:00-{end or 24:02}:00" for start, end in spans]
    return [f"{kind} {span}" for kind in DAY_KINDS for span in hours]
