import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.files.limits import MAX_UPLOAD_BYTES
from bikeshare_widgets.files.saved import from_json, to_json
from bikeshare_widgets.widgets.parts.upload import Upload
from bikeshare_widgets.widgets.views.stations import StationsView
from tests.trip_files import lyft_trips
from tests.widgets.using import (
    control,
    find,
    listed_files,
    open_tab,
    press,
    remove_file,
    settle,
    text,
    upload,
)

TOWN = bw.example("busy-station")


@pytest.fixture
def editor():
    return bw.NetworkEditor(TOWN)


def test_stations_are_edited_in_the_table(editor):
    grid = find(editor, StationsView).grid
    grid.edit("names", 1, " Harbour ")
    grid.edit("request_rates", 1, "12,5")
    grid.edit("y", 1, "0.5")
    network = editor.network
    assert (network.names[1], network.request_rates[1]) == ("Harbour", 12.5)
    assert network.coordinates[1].tolist() == [1, 0.5]


def test_routes_are_edited_in_percent_and_minutes(editor):
    grid = open_tab(editor, "Routes").grid
    grid.edit("share", 2, "70%")
    grid.edit("time", 2, "15")
    assert editor.network.routing[0] == pytest.approx([0.1, 0.1, 0.7, 0.1])
    assert editor.network.ride_times[0].tolist() == [1, 1, 0.25, 1]


@pytest.mark.parametrize(
    ("key", "typed", "reason"),
    [
        ("request_rates", "-3", 'request rate at "East" is -3'),
        ("request_rates", "many", '"East" is "many"'),
        ("names", "North", '2 stations have the name "North"'),
        ("names", " ", "is empty"),
        ("price", "10", 'price from "East" is 10'),
    ],
)
def test_a_bad_entry_shows_its_reason_and_keeps_the_network(editor, key, typed, reason):
    table = find(editor, StationsView)
    table.grid.edit(key, 1, typed)
    assert reason in text(table)
    assert editor.network is TOWN
    table.grid.edit("request_rates", 1, "3")
    assert reason not in text(table)


@pytest.mark.parametrize(
    ("label", "typed", "reason", "kept"),
    [
        ("Bikes", "2.5", "number of bikes is 2.5", "100"),
        ("Bikes", "", 'Bikes is ""', "100"),
        ("Base price", "12", "base price is 12", "5"),
        ("Limit price, at which nobody rides", "4", "limit price of 4", "10"),
    ],
)
def test_a_bad_figure_is_put_back(editor, label, typed, reason, kept):
    page = open_tab(editor, "Fleet and demand")
    control(page, label).value = typed
    assert reason in text(page)
    assert (editor.network, control(page, label).value) == (TOWN, kept)


def test_a_ride_time_is_refused_in_minutes(editor):
    routes = open_tab(editor, "Routes")
    routes.grid.edit("time", 1, "-5")
    assert 'The time to "East" is -5 minutes' in text(routes)
    page = open_tab(editor, "Fleet and demand")
    control(page, "Ride time on all routes, minutes").value = "-5"
    assert "is -5 minutes" in text(page)


def test_a_drag_is_one_step_of_undo_and_each_typed_price_another():
    studio = bw.Studio(TOWN)
    for price in (5.5, 6, 6.5):
        control(studio, "Price from North").value = price
    for typed in ("7", "8"):
        control(studio, "Price from North, typed").value = typed
    for price in (7, 6.5, 5):
        press(studio, "Undo")
        assert studio.prices.values[0] == price
    assert control(studio, "Undo").disabled
    studio.prices = 4
    assert control(studio, "Redo").disabled


def test_a_photo_or_a_new_calibration_of_the_same_stations_keeps_the_prices(editor):
    page = open_tab(editor, "Trips")
    upload(find(page, Upload), "trips.csv", lyft_trips().to_csv(index=False).encode())
    network = settle(editor).network
    editor.prices = prices = bw.Prices.by_origin([4, 5, 6, 7, 5, 5])
    upload(find(page, Upload), "photo.jpg", b"\xff\xd8\xff\xe0" + bytes(99))
    assert settle(editor).network is network
    control(page, "Bikes").value = "30"
    press(page, "Calibrate")
    assert (settle(editor).network.bikes, editor.prices) == (30, prices)


