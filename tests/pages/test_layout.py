import numpy as np
import pytest
from scipy.spatial.distance import pdist

import bikeshare_widgets as bw
from benchmarks.cities import gravity_city
from bikeshare_widgets.pages.layout import places_of, strongest_flows


def test_ride_times_recover_the_shape_of_a_city_without_coordinates():
    city = gravity_city(80)
    guessed = places_of(city.replace(coordinates=None))
    true = city.coordinates * (62.2, 111.2)
    assert np.corrcoef(pdist(guessed), pdist(true))[0, 1] > 0.97


@pytest.mark.parametrize("size", [2, 12, 30])
def test_stations_without_any_geography_still_stand_apart(size):
    ring = bw.Network([1] * size, np.roll(np.eye(size), 1, axis=1), 1, 10)
    assert pdist(places_of(ring)).min() > 1


def test_the_strongest_flows_are_the_busiest_routes_between_stations():
    network = bw.Network([9, 9, 1], [[0.3, 0.6, 0.1], [0.9, 0.1, 0], [1, 0, 0]], 0.1, 50)
    origins, destinations, _ = strongest_flows(bw.evaluate(network), 2)
    assert set(zip(origins, destinations, strict=True)) == {(0, 1), (1, 0)}
