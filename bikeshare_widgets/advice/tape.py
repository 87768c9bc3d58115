"""Some days of a history as one list of requests, arrivals and jumps, with every chance drawn."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..history.calendar import DAY, HOUR
from ..history.rebuilt import Reconstruction
from ..history.stock import JUMP, VISIT, Stock
from ..tariffs.riders import Elasticity
from .requests import Floats, Requests, draw_requests

ASKS, ARRIVES, NUDGE, VISITS = range(4)
MOST_DEMAND = 6

EVENT = np.dtype(
    [
        ("kind", np.int8),
        ("station", np.int16),
        ("stock_after", np.int16),  # What the history had there, after an arrival or a jump.
        ("bikes", np.int16),  # The size of a jump.
        ("request", np.int32),  # Which one asks, or arrives.
    ],
    align=True,
)

REQUEST = np.dtype(
    [
        ("party", np.int32),
        ("lowest_mark", np.float32),  # 1 for an extra request.
        ("mark_span", np.float32),
        ("cost", np.float32),  # Of a metre on foot, as a share of the margin.
        ("rest_of_fare", np.float32),  # The part that the hour's price leaves out.
        ("pays", np.bool_),
    ],
    align=True,
)


class Room(NamedTuple):
    """The deepest cut in price that a tape must have extra requests for, and at what elasticity."""

    cut: float
    belief: Elasticity
    elasticity: float


class Tape(NamedTuple):
    """The ``events`` of some ``days`` in order of time. Those of hour h begin at ``hours[h]``.

    Attributes
    ----------
    requests, models
        Facts about each request, and the trip whose route and fare it has.
    above_base
        How far the price charged for each lay above the base price.
    """

    days: range
    events: NDArray[np.void]
    hours: NDArray[np.int64]
    first_stock: NDArray[np.int32]
    requests: NDArray[np.void]
    models: NDArray[np.int32]
    above_base: Floats

    def of_its_hours(self, hourly: NDArray) -> NDArray:
        """Return the tape's part of something that has a row for each hour of the history."""
        return hourly[24 * self.days.start : 24 * self.days.stop]


def sensitivities(
    rebuilt: Reconstruction,
    models: NDArray[np.int32],
    above_base: Floats,
    belief: Elasticity,
    value: float,
) -> Floats:
    """Return the share of such requests that one more unit of price would lose."""
    margins = belief.margins(value, rebuilt.bills.whole[models], above_base)
    return np.divide(rebuilt.bills.pays[models], margins, dtype=np.float32)


def by_route(rebuilt: Reconstruction, routes: NDArray | None, models: NDArray[np.int32]) -> Floats:
    """Return the part of some trips' prices that goes by route."""
    if routes is None:
        return np.zeros(1, np.float32)
    return routes[rebuilt.rides.origin[models], rebuilt.rides.destination[models]].astype(
        np.float32
    )


def record_tape(
    rebuilt: Reconstruction, stock: Stock, days: range, room: Room, random: np.random.Generator
) -> Tape:
    """Return a tape that, at the prices charged, plays out as the history did."""
    bills, charges = rebuilt.bills, rebuilt.charges
    begin, end = DAY * days.start, DAY * days.stop

    def above_base(asked: Requests) -> Floats:
        charged = charges.hourly[(asked.start / HOUR).astype(np.int32), asked.home] - bills.base
        return charged.astype(np.float32) + by_route(rebuilt, charges.routes, asked.model)

    def copies_of(asked: Requests) -> Floats:
        each = sensitivities(rebuilt, asked.model, above_base(asked), room.belief, room.elasticity)
        return np.minimum(np.float32(room.cut) * each, MOST_DEMAND - 1)

    asked = draw_requests(rebuilt, rebuilt.detours(stock), days, copies_of, random)
    facts, pays = np.empty(len(asked.start), REQUEST), bills.pays[asked.model]
    rest = bills.rest[asked.model] + pays * by_route(rebuilt, charges.routes, asked.model)
    columns = asked.party, asked.lowest, asked.span, asked.cost, rest, pays
    for name, column in zip(REQUEST.names or (), columns, strict=True):
        facts[name] = column
    events, hours = _events(rebuilt, stock, asked, begin, end)
    passed = np.add.reduceat(stock.time <= begin, stock.firsts[:-1], dtype=np.int64)
    first_stock = stock.level[stock.firsts[:-1] + passed - 1].astype(np.int32)
    return Tape(days, events, hours, first_stock, facts, asked.model, above_base(asked))


def _events(
    rebuilt: Reconstruction, stock: Stock, asked: Requests, begin: float, end: float
) -> tuple[NDArray[np.void], NDArray[np.int64]]:
    rides = rebuilt.rides
    due = rides.end[asked.model]
    due = np.where(asked.recorded, due, asked.start + due - rides.start[asked.model])
    sizes, after = stock.changes(), np.zeros(len(rides.start) + 1, np.int16)
    after[stock.ride[sizes > 0]] = stock.level[sizes > 0]
    # Dropped rides, and those that were under way at the start, count among the small jumps.
    fixed = np.ones(len(after), bool)
    fixed[asked.model[asked.recorded]] = False
    jumps = np.flatnonzero((stock.time > begin) & (stock.time < end) & fixed[stock.ride])
    visits = (stock.ride[jumps] == JUMP) & (np.abs(sizes[jumps]) >= VISIT)
    arriving = np.flatnonzero(due < end)

    times = np.concatenate([asked.start, due[arriving], stock.time[jumps]])
    del due
    order = np.argsort(times, kind="stable")
    hours = times.searchsorted(np.arange(begin, end + 1, HOUR), sorter=order)
    del times
    events = np.zeros(len(order), EVENT)
    asks, arrivals, moves = np.split(events, np.cumsum([len(asked.start), len(arriving)]))
    asks["kind"], asks["station"], asks["request"] = ASKS, asked.home, np.arange(len(asks))
    arrivals["kind"], arrivals["request"] = ARRIVES, arriving
    arrivals["station"] = rides.destination[asked.model[arriving]]
    arrivals["stock_after"] = (after[asked.model] * asked.recorded)[arriving]
    moves["kind"], moves["bikes"] = np.where(visits, VISITS, NUDGE), sizes[jumps]
    moves["station"] = stock.firsts.searchsorted(jumps, "right") - 1
    moves["stock_after"] = stock.level[jumps]
    return events.take(order), hours
