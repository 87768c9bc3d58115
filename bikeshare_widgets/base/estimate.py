"""Means over independent replications, with Student's 95% interval."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from .report import amount

_CONFIDENCE = 0.95


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """A simulated figure and its 95% interval: three numbers, or three arrays by station."""

    mean: Any
    low: Any
    high: Any

    def __repr__(self) -> str:
        if np.ndim(self.mean):
            return f"<Estimate for each of {len(self.mean):,} stations>"
        return f"<Estimate {amount(self.mean)}, 95% within {interval(self)}>"


def mean_of(samples: NDArray[Any], lowest: float = -np.inf) -> Estimate:
    """Estimate a mean from a row for each replication."""
    return _around(samples.mean(axis=0), samples, lowest, np.inf)


def ratio_of(
    above: NDArray[Any], below: NDArray[Any], lowest: float = -np.inf, highest: float = np.inf
) -> Estimate:
    """Estimate mean(above) / mean(below) by the delta method. It is NaN unless below > 0."""
    scale = np.where(below.mean(axis=0) > 0, below.mean(axis=0), np.nan)
    ratio = above.mean(axis=0) / scale
    return _around(ratio, (above - ratio * below) / scale, lowest, highest)


def interval(estimate: Estimate) -> str:
    """Format an interval, such as ``58.10 to 59.52``."""
    return f"{amount(estimate.low)} to {amount(estimate.high)}"


def _around(mean: Any, samples: NDArray[Any], lowest: float, highest: float) -> Estimate:
    count = len(samples)
    half = stdtrit(count - 1, (1 + _CONFIDENCE) / 2) * samples.std(axis=0, ddof=1) / np.sqrt(count)
    figures = np.clip([mean, mean - half, mean + half], lowest, highest)
    return Estimate(*(figures.tolist() if figures.ndim == 1 else figures))
