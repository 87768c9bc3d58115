"""Ready-made networks: a balanced town, four uneven ones, a real city and a made-up one."""

import os
from importlib import resources
from pathlib import Path

from ..base import checks
from ..base.errors import InputError
from ..core.network import Network
from ..files.disk import PathLike
from ..files.saved import from_json, load
from ..town import EXAMPLE

_EVEN = [0.25, 0.25, 0.25, 0.25]
_TOWNS = {  # Each has its request rates, and the routing that all its stations share.
    "balanced": ([25, 25, 25, 25], _EVEN),
    "busy-station": ([40, 20, 20, 20], _EVEN),
    "quiet-station": ([10, 30, 30, 30], _EVEN),
    "popular-destination": ([25, 25, 25, 25], [0.4, 0.2, 0.2, 0.2]),
    "opposed-flows": ([40, 30, 20, 10], [0.1, 0.2, 0.3, 0.4]),
}
EXAMPLES = (*_TOWNS, "edinburgh", EXAMPLE)


def example(name: str) -> Network:
    """Return a ready-made network.

    Parameters
    ----------
    name : str
        ``balanced``, ``busy-station``, ``quiet-station``, ``popular-destination`` and
        ``opposed-flows`` have 4 stations and 100 bikes. ``edinburgh`` is calibrated from that
        city's trips of April 2019, and ``commuter-town`` from those of a made-up one.
    """
    if checks.choice(name, "The example's name", EXAMPLES) in _TOWNS:
        rates, routing = _TOWNS[name]
        names = ["North", "East", "South", "West"]
        places = [(0, 1), (1, 0), (0, -1), (-1, 0)]
        return Network(rates, [routing] * 4, bikes=100, names=names, coordinates=places)
    if name == EXAMPLE:
        from .calibrate import calibrate

        return calibrate(name).network
    return from_json((resources.files(__package__) / f"{name}.json").read_bytes(), name)


def open_network(source: Network | PathLike) -> Network:
    """Return the network that an example's name or a saved file's path stands for."""
    if isinstance(source, Network):
        return source
    if isinstance(source, str) and source in EXAMPLES:
        return example(source)
    if not isinstance(source, str | os.PathLike) or not Path(source).expanduser().exists():
        raise InputError(
            f'"{source}" is neither a saved network nor an example. Check the path, or choose '
            f"from {', '.join(EXAMPLES)}."
        )
    return load(source)
