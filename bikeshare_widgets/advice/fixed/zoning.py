"""Which stations share a schedule of prices: the operator's own zones, or clusters."""

import os
import reprlib
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Matrix
from ...base.errors import InputError
from ...base.report import counted, listed
from ...core.outcome import position_of
from ...files.tables.cells import heading, station_id
from ...files.zone_table import read_zones
from ...history.result import History

MOST_ZONES = 26

_STARTS, _MOST_STEPS = 8, 30
_OUT_OF_BOUNDS = 1e6


def given_zones(history: History, given: Any) -> tuple[str, ...]:
    """Return each station's zone, from a column of the station file, a table, a dict or a list."""
    network, columns = history.network, history.calibration.station_columns
    if isinstance(given, str) and heading(given) in columns:
        names = list(columns[heading(given)])
    elif isinstance(given, str | os.PathLike):
        if not os.path.isfile(os.path.expanduser(given)):  # noqa: PTH111, PTH113 - Path may raise.
            having = f"has {listed(list(columns), 12)}" if columns else "has none to spare"
            raise InputError(
                f'The zones are "{given}", which is no number, no file and no column of the '
                f"station file: that {having}. Give a table of station_id and zone."
            )
        names = read_zones(given, network)
    elif isinstance(given, Mapping) or hasattr(given, "to_dict"):
        names = [""] * len(network.ids)
        for station, zone in given.items():
            names[position_of(network, str(station))] = _zone_name(zone)
    elif isinstance(given, Iterable) and len(names := list(map(_zone_name, given))) == len(
        network.ids
    ):
        pass
    else:
        raise InputError(
            f"The zones are {reprlib.repr(given)}. Give their number, a column of the station "
            "file, a table, or a zone for each station."
        )
    if lacking := [
        name for name, zone in zip(network.names, names, strict=True) if not zone.strip()
    ]:
        raise InputError(
            f"There is no zone for {counted(len(lacking), 'station')} ({listed(lacking)}). Give "
            "every station one."
        )
    spellings = {name.strip().casefold(): name.strip() for name in reversed(names)}
    return tuple(spellings[name.strip().casefold()] for name in names)


def _zone_name(zone: object) -> str:
    """Return nothing for a missing value, and "2" for the 2.0 that stands beside one in pandas."""
    return station_id(str(zone))


def clusters(
    prices: Matrix, weights: Matrix, low: Matrix, high: Matrix, count: int
) -> NDArray[np.int64]:
    """Return a zone for each row, by weighted k-means from k-means++ starts.

    See Arthur and Vassilvitskii (2007). A fixed row has a zone as it is.
    """
    held = (low == high).all(axis=1)
    fixed, of_held = np.unique(low[held], axis=0, return_inverse=True)
    if len(fixed) > count:
        raise InputError(
            f"The stations that keep their prices have {len(fixed)} different schedules, more than "
            f"the {counted(count, 'zone')}. Allow more zones, or keep fewer stations."
        )
    is_bounded = (
        np.ptp(low[~held], axis=0).any() or np.ptp(high[~held], axis=0).any()
        if (~held).any()
        else False
    )
    spread = (weights * prices**2).sum(axis=1, keepdims=True)

    def distances(centres: Matrix) -> Matrix:
        table = spread - 2 * (weights * prices) @ centres.T + weights @ centres.T**2
        if is_bounded:
            outside = np.abs(centres - np.clip(centres, low[:, None], high[:, None])).sum(axis=2)
            table += _OUT_OF_BOUNDS * outside * weights.sum(axis=1, keepdims=True)
        return np.maximum(table, 0)

    random, found = np.random.default_rng(0), []
    for _ in range(_STARTS):
        centres = fixed if len(fixed) else prices[random.integers(len(prices), size=1)]
        while len(centres) < count:
            far = distances(centres).min(axis=1) + 1e-12
            centres = np.vstack([centres, prices[random.choice(len(far), p=far / far.sum())]])
        zones = np.full(len(prices), -1)
        for _ in range(_MOST_STEPS):
            table, before = distances(centres), zones
            zones = table.argmin(axis=1)
            zones[held] = of_held.ravel()
            if np.array_equal(zones, before):
                break
            members = np.eye(count)[:, zones]
            mass, free = members @ weights, np.arange(count)[:, None] >= len(fixed)
            np.divide(members @ (weights * prices), mass, out=centres, where=free & (mass > 0))
        found.append((table[np.arange(len(zones)), zones].sum(), zones))
    return min(found, key=lambda pair: pair[0])[1]
