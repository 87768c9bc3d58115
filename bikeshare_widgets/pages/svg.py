"""Plots as SVG, for a page that needs nothing else."""

import math
from collections.abc import Sequence
from html import escape

import numpy as np

from ..base.arrays import Vector
from ..base.estimate import Estimate
from ..base.geometry import flatten
from ..base.report import amount, percent
from ..core.network import Network
from ..core.outcome import Outcome, shown_prices
from .layout import Points, places_of, strongest_flows

BLUE, PALE, ORANGE, GREY = "#2f86c5", "#dcdcdc", "#e0700b", "#888888"
"""Colours that colour-blind readers tell apart, on white and on black."""

_NAMED_STATIONS = 8


def price_map(outcome: Outcome, width: int = 340, height: int = 300) -> str:
    """Return the stations in true proportion, coloured by price, over the strongest flows."""
    names, prices = outcome.network.names, shown_prices(outcome)
    places = fitted(outcome.network, width, height, (90, 60))
    shapes = [
        f'<path d="M{_point(places[i])}L{_point(places[j])}" stroke="{GREY}" opacity=".4" '
        f'stroke-width="{1 + heft}"/>'
        for i, j, heft in zip(*strongest_flows(outcome, 60), strict=True)
    ]
    shares = (prices - prices.min()) / np.ptp(prices) if np.ptp(prices) > 1e-9 else 0 * prices + 0.5
    radius = np.clip(45 / np.sqrt(len(names)), 2.5, 10)
    shapes += _dots(names, places, prices, shares, radius)
    if len(names) <= _NAMED_STATIONS:
        labels = zip(names, places, prices, strict=True)
        shapes += [
            label(x, y - 14, f"{name[:14]} {amount(t)}", "middle") for name, (x, y), t in labels
        ]
    caption = f"Prices, from {amount(prices.min())} (blue) to {amount(prices.max())} (orange)"
    return figure(caption, width, height, shapes)


def interval_bar(caption: str, gain: Estimate, width: int = 680) -> str:
    """Return a gain and its interval on a line that includes 0, with the figures of the text."""
    ends = min(gain.low, 0), max(gain.high, min(gain.low, 0) + 1e-9, 0)
    left, middle, right, zero = np.interp(
        [gain.low, gain.mean, gain.high, 0], ends, (60, width - 60)
    )
    top = 17 if gain.low < 0 < gain.high else 32  # Beside the bar, it would cross a figure.
    shapes = [
        f'<path d="M0 34H{width}M{zero:.1f} {top}V40" stroke="{GREY}"/>',
        f'<path d="M{left:.1f} 25H{right:.1f}" stroke="{BLUE}" stroke-width="12" opacity=".4"/>',
        f'<circle cx="{middle:.1f}" cy="25" r="7" fill="{BLUE}"/>',
        label(middle, 12, percent(gain.mean), "middle"),
        label(left - 9, 29, percent(gain.low), "end"),
        label(right + 9, 29, percent(gain.high), "start"),
        label(zero, 52, "no change", "middle"),
    ]
    return figure(caption, width, 56, shapes)


def station_bars(
    caption: str, outcome: Outcome, now: Vector, base: Vector, width: int = 420, height: int = 135
) -> str:
    """Return a bar for each station, busiest first, with a dash at the base price's value."""
    order = np.argsort(-outcome.network.request_rates, kind="stable")
    left, floor, top = 36, height - 20, max(now.max(), base.max())
    tick = round_step(top / 1.5)
    ticks = tick * np.arange(math.ceil(top / tick - 1e-9) + 1)
    step, scale = (width - left) / len(order), (floor - 10) / ticks[-1]
    bars = dashes = ""
    shapes = [label(left - 4, floor - scale * v + 4, f"{v:g}", "end") for v in ticks]
    for rank, station in enumerate(order):
        x = left + step * (rank + 0.1)
        bars += f"M{x:.1f} {floor}v{-scale * now[station]:.1f}h{0.8 * step:.2f}V{floor}z"
        dashes += f"M{x:.1f} {floor - scale * base[station]:.1f}h{0.8 * step:.2f}"
        if len(order) <= _NAMED_STATIONS:
            name = outcome.network.names[station][: int(step / 7)]
            shapes.append(label(x + 0.4 * step, height - 5, name, "middle"))
    if len(order) > _NAMED_STATIONS:
        shapes.append(label((left + width) / 2, height - 5, "Stations, busiest first", "middle"))
    shapes += [f'<path d="{bars}" fill="{BLUE}"/>', f'<path d="{dashes}" stroke="#222"/>']
    return figure(f"{caption} (dashes: at the base price)", width, height, shapes)


def round_step(most: float) -> float:
    """Return the largest of 1, 2 or 5 times a power of ten that is at most this."""
    power = 10.0 ** math.floor(math.log10(most))
    return power * next(digit for digit in (5, 2, 1) if digit * power <= most * (1 + 1e-9))


def fitted(network: Network, width: int, height: int, margins: tuple[int, int]) -> Points:
    """Return where the stations lie in a picture, in true proportion."""
    places = flatten(places_of(network)) * (1, -1)
    places -= (places.min(axis=0) + places.max(axis=0)) / 2
    places /= (np.ptp(places, axis=0) / np.subtract((width, height), margins)).max() or 1
    return places + np.array([width, height]) / 2


def _dots(
    names: Sequence[str], places: Points, values: Vector, shares: Vector, radius: float
) -> list[str]:
    return [
        f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}" fill="{_blend(share)}" '
        f'stroke="{GREY}" stroke-width="{min(radius / 5, 1):.1f}"><title>{escape(name)}: '
        f"{amount(value)}</title></circle>"
        for name, (x, y), value, share in zip(names, places, values, shares, strict=True)
    ]


def figure(caption: str, width: int, height: int, shapes: Sequence[str]) -> str:
    return (
        f'<figure><figcaption>{escape(caption)}</figcaption><svg role="img" aria-label='
        f'"{escape(caption)}" viewBox="0 0 {width} {height}">{"".join(shapes)}</svg></figure>'
    )


def label(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(text)}</text>'


def _point(place: Vector) -> str:
    return f"{place[0]:.1f} {place[1]:.1f}"


def _blend(share: float) -> str:
    channels = zip(*(bytes.fromhex(colour[1:]) for colour in (BLUE, PALE, ORANGE)), strict=True)
    return "#" + bytes(int(np.interp(share, (0, 0.5, 1), stops)) for stops in channels).hex()
