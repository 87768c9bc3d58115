"""San Francisco's status readings, as published and with faults put in."""

import pandas as pd
import pytest

import bikeshare_widgets as bw


def history_of(shared, month, spoil=lambda readings: readings):
    trips, status, stations = (
        shared / "data" / f"san-francisco-2013-{name}"
        for name in (f"{month}.csv.gz", f"{month}-status.csv.gz", "stations.csv")
    )
    readings = spoil(pd.read_csv(status, parse_dates=["time"]))
    return bw.reconstruct(bw.calibrate(trips, stations=stations, status=readings))


@pytest.mark.parametrize("month", ["09", "10"])
def test_sound_readings_are_not_doubted_and_show_walkers(shared, month):
    history = history_of(shared, month)
    assert (history.sources, history.warnings) == ({"status": 1}, ())
    assert history.walking.low > 0.15


def test_stations_that_stop_reporting_are_named_and_rebuilt_from_bike_ids(shared):
    stale = history_of(shared, "09", lambda s: s[(s.time < "2013-09-04") | (s.station_id < 70)])
    assert "missing at 8 stations" in stale.warnings[0]
    assert stale.lost_rides == pytest.approx(history_of(shared, "09").lost_rides, rel=0.25)


def test_a_station_whose_free_docks_are_all_broken_is_full(shared):
    readings = pd.read_csv(shared / "data" / "san-francisco-2013-10-status.csv.gz")
    steuart = readings[readings.station_id == 74]
    minutes = pd.to_datetime(steuart.time).diff().shift(-1).dt.total_seconds() / 60
    station = history_of(shared, "10").to_frame().loc["74"]
    shown = minutes[steuart.docks_available == 0].sum()
    assert 60 * station.full * station.known_hours == pytest.approx(shown, rel=0.1)
