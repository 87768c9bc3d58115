"""Station files as operators really publish them: repeats, other keys, GeoJSON, GBFS's details."""

import json

import pytest

from bikeshare_widgets.files.stations import read_stock
from tests.files.test_stations import BARE, DOCKS, IDS, NAMES, TABLE, assert_is_described, feed
from tests.files.trip_files import as_text, calibrated, lyft, write

FAR = {"lat": 60.25, "lon": 25.1}


def described(folder, *files, trips=BARE, **options):
    return calibrated(folder, trips, stations=files, **options)


def said(result):
    return " ".join(result.warnings)


def status(path, *changes):
    """Write a feed in which each station has 5 bikes and 3 free docks, but for the changes."""
    usual = [{"station_id": s, "num_bikes_available": 5, "num_docks_available": 3} for s in IDS]
    changes += ({},) * (len(IDS) - len(changes))
    return feed(path, [station | change for station, change in zip(usual, changes, strict=True)])


@pytest.mark.parametrize(
    "rows",
    [
        "90,Spare,600,24,5\n",
        "90,Spare,60,24,-1\n",
        "90,A, B,60,24,5\n",
        "90,A,60,24,5\n90,B,61,25,9\n",
    ],
)
def test_a_fault_in_a_station_that_no_trip_uses_does_not_matter(tmp_path, rows):
    result = described(tmp_path, write(tmp_path / "s.csv", as_text(TABLE) + rows))
    assert_is_described(result.network)
    assert "s.csv" not in said(result)


@pytest.mark.parametrize("earlier", [{"lat": 60.181}, FAR, {"capacity": 7}, {"name": "Old name"}])
def test_a_station_that_moved_grew_or_was_renamed_is_as_in_its_last_row(tmp_path, earlier):
    result = described(tmp_path, write(tmp_path / "s.csv", [TABLE[0] | earlier, *TABLE]))
    assert_is_described(result.network)
    assert 'differing entries for 1 station ("Åby")' in said(result)


def test_of_two_rows_the_one_where_the_trips_have_the_station_wins(tmp_path):
    stations = write(tmp_path / "s.csv", [*TABLE, TABLE[0] | FAR])
    assert_is_described(described(tmp_path, stations, trips=lyft()).network)


def test_one_id_for_two_stations_brings_a_warning_with_both_names(tmp_path):
    stranger = TABLE[0] | FAR | {"name": "Spare Rack", "capacity": 5}
    result = described(tmp_path, feed(tmp_path / "s.json", [stranger, *TABLE]))
    assert_is_described(result.network)
    assert 'the id "1" to both "Spare Rack" and "Åby". It is taken to be "Åby"' in said(result)


def test_the_trips_name_picks_between_two_stations_with_one_id(tmp_path):
    stations = feed(tmp_path / "s.json", [*TABLE, TABLE[0] | {"name": "Spare", "capacity": 5}])
    trips = lyft(names=dict(zip(IDS, NAMES, strict=True)))
    assert_is_described(described(tmp_path, stations, trips=trips).network)


@pytest.mark.parametrize("key", ["stationCode", "external_id", "TerminalNo", "obcn_ref"])
@pytest.mark.parametrize("save", [feed, write])
def test_trips_join_on_whichever_key_fits(tmp_path, key, save):
    rows = [s | {"station_id": 8800 + n, key: s["station_id"]} for n, s in enumerate(TABLE)]
    assert_is_described(described(tmp_path, save(tmp_path / "stations", rows)).network)


def test_a_status_file_learns_that_key_from_the_stations_information(tmp_path):
    rows = [s | {"station_id": f"u{n}", "stationCode": IDS[n]} for n, s in enumerate(TABLE)]
    counts = [{"station_id": f"u{n}", "num_bikes_available": n} for n in range(4)]
    files = feed(tmp_path / "status.json", counts), feed(tmp_path / "information.json", rows)
    assert described(tmp_path, *files).stock.tolist() == [0, 1, 2, 3]


def test_a_running_number_does_not_beat_an_id_that_lacks_a_station(tmp_path):
    rows = [s | {"row_no": n} for s, n in zip(TABLE, IDS[::-1], strict=True)]
    rows[3]["station_id"] = "77"
    names = described(tmp_path, write(tmp_path / "s.csv", rows)).network.names
    assert names == (*NAMES[:3], "Station 10")


def test_stations_with_other_ids_join_on_their_names_with_a_warning(tmp_path):
    rows = [s | {"station_id": f"new-{n}"} for n, s in enumerate(TABLE)]
    trips = lyft(names=dict(zip(IDS, NAMES, strict=True)))
    result = described(tmp_path, write(tmp_path / "s.csv", rows), trips=trips)
    assert_is_described(result.network)
    assert "matched to the trips by their names" in said(result)


def point(station):
    return {"type": "Point", "coordinates": [station["lon"], station["lat"]]}


def plain(station, *keys):
    return {key: station[key] for key in ("name", "capacity", *keys)}


