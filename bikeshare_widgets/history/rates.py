"""The rate at which parties come, fitted to their departures over the time with a bike.

    rate = pattern(station, kind of day, time of day) · weather(hour) · mood(station, day)
           · burst(station, hour)

The pattern is a station's own mix of a few daily shapes that the whole city shares, such as the
morning's and the evening's tide. So an hour in which a station is always empty takes after stations
like it. Every other factor has a gamma prior of mean 1, whose strength k is fitted to the data:
with D departures where E were expected, the factor is (k + D) / (k + E). A station's busy day thus
raises its rate while it is empty, and in a city whose demand comes in bursts, a lull proves little.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d
from scipy.special import gammaln

from .calendar import QUARTERS_PER_DAY, Calendar, Grid, sum_by_hour

_STRENGTHS = (0.5, 500.0)
_STEPS = np.array([0.6, 1.0, 1 / 0.6])
_MOST_CELLS = 10_000
_PEAK_HOURS = (8, 13, 18)
_HOLIDAY = 10
"""A holiday's hours are likelier under the weekend's tide by at least this logarithm."""

_TINY = 1e-9


class RateFit:
    """A fit that each call of `refit` improves, for the latest guess at the time with a bike."""

    def __init__(self, departures: Grid, calendar: Calendar) -> None:
        stations, days, _ = departures.shape
        city = departures.sum(axis=0).reshape(days, 24, 4).sum(axis=2)
        self._kinds = kinds_by_tide(city, calendar.kinds)
        self.count(departures)
        hours = np.tile(np.arange(QUARTERS_PER_DAY) / 4, 2)
        peaks = np.exp(-(((hours - np.array(_PEAK_HOURS)[:, None]) / 3) ** 2))
        self._shapes = (0.1 + peaks) * (self._by_time_of_day.mean(axis=0) + 0.01) / days
        self._mix = np.ones((stations, len(_PEAK_HOURS)))
        self._pattern = np.ones((stations, 2, 24, 4), np.float32)
        self._weather = np.ones((days, 24), np.float32)
        self._mood = np.ones((stations, days, 1), np.float32)
        self._burst = np.ones((stations, days, 24), np.float32)
        self._priors = {
            level: _Prior() for level in ("hour", "quarter", "weather", "mood", "burst")
        }

    def count(self, departures: Grid) -> None:
        """Take the latest guess at the departures, which may be in parts."""
        self._by_hour = sum_by_hour(departures)
        self._by_time_of_day = self._fold(departures)

    def refit(self, stocked: Grid, random: np.random.Generator | None = None) -> Grid:
        """Return the parties expected in each quarter, given the share of it that had a bike.

        With ``random``, the moods and bursts are drawn from what the data leave open.
        """
        exposure = stocked.reshape(*self._by_hour.shape, 4)
        passing = self._weather * self._mood * self._burst
        self._fit_pattern(self._fold(exposure * passing[..., None]))
        pattern = self._pattern[:, self._kinds]
        expected, seen = sum_by_hour(exposure * pattern)[..., 0], self._by_hour

        city_seen, city = seen.sum(axis=0), (expected * self._mood * self._burst).sum(axis=0)
        daily = (city_seen.sum(axis=1, keepdims=True) + 1) / (city.sum(axis=1, keepdims=True) + 1)
        self._weather = daily * self._priors["weather"].factor(city_seen, city * daily)
        expected *= self._weather
        by_day = (
            seen.sum(axis=2, keepdims=True),
            (expected * self._burst).sum(axis=2, keepdims=True),
        )
        self._mood = self._priors["mood"].factor(*by_day)
        self._burst = self._priors["burst"].factor(seen, expected * self._mood)
        mood, burst = self._mood, self._burst
        if random is not None:
            mood = mood * _spread(self._priors["mood"].strength + by_day[0], random)
            burst = burst * _spread(self._priors["burst"].strength + seen, random)
        pattern *= (self._weather * mood * burst)[..., None]
        return pattern.reshape(stocked.shape)

    def _fit_pattern(self, exposure: NDArray[np.float64]) -> None:
        """Fit the shapes and mixes, and then each station's quirks.

        The first is a non-negative matrix factorisation, by Lee and Seung's updates (2001).
        """
        seen, mix, shapes = self._by_time_of_day, self._mix, self._shapes
        for _ in range(4):
            ratio = seen / (mix @ shapes + _TINY)
            usual = mix.mean(axis=0) / mix.mean() * mix.mean(axis=1, keepdims=True)
            mix = (mix * (ratio @ shapes.T) + 1) / (exposure @ shapes.T + 1 / usual)
            ratio = seen / (mix @ shapes + _TINY)
            shapes = _smooth(shapes * (mix.T @ ratio) + 1e-3) / _smooth(mix.T @ exposure + 1e-2)
        self._mix, self._shapes = mix, shapes
        pattern = (mix @ shapes).reshape(-1, 2, 24, 4)
        seen, exposure = seen.reshape(pattern.shape), exposure.reshape(pattern.shape)
        hourly = (part.sum(axis=3, keepdims=True) for part in (seen, exposure * pattern))
        pattern = pattern * self._priors["hour"].factor(*hourly)
        self._pattern = (pattern * self._priors["quarter"].factor(seen, exposure * pattern)).astype(
            np.float32
        )

    def _fold(self, grid: NDArray[np.float32]) -> NDArray[np.float64]:
        """Add up the weekdays, and the days of the weekends: (N, 2 · 96)."""
        by_day = grid.reshape(len(grid), len(self._kinds), QUARTERS_PER_DAY)
        totals = np.zeros((2, len(grid), QUARTERS_PER_DAY), np.float32)
        for day, kind in enumerate(self._kinds):  # A matrix product's order goes by the processor.
            totals[kind] += by_day[:, day]
        return np.hstack(tuple(totals)).astype(float)


def kinds_by_tide(by_hour: NDArray, kinds: NDArray[np.int64]) -> NDArray[np.int64]:
    """Count a weekday as a weekend day if the city's hours fit that far better, as on a holiday.

    Its commuters' stations would otherwise look empty.
    """
    if not by_hour[kinds == 1].any():
        return kinds
    tides = np.eye(2)[:, kinds] @ by_hour + 1
    fits = by_hour @ np.log(tides / tides.sum(axis=1, keepdims=True)).T
    return np.where(fits[:, 1] - fits[:, 0] > _HOLIDAY, 1, kinds)


def _smooth(shapes: NDArray[np.float64]) -> NDArray[np.float64]:
    by_kind = shapes.reshape(len(shapes), 2, QUARTERS_PER_DAY)
    return gaussian_filter1d(by_kind, 0.6, mode="wrap").reshape(shapes.shape)


class _Prior:
    """A gamma prior of mean 1, whose ``strength`` k moves towards the likeliest at each use."""

    def __init__(self) -> None:
        self.strength = 32.0

    def factor(self, seen: NDArray, expected: NDArray) -> NDArray:
        """Return each cell's mean factor. Among many cells, a sample chooses the strength."""
        # A stride that shares no factor with 24 passes through every time of day.
        cells = slice(None, None, 6 * (seen.size // _MOST_CELLS // 6) + 1)
        counts, means = seen.ravel()[cells], expected.ravel()[cells].astype(float)
        k = np.clip(self.strength * _STEPS, *_STRENGTHS)[:, None]
        values, uses = np.unique(counts.round(1), return_counts=True)
        counts = counts.round(1)
        fit = (gammaln(values + k) - gammaln(k) - values * np.log(k)) @ uses
        fit -= ((counts + k) * np.log1p(means / k)).sum(axis=1)
        self.strength = float(k[fit.argmax(), 0])
        return (self.strength + seen) / (self.strength + expected)


def _spread(shape: NDArray, random: np.random.Generator) -> NDArray[np.float32]:
    """Draw gamma numbers of mean 1."""
    shape = shape.astype(np.float32)
    return random.standard_gamma(shape, dtype=np.float32) / shape
