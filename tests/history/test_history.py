"""Histories against a town's known truth, and against a city that can be followed by hand."""

import pickle
from threading import Event

import numpy as np
import pandas as pd
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.history import reconstruct
from tests.histories import MONDAY, shuttle, town_history, town_month
from tests.trip_files import lyft_trips

DAY = pd.Timedelta(days=1)
GOALS = {"status": (0.25, 0.95), "bikes": (0.4, 0.7), "trips": (0.4, 0.7)}


@pytest.fixture(scope="module")
def short_of_bikes():
    return shuttle(first_stock=(3, 3))


@pytest.mark.slow
@pytest.mark.parametrize("source", GOALS)
@pytest.mark.parametrize(
    "kind", ["crowded", *(pytest.param(k, marks=pytest.mark.slow) for k in ("quiet", "well-run"))]
)
def test_lost_rides_and_empty_time_match_the_towns_truth(kind, source):
    _, truth, city = town_month(kind)
    if source == "trips":
        history = bw.reconstruct(city, source=source, walking=0)
    else:
        history = town_history(kind, source)
    share, correlation = GOALS[source]
    assert history.lost_share == pytest.approx(truth.lost_share, rel=share, abs=0.02)
    assert np.corrcoef(history.empty, truth.empty)[0, 1] >= correlation


@pytest.mark.slow
def test_trips_alone_find_the_empty_stations_where_crews_seldom_let_one_run_out():
    _, truth, city = town_month("well-run", stations=40, groups=False, seed=21)
    history = bw.reconstruct(city, source="trips", walking=0)
    assert np.corrcoef(history.empty, truth.empty)[0, 1] >= GOALS["trips"][1]


@pytest.mark.parametrize("source", ["status", "bikes"])
def test_the_staffs_moves_are_found(source):
    assert town_history(source=source).brought.sum() == pytest.approx(
        town_month()[1].moves, rel=0.15
    )


@pytest.mark.slow
def test_docks_that_no_file_gives_are_found_from_trips_alone(tmp_path):
    town, truth = town_month("well-run")[:2]
    history = bw.reconstruct(bw.calibrate(truth.export(tmp_path).trips), source="trips", walking=0)
    assert np.median(history.rebuilt.docks) == pytest.approx(np.median(town.plan.docks), rel=0.2)
    assert history.lost_share == pytest.approx(truth.lost_share, rel=0.4)


@pytest.mark.slow
def test_some_trips_without_a_bike_id_do_not_hide_the_lost_rides(tmp_path):
    truth = town_month()[1]
    files = truth.export(tmp_path)
    trips = pd.read_csv(files.trips)
    trips["bike_id"] = trips.bike_id.where(trips.index % 10 > 0)
    history = bw.reconstruct(bw.calibrate(trips, stations=files.stations))
    assert history.lost_share == pytest.approx(truth.lost_share, rel=0.4)
    assert any("have no bike id" in warning for warning in history.warnings)


@pytest.mark.slow
@pytest.mark.parametrize("ids", ["true", "shuffled", "one for each ride"])
def test_ids_that_do_not_stay_with_the_bikes_are_named(tmp_path, ids):
    town = town_month()[0]
    trips = pd.read_csv(town.run(days=4).export(tmp_path).trips)
    columns = {"shuffled": trips.bike_id.sort_values().to_numpy(), "one for each ride": trips.index}
    city = bw.calibrate(trips.assign(bike_id=columns.get(ids, trips.bike_id)), bikes=town.bikes)
    named = any("may not stay with the bikes" in line for line in bw.reconstruct(city).warnings)
    assert named == (ids != "true")


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_bike_ids_show_no_staff_where_no_bike_was_moved():
    # One bike goes to and fro, and stands at each station for 45% of the time.
    starts = MONDAY + pd.to_timedelta(20 * np.arange(216) + 5, "min")
    trips = {"started_at": starts, "ended_at": starts + pd.Timedelta(minutes=2), "bike_id": 7}
    trips |= {"start_station_id": ["A", "B"] * 108, "end_station_id": ["B", "A"] * 108}
    history = bw.reconstruct(bw.calibrate(pd.DataFrame(trips)), source="bikes")
    assert history.brought.sum() + history.taken.sum() < 0.5
    assert history.empty == pytest.approx([0.55, 0.55], abs=0.04)


