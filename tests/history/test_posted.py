"""A log of live prices, given as what was charged."""

import numpy as np
import pandas
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.files.kinds import kind_of
from bikeshare_widgets.history.calendar import Calendar
from bikeshare_widgets.history.charges import charges_for
from bikeshare_widgets.tariffs.live import LiveTariff

HEADER = "time,station_id,take,leave\n"


def calibration_of(first="2024-11-02", suffix="", **options):
    """Three days of trips. New York's clocks go back at 02:00 on the second."""
    starts = pandas.date_range(f"{first} 00:05", periods=3 * 48, freq="30min")
    ends = starts + pandas.Timedelta(minutes=9)
    trips = {
        "started_at": starts.astype(str) + suffix,
        "ended_at": ends.astype(str) + suffix,
        "start_station_id": np.resize(["007", "B"], len(starts)),
        "end_station_id": np.resize(["B", "007"], len(starts)),
    }
    return bw.calibrate(pandas.DataFrame(trips), bikes=6, base_price=4, **options)


@pytest.fixture(scope="module")
def calibration():
    return calibration_of()


@pytest.fixture
def log(tmp_path):
    def write(rows, header=HEADER):
        (path := tmp_path / "posted.csv").write_text(header + rows, encoding="utf-8")
        return path

    return write


def changes(calibration, charged, station="007"):
    """Return each quarter of an hour in which a station's take changes, with the new price."""
    calendar = Calendar.of(calibration.trips)
    take = charges_for(charged, calibration.network, calendar, calibration.clock).posted.take
    take = take[:, calibration.network.ids.index(station)]
    return {int(q): take[q] for q in np.flatnonzero(np.diff(take, prepend=0))}


@pytest.mark.slow
def test_a_row_holds_from_the_first_middle_of_a_quarter_until_the_next_row(calibration, log):
    path = log(
        "2024-11-04 10:07:31,007,0,0\n2024-11-02 10:07:30,007,1.5,-1\n2024-11-03 00:00,B,-1,2\n"
    )
    history = bw.reconstruct(calibration, charged=path)
    assert changes(calibration, path) == {40: 1.5, 2 * 96 + 41: 0}
    leave = history.rebuilt.charges.posted.leave[:, calibration.network.ids.index("B")]
    assert leave.tolist() == [0] * 96 + [2] * 192
    assert "Live prices were charged on 3 days from 2024-11-02 to 2024-11-04." in str(
        history.report()
    )
    assert kind_of(path) == "prices"


@pytest.mark.parametrize(
    ("times", "options"),
    [
        (["02T10:00-04:00", "03T01:45-04:00", "03T01:15-05:00", "04T10:00-05:00"], {}),
        (["02 10:00", "03 01:45", "03 01:15", "04 10:00"], {}),
        (["02T14:00Z", "03T05:45Z", "03T06:15Z", "04T15:00Z"], {"timezone": "America/New_York"}),
    ],
)
def test_the_last_price_of_an_hour_that_came_twice_holds_after_it(log, times, options):
    path = log("".join(f"2024-11-{time},007,{n + 1},0\n" for n, time in enumerate(times)))
    assert changes(calibration_of(**options), path) == {40: 1, 96 + 5: 3, 192 + 40: 4}


def test_a_log_goes_onto_the_clock_of_trips_in_utc(log):
    path = log("2024-11-04T10:00:00-05:00,007,1,0\n")
    assert changes(calibration_of(suffix="Z"), path) == {192 + 60: 1}


def test_a_frame_in_a_time_zone_keeps_its_wall_clock(calibration):
    time = pandas.to_datetime(["2024-11-04 10:00"]).tz_localize("America/New_York")
    frame = pandas.DataFrame({"time": time, "station_id": "007", "take": 1.0, "leave": 0.0})
    assert changes(calibration, frame) == {192 + 40: 1}


def test_a_log_that_a_spreadsheet_saved_is_read_alike(log):
    path = log("02.11.2024 10:00;7;-1,50 €;0\n;;;\n", "Prices\nTime;Station ID;Take;Leave\n")
    assert changes(calibration_of(dayfirst=True), path) == {40: -1.5}


def test_live_prices_add_to_fixed_ones_and_may_come_with_their_tariff(calibration, log):
    path = log("2024-11-02 00:00,007,1,0\n2024-11-02 00:00,B,1,0\n2024-11-02 00:00,Z,1,0\n")
    live = LiveTariff(np.ones((48, 2, 1)), np.ones((48, 2, 1)), ("007", "B"))
    history = bw.reconstruct(calibration, charged=[bw.Prices.uniform(5), live, path])
    charges = history.rebuilt.charges
    assert (charges.hourly == 5).all()
    assert (charges.posted.take == 1).all()
    assert any('lacks 1 station that "posted.csv" prices: "Z"' in w for w in history.warnings)
    assert any("taken to have held until the last trip" in w for w in history.warnings)
    assert changes(calibration, {"2024-11-03": path}) == {96: 1}
    with pytest.raises(bw.InputError, match="Give the log of what was posted"):
        bw.reconstruct(calibration, charged=live)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2024-12-02 10:00,007,1,0\n", "runs from 2024-12-02 10:00 .* trips from 2024-11-02"),
        ("2024-10-02 10:00,007,1,0\n", "Give the log of those days"),
        ("2024-11-02 10:00,Z,1,0\n", 'No station in "posted.csv" is in the network'),
        ("2024-11-02 10:00,B,1,0\n2024-11-02 11:00,B,free,0\n", 'Row 2 .* "free" as its take'),
        ("2024-11-02 10:00,B,1,\n", "Row 1 .* no number as its leave"),
        ("2024-11-02 10:00,,1,0\n", "Row 1 .* no station"),
        ("2024-11-02 10:00,B,1,0\nnoon,B,1,0\n", "Row 2 .* no time"),
        ("2024-11-02T10:00Z,B,1,0\n", "in UTC, and the trips state no time zone"),
    ],
)
def test_a_log_that_cannot_be_used_is_refused_with_the_cause(calibration, log, rows, message):
    with pytest.raises(bw.InputError, match=message):
        bw.reconstruct(calibration, charged=log(rows))
