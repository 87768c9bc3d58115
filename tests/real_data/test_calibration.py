"""The real trip and station files, against reference.json and their own contents."""

import csv
import json
import re

import numpy as np
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.core.network import ARGUMENTS
from tests.files.trip_files import calibrated, lyft, town

APRIL, HELSINKI = "edinburgh-2019-04.csv", "helsinki-2021-06-part.csv"


@pytest.mark.parametrize("name", [APRIL, "edinburgh-2019-03.csv", "bergen-2024-12.csv", HELSINKI])
def test_each_trip_file_gives_the_reference_counts_and_figures(shared, reference, name):
    expected = reference["trip_files"][name]
    result = bw.calibrate(shared / "data" / name, bikes=expected["bikes"])
    reasons = ("repeated", "incomplete", "too_short_or_long", "outside_largest_group")
    assert result.dropped == {reason: expected[reason] for reason in reasons}
    assert (result.rows_read, result.trips_used) == (expected["rows_read"], expected["trips_used"])
    assert len(result.network.ids) == expected["stations"]
    assert result.hours == pytest.approx(expected["hours"], abs=1e-4)
    assert result.availability == pytest.approx(expected["availability"], abs=1e-6)
    revenue = bw.evaluate(result.network).revenue
    assert revenue == pytest.approx(expected["revenue_per_hour"], abs=1e-5)
    assert result.modelled_rides_per_day == pytest.approx(result.rides_per_day, rel=1e-8)


def test_helsinkis_station_file_gives_names_coordinates_and_docks(shared):
    path = shared / "data" / "helsinki-stations.csv"
    with path.open(encoding="utf-8-sig") as file:
        table = {str(int(row["ID"])): row for row in csv.DictReader(file)}
    network = bw.calibrate(shared / "data" / HELSINKI, bikes=4570, stations=path).network
    listed = [(place, table[s]) for place, s in enumerate(network.ids) if s in table]
    assert len(listed) > 420
    for place, row in listed:
        name = " ".join(row["Name"].split())
        assert network.names[place] in (name, f"{name} ({int(row['ID'])})")
        assert network.coordinates[place].tolist() == [float(row["x"]), float(row["y"])]
        assert network.docks[place] == int(row["Kapasiteet"])
    assert np.ptp(network.coordinates, axis=0).max() < 0.5


@pytest.mark.parametrize("version", ["v2.3", "v3.0"])
def test_the_gbfs_samples_describe_their_stations(shared, tmp_path, version):
    files = sorted((shared / "data" / "gbfs" / version).glob("station_*.json"))
    stations = json.loads(files[0].read_bytes())["data"]["stations"]
    stations = {station["station_id"]: station for station in stations[:3]}
    result = calibrated(tmp_path, lyft(town(ids=tuple(stations))), stations=files)
    bikes = {"TST:Station:1": 0, "TST:Station:2": 4}  # Besides 1 and 2 scooters. Paris has none.
    assert set(result.network.ids) == set(stations)
    for place, label in enumerate(result.network.ids):
        station = stations[label]
        name = station["name"] if version == "v2.3" else station["name"][0]["text"]
        assert result.network.names[place] in (name, f"{name} ({label})")
        assert result.network.coordinates[place].tolist() == [station["lon"], station["lat"]]
        assert result.stock[place] == bikes.get(label, 0)


def test_the_edinburgh_example_is_aprils_calibration_with_a_credit(shared):
    example, april = bw.example("edinburgh"), bw.calibrate(shared / "data" / APRIL, bikes=441)
    *notes, credit = example.notes
    assert tuple(notes) == april.network.notes
    assert "Edinburgh Cycle Hire" in credit
    for name in set(ARGUMENTS) - {"notes"}:
        ours, fitted = getattr(example, name), getattr(april.network, name)
        # The last digits of the fit may differ between processors.
        assert ours == (pytest.approx(fitted, rel=1e-12) if hasattr(ours, "shape") else fitted), (
            name
        )


def test_aprils_new_stations_are_warned_about_with_a_period_that_has_none(shared):
    path = shared / "data" / APRIL
    [warning] = [w for w in bw.calibrate(path, bikes=441).warnings if "to have opened" in w]
    assert 20 <= int(warning.split()[0]) <= 30  # About a third of 75.
    first, last = re.search(r"stood still from (\S+) to (\S+):", warning).groups()
    still = bw.calibrate(path, bikes=441, first_day=first, last_day=last)
    assert "to have opened" not in str(still.warnings)


@pytest.mark.parametrize("month", ["09", "10"])
def test_the_bay_areas_five_cities_are_those_of_its_station_file(shared, month):
    trips, stations = (shared / "data" / f"bay-area-{n}.csv" for n in (f"2014-{month}", "stations"))
    with stations.open(encoding="utf-8") as file:
        landmarks = {row["station_id"]: row["landmark"] for row in csv.DictReader(file)}
    cities = bw.calibrate(trips, stations=stations).cities
    assert sorted(landmarks[city.id] for city in cities) == sorted(set(landmarks.values()))
    for city in cities:
        chosen = bw.calibrate(trips, stations=stations, city=city.name)
        assert {landmarks[station] for station in chosen.network.ids} == {landmarks[city.id]}
        assert (len(chosen.network.ids), chosen.trips_used) == (city.stations, city.trips)


@pytest.mark.parametrize(("name", "fleet"), [(APRIL, 441), ("edinburgh-2019-03.csv", 341)])
def test_the_guessed_fleet_is_within_a_fifth_of_edinburghs(shared, name, fleet):
    assert bw.calibrate(shared / "data" / name).network.bikes == pytest.approx(fleet, rel=0.2)
