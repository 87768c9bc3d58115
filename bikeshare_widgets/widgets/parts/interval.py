"""A change and its interval, drawn against a zero in the middle."""

from collections.abc import Callable
from html import escape

from ...base.estimate import Estimate
from ...base.report import rounded


def interval(label: str, change: Estimate, in_unit: Callable[[str], str] = str) -> str:
    """Return a row of HTML: the figure in words, and a dot on a bar."""
    reach = max(abs(change.low), abs(change.high)) or 1
    low, mean, high = (
        f"{(1 + value / reach) / 2:.1%}" for value in (change.low, change.mean, change.high)
    )
    figure = escape(_signed(change.mean, in_unit))
    return (
        f'<div class="bw-interval" style="--low:{low};--mean:{mean};--high:{high}">'
        f"<div>{escape(label)} <strong>{figure}</strong>"
        f"<small>{_signed(change.low)} to {_signed(change.high)}</small></div>"
        '<div aria-hidden="true"><i class="bw-zero">0</i><i class="bw-bar"></i>'
        '<i class="bw-dot"></i></div></div>'
    )


def _signed(value: float, in_unit: Callable[[str], str] = str) -> str:
    text = rounded(abs(value))
    return in_unit(text) if text == "0" else f"{'+' if value > 0 else '−'}{in_unit(text)}"
