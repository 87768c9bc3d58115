"""A tariff as a paper for a board. Its first page is enough to decide on."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from html import escape
from typing import TypeAlias

import numpy as np

from ..advice.basis import assumed, fare_in_words, measured, payers
from ..advice.judging import Setting
from ..advice.replay import Replay
from ..base.errors import for_board, joined
from ..base.report import Caution, Report, Table, counted, money
from ..history.result import History
from ..tariffs.changes import largest_changes
from ..tariffs.sign import distinct_periods, sign_of, zone_title
from .one_pager import page
from .repricing import Repricing
from .zone_map import zone_map

Parts: TypeAlias = Sequence[str | Table | Caution]

_STYLE = """
body { max-width: 700px }
header { color: #555; border-bottom: 2px solid #222; padding-bottom: 6px }
header b { display: block; font-size: 17px; color: #222 }
h1 { font-size: 21px; line-height: 1.25; margin: 12px 0 8px }
h2 { font-size: 16px; margin: 22px 0 6px; border-bottom: 1px solid #222 }
h3 { font-size: 13px; margin: 12px 0 4px }
h2, h3, p:has(+ table) { break-after: avoid }
p, li, td, th { overflow-wrap: anywhere }
p, tr, li, .map, table:not(:has(tr:nth-child(16))) { break-inside: avoid }
table { width: 100%; margin: 10px 0 }
td, th { padding: 1px 6px }
th { border-color: #888; vertical-align: bottom; overflow-wrap: normal }
td[style*=right] { white-space: nowrap }
.lead p:first-of-type { font-size: 15px }
.sign { border: 2px solid #222; border-radius: 8px; padding: 0 10px; margin: 8px 0 12px }
.sign table { margin: 6px 0; font-size: 14px }
.sign td:first-child { min-width: 12.5em }
.sign td[style*=right] { font-weight: 600 }
.sign p, figcaption { font-size: 12px; font-weight: 400; color: #555 }
figure svg { display: block }
.station text, .legend text { font-size: 9px; font-weight: 700 }
.name text { font-size: 10.5px; paint-order: stroke; stroke: #fff; stroke-width: 3px }
.name path { stroke: #222 }
ul { list-style: none; padding: 0; margin: 4px 0 }
.legend { display: flex; flex-wrap: wrap; gap: 0 16px }
.legend svg { width: 22px; vertical-align: middle }
.stations { columns: 3; font-size: 11.5px }
.stations li { padding-left: 1em; text-indent: -1em }
.list table { font-size: 11px }
.list td, .list th { padding: 0 3px }
.list th { font-size: 9.5px; font-weight: 400 }
.list th:first-child { width: 27% }
@page { margin: 15mm 16mm; @bottom-right { content: counter(page); font: 10px system-ui } }
@media print {
  body { zoom: 1; padding: 0; max-width: 178mm }
  .first, .map, .map figure { display: flex; flex-direction: column; min-height: 0 }
  .first:not(:has(table + table, tr:nth-child(11))) { max-height: 99vh }
  .map figure svg { min-height: 0 }
  .rest { break-before: page }
}
"""
_CITY_COLUMNS = ("city", "town", "municipality", "landmark")
_NO_PLACE = re.compile(
    r"(?i)trips?|(trip)?data|rides?|journeys?|exports?|history|final|copy|of|all|my|our|part|"
    r"table|csv|tsv|txt|gz|zip|xlsx?|parquet|.|q\d|jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|"
    r"june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|nov(ember)?|dec(ember)?"
)
_MOST_COLUMNS = 8
_ROOM, _ROW, _LINE, _LETTERS = 650, 23, 20, 95
"""The height that a sheet of Letter leaves for the opening, the sign and the map."""


def board_paper(
    prices: Repricing, title: str, lead: Parts, bar: str, sections: Mapping[str, Parts], city: str
) -> bytes:
    """Return the decision, the sign and the map on one page, then sections, then the stations."""
    history, sign = prices.history, sign_of(prices.tariff, prices.currency)
    above = (
        '<div class="first"><header>'
        f"<b>Bike-share prices: {escape(city or city_of(history))}</b>"
        f"Based on {escape(history.scope())}</header>"
    )
    lead, note = [*lead, *history.notes()], _under_the_sign(prices)
    lines = sum(1 + len(str(text)) // _LETTERS for text in (*lead, note, title, title))
    height = max(
        _ROOM - _ROW * sum(1 + len(t.rows) for t in _in_pieces(sign)) + _ROW - _LINE * lines, 220
    )
    rest = "".join(f"<h2>{name}</h2>{_html(parts)}" for name, parts in sections.items() if parts)
    return page(
        title,
        f'<div class="lead">{_html(lead)}</div>{bar}',
        f'<div class="sign">{_html([sign, note])}</div>',
        _map(prices, height),
        f'</div><div class="rest">{rest}{_stations(prices)}</div>',
        above=above,
        style=_STYLE,
    )


def effects(prices: Repricing, replay: Replay) -> dict[str, Parts]:
    """Return the sections on what some prices change."""
    history, today = prices.history, prices.today
    changes: Parts = []
    if not prices.change.any():
        return {}
    if np.ptp(today.values):
        header = ["The largest changes", "When", "Today", "New"]
        names, sign = history.network.names, sign_of(today, prices.currency)
        count, table = largest_changes(today, prices.tariff, names, prices.currency, header)
        old = Table(["Today's prices", *sign.header[1:]], sign.rows)
        changes = [f"The changes are to {count}.", old, table]
    return {
        "Who pays more, and who less": prices.who_pays(),
        "What changes from today": changes,
        "The effect on rides": [
            replay.effect_on_rides(),
            *replay.totals(),
            *history.ranking_caveat(),
        ],
    }


def grounds(
    setting: Setting, others: Parts, warnings: Sequence[str], *, spanning: bool
) -> dict[str, Parts]:
    """Return the sections on what the figures rest on. ``others`` are those for other riders."""
    basis = fare_in_words(setting.history), joined(*assumed(setting, spanning=spanning))
    return {
        "What was measured": measured(setting),
        "What was assumed": [*basis, *others],
        "Reasons for doubt": [*map(Caution, warnings)],
    }


def city_of(history: History) -> str:
    """Return the city as the station file or the trip files name it, or by its busiest station."""
    calibration = history.calibration
    for column in _CITY_COLUMNS:
        if cities := Counter(filter(None, calibration.station_columns.get(column, ()))):
            return cities.most_common(1)[0][0]
    names = [
        re.findall(r"[^\W\d_]+", re.split(r"[/\\]", f)[-1]) for f in calibration.files if "." in f
    ]
    words = [
        w
        for name in names[:1]
        for w in name
        if not _NO_PLACE.fullmatch(w) and all(w in n for n in names)
    ]
    busiest = history.network.names[int(history.rides.argmax())]
    return " ".join(w[0].upper() + w[1:] for w in words) or f"the stations around {busiest}"


def _html(parts: Parts) -> str:
    shown: list[str | Table | Caution] = []
    for part in parts:
        shown += _in_pieces(part) if isinstance(part, Table) else [part]
    return Report("", shown).worded(for_board).html()


def _in_pieces(table: Table) -> list[Table]:
    """Cut a table that is too wide for the paper into several, each with its labels."""
    labels, lines = table.labels, [table.header, *table.rows]
    pieces = (
        [[*line[:labels], *line[first : first + _MOST_COLUMNS]] for line in lines]
        for first in range(labels, len(table.header), _MOST_COLUMNS)
    )
    return [Table(header, rows, labels) for header, *rows in pieces]


def _under_the_sign(prices: Repricing) -> str:
    history, currency = prices.history, prices.currency
    noun = "The unlock fee" if history.calibration.pricing.fares else "The price of a ride"
    note = f"{noun} for {payers(history)}"
    note += ", by where and when the ride starts." if np.ptp(prices.new) else "."
    if prices.change.any() and not np.ptp(prices.old):
        note += f" Today it is {money(prices.old[0, 0], currency)}."
    if prices.zones is None:
        note += " Each station has prices of its own, which are listed at the end."
    elif any(zone.endswith("*") for zone in prices.zones):
        note += " A star marks stations that differ from the rest of their zone."
    if not history.calibration.pricing.is_given:
        note += " Today's fare was not given, so it is assumed."
    if currency != history.currency:
        note += f" All money is in {currency}."
    return note


def _map(prices: Repricing, height: int) -> str:
    network, names = prices.history.network, sorted(set(prices.zones or ()))
    if prices.zones and len(names) > 1:
        caption, groups = "The zones.", [zone_title(zone) for zone in prices.zones]
        are_short = max(len(name.rstrip("*")) for name in names) <= 2
        keys = {zone_title(z): z if are_short else str(n) for n, z in enumerate(names, 1)}
    elif prices.zones is None and prices.change.any():
        times, groups = prices.starkest()
        caption = f"Where prices change, at the times when they change most. {times}."
        keys = dict.fromkeys(("Dearer", "As today", "Cheaper"), "")
    else:
        caption, groups, keys = "The stations.", ["Station"] * len(network.ids), {"Station": ""}
    return zone_map(caption, network, groups, keys, prices.history.rides, height)


def _as_sorted(name: str) -> str:
    """Return a key that puts "Pier 9" before "pier 10"."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), name.casefold())


def _stations(prices: Repricing) -> str:
    """Return each zone's stations, or without zones each station's prices."""
    names, periods = prices.history.network.names, distinct_periods(prices.tariff)
    order = sorted(range(len(names)), key=lambda station: _as_sorted(names[station]))
    if prices.zones is None:
        table = prices.tariff.by_period[:, list(periods.values())]
        rows = [[names[s], *(money(price, prices.currency) for price in table[s])] for s in order]
        listing = _html([Table(["Station", *periods], rows)])
        return f'<h2>The prices at each station</h2><div class="list">{listing}</div>'
    lists = [
        f'<h3>{escape(zone_title(zone))}: {counted(size, "station")}</h3><ul class="stations">'
        f"{''.join(f'<li>{escape(names[s])}</li>' for s in order if prices.zones[s] == zone)}</ul>"
        for zone, size in sorted(Counter(prices.zones).items())
    ]
    return f"<h2>The stations of each zone</h2>{''.join(lists)}" * (len(lists) > 1)
