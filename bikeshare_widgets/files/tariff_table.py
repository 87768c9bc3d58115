"""A tariff as a table: a row for each station, and a column such as ``weekday 06:00-10:00``."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..base.errors import InputError
from ..base.report import listed
from ..base.week import DAY_KINDS
from ..core.network import Network
from ..core.tariff import Tariff, period_names
from ..pricing.carrying import carry_tariff
from .priced_rows import match_rows, prices_in, station_rows, stations_in
from .tables.sheets import Sheet

_HOUR = r"(\d\d?)(?:[:.h_]?(\d\d))?h?"
_PERIOD = re.compile(
    rf"\s*(week[ _]?(?:day|end))s?[\s_,]*{_HOUR}[\s_]*(?:[-–—_ ]|to)[\s_]*{_HOUR}\s*", re.IGNORECASE
)


def tariff_rows(network: Network, tariff: Tariff) -> Iterator[list]:
    """Yield the header and the rows of a tariff that is on a network's stations."""
    yield ["station_id", "station_name", *period_names(tariff.bands)]
    for station, name, prices in zip(network.ids, network.names, tariff.by_period, strict=True):
        yield [station, name, *prices.tolist()]


def period_columns(header: Sequence[str]) -> list[int]:
    """Return the columns whose headings are meant as periods of a tariff."""
    return [
        column
        for column, text in enumerate(header)
        if re.match(r"(?i)\s*week[ _]?(day|end).*\d", text)
    ]


def read_tariff(
    sheet: Sheet, columns: Mapping[str, int], network: Network
) -> tuple[Tariff, list[str]]:
    """Return a table's tariff on a network's stations, and sentences on those that only one has."""
    found = period_columns(sheet.header)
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
    priced = [found[periods.index(period)] for period in wanted]
    rows = station_rows(sheet, columns["id"], priced[0], network)
    values = prices_in(sheet, rows, priced, network.limit_price)
    pairs, remarks = match_rows(sheet.name, stations_in(sheet, rows, columns, network), network)
    sources = np.array([pairs.get(station, -1) for station in range(len(network.ids))])
    return carry_tariff(Tariff(values.reshape(len(rows), 2, -1), bands), sources, network), remarks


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
