"""A status history's clock, fleet and docks, on a system whose truth is known."""

import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import bikeshare_widgets as bw
from bikeshare_widgets.cli.main import main
from tests.status_files import (
    DOCKS,
    FLEET,
    IDS,
    as_stock,
    assert_shows,
    named,
    polled,
    status_of,
    stock_at,
    system,
)

STOCK = stock_at()
TABLE = polled(STOCK)


def ahead(table, hours):
    return table.assign(time=table.time + pd.Timedelta(hours=hours))


def on_change(stock):
    table = polled(stock)
    return table[table.groupby("station_id").bikes_available.diff() != 0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("hours", "words"),
    [
        (1, "1 hour ahead of"),
        (-2, "2 hours behind"),
        (-5.5, "5.5 hours behind"),
        (0.5, "30 minutes ahead of"),
        (12, "12 hours ahead of"),
    ],
)
@pytest.mark.parametrize("every", ["1min", "15min", "1h"])
def test_a_clock_that_is_off_is_corrected_and_named(hours, words, every):
    status = status_of(ahead(polled(stock_at(every)), hours))
    assert_shows(status, stock_at(every))
    [remark] = status.remarks
    assert f"clock is {words} the trips'" in remark
    assert "(timezone=, --timezone)" in remark


@pytest.mark.parametrize("kind", ["on change", "means"])
def test_the_clock_is_also_found_from_changes_and_from_hourly_means(kind):
    means = polled(stock_at("1min").resample("1h").mean())
    table = on_change(system()[1]) if kind == "on change" else means
    right, wrong = status_of(table), status_of(ahead(table, 7))
    assert right.remarks == []
    assert np.array_equal(wrong.log.times, right.log.times)


def test_the_clock_is_found_from_half_the_trips_cut_to_the_minute():
    trips = system()[0][::2].copy()
    for column in ("started_at", "ended_at"):
        trips[column] = trips[column].dt.floor("min")
    assert_shows(status_of(ahead(TABLE, 4), trips=trips), STOCK)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("minutes", "words"),
    [
        (-3, "3 minutes behind"),
        (2, "2 minutes ahead of"),
        (8, "8 minutes ahead of"),
        (15, "15 minutes ahead of"),
        (22, "22 minutes ahead of"),
        (-115, "1 hour and 55 minutes behind"),
    ],
)
@pytest.mark.parametrize("every", ["1min", "15min", "1h"])
def test_a_feed_that_is_some_minutes_off_is_corrected_and_named(minutes, words, every):
    status = status_of(ahead(polled(stock_at(every)), minutes / 60))
    assert_shows(status, stock_at(every))
    [remark] = status.remarks
    assert f"clock is {words} the trips'" in remark


@pytest.mark.parametrize("kind", ["polled", "on change"])
@pytest.mark.parametrize("cut", ["1s", "1min"])
def test_a_lag_is_found_to_well_under_a_minute(kind, cut):
    table = TABLE if kind == "polled" else on_change(system()[1])
    trips = system()[0].apply(
        lambda times: times.dt.floor(cut) if times.dtype.kind == "M" else times
    )
    right, late = (status_of(ahead(table, s / 3600), trips=trips) for s in (0, 270))
    assert right.remarks == []
    assert abs(late.log.times - right.log.times).max().astype(int) <= (10 if cut == "1s" else 40)


def test_clocks_that_differ_by_seconds_are_left_as_they_are():
    status = status_of(ahead(TABLE, 30 / 3600))
    assert_shows(status, STOCK.shift(freq="30s"))
    assert status.remarks == []


@pytest.mark.parametrize("every", ["30min", "1h"])
@pytest.mark.parametrize("kept", ["all but a dead station's", "until one dies", "changes"])
def test_rare_polls_that_look_like_changes_do_not_move_a_right_clock(every, kept):
    table = polled(stock_at(every))
    if kept == "changes":
        table = on_change(stock_at(every))
    else:
        death = pd.Timestamp("2024-04-10" if kept == "until one dies" else "2023-11-02 03:10")
        table.loc[(table.station_id == "8") & (table.time > death), "time"] = death
        table = table.rename(columns={"time": "last_reported"})
    assert "clock" not in str(status_of(table).remarks)


def frozen(stations, since):
    stock = STOCK.copy()
    stock.loc[since:, stations] = stock.loc[since, stations].to_numpy()
    return stock


def test_the_clock_is_found_although_most_stations_freeze():
    stock = frozen(["8", "21", "104"], "2024-04-08 12:00")
    assert_shows(status_of(ahead(polled(stock), 2)), stock)


@pytest.mark.parametrize("stations", [["8"], ["103", "104"], list(IDS)])
@pytest.mark.parametrize("since", ["2024-04-08 12:00", "2024-04-09 11:00"])
def test_frozen_counts_leave_the_fleet_as_it_is(stations, since):
    stock = frozen(stations, since)
    stock.loc[since:, stations] += 9
    assert status_of(polled(stock)).fleet == FLEET


def test_stations_whose_readings_end_early_leave_the_fleet_as_it_is():
    gone = TABLE.station_id.isin(["8", "21"]) & (TABLE.time > "2024-04-09 12:00")
    assert status_of(TABLE[~gone]).fleet == FLEET


