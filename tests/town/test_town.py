"""The town judges the estimators, so its own truth is checked against its files."""

import numpy as np
import pandas as pd
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.tariffs.live import LiveTariff
from bikeshare_widgets.town import streets

TOWN = bw.CommuterTown(stations=16, seed=4)


@pytest.fixture(scope="module")
def month(tmp_path_factory):
    truth = TOWN.run()
    trips, stations, status = map(pd.read_csv, truth.export(tmp_path_factory.mktemp("town")))
    return truth, trips, stations, status


def test_the_truth_agrees_with_the_files(month):
    truth, trips, stations, status = month
    assert (truth.rides, truth.revenue) == (len(trips), 5 * len(trips))
    seen_empty = (status.num_bikes_available == 0).groupby(status.station_id).mean()
    assert seen_empty.to_numpy() == pytest.approx(truth.empty, abs=0.006)
    seen_full = (status.num_docks_available == 0).groupby(status.station_id).mean()
    assert seen_full.to_numpy() == pytest.approx(truth.full, abs=0.006)
    assert truth.turned_away[truth.full > 0].sum() == truth.turned_away_rides > 0
    docks = status.num_bikes_available + status.num_docks_available
    assert (docks.to_numpy().reshape(-1, 16) == stations.capacity.to_numpy()).all()
    assert status.num_docks_available.min() == 0


def test_a_bike_makes_one_ride_at_a_time_and_crews_move_some(month):
    truth, trips, *_ = month
    before = trips.groupby("bike_id").shift().dropna()
    after = trips.loc[before.index]
    assert (after.started_at >= before.ended_at).all()
    assert (
        0.5 * truth.moves < (after.start_station_id != before.end_station_id).sum() <= truth.moves
    )


def test_demand_falls_in_a_straight_line_with_the_price(month):
    customers = month[0].rides + month[0].lost_rides
    for price, share in [(7.5, 0.5), (2.5, 1.5)]:
        other = TOWN.run(price)
        assert other.rides + other.lost_rides == pytest.approx(share * customers, rel=0.03)


def test_a_tariff_is_charged_by_the_time_of_the_start(tmp_path):
    truth = TOWN.run(bw.Tariff(np.tile([[6, 4], [3, 3]], (16, 1, 1)), [6, 12]), days=7)
    starts = pd.to_datetime(pd.read_csv(truth.export(tmp_path).trips).started_at).dt
    fares = np.where(starts.weekday >= 5, 3, np.where(starts.hour.between(6, 11), 6, 4))
    assert truth.revenue == fares.sum()


@pytest.mark.parametrize(
    ("options", "share"),
    [({"elasticity": 0.5}, 0.8), ({"elasticity": 2, "curved": True}, np.exp(-0.8))],
)
def test_demand_follows_the_elasticity_and_the_curve(options, share):
    before, after = map(bw.CommuterTown(stations=16, seed=4, **options).run, (5, 7))
    customers = before.rides + before.lost_rides
    assert after.rides + after.lost_rides == pytest.approx(share * customers, rel=0.03)


def test_members_ignore_the_price_and_the_others_pay_by_the_minute(tmp_path):
    fares = {"casual": "1+0.20/min", "member": "0"}
    town, counts = bw.CommuterTown("well-run", stations=16, seed=4, fares=fares), []
    for fee in (1, 3):
        truth = town.run(fee)
        trips = pd.read_csv(truth.export(tmp_path).trips, parse_dates=["started_at", "ended_at"])
        minutes = np.ceil((trips.ended_at - trips.started_at).dt.total_seconds() / 60)
        paid = (fee + 0.2 * minutes)[trips.member_casual == "casual"]
        assert truth.revenue == pytest.approx(paid.sum(), rel=0.02)
        counts.append(trips.member_casual.value_counts())
    assert counts[1].member == pytest.approx(counts[0].member, rel=0.03)
    assert counts[1].casual < 0.6 * counts[0].casual


