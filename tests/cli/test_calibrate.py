"""``bikeshare-widgets calibrate``."""

import json
from datetime import datetime, timedelta

import pytest
from click.testing import CliRunner

import bikeshare_widgets as bw
from bikeshare_widgets.cli.main import main
from tests.files.trip_files import TRIPS, as_text, lyft, town, trip, write
from tests.status_files import DOCKS, FLEET, polled, stock_at, system


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "trips.csv", lyft([*TRIPS, trip(seconds=5)]))
    return tmp_path


def run(arguments):
    return CliRunner().invoke(main, f"calibrate {arguments}", catch_exceptions=False)


def test_the_command_prints_the_report_and_writes_the_network():
    result = run("trips.csv --bikes 12 --base-price 3 --elasticity 0.5 --move-cost 2 -o city.json")
    expected = bw.calibrate("trips.csv", bikes=12, base_price=3, limit_price=9, move_cost=2)
    assert (result.exit_code, result.stdout) == (0, f"{expected.report()}\n")
    assert bw.load("city.json") == expected.network


def test_json_is_one_object_that_accounts_for_every_row():
    figures = json.loads(run("trips.csv trips.csv --bikes 12 --json").stdout)
    assert (figures["rows_read"], figures["trips_used"]) == (130, 64)
    assert figures["dropped"] == {
        "repeated": 65,
        "incomplete": 0,
        "too_short_or_long": 1,
        "outside_largest_group": 0,
    }
    assert figures["dropped_examples"]["too_short_or_long"][0]["row"] == 65
    assert figures["first_start"] == "2024-04-08T00:00:00"
    assert figures["network"]["ids"] == ["1", "2", "3", "10"]
    assert "51% of the rows" in figures["warnings"][0]


def test_options_choose_the_columns_the_period_and_the_stations(folder):
    trips = town(days=12, first=datetime(2024, 4, 1))
    text = as_text(lyft(trips, "%m/%d/%Y %H:%M")).replace("started_at", "Los geht=s")
    write(folder / "odd.csv", text)
    write(folder / "status.csv", "id,num_bikes_available\n1,4\n2,5\n10,6\n")
    result = run(
        "odd.csv --column 'start=Los geht=s' --monthfirst --first-day 2024-04-02 --last-day "
        "2024-04-10 --weekdays mon-fri --leave-out Harbour --stations status.csv --json"
    )
    figures = json.loads(result.stdout)
    chosen = [t for t in trips if t.start.day in (2, 3, 4, 5, 8, 9, 10)]
    assert figures["trips_used"] == sum("3" not in (t.origin, t.destination) for t in chosen)
    assert (figures["stock"], figures["network"]["bikes"]) == ([4, 5, 6], 15)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.csv", 'Cannot read "missing.csv"'),
        ("trips.csv --json --timezone Oslo", 'such as "Europe/Oslo"'),
        ("trips.csv --bikes 12 --column start", "role=name"),
        ("trips.csv --bikes 12 --base-price nan", "base price"),
        ("trips.csv --bikes 12 -o nowhere/city.json", 'Cannot write "nowhere/city.json"'),
        ("trips.csv --bikes 12 -o trips.csv", 'would overwrite "trips.csv"'),
    ],
)
def test_bad_input_gives_one_message_and_exit_code_2(arguments, message):
    result = run(arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    [line] = result.stderr.splitlines()
    assert message in line


def test_a_status_history_gives_the_fleet_the_docks_and_its_warnings(folder):
    system()[0].to_csv("rides.csv", index=False)
    readings = polled(stock_at())
    readings.assign(time=readings.time + timedelta(hours=2)).to_csv("status.csv", index=False)
    figures = json.loads(run("rides.csv --status status.csv --json -o city.json").stdout)
    assert figures["network"]["bikes"] == FLEET
    assert "2 hours ahead of the trips" in str(figures["warnings"])
    assert bw.load("city.json").docks.tolist() == DOCKS.tolist()
    result = bw.calibrate("rides.csv", status=readings, bikes=50)
    assert (result.network.bikes, len(result.status)) == (50, len(readings))
    assert bw.calibrate("rides.csv", bikes=50).status is None
