"""Where street maps come from, and which networks may have one."""

import os
import re
from typing import Any, NamedTuple

import numpy as np

from ..base.errors import InputError
from ..base.geometry import in_degrees, stretch
from ..core.network import Network, is_calibrated

TILES_VARIABLE, CREDIT_VARIABLE = "BIKESHARE_TILES", "BIKESHARE_TILES_CREDIT"


class TileServer(NamedTuple):
    """An address with {z}, {x} and {y} in it, and the credit that the map shows."""

    address: str
    credit: str
    link: str


OPENSTREETMAP = TileServer(
    "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
    "© OpenStreetMap contributors",
    "https://www.openstreetmap.org/copyright",
)


def tile_server() -> TileServer | None:
    """Return the server that the environment names, or None if streets are switched off."""
    address = os.environ.get(TILES_VARIABLE, "").strip() or OPENSTREETMAP.address
    if address.lower() == "off":
        return None
    if not re.match("https?://", address) or not all(f"{{{axis}}}" in address for axis in "zxy"):
        raise InputError(
            f'The address for street maps is "{address}".',
            f'Give "off", or an address such as {OPENSTREETMAP.address}.',
            f"--tiles, {TILES_VARIABLE}",
        )
    if credit := os.environ.get(CREDIT_VARIABLE):
        return TileServer(address, credit, link="")
    return OPENSTREETMAP._replace(address=address)


def streets_of(network: Network) -> dict[str, Any]:
    """Return what ``tiles.js`` needs to draw a network's streets, or nothing if it has none."""
    if network.coordinates is None or not has_real_places(network):
        return {}
    if (server := tile_server()) is None:
        return {}
    return server._asdict() | {"stretch": float(stretch(network.coordinates)[0])}


def has_real_places(network: Network) -> bool:
    """Tell whether the places are longitudes and latitudes from an operator's files.

    Made-up coordinates can pass for degrees, so the network must rest on trips as well.
    """
    places = network.coordinates
    if places is None or not is_calibrated(network):
        return False
    return in_degrees(places) and bool(np.ptp(places, axis=0).any())
