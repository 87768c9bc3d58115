"""Map tiles behind the stations. The visitor's browser fetches them, and the kernel never does."""

from pathlib import Path
from typing import Any

import anywidget
import traitlets

from ...base.geometry import stretch
from ...core.network import Network
from ..tile_server import has_real_places, tile_server

TILES_SCRIPT = Path(__file__).with_name("tiles.js").read_text("utf-8")


def streets_of(network: Network) -> dict[str, Any]:
    """Return what ``tiles.js`` needs to draw a network's streets, or nothing if it has none."""
    server = tile_server()
    if server is None or network.coordinates is None or not has_real_places(network):
        return {}
    return server._asdict() | {"stretch": float(stretch(network.coordinates)[0])}


class Streets(anywidget.AnyWidget):
    """A layer for a bqplot figure to lie on. Link its four edges to the figure's scales."""

    _esm = TILES_SCRIPT + Path(__file__).with_suffix(".js").read_text("utf-8")

    streets = traitlets.Dict().tag(sync=True)
    left = traitlets.Float(None, allow_none=True).tag(sync=True)
    right = traitlets.Float(None, allow_none=True).tag(sync=True)
    bottom = traitlets.Float(None, allow_none=True).tag(sync=True)
    top = traitlets.Float(None, allow_none=True).tag(sync=True)
