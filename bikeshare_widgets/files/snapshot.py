"""What a GBFS feed's counts mean for the model: bikes to rent, and docks that can take one."""

import re
from collections.abc import Sequence

from ..base.report import counted, listed
from ..core.network import MAX_BIKES
from .station_files import Facts, StationFile

UNLIMITED_DOCKS = MAX_BIKES
"""The docks of a virtual station that states no limit: room for any fleet."""

_NOT_A_BIKE = re.compile("scoot|moped|trottinette", re.IGNORECASE)


def bikes_at(
    stations: Sequence[Facts], names: Sequence[str], files: Sequence[StationFile]
) -> tuple[list[int], list[str]]:
    """Return the bikes at each station, and remarks on what was not counted or may be no bike."""
    lists = [file.other_vehicles for file in files if file.other_vehicles is not None]
    others = frozenset().union(*lists)
    bikes, stale, left_out, kinds = [], [], 0, set()
    for facts, name in zip(stations, names, strict=True):
        count, vehicles = facts.get("bikes", 0), facts.get("vehicles", {})
        if facts.get("installed") is False:
            if count:
                stale.append(name)
            count, vehicles = 0, {}
        kinds |= {kind for kind, number in vehicles.items() if number}
        not_bikes = min(count, sum(vehicles.get(kind, 0) for kind in others))
        left_out += not_bikes
        bikes.append(count - not_bikes)
    remarks = []
    if stale:
        remarks.append(
            f"The status file has bikes at {counted(len(stale), 'station')} that it marks as not "
            f"installed ({listed(stale)}). They are not counted."
        )
    if left_out:
        remarks.append(
            f"The status file has {counted(left_out, 'vehicle')} other than bikes, such as "
            "scooters. They are not counted."
        )
    if not lists and (len(kinds) > 1 or any(map(_NOT_A_BIKE.search, kinds))):
        remarks.append(
            f"Every type of vehicle in the status file counts as a bike: {listed(sorted(kinds))}. "
            "To leave out scooters, add the GBFS file vehicle_types to the station files."
        )
    return bikes, remarks


def docks_at(stations: Sequence[Facts], names: Sequence[str]) -> tuple[list[int], list[str]]:
    """Return the docks in working order at each station, or 0 if unknown, and remarks."""
    docks = [_docks(facts) for facts in stations]
    rows = list(zip(names, docks, stations, strict=True))
    remarks = []
    if fewer := [name for name, count, facts in rows if count < facts.get("docks", 0)]:
        remarks.append(
            "Disabled docks, and docks that hold a disabled bike, are taken off the capacity of "
            f"{counted(len(fewer), 'station')} ({listed(fewer)})."
        )
    if virtual := [name for name, count, _ in rows if count == UNLIMITED_DOCKS]:
        remarks.append(
            f"There is room for any number of bikes at {counted(len(virtual), 'virtual station')} "
            f"({listed(virtual)})."
        )
    return docks, remarks


def _docks(facts: Facts) -> int:
    capacity = facts.get("docks", 0)
    if facts.get("installed") is False:  # Its counts are stale.
        return capacity
    if capacity:
        working = capacity - facts.get("disabled_bikes", 0) - facts.get("disabled_docks", 0)
        # With no dock working it is closed for now, which says nothing of the trips' period.
        return working if working > 0 else capacity
    if facts.get("virtual") and not facts.get("free_docks"):
        return UNLIMITED_DOCKS
    return facts["free_docks"] + facts.get("bikes", 0) if "free_docks" in facts else 0
