"""The example ``commuter-town``: its name stands for its files."""

import os
import tempfile
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from ..base.geometry import METRES_PER_DEGREE
from ..core.network import Network
from ..town import EXAMPLE, MADE_UP, WALKERS

if TYPE_CHECKING:
    from ..town.exports import Exports


def town_files(trips: object) -> "Exports | None":
    """Return the example's files if the trips are its name, and no file has that name."""
    given = trips[0] if isinstance(trips, list | tuple) and len(trips) == 1 else trips
    if not isinstance(given, str) or given != EXAMPLE or os.path.lexists(given):
        return None
    return _exported()[1]


def labelled(network: Network) -> Network:
    """Say that a network is made up, and give it places in metres, which no street map claims."""
    assert network.coordinates is not None
    metres = (network.coordinates * METRES_PER_DEGREE).round()
    return network.replace(coordinates=metres, notes=(MADE_UP, *network.notes))


@cache
def _exported() -> tuple[tempfile.TemporaryDirectory[str], "Exports"]:
    """Write the files once. The folder lasts for as long as it is kept here."""
    from ..town.town import CommuterTown

    folder = tempfile.TemporaryDirectory()
    return folder, CommuterTown(walking=WALKERS).run().export(Path(folder.name))
