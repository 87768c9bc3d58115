import numpy as np
import pytest

import bikeshare_widgets as bw

TOWN = bw.example("busy-station").replace(trip_counts=[2, 0, 6, 10**9])


def test_a_station_keeps_more_of_its_step_the_more_trips_it_has():
    plain, shrunk = (bw.optimize(TOWN, shrink=shrink) for shrink in (False, True))
    kept = (shrunk.prices.values - 5) / (plain.prices.values - 5)
    assert kept == pytest.approx([0.5, 0, 0.75, 1])
    assert shrunk.gain < plain.gain
    assert shrunk.upper_bound >= plain.objective


def test_shrunk_prices_keep_to_the_step():
    values = bw.optimize(TOWN, shrink=True, step=0.25).prices.values
    assert np.array_equal(4 * values, np.round(4 * values))
    assert values[0] > 5


@pytest.mark.parametrize(
    ("network", "options", "message"),
    [
        (bw.example("balanced"), {}, "observed trips"),
        (TOWN, {"allocation": "route"}, "not known to help route"),
        (TOWN, {"tiers": 2}, "would undo tiers"),
    ],
)
def test_shrinking_is_refused_where_it_has_no_ground(network, options, message):
    with pytest.raises(bw.InputError, match=message):
        bw.optimize(network, shrink=True, **options)