@pytest.mark.slow
def test_a_holiday_does_not_make_the_commuters_stations_look_empty(tmp_path):
    files = town_month("well-run")[1].export(tmp_path)
    trips = pd.read_csv(files.trips, parse_dates=["started_at", "ended_at"]).drop(columns="bike_id")
    # The Monday of the second week lives as the Sunday before it did.
    day = (trips.started_at - MONDAY).dt.days
    holiday = trips[day == 6].drop(columns="ride_id")
    holiday[["started_at", "ended_at"]] += DAY
    city = bw.calibrate(
        pd.concat([trips[day != 7].drop(columns="ride_id"), holiday]), stations=files.stations
    )
    hours = bw.reconstruct(city).hours
    assert hours.lost[:, 7].sum() < 0.06 * hours.rides[:, 7].sum()


@pytest.mark.slow
def test_the_best_evidence_is_used_and_trips_alone_are_called_rough(tmp_path):
    assert town_history().source == "status"
    files = town_month()[0].run(days=3).export(tmp_path)
    assert bw.reconstruct(bw.calibrate(files.trips)).source == "bikes"
    alone = bw.reconstruct(bw.calibrate(lyft_trips()))
    assert alone.source == "trips"
    assert "rough" in alone.evidence
    assert "record" in alone.evidence


@pytest.mark.slow
def test_the_stock_passes_through_every_reading(short_of_bikes):
    trips, status, lost = short_of_bikes
    history = bw.reconstruct(bw.calibrate(trips, status=status))
    readings = status[status.station_id == "A"].set_index("time").num_bikes_available[8:-8]
    assert (history.stock("A").reindex(readings.index, method="ffill") == readings).all()
    assert history.visits("A").empty
    assert history.lost == pytest.approx(lost, rel=0.2)
    spells = history.spells("A")
    assert (spells.end - spells.start).sum() / (15 * DAY) == pytest.approx(
        history.empty[0], rel=0.02
    )


def test_a_delivery_is_found_between_two_readings():
    trips, status, _ = shuttle(days=3)
    status.loc[
        (status.station_id == "B") & (status.time > MONDAY + DAY), "num_bikes_available"
    ] += 7
    [(time, bikes)] = bw.reconstruct(bw.calibrate(trips, status=status)).visits("B").items()
    assert bikes == 7
    assert pd.Timedelta(0) < time - (MONDAY + DAY) <= pd.Timedelta(minutes=15)


def test_an_outage_is_unknown_time(short_of_bikes):
    trips, status, _ = short_of_bikes
    whole = bw.reconstruct(bw.calibrate(trips, status=status))
    out = status.time.between(MONDAY + 3 * DAY, MONDAY + 8 * DAY)
    history = bw.reconstruct(bw.calibrate(trips, status=status[~out]))
    assert np.isnan(history.stock("A")[MONDAY + 4 * DAY : MONDAY + 7 * DAY]).all()
    assert history.to_frame().known_hours.to_numpy() == pytest.approx(240, abs=1)
    assert history.lost_share == pytest.approx(whole.lost_share, rel=0.2)
    assert any("no readings" in warning for warning in history.warnings)


def test_a_closed_station_is_not_empty():
    def closed(time):
        return MONDAY + DAY <= time < MONDAY + 1.5 * DAY

    trips, status, _ = shuttle(days=4, closed=closed)
    status.loc[~status.is_renting, "num_bikes_available"] = 0
    history = bw.reconstruct(bw.calibrate(trips, status=status))
    assert history.empty[0] == 0
    assert history.lost_rides < 1


def test_readings_that_come_only_on_a_change_give_the_same_history(short_of_bikes):
    trips, status, _ = short_of_bikes
    whole = bw.reconstruct(bw.calibrate(trips, status=status))
    changed = status.groupby("station_id").num_bikes_available.diff() != 0
    history = bw.reconstruct(bw.calibrate(trips, status=status[changed]))
    assert history.empty == pytest.approx(whole.empty, rel=0.1)


