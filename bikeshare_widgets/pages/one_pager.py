"""A result as one HTML file that stands alone: no script, and nothing to fetch."""

from collections.abc import Sequence
from html import escape

from ..base.report import Caution, Report, Table
from ..core.outcome import Outcome
from .svg import ORANGE, price_map, station_bars

GENERATOR = '<meta name="generator" content="bikeshare-widgets">'
"""Marks a page as one that a command may replace."""

_STYLE = f"""
body {{ font: 13px/1.4 system-ui, sans-serif; color: #222; max-width: 800px; margin: 20px auto;
    padding: 0 16px }}
h1 {{ font-size: 20px }}
h4:empty {{ display: none }}
p {{ margin: 6px 0 }}
.plots {{ display: grid; grid-template-columns: 340fr 420fr; gap: 0 16px; margin: 10px 0 }}
figure {{ margin: 0 }}
.plots figure:first-child {{ grid-row: span 2 }}
figcaption {{ font-weight: 600 }}
svg {{ font-size: 11px }}
table {{ border-collapse: collapse; margin: 6px 0; font-variant-numeric: tabular-nums }}
td, th {{ padding: 0 14px 0 0; border-bottom: 1px solid #ddd }}
.bw-caution {{ border-left: 3px solid {ORANGE}; padding-left: 8px }}
@media print {{ body {{ margin: 0 auto; zoom: .8 }} }}
"""


def one_pager(
    report: Report, outcome: Outcome, base: Outcome, extra: Sequence[str | Table | Caution] = ()
) -> bytes:
    """Return a report's opening sentences, then ``extra`` and the plots, and then the rest."""
    opening = next(index for index, part in enumerate(report.parts) if isinstance(part, Table))
    plots = [
        price_map(outcome),
        station_bars("Parked bikes", outcome, outcome.parked, base.parked),
        station_bars(
            "Finds a bike, %", outcome, 100 * outcome.availability, 100 * base.availability
        ),
    ]
    return page(
        report.title,
        Report("", [*report.parts[:opening], *extra]).html(),
        f'<div class="plots">{"".join(plots)}</div>',
        Report("", report.parts[opening:]).html(),
    )


def page(title: str, *sections: str, above: str = "", style: str = "") -> bytes:
    """Return a whole page: a title, which is escaped, among sections of HTML."""
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8">{GENERATOR}<title>{escape(title)}'
        '</title><meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<style>{_STYLE}{style}</style>{above}<h1>{escape(title)}</h1>{''.join(sections)}</html>"
    ).encode(errors="replace")
