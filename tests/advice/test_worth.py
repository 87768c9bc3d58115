"""The backward pass, against really adding a bike and playing again."""

import numpy as np
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.advice.playing import FARES, Market, Racks, play
from bikeshare_widgets.advice.tape import EVENT, NUDGE, VISITS, Room, record_tape
from bikeshare_widgets.advice.worth import Outlook, worth_in
from tests.histories import town_month


@pytest.mark.parametrize("walking", [0, 0.55])
def test_a_bike_is_worth_the_fares_that_it_adds(walking):
    history = bw.reconstruct(town_month(walking=walking)[2], walking=walking)
    rebuilt, racks = history.rebuilt, Racks.of(history.network, history.rebuilt)
    room, random = Room(0, history.belief, 1), np.random.default_rng(0)
    tape = record_tape(rebuilt, rebuilt.stock(), range(8, 9), room, random)
    # Without staff, whose trucks carry a bike on to other stations, the pass is exact.
    stays = ~np.isin(tape.events["kind"], [NUDGE, VISITS])
    hours = np.append(0, stays.cumsum())[tape.hours]
    tape = tape._replace(events=tape.events[stays].astype(EVENT), hours=hours)
    racks = racks._replace(docks=racks.docks + 1000)
    prices, nothing = random.uniform(3, 7, (24, 24)), np.zeros(len(tape.models), np.float32)
    market = Market(prices, 0 * prices, nothing, nothing)

    played = play(tape, racks, market, 1)
    worth = worth_in(tape, racks, market, played, Outlook(0, 0, 1, 1)).more[0]
    added = [
        play(tape._replace(first_stock=tape.first_stock + one), racks, market, 1).sums[..., FARES]
        for one in np.eye(24, dtype=np.int32)
    ]
    real = np.sum(added, axis=(1, 2)) - played.sums[..., FARES].sum()
    assert np.count_nonzero(real) > 8
    assert worth == pytest.approx(real, abs=1e-3)
