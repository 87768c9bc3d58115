"""Plots as SVG, for a page that needs nothing else."""

import math
from collections.abc import Sequence
from html import escape

import numpy as np

from ..base.arrays import Vector
from ..base.geometry import flatten
from ..base.report import amount
from ..core.network import Network
from ..core.outcome import Outcome, shown_prices
from .layout import Points, places_of, strongest_flows

BLUE, PALE, ORANGE, GREY = "#2f86c5", "#dcdcdc", "#e0700b", "#888888"
"""Colours that colour-blind readers tell apart, on white and on black."""

_NAMED_STATIONS = 8


def price_map(outcome: Outcome, width: int = 340, height: int = 300) -> str:
    """Return the stations in true proportion, coloured by price, over the strongest flows."""
    names, prices = outcome.network.names, shown_prices(outcome)
    places = _fitted(outcome.network, width, height, (90, 60))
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
            _text(x, y - 14, f"{name[:14]} {amount(t)}", "middle") for name, (x, y), t in labels
        ]
    caption = f"Prices, from {amount(prices.min())} (blue) to {amount(prices.max())} (orange)"
    return _figure(caption, width, height, shapes)


def station_map(
    caption: str,
    network: Network,
    values: Vector,
    shares: Vector,
    width: int = 190,
    height: int = 150,
) -> str:
    """Return a small map, whose stations are blue at a share of 0, pale at ½ and orange at 1."""
    radius = np.clip(30 / np.sqrt(len(values)), 1.2, 6)
    places = _fitted(network, width, height, (16, 16))
    return _figure(caption, width, height, _dots(network.names, places, values, shares, radius))


def interval_bar(caption: str, low: float, mean: float, high: float, width: int = 760) -> str:
    """Return a gain and its interval on a line of percentages that includes 0."""
    first, last = min(low, 0), max(high, 0.001)
    step = round_step((last - first) / 4)
    ticks = step * np.arange(math.floor(first / step), math.ceil(last / step) + 1)
    left, middle, right, zero = np.interp([low, mean, high, 0], ticks[[0, -1]], (30, width - 30))
    marks = zip(np.linspace(30, width - 30, len(ticks)), ticks, strict=True)
    shapes = [
        f'<path d="M30 40H{width - 30}M{zero:.1f} 14V44" stroke="{GREY}"/>',
        f'<path d="M{left:.1f} 28H{right:.1f}" stroke="{BLUE}" stroke-width="12" opacity=".4"/>',
        f'<circle cx="{middle:.1f}" cy="28" r="7" fill="{BLUE}"/>',
        _text(middle, 13, f"{mean:+z.1%}", "middle"),
        *(_text(x, 56, f"{100 * tick:z.3g}%", "middle") for x, tick in marks),
    ]
    return _figure(caption, width, 60, shapes)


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
    shapes = [_text(left - 4, floor - scale * v + 4, f"{v:g}", "end") for v in ticks]
    for rank, station in enumerate(order):
        x = left + step * (rank + 0.1)
        bars += f"M{x:.1f} {floor}v{-scale * now[station]:.1f}h{0.8 * step:.2f}V{floor}z"
        dashes += f"M{x:.1f} {floor - scale * base[station]:.1f}h{0.8 * step:.2f}"
        if len(order) <= _NAMED_STATIONS:
            name = outcome.network.names[station][: int(step / 7)]
            shapes.append(_text(x + 0.4 * step, height - 5, name, "middle"))
    if len(order) > _NAMED_STATIONS:
        shapes.append(_text((left + width) / 2, height - 5, "Stations, busiest first", "middle"))
    shapes += [f'<path d="{bars}" fill="{BLUE}"/>', f'<path d="{dashes}" stroke="#222"/>']
    return _figure(f"{caption} (dashes: at the base price)", width, height, shapes)


def round_step(most: float) -> float:
    """Return the largest of 1, 2 or 5 times a power of ten that is at most this."""
    power = 10.0 ** math.floor(math.log10(most))
    return power * next(digit for digit in (5, 2, 1) if digit * power <= most * (1 + 1e-9))


def _fitted(network: Network, width: int, height: int, margins: tuple[int, int]) -> Points:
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


def _figure(caption: str, width: int, height: int, shapes: Sequence[str]) -> str:
    return (
        f'<figure><figcaption>{escape(caption)}</figcaption><svg role="img" aria-label='
        f'"{escape(caption)}" viewBox="0 0 {width} {height}">{"".join(shapes)}</svg></figure>'
    )


def _text(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(text)}</text>'


def _point(place: Vector) -> str:
    return f"{place[0]:.1f} {place[1]:.1f}"


def _blend(share: float) -> str:
    channels = zip(*(bytes.fromhex(colour[1:]) for colour in (BLUE, PALE, ORANGE)), strict=True)
    return "#" + bytes(int(np.interp(share, (0, 0.5, 1), stops)) for stops in channels).hex()
