"""A tariff as a table: a row for each station, and a column such as ``weekday 06:00-10:00``."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ..base.errors import InputError
from ..base.report import Report, listed
from ..base.week import DAY_KINDS
from ..core.network import Network
from ..tariffs.applying import carry_tariff
from ..tariffs.changes import price_changes
from ..tariffs.sign import zones_of
from ..tariffs.tariff import Tariff, period_names
from .priced_rows import STATION_SYNONYMS, match_rows, prices_in, station_rows, stations_in
from .spreadsheet import unguarded
from .tables.cells import find_columns
from .tables.sheets import Sheet
from .terms_sheet import Carried, workbook_with_terms

_SYNONYMS = {**STATION_SYNONYMS, "zone": ("zone",)}
_HOUR = r"(\d\d?)(?:[:.h_]?(\d\d))?h?"
_PERIOD = re.compile(
    rf"\s*(week[ _]?(?:day|end))s?[\s_,]*{_HOUR}[\s_]*(?:[-–—_ ]|to)[\s_]*{_HOUR}\s*", re.IGNORECASE
)


def tariff_rows(network: Network, tariff: Tariff, *, zones: bool = False) -> Iterator[list]:
    """Yield the header and the rows of a tariff that is on a network's stations."""
    labels = {"station_id": network.ids, "station_name": network.names}
    if zones and (names := zones_of(tariff)) and (tariff.zones or len(set(names)) > 1):
        labels["zone"] = names
    yield [*labels, *period_names(tariff.bands)]
    for *station, prices in zip(*labels.values(), tariff.by_period.tolist(), strict=True):
        yield [*station, *prices]


def tariff_workbook(network: Network, tariff: Tariff) -> bytes:
    """Return a summary with the sign, the table, the changes from today and the terms."""
    tables = {"Tariff": list(tariff_rows(network, tariff, zones=True))}
    if tariff.before is not None:
        changes = price_changes(tariff.before, tariff, network.names)
        header = ["station_id", "station_name", "period", "today", "new", "change"]
        tables["Changes"] = [header, *map(list, changes.itertuples())]
    report = tariff.report()
    note = 'This sheet is for reading. The prices that count are on the sheet "Tariff".'
    summary = Report(report.title, [*report.parts, note])
    return workbook_with_terms(summary, tables, tariff.terms, limit_for(network, tariff))


def limit_for(network: Network, tariff: Tariff) -> dict[str, float]:
    """Return the term that lets a tariff load where a lower limit price is assumed."""
    highest = float(np.floor(tariff.values.max()))
    return {"limit_price": max(network.limit_price, highest + 1)} if tariff.terms else {}


def period_columns(header: Sequence[str]) -> list[int]:
    """Return the columns whose headings are meant as periods of a tariff."""
    return [
        column
        for column, text in enumerate(header)
        if re.match(r"(?i)\s*week[ _]?(day|end).*\d", text)
    ]


def bands_in(sheet: Sheet) -> tuple[tuple[int, ...], list[int]]:
    """Return the hours at which a table's bands start, and the column of each period."""
    found, columns = period_columns(sheet.header), find_columns(sheet.header, _SYNONYMS)
    periods = [_period(sheet, column) for column in found]
    bands = tuple(sorted({start for _, start, _ in periods}))
    wanted = [
        (kind, start, end)
        for kind in range(len(DAY_KINDS))
        for start, end in zip(bands, (*bands[1:], bands[0]), strict=True)
    ]
    if sorted(periods) != wanted or "id" not in columns:
        raise InputError(
            f'"{sheet.name}" has the periods '
            f"{listed([sheet.header[c].strip() for c in found], 8)}. "
            "A tariff needs station_id, and the same bands on weekdays and at weekends, which fill "
            f"the day once: {listed(period_names(bands), 8)}."
        )
    return bands, [found[periods.index(period)] for period in wanted]


def read_tariff(sheet: Sheet, network: Network, carried: Carried) -> tuple[Tariff, list[str]]:
    """Return a table's tariff on a network's stations, and sentences on those that only one has."""
    (bands, priced), columns = bands_in(sheet), find_columns(sheet.header, _SYNONYMS)
    rows = station_rows(sheet, columns["id"], priced[0], network)
    limit = max(network.limit_price, carried.figures.get("limit_price", -np.inf))
    values = prices_in(sheet, rows, priced, limit).reshape(len(rows), 2, -1)
    tariff = Tariff(values, bands).described(terms=carried.terms)
    zones = [unguarded(cells[columns["zone"]]).strip() for _, cells in rows if "zone" in columns]
    pairs, remarks = match_rows(sheet.name, stations_in(sheet, rows, columns, network), network)
    sources = np.array([pairs.get(station, -1) for station in range(len(network.ids))])
    if any(zones):
        tariff = tariff.described(zones=tuple(zones))
    if any(zones) and (not all(zones) or zones_of(tariff) != tariff.zones):
        tariff = tariff.described(zones=None)
        remarks.append(
            f'The zones in "{sheet.name}" are left out, since one is blank or has stations with '
            "different prices. Each station has the prices of its own row."
        )
    return carry_tariff(tariff, sources, network), remarks


def _period(sheet: Sheet, column: int) -> tuple[int, int, int]:
    """Return a heading's kind of day, and the hours at which its band starts and ends."""
    found = _PERIOD.fullmatch(sheet.header[column])
    if (
        not found
        or int(found[3] or 0)
        or int(found[5] or 0)
        or max(int(found[2]), int(found[4])) > 24
    ):
        raise InputError(
            f'"{sheet.name}" has the heading "{sheet.header[column].strip()[:40]}". Write a period '
            f'in whole hours, such as "weekday 06:00-10:00".'
        )
    return int(found[1].lower().endswith("end")), int(found[2]) % 24, int(found[4]) % 24
