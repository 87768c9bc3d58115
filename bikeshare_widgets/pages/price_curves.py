"""One station's two live prices against its stock."""

import numpy as np

from ..base.report import money
from ..history.result import History
from ..tariffs.live import LiveTariff
from .svg import BLUE, GREY, ORANGE, figure, label, round_step

_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 680, 60, 15, 28, 36


def price_curves(history: History, tariff: LiveTariff, currency: str, height: int) -> str:
    """Return the curves of the station and weekday hour in which most rides are lost today."""
    lost, height = np.nan_to_num(history.by_hour().lost), min(height, 300)
    station, hour = np.unravel_index(lost.argmax(), lost.shape)
    docks = min(int(history.rebuilt.docks[station]), tariff.take.shape[2] - 1)
    reach = max(np.abs(tariff.take).max(), np.abs(tariff.leave).max())
    edges = np.linspace(_LEFT, _WIDTH - _RIGHT, docks + 2)

    def y(price: float) -> float:
        return float(np.interp(price, (-reach, reach), (height - _BOTTOM - 6, _TOP)))

    shapes = [label(_WIDTH / 2, height - 3, "Bikes at the station", "middle")]
    tick = round_step(reach / 1.5)
    for price in tick * np.arange(-int(reach / tick), int(reach / tick) + 1):
        colour = "#e4e4e4" if price else GREY
        shapes.append(f'<path d="M{_LEFT} {y(price):.1f}H{edges[-1]}" stroke="{colour}"/>')
        figures = money(f"{price:+.2f}", currency) if price else "as today"
        shapes.append(label(_LEFT - 6, y(price) + 4, figures, "end"))
    for bikes in range(0, docks + 1, max(int(round_step(max(docks / 5, 1))), 1)):
        middle = (edges[bikes] + edges[bikes + 1]) / 2
        shapes.append(label(middle, height - _BOTTOM + 12, f"{bikes}", "middle"))
    curves = (
        ("Taking a bike here", tariff.take, f'stroke="{ORANGE}"', _LEFT),
        ("Leaving one here", tariff.leave, f'stroke="{BLUE}" stroke-dasharray="7 3"', _LEFT + 170),
    )
    for name, table, style, key in curves:
        prices = table[hour, station, : docks + 1]
        steps = "".join(f"V{y(p):.1f}H{x:.1f}" for p, x in zip(prices, edges[1:], strict=True))
        path = f"M{key} 9h28M{_LEFT} {y(prices[0]):.1f}{steps}"
        shapes.append(f'<path d="{path}" fill="none" stroke-width="2.5" {style}/>')
        shapes.append(label(key + 34, 13, name, "start"))
    where = f'"{history.network.names[station]}", on weekdays at {hour}:00'
    return figure(f"What is added to the fare at {where}.", _WIDTH, height, shapes)
