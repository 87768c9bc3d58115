"""A trial as a workbook: a row for each date and zone, the zones, and the prices in force."""

import datetime
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError
from ..base.report import Report, counted, listed
from ..core.network import Network
from ..tariffs.tariff import Tariff
from ..tariffs.trial import Trial
from .struck_rows import struck_rows
from .tables.cells import decimal_mark, find_columns, number, station_id
from .tables.sheets import Row, Sheet, WorkbookSheet, check_headings
from .tariff_table import limit_for, period_columns, read_tariff, tariff_rows
from .terms_sheet import Carried, workbook_with_terms
from .zone_table import zone_score, zones_in

_SYNONYMS = {role: (role,) for role in ("date", "zone", "change", "price", "day")}
_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_SERIAL_ZERO = datetime.date(1899, 12, 30)
_SURE_DATES = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
_GUIDE = (
    'The sheet "Schedule" says what each zone adds to the "Prices in force" on each date, from '
    'midnight to midnight. No price goes below 0. "Stations" says which are in each zone. To '
    "strike out a day, delete its rows."
)


def trial_workbook(network: Network, trial: Trial, suffix: str) -> bytes:
    """Return the workbook of a trial that is on a network's stations."""
    if suffix.lower().lstrip(".") != "xlsx":
        raise InputError(
            f'A trial has several tables, so it cannot be saved as "{suffix}". Use .xlsx. A '
            'spreadsheet can then save its sheet "Schedule" as CSV, for a billing system.'
        )
    stations = [
        [network.ids[s], network.names[s], int(trial.zones[s]) + 1 or ""]
        for s in np.argsort(trial.zones, kind="stable")
    ]
    tables: dict[str, list] = {
        "Schedule": list(_schedule(trial)),
        "Stations": [["station_id", "station_name", "zone"], *stations],
        "Prices in force": list(tariff_rows(network, trial.base, zones=True)),
    }
    report, said = trial.report(), dict(trial.terms.summary if trial.terms else ()).values()
    opening = [] if report.title in said else [report.title]
    summary = Report(f"A price trial, {trial.span()}", [*opening, *report.parts, _GUIDE])
    figures = {"days": len(trial.dates), "precision": trial.precision, "cost": trial.cost}
    known = {name: figure for name, figure in figures.items() if np.isfinite(figure)}
    return workbook_with_terms(summary, tables, trial.terms, known | limit_for(network, trial.base))


def is_schedule(header: Sequence[str]) -> bool:
    roles = find_columns(header, _SYNONYMS).keys()
    return {"date", "zone"} <= roles and not roles.isdisjoint(("change", "price"))


def read_trial(
    file: Path, sheets: Sequence[Sheet], network: Network, carried: Carried
) -> tuple[Trial, list[str]]:
    """Return a workbook's trial on a network's stations, and sentences on what was left out."""
    schedules = [sheet for sheet in sheets if is_schedule(sheet.header)]
    usual = [sheet for sheet in sheets if len(period_columns(sheet.header)) > 1]
    members = [s for s in sheets if zone_score(s.header) > 3 and not period_columns(s.header)]
    needed = {"Schedule": schedules, "Stations": members, "Prices in force": usual}
    for title, found in needed.items():
        if len(found) != 1:
            raise InputError(
                f'"{file.name}" is part of a trial, but has {len(found) or "no"} sheets with the '
                f'columns of "{title}". Give the whole workbook, with one such sheet.'
            )
    (schedule, stations, prices), remarks = _unstruck(file, [*schedules, *members, *usual])
    base, on_prices = read_tariff(prices, network, carried)
    labels, on_zones = zones_in(stations, network)
    remarks += on_prices or on_zones
    zones, dates, changes = _read_schedule(schedule, labels, base, remarks)
    precision, cost = (carried.figures.get(name, np.nan) for name in ("precision", "cost"))
    return Trial(base, zones, dates, changes, precision, cost, carried.terms), remarks