def test_walkers_are_the_same_customers_and_are_not_lost(month):
    truth = bw.CommuterTown(stations=16, seed=4, walking=0.5).run()
    assert truth.rides + truth.lost_rides == month[0].rides + month[0].lost_rides
    assert truth.lost_rides < month[0].lost_rides
    assert truth.walked_rides > 0 == month[0].walked_rides


def by_stock(town, take, leave):
    """Return a live tariff with one pair of curves for every station and hour."""
    shape = 48, len(town.ids), 1
    return LiveTariff(np.tile(take, shape) * 1.0, np.tile(leave, shape) * 1.0, town.ids)


def test_live_prices_that_never_change_are_one_price():
    town = bw.CommuterTown(stations=16, seed=4, walking=0.5)
    live, fixed = town.run(by_stock(town, [1.5], [-0.5])), town.run(6)
    assert (live.revenue, live.rides, len(live.posted)) == (fixed.revenue, fixed.rides, 16)
    assert fixed.posted is None


def test_a_ride_pays_what_the_log_shows_as_it_starts_within_0_and_the_cap(tmp_path):
    town = bw.CommuterTown(stations=16, seed=4, walking=0.5, fares="2, max 2.5", paying="casual")
    curve = np.linspace(1.5, -1.5, 13)
    tariff = by_stock(town, curve, -curve)
    tariff = LiveTariff(
        tariff.take * (np.arange(48) % 5 > 0)[:, None, None], tariff.leave, town.ids
    )
    truth = town.run(tariff, days=7)
    files = truth.export(tmp_path)
    log = pd.read_csv(tmp_path / "posted.csv", parse_dates=["time"])
    trips = pd.read_csv(files.trips, parse_dates=["started_at"]).query("member_casual == 'casual'")

    def posted(rows, time, station):
        found = pd.merge_asof(
            rows, log, left_on=time, right_on="time", left_by=station, right_by="station_id"
        )
        return found["take"].to_numpy(), found["leave"].to_numpy()

    fares = 2 + posted(trips, "started_at", "start_station_id")[0]
    fares += posted(trips, "started_at", "end_station_id")[1]
    assert fares.min() < 0 and fares.max() > 2.5
    assert truth.revenue == pytest.approx(fares.clip(0, 2.5).sum())
    for time, rows in list(pd.read_csv(files.status, parse_dates=["time"]).groupby("time"))[::13]:
        board = tariff.at(time.to_pydatetime(), rows.num_bikes_available)
        assert np.array_equal(posted(rows, "time", "station_id"), board)


def test_only_walkers_end_at_a_cheaper_station(tmp_path):
    shares = []
    for walking in (0, 0.6):
        town = bw.CommuterTown("well-run", stations=16, seed=4, walking=walking, elasticity=0.2)
        leave = np.zeros((48, 16, 1))
        leave[:, 0] = 5
        ends = (
            pd.read_csv(town.run(prices).export(tmp_path).trips).end_station_id
            for prices in (LiveTariff(0 * leave, leave, town.ids), None)
        )
        dear, usual = ((end == 1).sum() for end in ends)
        shares.append(dear / usual)
    assert shares[0] == pytest.approx(1 - 0.2, abs=0.05)
    assert shares[1] < shares[0] - 0.1


def test_a_month_is_the_same_compiled_and_uncompiled(monkeypatch):
    town = bw.CommuterTown(stations=8, seed=3, walking=0.5)
    tariff = by_stock(town, [1, 0.5, 0, 0, -0.5], [-1, -0.5, 0, 0, 0.5])
    monkeypatch.setattr(streets._run, "work_left", 0)
    fast = town.run(tariff)._lived[2]
    monkeypatch.setattr(streets._run, "_compiled", streets._run.uncompiled)
    slow = town.run(tariff)._lived[2]
    assert all(map(np.array_equal, fast, slow))


@pytest.mark.slow
def test_the_example_says_that_it_is_made_up():
    calibration = bw.calibrate("commuter-town")
    assert calibration.trips_used == bw.CommuterTown(walking=0.4).run().rides
    for result in (bw.example("commuter-town"), calibration, bw.reconstruct(calibration)):
        assert "made up" in str(result.report())
