"""Networks as JSON files: versioned, sparse and lossless. docs/file-format.md has the format."""

import json
from typing import Any

import numpy as np

from ..base import checks
from ..base.arrays import Matrix
from ..base.errors import InputError
from ..core.network import ARGUMENTS, MAX_STATIONS, Network, arguments_of, check_network
from ..core.prices import Prices
from .disk import PathLike, read_bytes, write_atomically

FORMAT = "bikeshare-widgets network"
VERSION = 1
MAX_SAVED_BYTES = 2 * 2**30
"""Above the size of the largest network with every route in use."""

_REQUIRED = ("request_rates", "routing", "ride_times", "bikes", "base_price", "limit_price")
_WAY_OUT = "If it holds trips, calibrate a network from them first. Else save it again."


def save(network: Network, path: PathLike) -> None:
    """Write a network to a JSON file. A failure leaves any earlier file as it was."""
    write_atomically(path, to_json(network))


def load(path: PathLike) -> Network:
    """Read a network that `save` wrote, in this or an earlier release."""

    def check_start(start: bytes) -> None:
        if not start.decode(json.detect_encoding(start), "replace").lstrip().startswith("{"):
            raise InputError(f'"{path}" is not a saved network. {_WAY_OUT}')

    return from_json(read_bytes(path, MAX_SAVED_BYTES, check_start), str(path))


def to_json(network: Network) -> bytes:
    """Return the content of a saved file, with one line for each field."""
    check_network(network)
    fields = {"format": FORMAT, "version": VERSION, **arguments_of(network)}
    for name in ("routing", "ride_times"):
        if isinstance(fields[name], np.ndarray):
            fields[name] = _pack(fields[name])
    lines = (
        f'"{name}": {json.dumps(value, default=_plain, separators=(",", ":"))}'
        for name, value in fields.items()
        if value is not None
    )
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def from_json(content: bytes, name: str) -> Network:
    """Return the network in a saved file's content. Errors call the file ``name``."""
    fields = _parse(content, name)
    try:
        for field in _REQUIRED:
            if field not in fields:
                raise InputError(f'The field "{field}" is missing.')
        for field in fields:
            checks.choice(field, "A field", ARGUMENTS)
        stations = checks.array(fields["request_rates"], "Request rates").size
        checks.whole_number(stations, "The number of stations", 1, MAX_STATIONS)
        for field in ("routing", "ride_times"):
            if isinstance(fields[field], dict):
                fields[field] = _unpack(fields[field], stations, field)
        if isinstance(base := fields["base_price"], dict):
            fields["base_price"] = Prices(base.get("allocation", ""), base.get("values", []))
        return Network(**fields)
    except InputError as error:
        raise InputError(f'"{name}" is damaged. {error}') from None


def _parse(content: bytes, name: str) -> dict[str, Any]:
    """Return the fields of a file that is ours, in a version that this release reads."""
    if not content.strip():
        raise InputError(f'"{name}" is empty. {_WAY_OUT}')
    try:
        fields = json.loads(content, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        cause = "is not UTF-8 text" if isinstance(error, UnicodeError) else f"is not JSON ({error})"
        raise InputError(
            f'"{name}" is damaged, cut off or no saved network: it {cause}. {_WAY_OUT}'
        ) from None
    if not isinstance(fields, dict) or fields.pop("format", None) != FORMAT:
        raise InputError(f'"{name}" is JSON, but not a saved network. {_WAY_OUT}')
    version = checks.whole_number(fields.pop("version", None), f'The format version of "{name}"')
    if version > VERSION:
        raise InputError(
            f'"{name}" has format version {version}, which is newer than version {VERSION}, the '
            "latest that this release reads. Upgrade bikeshare-widgets."
        )
    return fields


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        keys = [key for key, _ in pairs]
        raise ValueError(f'"{max(keys, key=keys.count)}" stands twice')
    return fields


def _plain(value: Prices | np.ndarray) -> Any:
    if isinstance(value, Prices):
        return {"allocation": value.allocation, "values": value.values}
    return value.tolist()


def _pack(matrix: Matrix) -> Any:
    """Return a table as its commonest value and the exceptions, or as rows if that is shorter."""
    values, uses = np.unique(matrix, return_counts=True)
    if uses.max() < matrix.size / 2:
        return matrix
    fill = values[uses.argmax()]
    rows, columns = np.nonzero(matrix != fill)
    return {"fill": fill, "rows": rows, "columns": columns, "values": matrix[rows, columns]}


def _unpack(packed: dict[str, Any], stations: int, field: str) -> Matrix:
    matrix = np.full((stations, stations), checks.number(packed.get("fill"), f"{field}.fill"))
    rows, columns, values = (
        checks.array(packed.get(key), f"{field}.{key}") for key in ("rows", "columns", "values")
    )
    if not rows.shape == columns.shape == values.shape:
        raise InputError(f"The rows, columns and values of {field} differ in length.")
    positions = np.stack([rows, columns])
    strays = positions[~np.isin(positions, np.arange(stations))]
    if strays.size:
        raise InputError(f"{field} names position {strays[0]:g}, outside 0 to {stations - 1}.")
    matrix[rows.astype(int), columns.astype(int)] = values
    return matrix
