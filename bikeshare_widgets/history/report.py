"""The tables and sentences of a history's report."""

import numpy as np
import pandas
from numpy.typing import NDArray

from ..base.errors import Message
from ..base.report import Table, listed, rounded
from ..base.week import DAY_KINDS
from .charges import Charges
from .tally import Hours

_PARTS_OF_DAY = (0, 6, 10, 16, 20, 24)
_STATIONS_SHOWN = 8


def most_lost(stations: pandas.DataFrame) -> Table:
    worst = stations.dropna().sort_values("lost", ascending=False, kind="stable")
    rows = [
        [
            row.name,
            f"{row.lost:,.0f}",
            f"{row.lost_share:.0%}",
            f"{row.walked:,.0f}",
            f"{row.empty:.0%}",
            f"{row.full:.0%}",
        ]
        for row in worst.head(_STATIONS_SHOWN).itertuples()
    ]
    header = ["Most rides lost at", "Lost", "Of its demand", "Walked on", "Empty", "Full"]
    return Table(header, rows)


def turned_away_in_words(stations: pandas.DataFrame, *, is_read: bool) -> str:
    """Say how many met a full station, and where most did."""
    riders = stations.turned_away.sum()
    if riders < 1:
        fact = "Hardly anyone seems to have met a full station."
    else:
        worst = stations.loc[stations.turned_away.idxmax()]
        fact = (
            f"About {rounded(riders)} riders met a full station and rode on to another, most of "
            f"all at {listed([worst['name']])} ({worst.turned_away:,.0f})."
        )
    return fact if is_read else f"{fact} Without status readings, that may be far too few."


def live_prices_in_words(charges: Charges) -> str:
    if charges.posted is None:
        return ""
    dates = charges.first_day + charges.live_days()
    if not len(dates):
        return "The log of live prices has only today's fare on these days."
    if len(dates) == 1:
        return f"Live prices were charged on {dates[0]}."
    return f"Live prices were charged on {len(dates):,} days from {dates[0]} to {dates[-1]}."


def by_time_of_day(hours: Hours, kinds: NDArray[np.int64]) -> Table:
    starts, rows = _PARTS_OF_DAY[:-1], []
    for kind, name in enumerate(DAY_KINDS):
        lost, rides = (
            np.add.reduceat(figure[:, kinds == kind].sum(axis=(0, 1)), starts)
            for figure in (hours.lost, hours.rides)
        )
        if rides.any():
            cells = (
                f"{n:,.0f} ({n / max(n + r, 1):.0%})" for n, r in zip(lost, rides, strict=True)
            )
            rows.append([f"{name.capitalize()}s", *cells])
    spans = (f"{a}–{b} h" for a, b in zip(starts, _PARTS_OF_DAY[1:], strict=True))
    return Table(["Rides lost on", *spans], rows)


def riders_in_words(by_type: dict[str, float], paying: tuple[str, ...] | None) -> str:
    if not by_type:
        return ""
    shares = ", ".join(f'"{name}" {share:.0%}' for name, share in by_type.items())
    if paying is None:
        fact = f"The riders are {shares}. All are taken to pay for each ride."
        return Message(fact, options="paying=, --paying")
    return f"The riders are {shares}. Only {listed(paying, 12)} pay for each ride."