def test_undo_takes_back_one_edit_and_reset_all_since_opening(editor):
    control(editor, "Open an example").value = "opposed-flows"
    press(editor, "Add station")
    control(open_tab(editor, "Fleet and demand"), "Bikes").value = "7"
    press(editor, "Remove")
    assert (len(editor.network.ids), editor.network.bikes) == (4, 7)
    press(editor, "Undo")
    assert (len(editor.network.ids), editor.network.bikes) == (5, 7)
    press(editor, "Reset")
    assert editor.network == bw.example("opposed-flows")
    for _ in range(4):
        press(editor, "Undo")
    assert editor.network is TOWN
    assert control(editor, "Undo").disabled


def test_a_saved_network_opens_and_a_damaged_one_changes_nothing(editor):
    page, city = open_tab(editor, "Files"), bw.example("edinburgh")
    upload(page.network_file, "city.json", to_json(city))
    assert editor.network == city
    upload(page.network_file, "cut.json", to_json(TOWN)[:50])
    assert '"cut.json" is damaged' in text(page)
    assert editor.network == city


def test_what_is_saved_opens_again(editor, monkeypatch):
    saved, prices = {}, bw.Prices.by_destination([4, 5, 6, 7.25])
    monkeypatch.setattr(editor.page, "download", saved.__setitem__)
    editor.prices, page = prices, open_tab(editor, "Files")
    for label in ("Save the network", "Save prices as CSV", "Save prices as xlsx", "Save a report"):
        press(page, label)
        settle(page)
    assert from_json(saved["network.json"], "") == TOWN
    assert b"7.25" in saved["report.html"]
    for name in ("prices.csv", "prices.xlsx"):
        editor.prices = None
        upload(page.price_file, name, saved[name])
        assert editor.prices == prices


def test_uploaded_trips_become_the_network_with_a_guessed_fleet_until_it_is_given(editor):
    page = open_tab(editor, "Trips")
    upload(find(page, Upload), "trips.csv", lyft_trips().to_csv(index=False).encode())
    assert "is a rough guess" in text(settle(page))
    control(page, "Bikes").value = "30"
    control(page, "Stations to leave out").value = "Hilltop; 6"
    press(page, "Calibrate")
    assert "Rows read 3,000" in text(settle(page))
    assert editor.network.names == ("Harbour", "Market", "Station Square", "University")
    assert editor.state.scene.calibration.network is editor.network


@pytest.mark.parametrize(
    ("header", "day", "label"),
    [
        ("Lähtö,end,from,to", "2024-04-01", "Columns not recognised"),
        ("start,end,from,to", "01/04/2024", "Dates like 01/02"),
    ],
)
def test_a_refused_upload_names_the_field_that_settles_it(editor, header, day, label):
    page = open_tab(editor, "Trips")
    upload(find(page, Upload), "trips.csv", f"{header}\n{day} 10:00,{day} 10:20,1,1\n".encode())
    assert f'use the field "{label}"' in text(settle(page))
    assert "--" not in text(page)


@pytest.mark.parametrize("name", ["../../town.json", "{folder}/town.json", "..\\town.json", ".."])
def test_a_visitor_cannot_name_a_path_on_the_server(editor, tmp_path, name):
    upload(find(open_tab(editor, "Trips"), Upload), name.format(folder=tmp_path), to_json(TOWN))
    [path] = settle(editor).state.scene.files.paths
    assert path.resolve().parents[1] == editor.state.folder.resolve()
    assert list(tmp_path.iterdir()) == []


def test_too_large_an_upload_is_refused_before_it_starts(editor):
    page = open_tab(editor, "Trips")
    find(page, Upload)._receive(
        None, {"files": [{"name": "year.csv", "size": 2 * MAX_UPLOAD_BYTES}]}, []
    )
    assert "512 MiB" in text(page)
    assert editor.state.scene.files.paths == ()


def test_a_station_file_can_be_taken_away_again(editor):
    view = open_tab(editor, "Trips")
    control(view, "Bikes").value = "40"
    upload(find(view, Upload), "stations.csv", b"station_id,docks\n1,20\n")
    assert listed_files(settle(view)) == {"Stations": ["stations.csv"]}
    remove_file(view, "stations.csv")
    upload(find(view, Upload), "trips.csv", lyft_trips().to_csv(index=False).encode())
    assert "Calibrated, with 0 warnings" in text(settle(editor))
    assert editor.network.docks is None
