"""Riders who walk on from an empty station, against a town's known truth."""

import numpy as np
import pytest

import bikeshare_widgets as bw
from tests.histories import town_history, town_month


@pytest.mark.parametrize("share", [0, 0.3, 0.55])
def test_readings_show_who_walks_and_who_is_lost(share):
    truth = town_month(walking=share, groups=False)[1]
    history = town_history(walking=share, groups=False)
    assert history.walking.mean == pytest.approx(share, abs=0.12)
    assert history.walking.low <= share <= history.walking.high
    assert history.lost_rides == pytest.approx(truth.lost_rides, rel=0.15)
    assert history.walked_rides + history.lost_rides == pytest.approx(
        truth.walked_rides + truth.lost_rides, rel=0.15
    )


def test_a_stations_walkers_go_to_its_neighbours():
    town = town_month(walking=0.55, groups=False)[0]
    history = town_history(walking=0.55, groups=False)
    home = int(history.walked.argmax())
    walks, names = history.walks(history.network.ids[home]), list(town.plan.names)
    away = town.plan.distances[names.index(history.network.names[home])]
    assert walks.sum() == pytest.approx(history.walked[home], rel=1e-3)
    assert walks.index[0] in [names[near] for near in np.argsort(away)[1:4]]


def test_a_share_that_is_given_is_not_measured():
    _, truth, city = town_month(walking=0.55, groups=False)
    nobody, given = (bw.reconstruct(city, walking=share) for share in (0, 0.55))
    assert nobody.walked_rides == 0
    assert nobody.lost_rides > 1.5 * truth.lost_rides
    assert given.walking.low == given.walking.high == 0.55
    assert given.lost_rides == pytest.approx(truth.lost_rides, rel=0.15)
    with pytest.raises(bw.InputError, match="share who walk"):
        bw.reconstruct(city, walking=55)


@pytest.mark.parametrize("lacking", ["coordinates", "Trips alone"])
@pytest.mark.slow
def test_walking_is_assumed_where_it_cannot_be_seen(lacking, tmp_path):
    files = town_month()[0].run(days=7).export(tmp_path)
    if lacking == "coordinates":
        history = bw.reconstruct(bw.calibrate(files.trips, status=files.status))
    else:
        history = bw.reconstruct(bw.calibrate(files.trips, stations=files.stations), source="trips")
    assert history.walking.low == 0 < history.walking.mean < history.walking.high
    assert history.walked_rides > 0
    assert lacking in history.walkers_in_words()
    assert "assumed" in history.walkers_in_words()
