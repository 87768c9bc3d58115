"""Each station's drawn traits, against stations whose crews are known, and against the prior."""

import numpy as np
import pytest
from scipy.stats import lognorm

from bikeshare_widgets.history.hidden_stock import Stretches
from bikeshare_widgets.history.service import Service

DOCKS, LEAVING, COMING = 20, 40, 20  # The last two in a day.


def station(refills_a_day, random, days=30):
    """Play a station that loses bikes, and that crews half fill when it has two or fewer."""
    stock, steps, times, now = DOCKS // 2, [0], [0.0], 0.0
    rates = np.array([LEAVING, COMING, refills_a_day])
    while now < days:
        now += random.exponential(1 / rates.sum())
        step = random.choice((-1, 1, 0), p=rates / rates.sum())
        if step == 0 and stock <= 2:
            stock = DOCKS // 2
        elif step != 0 and 0 <= stock + step <= DOCKS:
            stock += step
            steps.append(step)
            times.append(now)
    lengths = np.diff(times, append=times[-1]).astype(np.float32)
    return Stretches.of(np.int8(steps), lengths, LEAVING * lengths, COMING * lengths)


def drawn_traits(stations, rounds, random, assumed=False):
    service = Service(np.full(len(stations), DOCKS), np.full(len(stations), assumed), aim=0.5)
    drawn = []
    for _ in range(rounds):
        list(service.redraw(stations, random))
        drawn.append(service.traits.copy())
    return np.array(drawn[rounds // 2 :])


@pytest.mark.slow
def test_a_station_that_waits_is_told_from_one_that_is_refilled_at_once():
    random, paces = np.random.default_rng(1), np.repeat([0.8, 12], 4)
    drawn = drawn_traits([station(pace, random) for pace in paces], 60, random)
    assert np.log(drawn[..., 0]).mean(axis=0) == pytest.approx(np.log(paces), abs=0.5)
    assert (drawn[..., -1] == DOCKS).all()


@pytest.mark.slow
def test_without_evidence_the_traits_follow_their_priors():
    nothing = Stretches.of(np.zeros(2, np.int8), *np.zeros((3, 2), np.float32))
    drawn = drawn_traits([nothing] * 20, 800, np.random.default_rng(1), assumed=True)
    _, counts = np.unique(drawn[..., 0], return_counts=True)
    assert counts / counts.sum() == pytest.approx([0.2] * 5, abs=0.04)
    shares = (0.1, 0.5, 0.9)
    expected = lognorm(0.4, scale=DOCKS).ppf(shares)
    assert np.quantile(drawn[..., -1], shares) == pytest.approx(expected, rel=0.1)