def _schedule(trial: Trial) -> Iterator[list]:
    """Yield the header and rows. There is a price if each zone has just one in force."""
    usual = [_one_price(trial.base, trial.zones == zone) for zone in range(trial.changes.shape[1])]
    yield ["date", "day", "zone", "change", *["price"] * (None not in usual)]
    for date, changes in zip(trial.dates.tolist(), trial.changes.tolist(), strict=True):
        for zone, change in enumerate(changes):
            price = [] if None in usual else [_swung(usual[zone] or 0, change)]
            yield [date, _DAYS[date.weekday()], zone + 1, change, *price]


def _one_price(base: Tariff, members: NDArray[np.bool_]) -> float | None:
    prices = np.unique(base.values[members])
    return float(prices[0]) if len(prices) == 1 else None


def _swung(price: float, change: float) -> float:
    return max(round(price + change, 10), min(price, 0.0))


def _unstruck(file: Path, sheets: Sequence[Sheet]) -> tuple[list[Sheet], list[str]]:
    """Return sheets without the rows that are struck through, and remarks on those."""
    struck = struck_rows(file)
    if struck is None:
        unseen = f'Rows of "{file.name}" count even if struck through. Delete them, or use .xlsx.'
        return list(sheets), [unseen]
    kept: list[Sheet] = []
    remarks = []
    for sheet in sheets:
        assert isinstance(sheet, WorkbookSheet)
        rows = struck.get(sheet.name.removeprefix(f"{file.name}, sheet "), set())
        values = [[] if row in rows else cells for row, cells in enumerate(sheet.values, 1)]
        kept.append(replace(sheet, values=values))
        if rows:
            remarks.append(
                f'"{sheet.name}" has {counted(len(rows), "row")} struck through, from row '
                f"{min(rows):,}, which the trial leaves out."
            )
    return kept, remarks


def _read_schedule(
    sheet: Sheet, labels: Sequence[str], base: Tariff, remarks: list[str]
) -> tuple[NDArray, NDArray, NDArray]:
    """Return each station's zone, the dates and the changes, and add to the remarks."""
    columns = find_columns(sheet.header, _SYNONYMS)
    check_headings(sheet.name, sheet.header, columns.values())
    figures = {role: columns[role] for role in ("change", "price") if role in columns}
    rows = [
        (row, cells)
        for row, cells in sheet.rows()
        if any(cells[column].strip() for column in figures.values())
        if cells[columns["date"]].strip().lower() != "total"
    ]
    if not rows:
        raise InputError(f'"{sheet.name}" has no day left with a price. Plan the trial again.')
    mark = decimal_mark(cells[column] for _, cells in rows for column in figures.values())
    days, stations = _dates(sheet, rows, columns), np.array([_zone(label) for label in labels])
    usual = {zone: base.values[stations == zone] for zone in set(stations)}
    entries: dict[tuple[datetime.date, str], float] = {}
    for (row, cells), day in zip(rows, days, strict=True):
        where, zone = f'Row {row:,} of "{sheet.name}"', _zone(cells[columns["zone"]])
        if not zone or (day, zone) in entries:
            fault = f'has zone "{zone}" on {day} a second time' if zone else "has no zone"
            raise InputError(f"{where} {fault}. Give each date and zone one row.")
        texts: dict[str, str] = {role: cells[column] for role, column in figures.items()}
        entries[day, zone] = _change(where, texts, mark, usual.get(zone, np.empty(0)))
    names = sorted({zone for _, zone in entries}, key=lambda zone: (len(zone), zone))
    if unplanned := sorted(usual.keys() - {"", *names}):
        raise InputError(
            f'"{sheet.name}" has no row for zone "{unplanned[0]}", which has stations. Give it '
            "rows, or clear the zone of those stations."
        )
    dates = sorted(set(days))
    if gaps := [f"{d}, zone {z}" for d in dates for z in names if (d, z) not in entries]:
        remarks.append(f'The prices in force stay where "{sheet.name}" has none: {listed(gaps)}.')
    remarks += _doubts(sheet, rows, columns, days)
    return (
        np.array([names.index(zone) if zone else -1 for zone in stations], np.int64),
        np.array(dates, "datetime64[D]"),
        np.array([[entries.get((date, zone), 0.0) for zone in names] for date in dates]),
    )


