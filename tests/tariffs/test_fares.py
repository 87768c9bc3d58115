import numpy as np
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.tariffs.fares import Fare
from bikeshare_widgets.tariffs.riders import Elasticity, Walking


@pytest.mark.parametrize(
    ("text", "fares"),
    [
        ("free", [0, 0, 0, 0]),
        ("€2,50", [2.5, 2.5, 2.5, 2.5]),
        ("1+0.20/min", [3, 7, 7.2, 20]),
        ("$1 + $0.20 per minute after 30", [1, 1, 1.2, 14]),
        ("1.5/30min", [1.5, 1.5, 3, 6]),
        ("9 + 4 after 30 + 7/30min after 60", [9, 9, 13, 27]),
        ("1 + 0.5/min, max 12", [6, 12, 12, 12]),
        ("$1 + 15¢/min", [2.5, 5.5, 5.65, 15.25]),
        ("£1 + 15p per minute", [2.5, 5.5, 5.65, 15.25]),
        ("1€50 + 12,5 ct/min", [2.75, 5.25, 5.375, 13.375]),
        ("1.1250", [1.125] * 4),
        ("1 + 2 after 0 + 0.1/min after 30", [3, 3, 3.1, 9.5]),
        ("1 + 0.5/min, max 12/30min", [6, 12, 12.5, 38.5]),
        ("1 + 0.5/min, max 12 per day", [6, 12, 12, 12]),
    ],
)
def test_a_fare_is_charged_for_each_minute_or_block_begun(text, fares):
    fare = Fare.read(text)
    assert fare.of(np.array([10, 30, 30.5, 95])) == pytest.approx(fares)
    assert Fare.read(str(fare)) == fare


@pytest.mark.parametrize("text", ["$1.200 + $90/min", "1,200", "1 + 90/min, max 1.200"])
def test_a_sum_that_may_be_in_thousands_is_asked_about(text):
    with pytest.raises(bw.InputError, match=r"Write 1200 or 1\.2\."):
        Fare.read(text)


@pytest.mark.parametrize(
    "text",
    ["", "cheap", "-1", "1+2", "1/0min", "0.2/km", "1+", "nan", "¢500", "0.15¢/min", "1, max 2/0h"],
)
def test_a_fare_that_cannot_be_read_shows_an_example(text):
    with pytest.raises(bw.InputError, match=r"1 \+ 0\.20/min"):
        Fare.read(text)


@pytest.mark.parametrize("given", [(0.5, 1.5), "0.5 to 1.5", "0.5-1.5", "0,5–1,5", "0.5,1.5"])
def test_a_range_of_elasticities_is_read_as_people_write_it(given):
    assert Elasticity.given(given) == Elasticity(1, 0.5, 1.5)


def test_the_share_who_walk_is_that_of_riders_drawn_one_by_one():
    walking, random = Walking.of(0.4, 450), np.random.default_rng(0)
    costs, marks = walking.costs(200_000, random), random.random(200_000)
    drawn = [np.mean(costs * metres + marks < 1) for metres in (50, 250, 700)]
    assert drawn == pytest.approx(walking.share([50, 250, 700]), abs=0.004)
    assert drawn[1] == pytest.approx(0.4, abs=0.004)
