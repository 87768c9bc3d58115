"""Evidence that does not follow the trips gives way to the next best, and is named."""

import numpy as np
import pandas as pd
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.history.calendar import QUARTER
from bikeshare_widgets.history.stock import Jumps
from tests.histories import MONDAY, shuttle

COUNTS = ["num_bikes_available", "num_docks_available"]


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """Return the truth about two weeks, their trips and readings, and what rebuilds them."""
    truth = bw.CommuterTown(stations=12, seed=22).run(days=14)
    files = truth.export(tmp_path_factory.mktemp("town"))
    trips, status = pd.read_csv(files.trips), pd.read_csv(files.status, parse_dates=["time"])

    def rebuild(trips=trips, status=None):
        return bw.reconstruct(bw.calibrate(trips, stations=files.stations, status=status))

    return truth, trips, status.assign(day=status.time.dt.day), rebuild


def frozen(status, rows):
    counts = status[COUNTS].mask(rows).groupby(status.station_id).ffill().astype(int)
    return status.assign(**counts)


FAULTS = {
    "frozen": (
        lambda s: frozen(s, s.time > "2024-04-08 09:00"),
        "all stations, from 8 April to 14",
    ),
    "frozen each morning": (lambda s: frozen(s, s.time.dt.hour.isin([7, 8])), "stand still"),
    "stale": (lambda s: frozen(s, (s.day > 1) & (s.station_id <= 3)), "trips, at 3 stations"),
    "half": (lambda s: s[s.station_id <= 6], "missing at 6 stations"),
    "a few hours": (
        lambda s: s[~s.time.between("2024-04-01 09:00", "2024-04-14 20:00")],
        "missing at all stations, from 1 April to 14 April",
    ),
    "swapped": (lambda s: s.replace({"station_id": {1: 9, 9: 1}}), "trips, at 2 stations"),
    "offline in use": (
        lambda s: s.assign(
            **s[COUNTS].mask(s.time.between("2024-04-03 09:00", "2024-04-06 18:00"), 0)
        ),
        "missing at all stations, from 3 April to 6 April",
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.slow
def test_bike_ids_stand_in_for_faulty_readings(town, fault):
    (truth, _, status, rebuild), (spoil, words) = town, FAULTS[fault]
    history = rebuild(status=spoil(status))
    assert history.lost_rides == pytest.approx(truth.lost_rides, rel=0.25)
    assert history.brought.sum() == pytest.approx(truth.moves, rel=0.25)
    assert list(history.sources) == ["status", "bikes"]
    assert words in history.warnings[0]
    assert "bike ids" in history.evidence
    assert history.rebuilt.stock().level.min() == 0


@pytest.mark.slow
def test_trips_stand_in_without_ids_and_widen_the_interval(town):
    truth, trips, status, rebuild = town
    sound, mixed = (
        rebuild(trips.drop(columns="bike_id"), readings)
        for readings in (status, frozen(status, status.day > 4))
    )
    assert (sound.sources, sound.warnings) == ({"status": 1}, ())
    assert mixed.sources["trips"] == pytest.approx(np.mean(trips.started_at > "2024-04-05"), 0.05)
    assert mixed.lost_rides == pytest.approx(truth.lost_rides, rel=0.25)
    narrow, wide = (bw.replay(history, 5.5, elasticity=1).gain for history in (sound, mixed))
    assert wide.high - wide.low > narrow.high - narrow.low


def test_a_freeze_in_a_few_days_of_trips_is_unknown_time():
    trips, status, _ = shuttle(days=3)
    status.loc[status.time > MONDAY + pd.Timedelta(days=2), "num_bikes_available"] = 0
    history = bw.reconstruct(bw.calibrate(trips, status=status))
    assert history.lost_rides < 3  # The requests of a quarter of an hour, out of a day's 288.
    assert "No lost rides are counted in that time" in history.warnings[0]


def test_a_station_that_reads_empty_while_nobody_comes_is_closed(town):
    _, trips, status, rebuild = town
    during = trips.started_at.between("2024-04-08", "2024-04-12")
    there = (trips.start_station_id == 2) | (trips.end_station_id == 2)
    shut = status.day.between(8, 11) & (status.station_id == 2)
    readings = status.assign(num_bikes_available=status.num_bikes_available.mask(shut, 0))
    history = rebuild(trips[~(during & there)], readings)
    assert history.hours.lost[history.network.ids.index("2"), 7:11].sum() < 1


def test_an_uneven_lag_is_not_taken_for_staff(town):
    truth, _, status, rebuild = town
    late = status.time + pd.to_timedelta(10 * (status.station_id <= 4), "min")
    assert rebuild(status=status.assign(time=late)).brought.sum() == pytest.approx(
        truth.moves, 0.15
    )


@pytest.mark.parametrize(("days", "sources"), [(1, ["trips"]), (8, ["bikes", "trips"])])
@pytest.mark.slow
def test_ids_that_are_given_anew_still_show_the_lost_rides(town, days, sources):
    truth, trips, _, rebuild = town
    turn = trips.started_at.str[8:10].astype(int) // days
    history = rebuild(trips.assign(bike_id=trips.bike_id + 10_000 * turn))
    assert list(history.sources) == sources
    assert history.lost_rides == pytest.approx(truth.lost_rides, rel=0.25)
    assert "New bike ids" in history.warnings[0]


def test_a_patched_sample_has_each_ones_stock_in_its_own_quarters():
    random, where = np.random.default_rng(0), np.arange(2 * 96).reshape(2, 1, 96) % 7 < 3
    times = [np.sort(random.uniform(0, 96 * QUARTER, (2, 50))) for _ in range(2)]
    ours, theirs = (
        Jumps(np.arange(2).repeat(50), time.ravel(), random.integers(-5, 6, 100)) for time in times
    )
    both = ours.patched(theirs, where)
    for station, quarter in np.ndindex(2, 96):
        moment = (quarter + 0.5) * QUARTER
        found, wanted = (
            jumps.size[(jumps.station == station) & (jumps.time < moment)].sum()
            for jumps in (both, theirs if where[station, 0, quarter] else ours)
        )
        assert found == wanted


def test_days_that_were_left_out_cast_no_doubt_on_the_ids(town):
    history = bw.reconstruct(bw.calibrate(town[1], weekdays="mon"), walking=0)
    assert history.sources == {"bikes": 1}


def test_the_staffs_own_rows_are_the_crews_moves():
    trips, *_ = shuttle(days=3)
    van = MONDAY + pd.to_timedelta([30 * 60 + n for n in range(5)], "min")
    moves = {"started_at": van, "ended_at": van + pd.Timedelta(minutes=20)}
    moves |= {"start_station_id": "A", "end_station_id": "B", "member_casual": "Maintenance"}
    both = pd.concat([trips, pd.DataFrame(moves)])
    times = pd.date_range(MONDAY, periods=3 * 96, freq="15min")

    def stock(name, time):
        came = (both.end_station_id == name) & (both.ended_at <= time)
        return (
            200 + came.sum() - ((both.start_station_id == name) & (both.started_at <= time)).sum()
        )

    rows = [(time, name, stock(name, time)) for time in times for name in "AB"]
    status = pd.DataFrame(rows, columns=["time", "station_id", "num_bikes_available"])
    history = bw.reconstruct(bw.calibrate(both, status=status))
    assert history.rides.sum() == len(trips)
    assert (history.taken.tolist(), history.brought.tolist()) == ([5, 0], [0, 5])
    assert history.visits("B").tolist() == [5]
