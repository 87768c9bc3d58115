"""Station tables and GBFS feeds, and where the fleet comes from."""

import json

import numpy as np
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.files.stations import read_stock
from tests.files.trip_files import BIKES, PLACES, TRIPS, as_text, calibrated, lyft, town, write

BARE = [
    {"start": t.start, "end": t.end, "origin": t.origin, "destination": t.destination}
    for t in TRIPS
]
IDS = ["1", "2", "3", "10"]
NAMES = ("Åby", "Bank", "Castle", "Dock")
DOCKS, STOCK = [10, 20, 30, 44], [3, 0, 5, 9]
TABLE = [
    {"station_id": s, "name": name, "lat": PLACES[s][1], "lon": PLACES[s][0], "capacity": docks}
    for s, name, docks in zip(IDS, NAMES, DOCKS, strict=True)
]


def feed(path, stations, version="2.3"):
    content = {"ttl": 0, "version": version, "data": {"stations": stations}}
    return write(path, json.dumps(content))


def status(path, ids=IDS, field="num_bikes_available", **more):
    stations = [{"station_id": s, field: n, **more} for s, n in zip(ids, STOCK, strict=False)]
    return feed(path, stations)


def assert_is_described(network):
    assert network.names == NAMES
    assert network.docks.tolist() == DOCKS
    assert list(map(tuple, network.coordinates)) == list(PLACES.values())


TABLES = {
    "plain": as_text(TABLE[::-1]),
    "with a total": as_text(TABLE) + "Total,,240.7,99.77,104\n",
    "saved in Europe": ("Stations\n\n" + as_text(TABLE, delimiter=";").replace(".", ",")).encode(
        "cp1252"
    ),
    "Helsinki's": "FID,ID,Name,Kapasiteet,x,y\n"
    + "".join(
        f"{n},{s['station_id']:0>3},{s['name']},{s['capacity']},{s['lon']},{s['lat']}\n"
        for n, s in enumerate(TABLE)
    ),
}


@pytest.mark.parametrize("form", TABLES)
def test_a_station_table_gives_names_coordinates_and_docks(tmp_path, form):
    stations = write(tmp_path / "stations.csv", TABLES[form])
    assert_is_described(calibrated(tmp_path, BARE, stations=stations).network)


FEEDS = {
    "1.0": [s | {"station_id": int(s["station_id"])} for s in TABLE],
    "2.3": [s | {"station_id": f"u-{s['name']}", "short_name": s["station_id"]} for s in TABLE],
    "3.0": [s | {"name": [{"language": "en", "text": s["name"]}]} for s in TABLE],
}


@pytest.mark.parametrize("version", FEEDS)
def test_gbfs_gives_the_stations_and_the_fleet(tmp_path, version):
    field = "num_vehicles_available" if version == "3.0" else "num_bikes_available"
    ids = [station["station_id"] for station in FEEDS[version]]
    files = [
        status(tmp_path / "station_status.json", ids, field, is_installed=1),
        feed(tmp_path / "station_information.json", FEEDS[version], version),
    ]
    result = calibrated(tmp_path, BARE, stations=files, bikes=None)
    assert_is_described(result.network)
    assert result.network.bikes == sum(STOCK)
    assert "17 bikes at the stations in the status file" in " ".join(result.network.notes)
    assert result.stock.tolist() == read_stock(files[0], result.network).tolist() == STOCK


def test_short_names_win_where_both_they_and_the_ids_fit_and_the_names_say_so(tmp_path):
    shifted = [
        s | {"short_name": s["station_id"], "station_id": other}
        for s, other in zip(TABLE, IDS[::-1], strict=True)
    ]
    rows = lyft(names=dict(zip(IDS, NAMES, strict=True)))
    result = calibrated(tmp_path, rows, stations=feed(tmp_path / "s.json", shifted))
    assert_is_described(result.network)


def test_trips_without_ids_join_on_names(tmp_path):
    trips = town(ids=NAMES)
    rows = [{"start": t.start, "end": t.end, "from": t.origin, "to": t.destination} for t in trips]
    network = calibrated(tmp_path, rows, stations=write(tmp_path / "s.csv", TABLE)).network
    assert dict(zip(network.names, network.docks, strict=True)) == dict(
        zip(NAMES, DOCKS, strict=True)
    )


def test_a_capacity_of_0_or_none_becomes_the_median_with_a_warning(tmp_path):
    stations = [TABLE[0] | {"capacity": 0}, {"station_id": "2", "name": "Bank"}, *TABLE[2:]]
    result = calibrated(tmp_path, BARE, stations=feed(tmp_path / "s.json", stations))
    assert result.network.docks.tolist() == [37, 37, 30, 44]
    assert 'No number of docks is known for 2 stations ("Åby", "Bank")' in str(result.warnings)


