"""Did it work? Two stations with bikes to spare, whose price changes after two of four weeks."""

from functools import cache

import numpy as np
import pytest

import bikeshare_widgets as bw
from tests.histories import shuttle

SINCE = "2024-04-15"


@cache
def advised(price, staying, elasticity=1, **options):
    """Advise on trips of which only a share of the paying ones stayed, once the price changed."""
    trips = shuttle(28, per_hour=12)[0]
    leave = (trips.started_at >= SINCE) & (trips.member_casual == "casual")
    leave &= np.random.default_rng(0).random(len(trips)) > staying
    city = bw.calibrate(trips[~leave], bikes=1000)
    history = bw.reconstruct(city, paying="casual", walking=0, charged={SINCE: price})
    return bw.advise(history, elasticity=elasticity, **options)


def words(advice):
    return " ".join(str(advice.report()).split())


@pytest.mark.slow
def test_what_happened_comes_before_the_estimate():
    advice = advised(7.5, 0.5)
    text = words(advice)
    assert text.index("From 15 April 2024, a day's fares") < text.index("A replay estimates")
    before, after = (float(n) for n in advice.hindsight.parts[0].rows[1][1:3])
    assert (before, after) == pytest.approx((144, 72), rel=0.1)
    assert advice.earned.low < 1.5 * 0.5 - 1 < advice.earned.high
    assert "contradict" not in text


@pytest.mark.slow
@pytest.mark.parametrize("staying", [1, 0.1])
def test_trips_that_contradict_the_replay_are_the_first_warning(staying):
    advice = advised(7.5, staying)
    assert advice.warnings[0].startswith("The trips contradict the replay")
    assert advice.report().parts[0].sentence == advice.warnings[0]


@pytest.mark.slow
def test_where_the_old_price_beats_todays_the_advice_is_to_go_back():
    advice = advised(7.5, 0.5, step=2)  # The step leaves the learner only 4 and 6.
    assert advice.summary.startswith("Go back to the earlier prices")
    assert (advice.tariff.values == 5).all()


@pytest.mark.slow
def test_a_rise_earns_nothing_from_rides_at_their_cap():
    trips, status, _ = shuttle()  # Every ride begins its tenth minute, and so costs 3.
    capped, free = (
        bw.advise(bw.reconstruct(bw.calibrate(trips, status=status, fares=fare)), elasticity=0.5)
        for fare in ("1+0.20/min, max 3", "1+0.20/min")
    )
    assert not capped.recommended
    assert "a general rise" not in words(capped)
    assert free.gain.mean == pytest.approx(1.25 * 0.875 - 1, abs=0.01)


@pytest.mark.slow
def test_no_zone_is_made_that_gains_nothing():
    trips, status, _ = shuttle()
    history = bw.reconstruct(bw.calibrate(trips, status=status))
    assert set(bw.advise(history, elasticity=0.5, zones=2).zones) == {"A"}
