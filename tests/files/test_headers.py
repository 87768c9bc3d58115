"""Headings in other words, headers in odd places, and dates that serve two times."""

import csv
import doctest
import io
import json
import pickle
from datetime import datetime, timedelta

import pandas as pd
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.base.errors import for_app
from bikeshare_widgets.files import tables
from bikeshare_widgets.files.tables.refusals import UnknownColumns
from tests.files.test_operators import rows_in
from tests.files.test_sources import workbook
from tests.files.trip_files import (
    NAMES,
    TRIPS,
    as_text,
    calibrated,
    dropped,
    facts,
    kept,
    lyft,
    town,
    trip,
)

LAYOUTS = {
    "Spanish": "Inicio del viaje={start},Fin del viaje={end},Origen_Id={a},Destino_Id={b}",
    "Buenos Aires": "fecha_origen_recorrido={start},fecha_destino_recorrido={end},"
    "id_estacion_origen={a},nombre_estacion_origen={a_name},id_estacion_destino={b},"
    "nombre_estacion_destino={b_name}",
    "French": "Date et heure de départ={start},Date d'arrivée={end},N° station de départ={a},"
    "Station de départ={a_name},N° station d'arrivée={b},Station d'arrivée={b_name}",
    "German": "Abfahrtszeit={start},Rückgabezeit={end},Startstation Nr.={a},Zielstation Nr.={b}",
    "Madrid": "unlock_date={start},lock_date={end},station_unlock={a},station_lock={b}",
    "hooked": "Fecha desenganche={start},Fecha enganche={end},Estación desenganche={a},"
    "Estación enganche={b}",
    "zones": "DATE_FROM={start},DATE_UNTIL={end},START_RENTAL_ZONE={a},END_RENTAL_ZONE={b}",
    "a unit alone": "Start={start},Trip Seconds={seconds},From={a},To={b}",
    "time of use": "Inicio={start},Tiempo de uso (minutos)={minutes},Origen={a},Destino={b}",
    "short German": "Abfahrt={start},Ankunft={end},Von={a},Nach={b}",
    "numbered prefixes": "01 - Rental Details Local Start Time={start},03 - Rental Start Station "
    "ID={a},02 - Rental End Station ID={b},01 - Rental Details Duration In Seconds={seconds}",
    "a table's prefix": "vwTrips.StartTime={start},vwTrips.EndTime={end},"
    "vwTrips.FromStationId={a},vwTrips.ToStationId={b}",
    "dates of something else": "start_time={start},Membership End Date=2030-01-01,from={a},to={b},"
    "Electric Bike=yes,DurationMins={minutes}",
}


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
def test_plain_headings_are_known_in_any_order_of_words(tmp_path, layout):
    result = calibrated(tmp_path, rows_in(LAYOUTS[layout]))
    assert kept(result) == facts()
    assert result.trips.bikes is None
    assert ("Harbour" in result.network.names) == ("{a_name}" in LAYOUTS[layout])


def test_two_prefixes_for_one_role_are_not_chosen_between(tmp_path):
    rows = rows_in("Planned start time={end},Actual start time={start},end={end},from={a},to={b}")
    with pytest.raises(UnknownColumns, match="no known column for a trip's start"):
        calibrated(tmp_path, rows)


def test_unknown_columns_are_refused_with_what_a_form_needs(tmp_path):
    rows = rows_in("={n},kvelo={start},tarn={end},osk={a},to={b}")
    with pytest.raises(UnknownColumns) as caught:
        calibrated(tmp_path, rows)
    refusal = pickle.loads(pickle.dumps(caught.value))
    assert (refusal.file, refusal.header) == ("trips.csv", ["", "kvelo", "tarn", "osk", "to"])
    assert refusal.preview == [list(row.values()) for row in rows[:5]]
    assert refusal.missing == ("start", "end", "origin")
    plain = for_app(refusal.message)
    assert 'Its columns are "kvelo", "tarn", "osk", "to". Name the right ones.' in plain
    assert "--" not in plain


@pytest.mark.parametrize(
    "text",
    ["\n".join(map(json.dumps, lyft())), json.dumps(lyft()), json.dumps({"a": lyft()}, indent=1)],
    ids=["lines", "a list", "an object"],
)
def test_json_is_refused_as_json(tmp_path, text):
    with pytest.raises(bw.InputError, match=r'"trips\.csv" is JSON'):
        calibrated(tmp_path, text)


def swapped(rows):
    """Return rows in which the stations' columns have changed places, which would still parse."""
    return [{name: row[name] for name in ("start", "end", "to", "from")} for row in rows]


