"""Several cities in one file, and a fleet that nothing gives."""

import json
from dataclasses import astuple
from datetime import timedelta

import pytest
from click.testing import CliRunner

import bikeshare_widgets as bw
from bikeshare_widgets.calibration.fleet import RESERVE
from bikeshare_widgets.cli.main import main
from tests.files.trip_files import MONDAY, calibrated, dropped, facts, kept, lyft, town, trip, write

BIG = town(per_day=24)
SMALL = [t._replace(number=f"S{t.number}") for t in town(ids=("a", "b", "c"), per_day=12)]
FAR = [t._replace(number=f"F{t.number}") for t in town(ids=("x", "y"))]
STRAYS = [trip("1", "a"), trip("b", "2")]
ROWS = lyft(BIG + SMALL + FAR + STRAYS)


def busiest(trips):
    origins = [t.origin for t in trips]
    return max(sorted(set(origins)), key=origins.count)


def test_cities_that_stray_rides_link_are_listed_and_the_largest_group_is_used(tmp_path):
    result = calibrated(tmp_path, ROWS)
    assert [(city.id, city.stations, city.trips) for city in result.cities] == [
        (busiest(BIG), 4, 192),
        (busiest(SMALL), 3, 96),
        (busiest(FAR), 2, 64),
    ]
    assert kept(result) == facts(BIG + SMALL + STRAYS)
    assert "The files hold 3 cities" in str(result.report())


def test_one_city_is_not_announced(tmp_path):
    result = calibrated(tmp_path, lyft(BIG))
    assert [astuple(city)[2:] for city in result.cities] == [(4, 192)]
    assert "cities" not in str(result.report())


@pytest.mark.parametrize(
    ("station", "trips"), [("harbour", BIG), (10, BIG), ("c", SMALL), ("x", FAR)]
)
def test_any_station_chooses_its_city(tmp_path, station, trips):
    result = calibrated(tmp_path, ROWS, city=station)
    assert kept(result) == facts(trips)
    assert dropped(result) == {"outside_city": len(ROWS) - len(trips)}
    assert "had to be dropped" not in str(result.warnings)
    assert len(result.dropped_rides) == (0 if trips is FAR else len(STRAYS))


def test_a_city_is_listed_and_chosen_by_a_name_from_the_station_file(tmp_path):
    names = "station_id,name\na,Ash\nb,Ash\nc,Ash\nx,Yew\ny,Yew\n1,Ash\n"
    options = ["--stations", write(tmp_path / "stations.csv", names), "--city", "Yew", "--json"]
    arguments = ["calibrate", write(tmp_path / "trips.csv", ROWS), *options]
    figures = json.loads(CliRunner().invoke(main, list(map(str, arguments))).stdout)
    assert figures["network"]["ids"] == ["x", "y"]
    assert figures["cities"][2] == {"id": busiest(FAR), "name": "Yew", "stations": 2, "trips": 64}
    with pytest.raises(bw.InputError, match='"Ash" is a station of several cities'):
        calibrated(tmp_path, ROWS, stations=options[1], city="Ash")


def test_a_city_is_not_chosen_by_an_unknown_station(tmp_path):
    with pytest.raises(bw.InputError, match='No station in the trips has the id or name "Paris"'):
        calibrated(tmp_path, ROWS, city="Paris")


def test_the_fleet_is_guessed_from_the_busiest_days_tide_and_a_reserve(tmp_path):
    def commute(day, riders):
        times = [MONDAY + timedelta(days=day, minutes=n) for n in range(riders)]
        there = [trip("1", "2", time + timedelta(hours=8)) for time in times]
        return there + [trip("2", "1", time + timedelta(hours=17)) for time in times]

    result = calibrated(tmp_path, lyft(commute(0, 7) + commute(1, 20) + commute(3, 9)), bikes=None)
    assert result.network.bikes == 20 + 2 * RESERVE
    assert "28 bikes is a rough guess" in str(result.warnings)