def _zone(label: str) -> str:
    return station_id(re.sub(r"(?i)^\s*zone", "", label))


def _change(where: str, texts: dict[str, str], mark: str | None, usual: NDArray) -> float:
    """Return a row's change. Where it has a price too, both must agree, or either may be meant."""
    figures = {}
    for role, text in texts.items():
        if (figure := number(text, mark)) is None:
            raise InputError(
                f'{where} has "{text[:40]}" as its {role}. Give a number, or delete the row.'
            )
        figures[role] = figure
    if "price" not in figures or not usual.size:
        return figures.get("change", 0.0)
    low, high = float(usual.min()), float(usual.max())
    if low != high:
        raise InputError(
            f"{where} has one price, but those in force in its zone run from {low:g} to {high:g}. "
            'Make them equal, or keep only the column "change".'
        )
    meant = round(figures["price"] - low, 10)
    change = figures.get("change", meant)
    if abs(_swung(low, change) - figures["price"]) > 1e-9:
        raise InputError(
            f"{where} has the price {figures['price']:g}, but {low:g} with a change of {change:+g} "
            f"makes {_swung(low, change):g}. Put that as its price, or {meant:g} as its change."
        )
    return change


def _dates(sheet: Sheet, rows: Sequence[Row], columns: dict[str, int]) -> list[datetime.date]:
    """Return each row's date. The days of the week may settle whether 01/03 is in March."""
    texts = [cells[columns["date"]] for _, cells in rows]
    orders = ("%d %m", "%m %d")
    known = [{text: _date(text, order) for text in set(texts)} for order in orders]
    whole = {tuple(filter(None, map(each.get, texts))) for each in known if all(each.values())}
    if len(whole) > 1:
        whole = {days for days in whole if not _misnamed(rows, columns, days)} or whole
    if len(whole) == 1:
        return list(whole.pop())
    unread = [n for n, text in enumerate(texts) if not known[0][text] and not known[1][text]]
    unclear = [n for n, text in enumerate(texts) if known[0][text] != known[1][text]]
    first = (unread or unclear)[0]
    raise InputError(
        f'Row {rows[first][0]:,} of "{sheet.name}" has "{texts[first][:40]}" as its date. Write '
        "dates as year-month-day, such as 2027-03-01, or delete the whole row."
    )


def _date(text: str, order: str) -> datetime.date | None:
    if re.fullmatch(r"\d{5}", text):  # A date's cell that has lost its format.
        return _SERIAL_ZERO + datetime.timedelta(int(text))
    words = " ".join(re.findall(r"[^\W_]+", re.sub(r"[ T]0?0:00(:00)?\s*$", "", text)))
    for form in (*_SURE_DATES, f"{order} %Y", f"{order} %y"):
        with suppress(ValueError):
            return datetime.datetime.strptime(words, form).date()
    return None


def _misnamed(
    rows: Sequence[Row], columns: dict[str, int], days: Sequence[datetime.date]
) -> list[int]:
    """Return the rows that name another day of the week than their date's."""
    return [
        row
        for (row, cells), day in zip(rows, days, strict=True)
        if "day" in columns and cells[columns["day"]] in set(_DAYS) - {_DAYS[day.weekday()]}
    ]


def _doubts(
    sheet: Sheet, rows: Sequence[Row], columns: dict[str, int], days: Sequence[datetime.date]
) -> Iterator[str]:
    if misnamed := _misnamed(rows, columns, days):
        yield (
            f'Row {misnamed[0]:,} of "{sheet.name}" names another day of the week than its date '
            "has. The dates count."
        )
    spare = [column for column in range(len(sheet.header)) if column not in columns.values()]
    if notes := [(row, cells[c]) for row, cells in rows for c in spare if cells[c].strip()]:
        yield (
            f'Row {notes[0][0]:,} of "{sheet.name}" has the note "{notes[0][1][:40]}", and still '
            "counts. To strike out a day, delete its rows."
        )
