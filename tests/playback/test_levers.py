"""One replay judges every lever: against the recorded trips, and against a town's truth."""

import numpy as np
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.base.progress import Monitor
from bikeshare_widgets.playback.comparison import Setting, compare
from bikeshare_widgets.playback.folds import LeftOut
from bikeshare_widgets.playback.loop import MOVED, RIDES, TURNED_AWAY, Draw, play
from bikeshare_widgets.playback.policy import Reprice, pricing_of
from tests.histories import town_history, town_month
from tests.playback.tapes import recorded


def changed_by(lever):
    return compare(Setting.of(town_history(), (1, 1.001)), lever, None, Monitor())


@pytest.mark.parametrize("source", ["status", "bikes", "trips"])
def test_as_operated_a_tape_from_mid_month_carries_its_recorded_rides_and_no_other(source):
    history = town_history(source=source)
    trips, choices = (
        history.calibration.trips,
        play(*recorded(history, range(9, 17)), Draw(7)).choices,
    )
    days = (trips.starts - np.datetime64("2024-04-01")) // np.timedelta64(1, "D")
    rode, wanted = choices[choices["origin"] >= 0], (days >= 9) & (days < 17)
    assert np.array_equal(rode["origin"], trips.origins[wanted])
    docked = np.where(rode["was_sent_on"], rode["overflow"], rode["destination"])
    ended = trips.starts[wanted] < np.datetime64("2024-04-17T20:00")
    assert np.array_equal(docked[ended], trips.destinations[wanted][ended])


def test_as_operated_full_stations_turn_away_as_many_as_they_did():
    sums = play(*recorded(town_history()), Draw()).sums
    assert sums[..., TURNED_AWAY].sum() == pytest.approx(town_month()[1].turned_away_rides, rel=0.2)


def test_without_docks_every_rider_is_turned_away_and_no_crew_can_deliver():
    tape, policy, *rest = recorded(town_history())
    sums = play(tape, policy._replace(docks=0 * policy.docks), *rest, Draw()).sums.sum(axis=(0, 1))
    assert sums[TURNED_AWAY] == pytest.approx(sums[RIDES], abs=20)  # A few are still on their way.
    assert sums[MOVED] == 0


def test_with_endless_bikes_and_docks_nobody_is_let_down():
    def endless(policy):
        stock = policy.first_stock + 5000
        return policy._replace(
            docks=policy.docks + 20_000, first_stock=stock, stops=policy.stops[:0]
        )

    changes, truth = changed_by(endless).changes(), town_month()[1]
    assert changes.of(RIDES).low < truth.lost_rides < changes.of(RIDES).high
    assert changes.of(TURNED_AWAY).mean == pytest.approx(-truth.turned_away_rides, rel=0.25)


def test_a_lever_that_is_no_price_gets_a_placebo_and_an_interval():
    comparison = changed_by(lambda policy: policy._replace(docks=policy.docks // 3 * 2))
    more = comparison.changes().of(TURNED_AWAY)
    assert comparison.likeliest.score.swapped > 0.01
    assert 0 < more.low < 0.85 * more.mean


def test_a_fold_is_replayed_under_its_own_lever_and_other_days_as_they_were():
    history = town_history()
    tape, policy, *rest = recorded(history)
    closed = Reprice(pricing_of(history.rebuilt, bw.Prices.uniform(10.01)))
    lever = LeftOut([range(3, 10), range(10, 17)], [lambda same: same, closed])
    before, after = (
        play(tape, each, *rest, Draw()).sums[..., RIDES].sum(axis=1)
        for each in (policy, lever(policy))
    )
    assert after[:10].tolist() == before[:10].tolist()
    assert not after[10:17].any()
    assert after[17:].all()