def test_without_a_capacity_the_docks_are_the_free_ones_and_the_bikes(tmp_path):
    result = calibrated(tmp_path, BARE, stations=status(tmp_path / "s.json", num_docks_available=4))
    assert result.network.docks.tolist() == [7, 4, 9, 13]


def test_a_station_without_coordinates_stands_among_its_partners(tmp_path):
    result = calibrated(tmp_path, BARE, stations=write(tmp_path / "s.csv", TABLE[:3]))
    *known, placed = result.network.coordinates
    assert (np.min(known, axis=0) < placed).all()
    assert (placed < np.max(known, axis=0)).all()
    assert 'No coordinates are known for 1 station ("Station 10")' in str(result.warnings)


def test_the_fleet_is_the_one_given_or_the_status_files_or_the_bike_ids(tmp_path):
    rows = [row | {"bike_id": t.bike} for row, t in zip(BARE, TRIPS, strict=True)]
    stations = status(tmp_path / "s.json")
    assert calibrated(tmp_path, rows, stations=stations, bikes=50).network.bikes == 50
    assert calibrated(tmp_path, rows, stations=stations, bikes=None).network.bikes == sum(STOCK)
    network = calibrated(tmp_path, rows, bikes=None).network
    assert network.bikes == BIKES
    assert "12 bikes whose ids are in the trips" in " ".join(network.notes)


@pytest.mark.parametrize("with_ids", [0, 5])
def test_the_fleet_is_asked_for_when_too_few_trips_show_a_bike(tmp_path, with_ids):
    rows = [row | {"bike_id": n if n < with_ids else "NULL"} for n, row in enumerate(BARE)]
    assert "number of bikes, or a status history (bikes=, status=, --bikes," in str(
        calibrated(tmp_path, rows, bikes=None).warnings
    )


def test_a_status_file_that_lacks_a_station_leaves_it_empty(tmp_path):
    result = calibrated(tmp_path, BARE, stations=status(tmp_path / "s.json", IDS[:3]))
    assert result.stock.tolist() == [3, 0, 5, 0]
    assert "No number of bikes is known for 1 station" in str(result.warnings)


def test_a_stock_needs_a_file_with_bikes(tmp_path):
    with pytest.raises(bw.InputError, match=r"no numbers of bikes.*station_status"):
        read_stock(feed(tmp_path / "s.json", TABLE), bw.example("balanced"))


def test_a_station_listed_twice_alike_counts_once(tmp_path):
    stations = write(tmp_path / "s.csv", TABLE + TABLE[:1])
    assert_is_described(calibrated(tmp_path, BARE, stations=stations).network)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("station_id,name\n", "a header but no stations"),
        ("city,people\nOslo,7\n", 'not look like a station file.*"city", "people"'),
        ("id,name\n77,Far\n", 'No station in .* has "77", and they have "1"'),
        ("id,lat,lon\n1,600,24\n", 'Row 2 .* "600" for its latitude'),
        ("id,docks\n1,12\n2,many\n", 'Row 3 .* "many" for its docks'),
        ("id,docks\n1,12\n2,9\n1,30\n", 'Rows 2 and 4 .* station "1", .* docks'),
        ("id,name,docks\n1,Park, 2,12\n", "Row 2 .* more cells than the header"),
        ('{"data": {"stations": [{"station_id"', "is cut off or is not valid JSON"),
        ('{"data": {"bikes": []}}', "lists no stations"),
    ],
)
def test_a_faulty_station_file_is_refused_with_the_place(tmp_path, content, message):
    with pytest.raises(bw.InputError, match=message):
        calibrated(tmp_path, BARE, stations=write(tmp_path / "s.csv", content))


def test_a_comma_before_three_decimals_of_a_degree_is_no_thousands_mark(tmp_path):
    rows = "".join(f"{station};52,01{n};5,12{n}\n" for n, station in enumerate(IDS))
    stations = write(tmp_path / "stations.csv", f"station_id;lat;lon\n{rows}")
    trips = write(tmp_path / "trips.csv", as_text(BARE))
    network = bw.calibrate(trips, bikes=BIKES, stations=stations).network
    assert network.coordinates[1].tolist() == [5.121, 52.011]


def test_another_citys_station_file_is_refused_though_its_ids_match(tmp_path):
    stations = write(tmp_path / "far.csv", as_text([s | {"lon": s["lon"] + 9} for s in TABLE]))
    with pytest.raises(bw.InputError, match=r'"far\.csv" puts the stations far from'):
        bw.calibrate(write(tmp_path / "t.csv", as_text(lyft())), bikes=BIKES, stations=stations)
