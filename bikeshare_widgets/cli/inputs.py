"""The arguments that several commands take."""

import click

from ..calibration.examples import open_network
from ..core.network import Network
from ..core.prices import Prices
from .output import tell

network_argument = click.argument("network", callback=lambda _, __, name: open_network(name))

prices_option = click.option(
    "--prices",
    "prices_path",
    metavar="FILE",
    help="A price table, as optimize writes it. Without it: the base price.",
)


def read_prices(path: str | None, network: Network) -> Prices | None:
    """Read the table given as ``--prices``, and say which stations it does not match."""
    if path is None:
        return None
    from ..files.price_table import read_price_list

    prices, remarks = read_price_list(path, network)
    for remark in remarks:
        tell(remark)
    return prices
