"""A table that gives each station a zone."""

from collections.abc import Sequence

from ..base.errors import InputError
from ..core.network import Network
from .disk import PathLike
from .priced_rows import STATION_SYNONYMS, match_rows, stations_in
from .spreadsheet import unguarded
from .tables.cells import find_columns, station_id
from .tables.sheets import Sheet, best_sheet, check_headings, columns_found, small_file

_SYNONYMS = {
    **STATION_SYNONYMS,
    "zone": ("zone", "zonename", "zoneid", "pricezone", "farezone", "zona", "district", "region"),
}


def zone_score(header: Sequence[str]) -> int:
    columns = find_columns(header, _SYNONYMS)
    return len(columns) + 2 * ("zone" in columns and len(columns) > 1)


def read_zones(path: PathLike, network: Network) -> list[str]:
    """Return the zone of each of a network's stations, or nothing for one that the table lacks."""
    return zones_in(best_sheet(small_file(path), zone_score), network)[0]


def zones_in(sheet: Sheet, network: Network) -> tuple[list[str], list[str]]:
    """Return those zones from a sheet, and remarks on the stations that only one side has."""
    columns = find_columns(sheet.header, _SYNONYMS)
    spare = [c for c, text in enumerate(sheet.header) if text.strip() and c not in columns.values()]
    if len(spare) == 1:
        columns.setdefault("zone", spare[0])
    if "zone" not in columns or columns.keys().isdisjoint(STATION_SYNONYMS):
        raise InputError(
            f'"{sheet.name}" does not look like a table of zones. {columns_found(sheet.header)} It '
            "needs station_id and zone."
        )
    check_headings(sheet.name, sheet.header, columns.values())
    key = columns.get("id", columns.get("name", 0))
    rows = [row for row in sheet.fitting_rows() if row[1][key].strip()]
    if not rows:
        raise InputError(f'"{sheet.name}" has a header but no zones.', "Give each station a row.")
    stations = stations_in(sheet, rows, {"id": key} | columns, network)
    if "id" not in columns:
        ids = dict(zip(network.names, network.ids, strict=True))
        stations = [(ids.get(name, name), name) for _, name in stations]
    pairs, remarks = match_rows(sheet.name, stations, network)
    zones = [station_id(unguarded(cells[columns["zone"]])) for _, cells in rows]
    return [zones[pairs[n]] if n in pairs else "" for n in range(len(network.ids))], remarks