SHAPES = {
    "GeoJSON": {
        "type": "FeatureCollection",
        "features": [
            {"type": "Feature", "id": n, "geometry": point(s), "properties": plain(s, "station_id")}
            for n, s in enumerate(TABLE)
        ],
    },
    "GeoJSON with ids on the features": {
        "features": [
            {"id": s["station_id"], "geometry": point(s), "properties": plain(s)} for s in TABLE
        ]
    },
    "GeoJSON on a national grid": {
        "features": [
            {"geometry": {"coordinates": [25496000.5, 6672000.5]}, "properties": s} for s in TABLE
        ]
    },
    "ArcGIS": {
        "features": [
            {"attributes": plain(s, "station_id"), "geometry": {"x": s["lon"], "y": s["lat"]}}
            for s in TABLE
        ]
    },
    "another wrapper": {"network": {"companies": [{"name": "A"}], "stations": TABLE}},
    "a bare list": TABLE,
}


@pytest.mark.parametrize("shape", SHAPES)
def test_stations_are_found_in_json_of_any_make(tmp_path, shape):
    stations = write(tmp_path / "s.json", json.dumps(SHAPES[shape]))
    assert_is_described(described(tmp_path, stations).network)


def test_names_that_look_like_a_missing_value_survive_beside_an_id(tmp_path):
    rows = [s | {"name": n} for s, n in zip(TABLE, ["Nan", "None", "NULL", "NaN"], strict=True)]
    names = described(tmp_path, write(tmp_path / "s.csv", rows)).network.names
    assert names == ("Nan", "None", "Station 3", "Station 10")


@pytest.mark.parametrize("no", [False, 0, "false"])
def test_a_station_that_is_not_installed_adds_no_bikes(tmp_path, no):
    path = status(tmp_path / "s.json", {"is_installed": no}, {"is_installed": True})
    result = described(tmp_path, path, bikes=None)
    assert result.stock.tolist() == read_stock(path, result.network).tolist() == [0, 5, 5, 5]
    assert result.network.bikes == 15
    assert 'marks as not installed ("Station 1")' in said(result)


def test_a_virtual_station_without_a_count_has_room_for_any_fleet(tmp_path):
    virtual = {"is_virtual_station": True, "capacity": None}
    rows = [TABLE[0] | virtual, TABLE[1] | {"capacity": None}, TABLE[2], TABLE[3] | virtual]
    rows[3]["vehicle_types_capacity"] = [{"vehicle_type_ids": ["bike"], "count": 40}]
    result = described(tmp_path, feed(tmp_path / "s.json", rows))
    assert result.network.docks.tolist() == [1_000_000, 35, 30, 40]


def test_disabled_bikes_and_docks_take_room_from_the_capacity(tmp_path):
    changes = (
        {"num_bikes_disabled": 2, "num_docks_disabled": 1},
        {"num_bikes_disabled": 4, "num_docks_disabled": -1},
    )
    files = feed(tmp_path / "i.json", TABLE), status(tmp_path / "s.json", *changes)
    result = described(tmp_path, *files)
    assert result.network.docks.tolist() == [7, 16, *DOCKS[2:]]
    assert 'off the capacity of 2 stations ("Åby", "Bank")' in said(result)


def test_docks_may_be_counted_by_type_of_vehicle(tmp_path):
    rows = [s | {"capacity": None} for s in TABLE[:2]] + TABLE[2:]
    groups = [{"vehicle_type_ids": ["a"], "count": 4}, {"vehicle_type_ids": ["b"], "count": 6}]
    rows[0]["vehicle_docks_capacity"] = groups
    rows[1]["vehicle_type_capacity"] = {"a": 15, "b": 5}
    assert_is_described(described(tmp_path, feed(tmp_path / "s.json", rows)).network)


def test_scooters_are_remarked_on_or_left_out_if_the_feeds_types_are_given(tmp_path):
    counts = [{"vehicle_type_id": "a", "count": 3}, {"vehicle_type_id": "b", "count": 2}]
    path = status(tmp_path / "s.json", {"vehicle_types_available": counts})
    assert "To leave out scooters, add the GBFS file vehicle_types" in said(
        described(tmp_path, path)
    )
    forms = {"a": "cargo_bicycle", "b": "scooter_standing"}
    kinds = [{"vehicle_type_id": kind, "form_factor": form} for kind, form in forms.items()]
    types = write(tmp_path / "types.json", json.dumps({"data": {"vehicle_types": kinds}}))
    result = described(tmp_path, types, path)
    assert result.stock.tolist() == [3, 5, 5, 5]
    assert "2 vehicles other than bikes" in said(result)


def test_a_second_status_file_is_named_as_unused(tmp_path):
    later = status(tmp_path / "later.json", {"num_bikes_available": 0, "is_installed": False})
    result = described(tmp_path, status(tmp_path / "first.json"), later)
    assert result.stock.tolist() == [5, 5, 5, 5]
    assert 'from the first status file, and not from "later.json"' in said(result)
