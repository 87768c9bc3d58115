import numpy as np
import pytest
from hypothesis import given

import bikeshare_widgets as bw
from bikeshare_widgets.base.progress import Monitor
from bikeshare_widgets.pricing import what_if
from bikeshare_widgets.widgets import editing
from tests.networks import ALLOCATIONS, random_network, random_prices, seeds

TOWN = bw.example("opposed-flows")


@given(seeds)
def test_adding_a_station_and_removing_it_gives_the_same_outcome(seed):
    network = random_network(np.random.default_rng(seed))
    larger = editing.add_station(network, (0, 0))
    assert len(larger.ids) == len(network.ids) + 1
    again = editing.remove_station(larger, len(network.ids))
    assert bw.evaluate(again).parked == pytest.approx(bw.evaluate(network).parked)


def test_a_new_station_of_a_real_city_has_every_kind_of_figure():
    city = editing.add_station(bw.example("edinburgh").replace(docks=[13] * 75), (-3.2, 55.9))
    assert (city.docks[-1], city.trip_counts[-1], city.removals[-1]) == (13, 0, 0)
    assert city.coordinates[-1].tolist() == [-3.2, 55.9]


def test_a_new_station_takes_no_id_or_name_that_is_in_use():
    network = bw.Network([1, 1], np.eye(2)[::-1], 1, 2, ids=["3", "x"], names=["A", "Station 4"])
    assert editing.add_station(network, (0, 0)).ids[-1] == "5"


def test_riders_to_a_removed_station_follow_the_other_routes():
    smaller = editing.remove_station(TOWN, 3)
    assert smaller.routing[0] == pytest.approx([1 / 6, 2 / 6, 3 / 6])
    assert editing.remove_station(bw.Network([1, 1], np.eye(2)[::-1], 1, 2), 0).routing == [[1]]


def test_the_last_station_stays():
    with pytest.raises(bw.InputError, match="only station"):
        editing.remove_station(bw.Network([1], [[1]], 1, 1), 0)


def test_the_other_routes_take_up_the_rest_of_a_changed_share():
    assert editing.set_share(TOWN, 1, 3, 0.7).routing[1] == pytest.approx([0.05, 0.1, 0.15, 0.7])
    with pytest.raises(bw.InputError, match='from "East" to "West" is 120%'):
        editing.set_share(TOWN, 1, 3, 1.2)


@given(seeds)
def test_a_row_of_shares_typed_in_any_order_ends_as_typed(seed):
    random, network, typed = np.random.default_rng(seed), TOWN, []
    for _ in range(2):  # The second time, every share is already held.
        shares = random.dirichlet(np.ones(4))
        for end in random.permutation(4).tolist():
            network = editing.set_share(network, 1, end, shares[end], typed)
            typed = [*(other for other in typed if other != end), end]
        assert network.routing[1] == pytest.approx(shares)


@pytest.mark.parametrize("allocation", ALLOCATIONS)
def test_prices_follow_their_stations_through_an_edit(allocation):
    prices = random_prices(np.random.default_rng(0), allocation, 4)
    smaller = editing.remove_station(TOWN, 1)
    kept = np.ix_([0, 2, 3], [0, 2, 3])
    assert (what_if.after_edit(prices, TOWN, smaller).matrix(3) == prices.matrix(4)[kept]).all()


def test_prices_that_were_the_base_price_or_are_over_the_limit_follow_the_base_price():
    dearer, capped = TOWN.replace(base_price=6), TOWN.replace(limit_price=7)
    at_base, mixed = bw.Prices.by_origin([5] * 4), bw.Prices.by_origin([8, 6, 5, 4])
    assert what_if.after_edit(at_base, TOWN, dearer).values.tolist() == [6] * 4
    assert what_if.after_edit(mixed, TOWN, capped).values.tolist() == [5, 6, 5, 4]


def test_with_bikes_to_spare_the_revenue_curve_is_a_parabola():
    outcome = bw.evaluate(bw.Network([10], [[1]], 0.01, 100))
    prices = np.array([0.0, 2, 5, 9])
    curve = what_if.revenue_curve(outcome, (0,), prices, Monitor())
    assert curve == pytest.approx(2 * prices * (10 - prices))


def test_the_explanation_gives_the_three_factors_of_revenue():
    pair = bw.Network([10, 10], np.eye(2)[::-1], 0, 3)  # Three bikes serve 3/4 at any price.
    assert what_if.explanation(bw.evaluate(pair, 6), bw.evaluate(pair)) == (
        "20.0% fewer customers come, 75.0% of them find a bike (against 75.0%), and a ride pays "
        "6.00 (against 5.00)."
    )
