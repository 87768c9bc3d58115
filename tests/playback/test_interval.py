"""The interval's share for chance, against draws whose true sum is known."""

import numpy as np
import pytest

from bikeshare_widgets.playback.interval import between_weeks


@pytest.mark.parametrize("days", [14, 28])
@pytest.mark.parametrize("weekly", [0, 1, 5])
@pytest.mark.parametrize("choices", [1, 2])
def test_the_best_of_some_choices_is_covered_nineteen_times_in_twenty(days, weekly, choices):
    random, shape = np.random.default_rng(days + weekly), (1000, choices)
    draws = weekly * random.normal(size=(*shape, days // 7)).repeat(7, axis=2)
    draws += random.normal(size=(*shape, days))
    picked = draws[np.arange(len(draws)), draws.sum(axis=2).argmax(axis=1)]
    widths = [between_weeks(row - row.mean(), np.arange(days), choices) for row in picked]
    assert np.mean(abs(picked.sum(axis=1)) <= widths) > 0.95 - 2 * np.sqrt(0.95 * 0.05 / 1000)
