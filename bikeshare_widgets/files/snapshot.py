"""What a GBFS feed's counts mean for the model: bikes to rent, and docks that can take one."""

import re
from collections.abc import Mapping, Sequence

from ..base.report import counted, listed
from ..core.network import MAX_BIKES
from .station_files import Facts, StationFile

UNLIMITED_DOCKS = MAX_BIKES
"""The docks of a virtual station that states no limit: room for any fleet."""

_NOT_A_BIKE = re.compile("scoot|moped|trottinette|patinete|roller", re.IGNORECASE)
_A_BIKE = re.compile("bike|cycle|bici|v[eé]lo|rad|classic|mechanical", re.IGNORECASE)


class Vehicles:
    """Tells bikes from the ``others`` of a GBFS ``vehicle_types``, or else by their types' ids."""

    def __init__(self, others: frozenset[str] | None = None) -> None:
        self._others = others
        self._taken_for_bikes: set[str] = set()

    @classmethod
    def listed_in(cls, files: Sequence[StationFile]) -> "Vehicles":
        lists = [file.other_vehicles for file in files if file.other_vehicles is not None]
        return cls(frozenset().union(*lists) if lists else None)

    def bikes_among(self, total: int, by_type: Mapping[str, int]) -> int:
        """Return the bikes at a station. Against GBFS, some feeds' totals count nothing else."""
        bikes, others = self.split(by_type)
        return max(total - others, min(total, bikes))

    def split(self, by_type: Mapping[str, int]) -> tuple[int, int]:
        """Return how many of some vehicles are bikes, and how many are not."""
        others = self._others
        if others is None:
            others = frozenset(filter(_NOT_A_BIKE.search, by_type))
        self._taken_for_bikes |= {kind for kind, count in by_type.items() if count} - others
        not_bikes = sum(count for kind, count in by_type.items() if kind in others)
        return sum(by_type.values()) - not_bikes, not_bikes

    @property
    def doubtful(self) -> bool:
        """Whether several types were counted, and nothing shows that they all are bikes."""
        kinds = self._taken_for_bikes
        return self._others is None and len(kinds) > 1 and not all(map(_A_BIKE.search, kinds))

    @property
    def remarks(self) -> list[str]:
        remark = (
            f"These types of vehicle all count as bikes: {listed(sorted(self._taken_for_bikes))}. "
            "To leave out scooters, add the GBFS file vehicle_types to the station files."
        )
        return [remark] if self.doubtful else []


def bikes_at(
    stations: Sequence[Facts], names: Sequence[str], files: Sequence[StationFile]
) -> tuple[list[int], list[str]]:
    """Return the bikes at each station, and remarks on what was not counted or may be no bike."""
    vehicles = Vehicles.listed_in(files)
    bikes, stale, left_out = [], [], 0
    for facts, name in zip(stations, names, strict=True):
        count, by_type = facts.get("bikes", 0), facts.get("vehicles", {})
        if facts.get("installed") is False:
            if count:
                stale.append(name)
            count, by_type = 0, {}
        bikes.append(vehicles.bikes_among(count, by_type))
        left_out += count - bikes[-1]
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
    return bikes, remarks + vehicles.remarks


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
