"""A map of groups of stations that needs no colour: each group has a shape, and a key."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape
from itertools import product

import numpy as np
from scipy.spatial import KDTree

from ..base.arrays import Vector
from ..base.geometry import in_degrees, in_metres
from ..core.network import Network
from .layout import Points
from .svg import GREY, figure, fitted, label, round_step

WIDTH = 680

_COLOURS = ("#ee8a2b", "#bdbdbd", "#56a5de", "#35b58f", "#d487b3", "#e6cf3c", "#a99be0")
_SHAPES = (
    "M0 -1.35L1.3 .95H-1.3z",
    "M-1 0a1 1 0 1 0 2 0a1 1 0 1 0 -2 0",
    "M0 1.35L1.3 -.95H-1.3z",
    "M-.9 -.9H.9V.9H-.9z",
    "M0 -1.25L1.25 0L0 1.25L-1.25 0z",
)
_KEYED_FROM, _NAMES_SHOWN, _NAME_LENGTH = 6.5, 10, 28
_LETTER, _LINE = 5.6, 12
_SKETCH = " This is a sketch from the ride times: the stations' coordinates are not known."


def zone_map(
    caption: str,
    network: Network,
    groups: Sequence[str],
    keys: Mapping[str, str],
    rides: Vector,
    height: int,
) -> str:
    """Return the stations, each marked as its group, with names at some of the busiest.

    ``keys`` has the groups in order, each with the letters that its marks bear.
    """
    places = fitted(network, WIDTH, height, (60, 50))
    nearest = KDTree(places).query(places, 2)[0][:, 1]
    size = float(np.clip(0.55 * np.median(nearest), 3, 8.5))
    order = {group: number for number, group in enumerate(keys)}
    shapes = [f'<path d="M1 1H{WIDTH - 2}V{height - 1}H1z" fill="none" stroke="#ccc"/>']
    for name, (x, y), group in zip(network.names, places, groups, strict=True):
        mark = _mark(x, y, size, order[group] if len(keys) > 1 else 1, keys[group])
        shapes.append(
            f'<g class="station"><title>{escape(name)}: {escape(group)}</title>{mark}</g>'
        )
    # Each group's busiest station is named first, then its second, and so on.
    busiest = np.argsort(-rides, kind="stable").tolist()
    ranks = {s: n for g in keys for n, s in enumerate(s for s in busiest if groups[s] == g)}
    shapes += _names(network.names, places, sorted(busiest, key=ranks.__getitem__), size, height)
    legend = "".join(
        f'<li><svg viewBox="-12 -12 24 24" aria-hidden="true">{_mark(0, 0, 8.5, order[group], key)}'
        f"</svg>{escape(group)} ({groups.count(group):,})</li>"
        for group, key in keys.items()
        if len(keys) > 1 and group in groups
    )
    caption += _SKETCH * (network.coordinates is None)
    drawn = figure(caption, WIDTH, height, [*shapes, *_scale(network, places, height)])
    return f'<div class="map">{drawn}<ul class="legend">{legend}</ul></div>'


def _mark(x: float, y: float, size: float, number: int, key: str) -> str:
    shape = (
        f'<path d="{_SHAPES[number % len(_SHAPES)]}" fill="{_COLOURS[number % len(_COLOURS)]}" '
        f'transform="translate({x:.1f} {y:.1f}) scale({size:.1f})" stroke="#fff" '
        'stroke-width=".1"/>'
    )
    drop = {0: 5, 2: 1.5}.get(number % len(_SHAPES), 3.2)  # A triangle has room near its base.
    return shape + (label(x, y + drop, key, "middle") if key and size >= _KEYED_FROM else "")


def _names(
    names: Sequence[str], places: Points, order: Sequence[int], size: float, height: int
) -> Iterator[str]:
    """Yield names beside their stations, clear of each other and over as few marks as can be."""
    boxes: list[tuple[Vector, Vector]] = []
    corner = np.array([WIDTH, height - 16])
    for most_hidden, station in product((0, 2, 6), order[:60]):
        name = names[station]
        name = name if len(name) <= _NAME_LENGTH else f"{name[: _NAME_LENGTH - 1].rstrip()}…"
        half, here = np.array([_LETTER * len(name), _LINE]) / 2, places[station]
        if len(boxes) >= _NAMES_SHOWN / (1 + bool(most_hidden)) or any(
            (abs(here - centre) < reach + 4 * size).all() for centre, reach in boxes
        ):
            continue
        for side in ((1, 0), (-1, 0), (0, -1), (0, 1)):
            centre = here + side * (half + size + 5)
            hidden = (abs(places - centre) < half + size).all(axis=1).sum()
            is_inside = ((centre > half) & (centre + half < corner)).all()
            is_clear = not any((abs(centre - c) < half + h).all() for c, h in boxes)
            if is_inside and is_clear and hidden <= most_hidden:
                boxes.append((centre, half))
                (x, y), (dx, dy) = here + np.multiply(side, size), np.multiply(side, 4)
                anchor = ("middle", "start", "end")[side[0]]
                text = label(centre[0] - side[0] * half[0], centre[1] + 4, name, anchor)
                yield f'<g class="name">{text}<path d="M{x:.1f} {y:.1f}l{dx} {dy}"/></g>'
                break


def _scale(network: Network, places: Points, height: int) -> list[str]:
    if network.coordinates is None or not in_degrees(network.coordinates):
        return []
    span = np.ptp(in_metres(network.coordinates), axis=0).max()
    if not span:
        return []
    per_metre = np.ptp(places, axis=0).max() / span
    metres = round_step(120 / per_metre)
    words = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
    return [
        f'<path d="M8 {height - 12}v4h{metres * per_metre:.1f}v-4" fill="none" stroke="{GREY}"/>',
        label(14 + metres * per_metre, height - 6, f"{words}. North is up.", "start"),
    ]
