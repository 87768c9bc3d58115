"""Advice as one page that an analyst can hand on."""

from typing import TYPE_CHECKING

import numpy as np

from ..base.report import Report, amount
from ..core.prices import as_prices
from ..core.tariff import period_names
from .one_pager import page
from .svg import interval_bar, station_map

if TYPE_CHECKING:
    from ..advice.result import Advice


def advice_page(advice: "Advice", currency: str = "") -> bytes:
    """Return the answer, its gain and its prices drawn, and then the tables and the caveats."""
    history, sections = advice.history, [Report("", advice.opening()).html()]
    if advice.replay:
        gain = advice.replay.gain
        caption = "The gain on days that the prices were not learned on, with its interval"
        sections.append(interval_bar(caption, gain.low, gain.mean, gain.high))
    if advice.recommended:
        sections += _tariff_maps(advice)
    tables = Report("", [*advice.details(), *history.worst_stations()])
    first, last = history.calibration.first_start, history.calibration.last_start
    source = (
        f"From {', '.join(history.calibration.files[:3])}, {first:%Y-%m-%d} to {last:%Y-%m-%d}."
    )
    sections += [
        f'<div class="tables">{tables.html()}</div>',
        Report("", [source, *advice.caveats()]).html(),
    ]
    return page(advice.summary, *sections, currency=currency)


def _tariff_maps(advice: "Advice") -> list[str]:
    prices = advice.tariff.by_period
    today = float(as_prices(advice.network.base_price).values.mean())
    shares = 0.5 + (prices - today) / (2 * np.abs(prices - today).max() or 1)
    maps = (
        station_map(name.capitalize(), advice.network, prices[:, period], shares[:, period])
        for period, name in enumerate(period_names(advice.tariff.bands))
    )
    key = (
        f"The price of a ride by where it starts, from {amount(prices.min())} to "
        f"{amount(prices.max())}: blue is cheaper than today, and orange dearer."
    )
    return [f"<p><b>{key}</b></p>", f'<div class="maps">{"".join(maps)}</div>']
