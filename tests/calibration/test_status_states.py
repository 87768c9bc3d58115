"""Readings of stations that are shut or offline, and docks that are no count."""

import numpy as np
import pytest

from tests.status_files import DOCKS, as_stock, polled, status_of, stock_at, system

TABLE, TRIPS = polled(stock_at()), system()[0]
SHUT = (TABLE.station_id == "21") & TABLE.time.dt.day.isin([10, 11])
AT_21 = (TRIPS.start_station_id == "21") | (TRIPS.end_station_id == "21")
TRIPS_WHILE_SHUT = TRIPS[~(AT_21 & TRIPS.started_at.dt.day.isin([10, 11]))]


def column_of(status, name):
    return as_stock(status.log, name).to_numpy().ravel()


@pytest.mark.parametrize(
    ("column", "usual", "shut"),
    [
        ("is_installed", "OUI", "NON"),
        ("status", "Operative", "Work in progress"),
        ("Estado", "En servicio", "Fuera de servicio"),
        ("Locked", "false", "true"),
        ("status", "Käytössä", "Suljettu"),
        ("status", "1", "3"),
    ],
)
def test_a_station_is_closed_in_any_word_under_which_nobody_rides(column, usual, shut):
    table = TABLE.assign(**{column: np.where(SHUT, shut, usual)})
    assert column_of(status_of(table, trips=TRIPS_WHILE_SHUT), "open").tolist() == (~SHUT).tolist()


def test_an_unknown_word_under_which_trips_go_on_closes_nothing():
    status = status_of(TABLE.assign(status=np.where(SHUT, "Bonus", "Tavallinen")))
    assert (status.log.open.all(), status.remarks) == (True, [])


@pytest.mark.parametrize("docks", ["docks_available", "total_docks"])
def test_no_bike_and_no_dock_is_closed_or_unknown_but_never_empty(docks):
    table = TABLE.rename(columns={"docks_available": docks})
    table[docks] += table.bikes_available * (docks == "total_docks")
    table.loc[SHUT, ["bikes_available", docks]] = 0
    closed, in_use = status_of(table, trips=TRIPS_WHILE_SHUT), status_of(table)
    assert column_of(closed, "open").tolist() == (~SHUT).tolist()
    assert (column_of(in_use, "bikes") == -1).tolist() == SHUT.tolist()
    assert in_use.log.open.all()
    assert '("21"). That is taken to mean offline' in closed.remarks[0]


@pytest.mark.parametrize("free", [0, 30, 999])
def test_free_docks_that_never_change_are_not_used(free):
    status = status_of(TABLE.assign(docks_available=free))
    assert (status.docks.any(), status.log.open.all()) == (False, True)
    assert status.log.bikes.min() == 0
    assert (f"such as a constant {free}" in str(status.remarks)) == bool(free)


def test_one_stations_false_docks_leave_the_others():
    table = TABLE.assign(docks_available=TABLE.docks_available.mask(TABLE.station_id == "8", 999))
    assert status_of(table).docks.tolist() == [0, *DOCKS[1:]]
