"""A result in words and tables, for a terminal, a notebook or a page."""

import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from html import escape

TEXT_WIDTH = 100


@dataclass(frozen=True)
class Table:
    """Rows of ready-made text. The first ``labels`` columns are words, the rest numbers."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1

    def text(self) -> str:
        lines = [self.header, *self.rows] if any(self.header) else self.rows
        cells = [[_printable(cell) for cell in line] for line in lines]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "\n".join(
            "  ".join(
                cell.ljust(width) if column < self.labels else cell.rjust(width)
                for column, (cell, width) in enumerate(zip(line, widths, strict=True))
            ).rstrip()
            for line in cells
        )

    def html(self) -> str:
        head = f"<thead>{self._row(self.header, 'th')}</thead>" if any(self.header) else ""
        body = "".join(self._row(row, "td") for row in self.rows)
        return f"<table>{head}<tbody>{body}</tbody></table>"

    def _row(self, cells: Sequence[str], tag: str) -> str:
        sides = ["left" if column < self.labels else "right" for column in range(len(cells))]
        tags = (
            f'<{tag} style="text-align:{side}">{escape(cell)}</{tag}>'
            for side, cell in zip(sides, cells, strict=True)
        )
        return f"<tr>{''.join(tags)}</tr>"


@dataclass(frozen=True)
class Caution:
    """A sentence that the reader should not miss."""

    sentence: str

    def text(self) -> str:
        return _paragraph(f"Warning: {self.sentence}")

    def html(self) -> str:
        return f'<p class="bw-caution"><b>Warning:</b> {escape(self.sentence)}</p>'


@dataclass(frozen=True)
class Folded(Caution):
    """So many lesser warnings, which a page shows on request and a terminal only counts."""

    count: int

    def text(self) -> str:
        return f"The history command lists {counted(self.count, 'smaller note')} on the data."

    def html(self) -> str:
        summary = f"{counted(self.count, 'smaller note')} on the data"
        return f"<details><summary>{summary}</summary><p>{escape(self.sentence)}</p></details>"


@dataclass(frozen=True, repr=False)
class Report:
    """A title over sentences, tables and warnings. ``str`` gives the plain text."""

    title: str
    parts: Sequence[str | Table | Caution]

    def __str__(self) -> str:
        parts = (_paragraph(p) if isinstance(p, str) else p.text() for p in self.parts)
        return "\n\n".join([_printable(self.title), *parts])

    __repr__ = __str__

    def worded(self, audience: Callable[[str], str]) -> "Report":
        """Return the report as `errors.for_app` or `errors.for_board` words its sentences."""
        parts = list(self.parts)
        for position, part in enumerate(parts):
            if isinstance(part, Caution):
                parts[position] = replace(part, sentence=audience(part.sentence))
            elif isinstance(part, str):
                parts[position] = audience(part)
        return Report(audience(self.title), parts)

    def html(self) -> str:
        parts = (f"<p>{escape(p)}</p>" if isinstance(p, str) else p.html() for p in self.parts)
        # The classes keep MathJax from reading a name such as "$5 to $6" as a formula.
        return (
            '<div class="bw-report tex2jax_ignore mathjax_ignore">'
            f"<h4>{escape(self.title)}</h4>{''.join(parts)}</div>"
        )

    _repr_html_ = html


class Reported:
    """A result that shows as its report in a notebook."""

    def report(self) -> Report:
        """Return the result in words and tables: print it, or show it in a notebook."""
        raise NotImplementedError

    def _repr_html_(self) -> str:
        return self.report().html()


def amount(value: float) -> str:
    """Format money or a rate: two decimals, fewer for thousands and more for tiny values."""
    if abs(value) >= 10_000:
        return f"{value:,.0f}"
    return f"{value:.2g}" if 1e-4 <= abs(value) < 0.01 else f"{value:z,.2f}"


def money(value: float | str, currency: str = "") -> str:
    """Return a price, or a figure that is text already, as ``$5.00``, ``-$5.00`` or ``5.00 €``."""
    figure = value if isinstance(value, str) else amount(value)
    if not isinstance(value, str) and abs(value) < 1 and round(value, 2) != round(value, 4):
        figure = f"{value:.4f}".rstrip("0")  # A rate by the minute may be a part of a cent.
    if currency.endswith(("$", "£", "¥", "₹")):
        sign = figure[0] if figure[:1] in ("+", "-") else ""
        return f"{sign}{currency}{figure.removeprefix(sign)}"
    return f"{figure} {currency}".strip()


def rounded(value: float) -> str:
    """Format an estimate with the two digits that it deserves, such as ``2,300``."""
    return f"{float(f'{value:.2g}'):z,.0f}"


def change(value: float, base: float) -> str:
    """Format how far a figure lies from its base, such as ``+3.39%``."""
    return f"{(value - base) / abs(base):+z.2%}" if abs(base) > 1e-9 else "–"


def percent(share: float, sign: str = "+") -> str:
    """Format a share as ``+3.2%``, with more digits where that would hide which side of 0 it is."""
    if abs(share) < 1e-9:
        return f"{0:{sign}.1%}"
    digits = next((d for d in (1, 2) if abs(share) >= 5 * 10.0 ** -(d + 3)), 3)
    return f"{math.copysign(max(abs(share), 1e-5), share):{sign}.{digits}%}"


def counted(count: int, noun: str) -> str:
    """Return ``1 station`` or ``2,000 stations``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 5) -> str:
    """Return a few quoted names, and how many more there are."""
    shown = ", ".join(f'"{name}"' for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def _paragraph(sentence: str) -> str:
    return textwrap.fill(
        _printable(sentence), TEXT_WIDTH, break_long_words=False, break_on_hyphens=False
    )


def _printable(text: str) -> str:
    """Keep line breaks and terminal escapes in users' text from acting on the screen."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
