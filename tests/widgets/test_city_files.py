"""Your own city, step 1: files, columns and fields."""

import re
import threading

import numpy as np
import pandas
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.tariffs.tariff import Terms
from bikeshare_widgets.widgets.city import tasks
from bikeshare_widgets.widgets.parts.upload import Upload
from tests.widgets.using import (
    control,
    drop,
    find,
    listed_files,
    load_page,
    press,
    remove_file,
    settle,
    text,
)

TICKET = "c" * 32
ELASTICITY = "Elasticity: % of riders lost if 1% dearer"


@pytest.fixture(autouse=True)
def unadvised(monkeypatch, town_advice):
    """Leave out the learning that follows each reading."""
    monkeypatch.setattr(tasks, "_advise", lambda *_: {"advices": {3: town_advice}})


def dropped_on(city, *paths):
    drop(find(city, Upload), {path.name: path.read_bytes() for path in paths})
    return settle(city)


@pytest.fixture
def city(town_files):
    return dropped_on(bw.CityStudio(), *town_files)


@pytest.mark.slow
def test_files_are_told_apart_by_what_is_in_them(town_files, town_history):
    city = bw.CityStudio()
    contents = [path.read_bytes() for path in town_files]
    drop(find(city, Upload), dict(zip("cabd", [*contents, b"Dear all"], strict=True)))
    kinds = {"Trips": ["c"], "Stations": ["a"], "Status": ["b"], "Not used": ["d"]}
    assert listed_files(settle(city)) == kinds
    assert (city.history.source, city.history.lost_rides) == ("status", town_history.lost_rides)


@pytest.mark.slow
def test_files_may_come_one_by_one_and_go_again(town_files):
    city = dropped_on(bw.CityStudio(), town_files.stations)
    assert "Now add the trips" in text(city)
    assert dropped_on(city, town_files.trips).history.source == "bikes"
    assert dropped_on(city, town_files.status).history.source == "status"
    remove_file(city, town_files.status.name)
    assert settle(city).history.source == "bikes"
    remove_file(city, town_files.trips.name)
    assert (settle(city).history, city.advice) == (None, None)
    press(city, "Undo")
    assert city.history.source == "bikes"
    press(city, "Redo")
    city.state.resume(settle(city).state.scene)  # As a reload does, which ends Undo.
    assert [path.name for path in city.state.folder.glob("*/*")] == [town_files.stations.name]


@pytest.mark.slow
def test_the_fields_reach_the_calibration_and_the_history(city, town_history):
    left_out = town_history.network.names[3]
    typed = {
        "To start, casual": "2,50",
        "To start, member": "2.5",
        ELASTICITY: "0.5",
        "First day": "2024-04-08",
        "Last day": "2024-04-21",
        "Stations to leave out": f"{left_out}; 1",
        "Time zone, if the files are in UTC": "Europe/Oslo",
    }
    for label, value in typed.items():
        control(city, label).value = value
    calibration = settle(city).history.calibration
    assert (calibration.network.base_price, calibration.network.limit_price) == (2.5, 7.5)
    assert (calibration.first_start.day, calibration.last_start.day) == (8, 21)
    assert set(calibration.stations_left_out) == {"1", "4"}
    assert calibration.timezone == "Europe/Oslo"

    control(city, "To start, member").value = "0"
    assert settle(city).history.paying == ("casual",)
    control(city, "To start, casual").value = ""
    assert "Nobody pays" in text(settle(city))


