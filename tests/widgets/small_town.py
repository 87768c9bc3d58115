"""A small made-up town's files, and what the library makes of them without any widget."""

import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.town.town import CommuterTown


@pytest.fixture(scope="session")
def town_files(tmp_path_factory):
    """The paths of its trips, stations and status. Its gain is clear at any seed."""
    town = CommuterTown(stations=12, walking=0.4, groups=False, seed=2)
    return town.run().export(tmp_path_factory.mktemp("town"))


@pytest.fixture(scope="session")
def town_history(town_files):
    trips, stations, status = town_files
    return bw.reconstruct(bw.calibrate(trips, stations=stations, status=status))


@pytest.fixture(scope="session")
def town_advice(town_history):
    """What the app opens on: three zones, on a step of a twentieth of the fare."""
    return bw.advise(town_history, zones=3, step=0.25)
