"""The backward pass, against really adding a bike and playing again."""

import numpy as np
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.advice.worth import worth_in
from bikeshare_widgets.playback.interval import Values
from bikeshare_widgets.playback.loop import FARES, Draw, play
from bikeshare_widgets.playback.policy import Pricing
from tests.histories import town_month
from tests.playback.tapes import recorded


@pytest.mark.slow
@pytest.mark.parametrize("walking", [0, 0.55])
def test_a_bike_is_worth_the_fares_that_it_adds(walking):
    history = bw.reconstruct(town_month(walking=walking)[2], walking=walking)
    tape, policy, streets, sensitivity = recorded(history, range(8, 9))
    prices = np.random.default_rng(0).uniform(3, 7, (24 * 28, 24))
    # Without staff, whose trucks carry a bike on to other stations, the pass is exact.
    policy = policy._replace(
        pricing=Pricing.fixed(prices), docks=policy.docks + 1000, stops=policy.stops[:0]
    )

    def fares(more):
        stocked = policy._replace(first_stock=policy.first_stock + more)
        return play(tape, stocked, streets, 0 * sensitivity, Draw()).sums[..., FARES].sum()

    worth = worth_in(tape, policy, streets, 0 * sensitivity, Values(), memory=np.inf).more[0]
    real = [fares(one) - fares(0) for one in np.eye(24, dtype=np.int32)]
    assert np.count_nonzero(real) > 8
    assert worth == pytest.approx(real, abs=1e-3)