@pytest.mark.slow
def test_each_rider_type_is_billed_by_its_own_fields(city, town_files):
    assert city.history.belief.basis == "unknown"
    assert control(city, ELASTICITY).placeholder == "not known"
    typed = {"Currency": "$", "To start, casual": "1", "Plus, casual": "0,2"}
    typed |= {"To start, member": "", "Free min, member": "10"}
    typed |= {"Every, min, member": "5", "Plus, member": "2", ELASTICITY: "0,5 to 0,9"}
    for label, value in typed.items():
        control(city, label).value = value
    history = settle(city).history
    assert "$1.00 to unlock, plus $0.20 a minute" in text(city)
    trips = pandas.read_csv(town_files.trips, parse_dates=["started_at", "ended_at"])
    minutes = (trips.ended_at - trips.started_at).dt.total_seconds() / 60
    members = 2 * np.ceil((minutes - 10).clip(0) / 5)
    fares = np.where(trips.member_casual == "casual", 1 + 0.2 * np.ceil(minutes), members)
    assert bw.replay(history).base_revenue == pytest.approx(fares.sum(), rel=0.01)
    assert (history.paying, history.belief.low, history.belief.high) == (("casual",), 0.5, 0.9)


@pytest.mark.slow
def test_a_rider_type_that_comes_later_can_be_given_a_fare(city, town_files, tmp_path):
    control(city, "Plus, casual").value = "0.1"
    trips = pandas.read_csv(town_files.trips)
    trips.loc[::9, "member_casual"] = "student"
    trips.to_csv(tmp_path / town_files.trips.name, index=False)
    assert 'no fare for "student"' in text(dropped_on(city, tmp_path / town_files.trips.name))
    assert "Give them a fare under Fares today." in text(city)
    control(city, "To start, Any other rider").value = "2"
    assert not settle(city).state.scene.outdated
    assert control(city, "To start, student").value == "2"


@pytest.mark.slow
def test_a_dropped_tariff_was_charged_from_its_day_and_brings_its_fare(
    city, town_history, tmp_path
):
    terms = Terms(fares=(("casual", "1 + 0.2/min"), ("member", "0")), currency="€")
    tariff = bw.Tariff(np.full((12, 2, 1), 1.5), [0], town_history.network.ids)
    bw.save_prices(town_history.network, tariff.described(terms=terms), tmp_path / "t.xlsx")
    assert listed_files(dropped_on(city, tmp_path / "t.xlsx"))["Charged"] == ["t.xlsx"]
    assert (control(city, "Plus, casual").value, city.history.currency) == ("0.2", "€")
    control(city, "t.xlsx was charged since").value = "2024-04-15"
    daily = settle(city).history.rebuilt.charges.hourly[::24, 0]
    assert daily.tolist() == [1] * 14 + [1.5] * 14
    remove_file(city, "t.xlsx")
    assert (settle(city).history.rebuilt.charges.hourly == 5).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("label", "typed", "reason"),
    [
        ("Plus, casual", "cheap", 'Plus is "cheap"'),
        ("Free min, member", "-1", "Free min is -1"),
        (ELASTICITY, "2 to 1", 'Elasticity is "2 to 1"'),
        ("Time zone, if the files are in UTC", "Mars", "Mars"),
        ("First day", "2030-01-01", "No trip is left"),
        ("Stations to leave out", "Atlantis", "Atlantis"),
        ("Bikes", "2", "cannot make these trips"),
    ],
)
def test_a_bad_field_is_explained_without_flags_and_the_results_stay(city, label, typed, reason):
    before = city.history
    control(city, label).value = typed
    assert reason in text(settle(city))
    assert not re.search(r"--[a-z]|[a-z]=|limit|Their ids", text(city))
    assert city.history is before
    control(city, label).value = " "
    assert reason not in text(settle(city))
    assert not city.state.scene.outdated


