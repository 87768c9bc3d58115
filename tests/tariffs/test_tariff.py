import datetime
import pickle

import numpy as np
import pytest

import bikeshare_widgets as bw

TARIFF = bw.Tariff(np.arange(16).reshape(2, 2, 4) / 2, ids=["a", "b"])


@pytest.mark.parametrize(
    ("when", "prices"),
    [
        ("2024-04-01 06:00", [0, 4]),  # A Monday.
        ("2024-04-01 09:59", [0, 4]),
        (datetime.datetime(2024, 4, 5, 10), [0.5, 4.5]),
        (np.datetime64("2024-04-05T23:30"), [1.5, 5.5]),
        ("2024-04-01 03:00", [1.5, 5.5]),
        ("2024-04-06 00:00", [3.5, 7.5]),
        ("2024-04-07 17:00+02:00", [3, 7]),
    ],
)
def test_the_prices_in_force_follow_the_band_and_the_kind_of_day(when, prices):
    assert TARIFF.at(when) == bw.Prices.by_origin(prices)


def test_a_tariff_does_not_change_and_travels_whole():
    edited = TARIFF.with_price(1, 5, 9)
    assert (edited.values[1, 1, 1], TARIFF.values[1, 1, 1]) == (9, 6.5)
    assert pickle.loads(pickle.dumps(edited)).ids == ("a", "b")
    with pytest.raises(AttributeError):
        TARIFF.bands = (1,)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: bw.Tariff(np.ones((2, 2, 3))), r"shape \(2, 2, 3\)"),
        (lambda: bw.Tariff(np.ones((2, 2, 2)), [10, 6]), "rising order"),
        (lambda: bw.Tariff(np.ones((2, 2, 1)), [6.5]), "whole number"),
        (lambda: bw.Tariff(np.full((1, 2, 1), np.nan), [0], ["x"]), '"x" is nan'),
        (lambda: bw.Tariff(np.ones((2, 2, 1)), [0], ["x", "x"]), "distinct id"),
        (lambda: TARIFF.at("noon"), "'noon'"),
        (lambda: bw.evaluate(bw.example("balanced"), TARIFF), r"tariff\.at"),
        (lambda: bw.simulate(bw.example("balanced"), TARIFF), r"tariff\.at"),
    ],
)
def test_bad_input_is_named(make, words):
    with pytest.raises(bw.InputError, match=words):
        make()
