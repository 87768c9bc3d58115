"""Run drawn requests: rentals, returns and staff moves, one by one in order of time.

Nothing here is random, so two price lists that run the same draws meet the same customers. It also
means that every ride's end is known beforehand. Sorting those once replaces a queue of future
events, whose cost would grow with the fleet. A return whose ride never began is passed over.
"""

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector
from ..base.compiled import compiled, inner
from .records import Draws, Integers, Records, Riders, Snapshots


def advance(
    drawn: Draws,
    riders: Riders,
    routes: Records,
    by_stock: Records,
    neighbours: Integers,
    stations: Records,
    snapshots: Snapshots,
) -> Riders:
    """Bring the stations and snapshots to the end of the draws, and return who is still riding.

    A row of ``neighbours`` holds all stations by their distance from one.
    """
    # Fetching all routes at once lets the processor overlap its trips to memory.
    asked = routes.take(drawn.route)
    due = np.concatenate([drawn.time + drawn.stretch * asked["ride_time"], riders.due])
    ends = np.concatenate([asked["destination"], riders.destination])
    riding = np.arange(len(due)) >= len(asked)
    returns = due.argsort(kind="stable")
    _merge(drawn, asked, by_stock, due, ends, riding, returns, neighbours, stations, snapshots)
    still_out = np.flatnonzero(riding)
    return Riders(due[still_out], ends[still_out])


@compiled
def _merge(
    drawn: Draws,
    asked: Records,
    by_stock: Records,
    due: Vector,
    ends: Integers,
    riding: NDArray[np.bool_],
    returns: Integers,
    neighbours: Integers,
    stations: Records,
    snapshots: Snapshots,
) -> None:
    """Take the next return, look at the stock or request, whichever comes first."""
    request = returned = 0
    while snapshots.taken[0] < len(snapshots.times):
        now = drawn.time[request] if request < len(asked) else drawn.until
        look = snapshots.times[snapshots.taken[0]]

        if returned < len(returns) and due[returns[returned]] < min(now, look):
            ride = returns[returned]
            returned += 1
            if riding[ride]:
                riding[ride] = False
                end = stations[ends[ride]]
                end["diverted"] += end["stock"] == end["docks"]
                _dock(stations, neighbours, ends[ride], due[ride])
        elif look <= now:
            for index in range(len(stations)):
                snapshots.stock[snapshots.taken[0], index] += stations[index]["stock"]
            snapshots.taken[0] += 1
        elif request < len(asked):
            route = asked[request]
            mark, start = drawn.mark[request], route["origin"]
            if mark < route["share"]:
                origin, by_staff = stations[start], route["ride_time"] < 0
                if not by_staff and mark < route["share"] * by_stock[start, 0]["share"]:
                    origin["requests"] += 1
                    origin["lost"] += origin["stock"] == 0
                offer = by_stock[start, min(origin["stock"], by_stock.shape[1]) - 1]
                if origin["stock"] > 0 and mark < route["share"] * offer["share"]:
                    origin["stock"] -= 1
                    origin["bike_hours"] += now
                    if by_staff:
                        origin["moves"] += 1
                        _dock(stations, neighbours, ends[request], now)
                    else:
                        origin["rides"] += 1
                        origin["revenue"] += route["fare"] + offer["surcharge"]
                        riding[request] = True
            request += 1
        else:
            break


@inner
def _dock(stations: Records, neighbours: Integers, wanted: int, time: float) -> None:
    """Park a bike at a station, or else at the nearest with room: there is a dock for each bike."""
    station, rank = stations[wanted], 0
    while station["stock"] == station["docks"]:
        station, rank = stations[neighbours[wanted, rank]], rank + 1
    station["stock"] += 1
    station["bike_hours"] -= time
