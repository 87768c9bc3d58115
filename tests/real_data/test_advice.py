"""Histories and advice on the operators' files as they are."""

import json

import numpy as np
import pytest
from click.testing import CliRunner

import bikeshare_widgets as bw
from bikeshare_widgets.cli.main import main


@pytest.mark.parametrize(
    ("arguments", "source"),
    [
        ("bay-area-2014-09.csv --stations bay-area-stations.csv", "bikes"),
        ("bay-area-2014-09.csv --stations bay-area-stations.csv --city 3", "bikes"),
        ("edinburgh-2019-04.csv", "trips"),
        ("bergen-2024-12.csv --timezone Europe/Oslo", "trips"),
        ("helsinki-2021-06-part.csv --stations helsinki-stations.csv", "trips"),
    ],
)
def test_history_runs(shared, monkeypatch, arguments, source):
    monkeypatch.chdir(shared / "data")
    result = CliRunner().invoke(main, ["history", *arguments.split(), "--json"])
    assert result.exit_code == 0, result.output
    figures = json.loads(result.stdout)
    assert figures["source"] == source
    assert 0 < figures["lost_share"] < 1


@pytest.fixture(scope="module")
def san_francisco(shared):
    files = (shared / "data" / f"bay-area-2014-{month}.csv" for month in ("09", "10"))
    return [bw.calibrate(path, stations=shared / "data/bay-area-stations.csv") for path in files]


def test_trips_alone_find_at_most_twice_what_bike_ids_do(san_francisco):
    ids, alone = (bw.reconstruct(san_francisco[0], source=source) for source in ("bikes", "trips"))
    assert ids.lost_rides / 2 < alone.lost_rides < 2 * ids.lost_rides


@pytest.mark.parametrize("source", ["bikes", "trips"])
def test_what_september_learns_holds_in_october_and_its_opposite_loses(san_francisco, source):
    advice = bw.advise(bw.reconstruct(san_francisco[0], source=source), elasticity=1)
    october, learned = bw.reconstruct(san_francisco[1]), advice.candidate.tariff
    assert np.ptp(learned.values) > 0.5
    opposite = bw.Tariff(10 - learned.values, learned.bands, learned.ids)
    gain, loss = (bw.replay(october, tariff).gain.mean for tariff in (learned, opposite))
    assert loss < -0.002 <= gain


def test_advice_runs_on_readings_real_fares_and_measured_walking(shared, monkeypatch):
    monkeypatch.chdir(shared / "data")
    files = "2013-09.csv.gz", "2013-09-status.csv.gz", "2013-stations.csv"
    trips, status, stations = (f"san-francisco-{name}" for name in files)
    overtime = "4 after 30 + 7/30min after 60"
    options = ["--fare", f"Customer=9 + {overtime}", "--fare", f"Subscriber={overtime}"]
    arguments = ["advise", trips, "--status", status, "--stations", stations, *options, "--json"]
    result = CliRunner().invoke(main, arguments)
    assert result.exit_code == 0, result.output
    figures = json.loads(result.stdout)
    assert figures["history"]["source"] == "status"
    assert 0.15 < figures["history"]["walking"]["low"] < figures["history"]["walking"]["high"] < 0.7
    assert [case["elasticity"] for case in figures["gain_by_elasticity"]] == [0.4, 1, 1.6]


def test_a_real_month_replays_ride_for_ride(san_francisco):
    for source in ("bikes", "trips"):
        result = bw.replay(bw.reconstruct(san_francisco[0], source=source))
        assert result.base_rides == san_francisco[0].trips_used


def test_live_prices_from_jersey_citys_november_gain_in_its_december(shared):
    november, december = (
        bw.reconstruct(bw.calibrate(shared / "data" / f"jersey-city-2017-{month}.csv.gz"))
        for month in (11, 12)
    )
    advice = bw.advise(november, live=True, step=0.25)
    assert advice.recommended
    assert bw.replay(december, advice.tariff).gain.low > 0
