"""The hidden chain against a sum over every path that a tiny station's stock could take."""

from itertools import product

import numpy as np
import pytest

from bikeshare_widgets.history.hidden_stock import (
    Habits,
    Stretches,
    backward_sample,
    forward_filter,
)

DOCKS = 3
HABITS = Habits(np.float32([4, 1, 1, 3]), np.float32([0, 0.3, 0.5, 0.2]))
FIRST = HABITS.aims + 0.5 / (DOCKS + 1)
LEAVING = np.float32([0.2, 2.5, 0.3, 0.1, 0.4, 1.0, 0])
COMING = np.float32([0.1, 0.2, 0.3, 2.0, 1.5, 0.2, 0])
DAYS = np.float32([0.02, 0.1, 0.05, 0.1, 0.03, 0.04, 0])
STRETCHES = Stretches.of(np.int8([0, -1, 1, 1, 0, -1, 0]), DAYS, LEAVING, COMING)


def odds_of(stretch, before, after):
    """Return the odds of a change of stock, against a quiet stretch at a half-full station."""
    blocked = {0: LEAVING[stretch], DOCKS: COMING[stretch]}.get(before, 0)
    visit = HABITS.eagerness[before] / (1 / DAYS[stretch] + HABITS.eagerness.max())
    until_the_visit = np.exp(blocked * (np.arange(200) + 0.5) / 200).mean()
    stays = (1 - visit) * np.exp(blocked) if after == before else 0
    return stays + visit * until_the_visit * HABITS.aims[after]


@pytest.fixture(scope="module")
def paths():
    """Each possible stock at the end of each stretch, with its odds."""
    count, levels = len(STRETCHES.steps) - 1, range(DOCKS + 1)
    table = [[[odds_of(n, a, b) for b in levels] for a in levels] for n in range(count)]
    found = {}
    for first, *ends in product(levels, repeat=count + 1):
        starts = [first, *(np.add(ends, STRETCHES.steps[1:]))]
        if min(starts) >= 0 and max(starts) <= DOCKS:
            odds = FIRST[first] * np.prod([table[n][starts[n]][ends[n]] for n in range(count)])
            found[tuple(ends)] = found.get(tuple(ends), 0) + odds
    return np.array(list(found)), np.array(list(found.values()))


def test_the_likelihood_is_the_sum_over_all_paths(paths):
    likelihood = np.exp(forward_filter(STRETCHES, HABITS).log_likelihood)
    assert likelihood == pytest.approx(paths[1].sum(), rel=0.01)


@pytest.mark.parametrize("stock", [0, DOCKS])
def test_drawn_paths_are_empty_and_full_as_often_as_they_should_be(paths, stock):
    filtered, random = forward_filter(STRETCHES, HABITS), np.random.default_rng(1)
    drawn = np.zeros((2, 4000, len(STRETCHES.steps)), np.int16)
    for levels, sizes in zip(*drawn, strict=True):
        backward_sample(STRETCHES, HABITS, filtered, levels, sizes, random)
    expected = np.average(paths[0] == stock, axis=0, weights=paths[1])
    assert (drawn[0, :, :-1] == stock).mean(axis=0) == pytest.approx(expected, abs=0.025)