PLAIN = rows_in("start={start},end={end},from={a},to={b}")
JOINED = {
    "stations swapped": as_text(PLAIN[:30]) + as_text(swapped(PLAIN[30:])),
    "and back": as_text(PLAIN[:5]) + as_text(swapped(PLAIN[5:40])) + as_text(PLAIN[40:]),
    "no line end between": as_text(PLAIN[:30]).rstrip() + as_text(swapped(PLAIN[30:])),
    "a wider layout": as_text(PLAIN[:9]) + "\ufeff" + as_text(lyft(TRIPS[9:])),
    "a narrower layout": as_text(lyft(TRIPS[:9])) + as_text(PLAIN[9:]),
    "another separator": as_text(PLAIN[:20])
    + as_text(swapped(PLAIN[20:40]), delimiter=";", quoting=csv.QUOTE_ALL)
    + as_text(PLAIN[40:], delimiter="\t"),
    "other headings": as_text(PLAIN[:30])
    + as_text(rows_in("Nach={b},Von={a},Ende={end},Beginn={start}")[30:]),
    "in a workbook": workbook(
        Trips=[
            line.split(",")
            for line in (as_text(PLAIN[:9]) + as_text(swapped(PLAIN[9:]))).splitlines()
        ]
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", JOINED)
def test_each_header_of_files_joined_end_to_end_holds_for_its_rows(tmp_path, kind):
    result = calibrated(tmp_path, JOINED[kind])
    assert (kept(result), result.rows_read) == (facts(), len(TRIPS))


def test_a_later_header_that_lacks_a_column_is_refused_by_its_row(tmp_path):
    text = as_text(PLAIN[:30]) + as_text(PLAIN[30:]).replace("from", "kvelo")
    with pytest.raises(UnknownColumns, match=r'"trips\.csv, from row 32" has no known column'):
        calibrated(tmp_path, text)


OVERNIGHT = [*TRIPS, *(trip(start=datetime(2024, 4, 9, 23, 50), seconds=s) for s in (1500, 54000))]
ONE_DATE = {
    "a bare date": lambda t: {"Date": f"{t.start:%Y-%m-%d}", "start": f"{t.start:%H:%M:%S}"},
    "the start's": lambda t: {"Start date": f"{t.start:%d/%m/%Y}", "start": f"{t.start:%I:%M %p}"},
    "the end's": lambda t: {"End date": f"{t.end:%d.%m.%Y}", "start": f"{t.start:%H:%M}"},
    "within the start": lambda t: {"start": t.start},
}


@pytest.mark.parametrize("kind", ONE_DATE)
def test_one_date_serves_both_times_across_midnight_too(tmp_path, kind):
    rows = [
        ONE_DATE[kind](t) | {"end": f"{t.end:%H:%M}", "from": t.origin, "to": t.destination}
        for t in [*OVERNIGHT, trip(seconds=-300)]
    ]
    result = calibrated(tmp_path, rows)
    assert (kept(result), dropped(result)) == (facts(OVERNIGHT), {"too_short_or_long": 1})


def misread(time):
    """Return what a spreadsheet that expects the month first makes of a time with the day first."""
    return (
        time.replace(month=time.day, day=time.month) if time.day <= 12 else f"{time:%d/%m/%Y %H:%M}"
    )


def as_sheet(rows):
    return workbook(Trips=[list(rows[0]), *(list(row.values()) for row in rows)])


@pytest.mark.parametrize(
    ("first", "days"),
    [(datetime(2024, 10, 1), 21), (datetime(2024, 10, 11), 5), (datetime(2023, 1, 1), 365)],
)
@pytest.mark.parametrize("save", [as_sheet, as_text])
def test_days_that_a_spreadsheet_took_for_months_are_refused(tmp_path, first, days, save):
    with pytest.raises(bw.InputError, match="spreadsheet has swapped the day and the month"):
        calibrated(tmp_path, save(lyft(town(days, first, per_day=2), misread)))


def test_swapped_days_are_noticed_in_dates_of_one_spelling_too(tmp_path):
    def iso(time):
        return misread(time) if time.day <= 12 else time

    with pytest.raises(bw.InputError, match="10 January 2024 stands for 01 October 2024"):
        calibrated(tmp_path, lyft(town(21, datetime(2024, 10, 1)), iso))
    result = calibrated(tmp_path, lyft(town(9, datetime(2024, 10, 1)), iso))
    assert "Perhaps a spreadsheet has swapped" in str(result.warnings)


@pytest.mark.parametrize("days", [3, 12, 40, 200])
def test_true_dates_are_not_taken_for_swapped_ones(tmp_path, days):
    trips = town(days, datetime(2024, 1, 1) + timedelta(days=days % 7), per_day=4)
    result = calibrated(tmp_path, lyft(trips))
    assert "swapped" not in str(result.warnings)
    assert result.network.ids == tuple(NAMES)


def test_the_example_of_a_reader_in_the_packages_docstring_works():
    outcome = doctest.testmod(tables)
    assert outcome.attempted > outcome.failed == 0


def test_a_data_frame_of_joined_files_is_read_unless_its_columns_change_places():
    same = pd.read_csv(io.StringIO(as_text(PLAIN[:30]) + as_text(PLAIN[30:])))
    assert dropped(bw.calibrate(same, bikes=12)) == {}
    with pytest.raises(bw.InputError, match="holds the headings in another order"):
        bw.calibrate(pd.read_csv(io.StringIO(JOINED["stations swapped"])), bikes=12)
