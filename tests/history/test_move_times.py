"""The drawn times of two moves, against the odds of every pair of times that they could have."""

from itertools import product

import numpy as np
import pytest

from bikeshare_widgets.history.crews import Reaction
from bikeshare_widgets.history.move_times import (
    BROUGHT,
    TAKEN,
    Moves,
    Weights,
    sweep,
)

# One bike comes at event 2 and is taken by staff. Another is brought, and leaves at event 6.
STEPS = np.int8([0, 0, 1, 0, 0, 0, -1, 0, 0])
MOVES = Moves(*np.int64([[TAKEN, BROUGHT], [2, 5], [7, 1], [2, 5], [9, 9]]))
EAGERNESS = np.float32([[4, 1, 0.2], [0.1, 0.5, 3]])
WEIGHTS = Weights(
    picks=np.zeros(9, np.float32),
    expected=np.float32([0, 0.5, 0.2, 1.5, 0.1, 0.8, 0.3, 1, 0]),
    chances=np.float32([0, 0.1, 0.3, 0.2, 0.1, 0.2, 0.3, 0.1, 0]),
    eagerness=EAGERNESS,
    visits=EAGERNESS.sum(axis=0),
    widths=np.ones(2, np.float32),
)


def state_of(taken, brought):
    batches = np.zeros((2, len(STEPS)), np.int16)
    batches[TAKEN, taken] = batches[BROUGHT, brought] = 1
    return np.cumsum(STEPS + batches[BROUGHT] - batches[TAKEN]).astype(np.int16), batches


def odds_of(taken, brought):
    after, batches = state_of(taken, brought)
    before = after + batches[TAKEN] - batches[BROUGHT]
    rates = WEIGHTS.chances * EAGERNESS[:, before]
    crews = np.exp(-rates.sum()) * rates[batches > 0].prod()
    # A visit comes at any moment of its stretch, and nobody left while a bike was there.
    moments = (np.arange(200)[:, None] + 0.5) / 200
    stocked = moments * (before > 0) + (1 - moments) * (after > 0)
    return crews * np.exp(-WEIGHTS.expected * stocked).mean(axis=0).prod()


def test_each_pair_of_times_is_drawn_as_often_as_it_should_be():
    expected, drawn = np.zeros((2, 9, 9))
    for slots in product(range(2, 8), range(1, 6)):
        expected[slots] = odds_of(*slots)
    moves, random = MOVES._replace(slot=MOVES.slot.copy()), np.random.default_rng(1)
    levels, batches = state_of(*moves.slot)
    for _ in range(20_000):
        sweep(moves, levels, batches, WEIGHTS, 0.3, random)
        drawn[tuple(moves.slot)] += 1
    assert drawn / drawn.sum() == pytest.approx(expected / expected.sum(), abs=0.008)


def test_crews_who_bring_bikes_only_to_empty_stations_are_found_out():
    stock = np.tile(np.arange(16, dtype=np.int16), 500)
    visited = np.array([stock < 2, np.arange(len(stock)) % 7 == 0])
    chances = np.full(len(stock), 0.1, np.float32)
    reaction = Reaction(np.array([0, len(stock)]), stock, docks=np.array([15]))
    eagerness, _ = reaction.fit(stock, visited, chances)
    assert eagerness == pytest.approx(np.array([[8] + [0] * 7, [1] * 8]), abs=0.2)
