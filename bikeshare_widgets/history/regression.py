"""Poisson regression on a grid of stations, days and hours, with two kinds of fixed effect.

    E[count] = exposure · a(station, kind of day, hour of the day) · b(day, hour) · exp(x · β)

For a given β the effects follow from scaling by turns, and Newton's step in β takes the regressors
less their weighted means. Errors are clustered.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

_MOST_STEPS, _SWEEPS = 30, 3
_TINY = 1e-12


class Slope(NamedTuple):
    """The first regressor's coefficient, its standard error, and its 95% half-width.

    ``fitted`` has the expected counts.
    """

    value: float
    error: float
    half_width: float
    fitted: NDArray


def first_slope(
    counts: NDArray,
    exposure: NDArray,
    regressors: NDArray,
    kinds: NDArray[np.int64],
    clusters: NDArray[np.int64],
    tolerance: float = 1e-3,
) -> Slope | None:
    """Fit (N, days, 24) counts on (K, N, days, 24) regressors. Clusters are (N, days), from 0.

    Return None if the data say nothing of the first regressor.
    """
    by_kind = np.eye(2, dtype=counts.dtype)[:, kinds]

    def own(grid: NDArray) -> NDArray:
        return (by_kind @ grid)[..., kinds, :]

    def shared(grid: NDArray) -> NDArray:
        return grid.sum(axis=-3, keepdims=True)

    mean, rest, slopes = exposure.copy(), regressors.copy(), np.zeros(len(regressors))
    flat, seen = rest.reshape(len(rest), -1), [(add, add(counts)) for add in (own, shared)]
    for _ in range(_MOST_STEPS):
        for add, total in _SWEEPS * seen:
            mean *= total / (add(mean) + _TINY)
        for add, total in _SWEEPS * seen:
            rest -= add(rest * mean) / (total + _TINY)
        information = ((flat * mean.ravel()) @ flat.T).astype(float)
        if information[0, 0] < 1e-6:
            return None
        inverse = np.linalg.pinv(information, 1e-7, hermitian=True)
        step = np.clip(inverse @ (flat @ (counts - mean).ravel()), -3, 3)
        slopes += step
        mean *= np.exp(np.tensordot(step.astype(counts.dtype), rest, 1))
        if abs(step).max() < tolerance:
            break
    pull = np.tensordot(inverse[0].astype(counts.dtype), rest, 1)
    sums = np.bincount(clusters.ravel(), (pull * (counts - mean)).sum(axis=2).ravel())
    groups = int(np.count_nonzero(sums))
    # The effects of each day and of each zone take their share of the clusters' freedom.
    days = int(np.count_nonzero(counts.sum(axis=(0, 2))))
    freedom = groups - days - 2 * groups // max(days, 1)
    if freedom < 2:
        return None
    error = float(np.sqrt(sums @ sums * groups / freedom))
    return Slope(float(slopes[0]), error, float(stdtrit(freedom, 0.975)) * error, mean)
