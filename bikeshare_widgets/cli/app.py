"""``bikeshare-widgets app``."""

import os
import socket
from pathlib import Path

import click

from ..base.errors import InputError
from ..calibration.examples import EXAMPLES, open_network
from ..widgets.tile_server import TILES_VARIABLE, tile_server
from .course import NETWORK_VARIABLE, notebook_folder
from .output import tell

_USUAL_PORT = 8866


@click.command()
@click.argument("network", required=False)
@click.option("--port", type=click.IntRange(1, 65535), help="[default: 8866, or the next free]")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@click.option(
    "--tiles",
    metavar="ADDRESS",
    help='The server for street maps, with {z}, {x} and {y}, or "off". [default: OpenStreetMap]',
)
def command(network: str | None, port: int | None, no_browser: bool, tiles: str | None) -> None:
    """Open the studio, Your own city and the lessons in a browser. Ctrl+C stops the app."""
    if tiles is not None:
        os.environ[TILES_VARIABLE] = tiles
    tile_server()  # A wrong address is refused now, and not on every page.
    if network is not None:
        open_network(network)
        source = network if network in EXAMPLES else Path(network).expanduser().resolve()
        os.environ[NETWORK_VARIABLE] = str(source)
    ports = range(port, port + 1) if port else range(_USUAL_PORT, _USUAL_PORT + 50)
    free = next(filter(_is_free, ports), None)
    if free is None:
        raise InputError(f"Port {ports[0]} is in use or not allowed. Choose another with --port.")

    from .server import serve

    tell(f"The studio is at http://127.0.0.1:{free}/  (Ctrl+C stops it)")
    serve(notebook_folder(), free, open_browser=not no_browser)


def _is_free(port: int) -> bool:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        return False
    return True