@pytest.mark.slow
def test_a_station_that_opens_late_loses_no_rides_before():
    trips = lyft_trips(6000)
    there = (trips.start_station_id == "2") | (trips.end_station_id == "2")
    history = bw.reconstruct(bw.calibrate(trips[~there | (trips.started_at > MONDAY + 14 * DAY)]))
    assert np.isnan(history.stock("Market")[: MONDAY + 13 * DAY]).all()
    assert history.to_frame().known_hours["2"] == pytest.approx(14 * 24, abs=12)


def test_a_dropped_ride_still_moved_its_bike():
    starts = (
        MONDAY + pd.to_timedelta(np.arange(200), "h") + pd.to_timedelta(np.arange(200) % 7 + 1, "s")
    )
    seconds = np.where(np.arange(200) % 5 == 2, 30, 600)
    trips = pd.DataFrame(
        {
            "started_at": starts,
            "ended_at": starts + pd.to_timedelta(seconds, "s"),
            "start_station_id": ["A", "B"] * 100,
            "end_station_id": ["B", "A"] * 100,
            "bike_id": 1,
        }
    )
    calibration = bw.calibrate(trips)
    assert calibration.dropped["too_short_or_long"] == 40
    history = bw.reconstruct(calibration)
    assert history.brought.sum() + history.taken.sum() <= 2  # The bike's first and last.


def test_rider_types_are_counted_and_chosen_in_any_case(short_of_bikes):
    trips, status, _ = short_of_bikes
    calibration = bw.calibrate(trips, status=status)
    history = bw.reconstruct(calibration, paying="CASUAL")
    assert history.paying == ("casual",)
    assert history.rider_shares == pytest.approx(
        trips.member_casual.value_counts(normalize=True).to_dict()
    )
    with pytest.raises(bw.InputError, match='type "tourist"'):
        bw.reconstruct(calibration, paying=["tourist"])


@pytest.mark.slow
def test_times_that_are_too_coarse_are_named():
    trips = lyft_trips()
    trips["seconds"] = (trips.ended_at - trips.started_at).dt.total_seconds()
    trips["started_at"] = trips.started_at.dt.floor("h")
    history = bw.reconstruct(
        bw.calibrate(trips.drop(columns="ended_at"), columns={"seconds": "seconds"})
    )
    assert any("too coarse" in warning for warning in history.warnings)
    assert "too coarse" in bw.advise(history).summary


@pytest.mark.slow
def test_the_same_seed_gives_the_same_history_which_can_be_pickled():
    calibration = bw.calibrate(lyft_trips())
    first, again, other = (bw.reconstruct(calibration, seed=seed) for seed in (3, 3, 4))
    assert pickle.loads(pickle.dumps(first)).lost_rides == again.lost_rides != other.lost_rides


def test_progress_rises_to_one_and_cancelling_stops():
    calibration, shares, cancel = bw.calibrate(lyft_trips()), [], Event()
    bw.reconstruct(calibration, progress=shares.append)
    assert shares == sorted(shares)
    assert shares[-1] == 1
    with pytest.raises(bw.Cancelled):
        bw.reconstruct(
            calibration, progress=lambda done: done > 0.2 and cancel.set(), cancel=cancel
        )


def test_bad_input_is_named(monkeypatch):
    calibration = bw.calibrate(lyft_trips())
    for options, words in [
        ({"source": "status"}, "no status readings"),
        ({"source": "bikes"}, "no bike ids"),
        ({"source": "luck"}, "'luck'"),
        ({"paying": "casual"}, "no column of rider types"),
    ]:
        with pytest.raises(bw.InputError, match=words):
            bw.reconstruct(calibration, **options)
    with pytest.raises(bw.InputError, match="calibrate"):
        bw.reconstruct(calibration.network)
    monkeypatch.setattr(reconstruct, "MAX_STATION_DAYS", 100)
    with pytest.raises(bw.InputError, match="28 days at 6 stations"):
        bw.reconstruct(calibration)