@pytest.mark.slow
@pytest.mark.parametrize(
    ("first", "words"),
    [
        ("2024-03-27", "1 hour behind the trips', and from 2024-03-31 2 hours behind"),
        ("2024-10-23", "2 hours behind the trips', and from 2024-10-27 1 hour behind"),
    ],
)
def test_readings_in_utc_follow_a_change_of_the_clocks(first, words):
    stock = stock_at(first=first)
    stock = stock[stock.index.hour != 2]
    table = polled(stock.tz_localize("Europe/Oslo").tz_convert("UTC"))
    told = status_of(table, timezone="Europe/Oslo", first=first)
    assert_shows(told, stock)
    assert told.remarks == []
    found = status_of(table, first=first)
    assert words in found.remarks[0]
    by_day = stock.between_time("05:00", "22:00")
    assert as_stock(found.log).loc[by_day.index].to_numpy().tolist() == by_day.to_numpy().tolist()
    for station in range(4):
        assert (np.diff(found.log.times[found.log.readings_of(station)]).astype(int) > 0).all()


@pytest.mark.parametrize("seed", range(1, 5))
def test_other_days_with_the_same_tides_are_not_shifted_but_doubted(seed):
    status = status_of(polled(stock_at(seed=seed)))
    assert_shows(status, stock_at(seed=seed))
    assert "do not fit the trips, on any clock" in status.remarks[0]


def test_a_few_readings_are_not_shifted_and_utc_is_pointed_out():
    stock = STOCK[28:31].tz_localize("Europe/Oslo").tz_convert("UTC")
    status = status_of(polled(stock))
    assert_shows(status, stock.tz_localize(None))
    assert "is in UTC, and too short to show" in status.remarks[0]
    assert "covers the trips only from 2024-04-08 05:00" in status.remarks[1]


def test_the_fleet_is_the_parked_and_the_riding_bikes():
    rush_hours = polled(STOCK.between_time("07:00", "09:00"))
    assert rush_hours.groupby("time").bikes_available.sum().median() < FLEET - 1
    assert status_of(rush_hours).fleet == FLEET
    assert status_of(on_change(system()[1])).fleet == FLEET


def test_outages_closed_nights_and_wild_counts_leave_the_fleet_as_it_is():
    table = TABLE.assign(is_renting=TABLE.time.dt.hour > 5)
    table.loc[::97, "bikes_available"] = 999
    outage = (table.station_id == "8") & table.time.dt.day.isin([9, 10, 11])
    assert status_of(table[~outage]).fleet == FLEET


def test_a_station_that_the_history_lacks_is_named_and_has_no_readings():
    status = status_of(TABLE[TABLE.station_id != "21"])
    assert np.diff(status.log.firsts).tolist() == [len(STOCK), 0, len(STOCK), len(STOCK)]
    assert status.docks.tolist() == [40, 0, 42, 43]
    assert status.remarks == ['The status history lacks 1 station ("Bank").']
    assert status.fleet == pytest.approx(FLEET, rel=0.15)


def test_with_a_status_history_calibrate_needs_no_fleet_and_no_docks():
    result = bw.calibrate(system()[0], status=TABLE)
    assert (result.network.bikes, result.network.docks.tolist()) == (FLEET, DOCKS.tolist())
    assert as_stock(result.status).to_numpy().tolist() == STOCK.to_numpy().tolist()
    assert "40 bikes parked or on a ride" in " ".join(result.network.notes)


def test_a_given_fleet_and_a_station_files_docks_come_first(tmp_path):
    (tmp_path / "stations.csv").write_text("id,docks\n8,25\n")
    result = bw.calibrate(system()[0], status=TABLE, bikes=50, stations=tmp_path / "stations.csv")
    assert (result.network.bikes, result.network.docks.tolist()) == (50, [25, *DOCKS[1:]])


def test_the_command_takes_a_history_and_reports_on_its_clock(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    system()[0].to_csv("trips.csv"), ahead(TABLE, 5).to_csv("status.csv")
    run = CliRunner().invoke(main, ["calibrate", "trips.csv", "--status", "status.csv", "--json"])
    result = json.loads(run.stdout)
    assert result["network"]["bikes"] == FLEET
    assert any("5 hours ahead" in warning for warning in result["warnings"])


def test_a_renumbered_station_keeps_its_readings_under_both_ids():
    trips, table, day = named(system()[0]), TABLE.copy(), pd.Timestamp("2024-04-11")
    for end in ("start", "end"):
        ids = trips[f"{end}_station_id"]
        trips[f"{end}_lat"], trips[f"{end}_lng"] = 60 + ids.map(IDS.index) / 100, 24.0
        trips.loc[(ids == "104") & (trips.started_at > day), f"{end}_station_id"] = "904"
    table.loc[(table.station_id == "104") & (table.time > day), "station_id"] = "904"
    assert_shows(status_of(table, trips=trips), STOCK)


@pytest.mark.parametrize("lasting", ["a day", "a day in UTC", "two weeks", "a ride"])
def test_bike_ids_that_change_are_not_counted_as_the_fleet(lasting, tmp_path):
    town = bw.CommuterTown(stations=12, seed=1)
    trips = pd.read_csv(town.run().export(tmp_path).trips, parse_dates=["started_at"])
    hours = (trips.started_at - trips.started_at.min().floor("D")) // pd.Timedelta("1h")
    turns = {"a day": hours // 24, "a day in UTC": (hours + 7) // 24, "two weeks": hours // 336}
    ids = trips.bike_id.astype(str) + "-" + turns.get(lasting, trips.ride_id).astype(str)
    result = bw.calibrate(trips.assign(bike_id=ids))
    assert result.network.bikes == pytest.approx(town.bikes, rel=0.05 if lasting in turns else 0.5)
    assert "bike ids do not stay with the bikes" in str(result.warnings)


def test_bike_ids_give_the_fleet_where_the_history_lacks_many_stations(tmp_path):
    town = bw.CommuterTown(stations=12, seed=1)
    files = town.run().export(tmp_path)
    half = pd.read_csv(files.status).query("station_id <= 6")
    assert bw.calibrate(files.trips, status=half).network.bikes == town.bikes
