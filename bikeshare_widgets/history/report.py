"""A history's report."""

from typing import TYPE_CHECKING

import numpy as np

from ..base.errors import Message, joined
from ..base.report import Caution, Report, Table, listed, rounded
from ..base.week import DAY_KINDS

if TYPE_CHECKING:
    from .result import History

_PARTS_OF_DAY = (0, 6, 10, 16, 20, 24)


def report_on(history: "History") -> Report:
    daily = 24 * history.brought.sum() / history.calibration.hours
    return Report(
        history.summary,
        [
            joined(history.evidence, f"It covers {history.scope()}."),
            *history.notes(),
            history.calibration.typical_ride(),
            history.walkers_in_words(),
            *filter(None, [history.measurement.sentence]),
            *history.worst_stations(),
            _by_time_of_day(history),
            joined(f"Staff brought about {rounded(daily)} bikes a day.", _riders(history)),
            *map(Caution, history.warnings),
        ],
    )


def _by_time_of_day(history: "History") -> Table:
    kinds, starts = history.rebuilt.calendar.kinds, _PARTS_OF_DAY[:-1]
    rows = []
    for kind, name in enumerate(DAY_KINDS):
        lost, rides = (
            np.add.reduceat(figure[:, kinds == kind].sum(axis=(0, 1)), starts)
            for figure in (history.hours.lost, history.hours.rides)
        )
        if rides.any():
            cells = (
                f"{n:,.0f} ({n / max(n + r, 1):.0%})" for n, r in zip(lost, rides, strict=True)
            )
            rows.append([f"{name.capitalize()}s", *cells])
    spans = (f"{a}–{b} h" for a, b in zip(starts, _PARTS_OF_DAY[1:], strict=True))
    return Table(["Rides lost on", *spans], rows)


def _riders(history: "History") -> str:
    if not history.rider_shares:
        return ""
    shares = ", ".join(f'"{name}" {share:.0%}' for name, share in history.rider_shares.items())
    if history.paying is None:
        fact = f"The riders are {shares}. All are taken to pay for each ride."
        return Message(fact, options="paying=, --paying")
    return f"The riders are {shares}. Only {listed(history.paying, 12)} pay for each ride."