@pytest.mark.slow
def test_unknown_columns_are_matched_over_a_preview(town_files, town_history, tmp_path):
    trips = pandas.read_csv(town_files.trips, parse_dates=["started_at", "ended_at"])
    table = {
        "Wann": trips.started_at,
        "Lange": (trips.ended_at - trips.started_at).dt.total_seconds(),
        "Hier": trips.start_station_id,
        "Dort": trips.end_station_id,
        "<b>Rad</b>": trips.bike_id,
    }
    pandas.DataFrame(table).to_csv(tmp_path / "fahrten.csv", index=False)
    city = dropped_on(bw.CityStudio(), tmp_path / "fahrten.csv")
    assert f"Wann Lange Hier Dort <b>Rad</b> {trips.started_at[0]}" in text(city)
    press(city, "Use these columns")
    assert 'Choose the column for "Start time"' in text(city)
    matches = {
        "Start time": "Wann",
        "End time or duration": "Lange, in seconds",
        "Start station": "Hier",
        "End station": "Dort",
        "Bike id (optional)": "<b>Rad</b>",
    }
    for label, column in matches.items():
        control(city, label).label = column
    press(city, "Use these columns")
    assert settle(city).history.source == "bikes"
    assert city.history.calibration.trips_used == town_history.calibration.trips_used


@pytest.mark.slow
def test_a_status_files_unknown_columns_are_matched_too(town_files, town_history, tmp_path):
    readings = pandas.read_csv(town_files.status)
    readings.rename(columns={"num_bikes_available": "Qty"}).to_csv(tmp_path / "s.csv", index=False)
    city = dropped_on(bw.CityStudio(), town_files.trips, town_files.stations, tmp_path / "s.csv")
    control(city, "Bikes available").label = "Qty"
    press(city, "Use these columns")
    assert settle(city).history.lost_rides == town_history.lost_rides


@pytest.mark.slow
def test_one_of_several_cities_is_chosen_from_a_list(town_files, tmp_path):
    large = pandas.read_csv(town_files.trips).drop(columns=["ride_id", "bike_id"])
    small = large.head(len(large) // 4).copy()
    small[["start_station_id", "end_station_id"]] += 100
    pandas.concat([large, small]).to_csv(tmp_path / "two.csv", index=False)
    city = dropped_on(bw.CityStudio(), tmp_path / "two.csv")
    assert "one of 2 cities" in text(city)
    control(city, "City, by its busiest station").index = 1
    assert min(map(int, settle(city).history.network.ids)) == 101


def test_a_file_that_is_no_table_gets_the_readers_reason():
    city = bw.CityStudio()
    drop(find(city, Upload), {"trips.csv": b""})
    assert '"trips.csv" is empty' in text(settle(city))


def test_work_is_cancelled_at_once_and_carries_on_after_a_reload(town_files, sessions, monkeypatch):
    waiting, go, rebuild = threading.Event(), threading.Event(), tasks._rebuild

    def held(scene, monitor):
        waiting.set()
        go.wait(60)
        return rebuild(scene, monitor)

    monkeypatch.setattr(tasks, "_rebuild", held)
    city = load_page(bw.CityStudio(), TICKET)
    drop(find(city, Upload), {path.name: path.read_bytes() for path in town_files})
    assert waiting.wait(60)
    press(city, "Cancel")
    assert "Cancelled." in text(city)
    go.set()
    city.work.worker._thread.shutdown()
    assert city.history is None

    city = load_page(bw.CityStudio(), TICKET)
    press(city, "Carry on")
    assert settle(city).history.source == "status"
    press(city, "Start afresh")
    press(city, "Clear it")
    assert load_page(bw.CityStudio(), TICKET).state.scene.files.paths == ()
    assert [path.name for path in sessions.glob("*/*")] == ["index.pickle"]


def test_a_notebooks_own_files_are_never_deleted(town_files):
    city = settle(bw.CityStudio(list(town_files)))
    control(city, "Steps").index = 0
    remove_file(city, town_files.trips.name)
    assert city.history is None
    city.state.resume(settle(city).state.scene)
    assert all(path.exists() for path in town_files)


@pytest.mark.parametrize(
    ("source", "reason"), [("nowhere.csv", "no file"), (bw.example("balanced"), "has no trips")]
)
def test_a_source_without_trips_is_refused(source, reason):
    with pytest.raises(bw.InputError, match=reason):
        bw.HistoryPanel(source)
