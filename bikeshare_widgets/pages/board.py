"""A result as a paper for a board. Its first page is enough to decide on."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from html import escape
from typing import NamedTuple

from ..advice.paper import PRICES, Paper, Parts
from ..base.errors import for_board
from ..base.report import Caution, Report, Table
from ..history.result import History
from .one_pager import page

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
.sign p:only-of-type:not(table + p) { font-size: 16px; font-weight: 600; color: #222 }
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


class Drawings(NamedTuple):
    """What a page adds to a paper. The ``picture`` is drawn at the height that is left for it."""

    bar: str
    sign: Parts
    picture: Callable[[int], str]
    sections: Mapping[str, Parts] = {}
    appendix: str = ""


def board_paper(
    history: History, paper: Paper, drawings: Drawings, city: str, subject: str = "prices"
) -> bytes:
    """Return the decision, the sign and a picture on one page, and then the other sections."""
    above = (
        '<div class="first"><header>'
        f"<b>Bike-share {subject}: {escape(city or city_of(history))}</b>"
        f"Based on {escape(history.scope())}</header>"
    )
    sections = {**drawings.sections, **paper.sections}
    rest = "".join(
        f"<h2>{name}</h2>{as_html(parts)}"
        for name, parts in sections.items()
        if parts and name != PRICES
    )
    sentences = [paper.title, paper.title, *paper.lead, *drawings.sign]
    lines = sum(1 + len(str(text)) // _LETTERS for text in sentences if not isinstance(text, Table))
    tables = [t for part in drawings.sign if isinstance(part, Table) for t in _in_pieces(part)]
    rows = sum(1 + len(table.rows) for table in tables) - 1
    return page(
        paper.title,
        f'<div class="lead">{as_html(paper.lead)}</div>{drawings.bar}',
        f'<div class="sign">{as_html(drawings.sign)}</div>' if drawings.sign else "",
        drawings.picture(max(_ROOM - _ROW * rows - _LINE * lines, 200)),
        f'</div><div class="rest">{rest}{drawings.appendix}</div>',
        above=above,
        style=_STYLE,
    )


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


def as_html(parts: Parts) -> str:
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
