"""Reading a table whose rows give stations their prices, and fitting it to a network."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ..base.arrays import Matrix
from ..base.errors import InputError, Message
from ..base.report import counted, listed
from ..core.network import Network
from .spreadsheet import unguarded
from .station_files import ID_COLUMNS, NAME_COLUMNS
from .tables.cells import (
    Station,
    decimal_mark,
    heading,
    match_stations,
    number,
    renamed,
    station_id,
    station_name,
)
from .tables.sheets import Row, Sheet

STATION_SYNONYMS = {"id": (*ID_COLUMNS, "station"), "name": NAME_COLUMNS}
"""The headings of the columns that say which station a row is about."""


def station_rows(sheet: Sheet, id_column: int, price_column: int, network: Network) -> list[Row]:
    """Return the rows that hold a station, and not a note or a total."""
    ids = {station.strip() for station in network.ids}
    rows = []
    for row, cells in sheet.fitting_rows():
        label = cells[id_column].strip()
        if label in ids or label.lower() not in ("", "total"):
            rows.append((row, cells))
        elif not label and number(cells[price_column]) is not None:
            raise InputError(f'Row {row:,} of "{sheet.name}" has a price but no id. Give it one.')
    if not rows:
        raise InputError(
            f'"{sheet.name}" has a header but no prices. Save it again, with its rows.'
        )
    return rows


def stations_in(
    sheet: Sheet, rows: Sequence[Row], columns: Mapping[str, int], network: Network
) -> list[Station]:
    """Return each row's id and name. ``columns`` has the roles of `STATION_SYNONYMS`."""
    labels = [cells[columns["id"]] for _, cells in rows]
    # A workbook needs no guarding apostrophe, and has one only if it was once a CSV file.
    literal = set(network.ids) if sheet.encoding is None else set()
    ids = as_our_ids([label if label in literal else unguarded(label) for label in labels], network)
    if "name" not in columns:
        return list(zip(ids, ids, strict=True))
    names = [station_name(unguarded(cells[columns["name"]])) for _, cells in rows]
    return list(zip(ids, names, strict=True))


def as_our_ids(labels: Iterable[str], network: Network) -> list[str]:
    """Return ids as the network spells them, where they differ by padding or a ``.0`` at most."""
    ours = set(network.ids)
    spellings = {_plain(station): station for station in network.ids}
    return [s if s in ours else spellings.get(_plain(s), _plain(s)) for s in labels]


def prices_in(sheet: Sheet, rows: Sequence[Row], columns: Sequence[int], limit: float) -> Matrix:
    """Return the numbers in some columns, and refuse any that is not a price below the limit."""
    mark = decimal_mark(cells[column] for _, cells in rows for column in columns)
    values = np.array(
        [[number(cells[column], mark) for column in columns] for _, cells in rows], float
    )
    faults = np.argwhere(~(values < limit))
    if len(faults):
        (row, cells), column = rows[faults[0, 0]], columns[faults[0, 1]]
        raise InputError(
            f'Row {row:,} of "{sheet.name}" has "{cells[column][:40]}" as its '
            f"{sheet.header[column].strip()}. Give a number such as 5.25, below the limit "
            f"price of {limit:g}."
        )
    return values


def match_rows(
    name: str, theirs: Sequence[Station], network: Network
) -> tuple[dict[int, int], list[str]]:
    """Return which of a table's stations each of a network's is, and remarks on the rest.

    A table that has a station twice, or none of the network's, is refused.
    """
    ours = list(zip(network.ids, map(station_name, network.names), strict=True))
    pairs = match_stations(ours, theirs)
    matched = set(pairs.values())
    unknown = [station for row, (station, _) in enumerate(theirs) if row not in matched]
    uses = Counter(station for station, _ in theirs)
    repeated = [station for station in unknown if uses[station] > 1 and station in network.ids]
    if repeated:
        raise InputError(f'"{name}" has several rows for station "{repeated[0]}". Keep one.')
    if not pairs:
        raise InputError(
            f'No station in "{name}" is in the network: it has {listed(unknown, 3)}, and the '
            f"network has {listed(network.ids, 3)}. Use a table made for this system."
        )
    names = [(network.names[mine], theirs[other][1]) for mine, other in sorted(pairs.items())]
    remarks = _contradictions(name, ours, theirs, pairs) or renamed(names, f'"{name}"')
    if new := [label for station, label in enumerate(network.names) if station not in pairs]:
        remarks.append(
            f'The base price stays at {counted(len(new), "station")} that "{name}" lacks: '
            f"{listed(new, 30)}."
        )
    if unknown:
        remarks.append(
            f'The network lacks {counted(len(unknown), "station")} that "{name}" prices: '
            f"{listed(unknown, 30)}."
        )
    return pairs, remarks


def _contradictions(
    name: str, ours: Sequence[Station], theirs: Sequence[Station], pairs: Mapping[int, int]
) -> list[str]:
    """Return a warning if some rows have one station's id and another's name."""
    known = {heading(label) for station, label in ours if label != station}
    rows = [
        (*theirs[other], ours[mine][1])
        for mine, other in sorted(pairs.items())
        if heading(theirs[other][1]) in known
        and heading(theirs[other][1]) != heading(ours[mine][1])
        and theirs[other][0] != theirs[other][1]
    ]
    if not rows:
        return []
    station, given, label = rows[0]
    fact = (
        f'The names in "{name}" contradict the ids in {counted(len(rows), "row")}, which are '
        f'applied by id: "{given}" stands beside the id "{station}", which is "{label}".'
    )
    return [Message(fact, "If one column was sorted alone, undo that.")]


def _plain(label: str) -> str:
    """Return an id without padding. Every priced station has one, so ``NA`` is an id too."""
    return station_id(label) or label.strip()
