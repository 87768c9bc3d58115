"""Some days of a history as one list of requests, arrivals and jumps, with every chance drawn."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..history.calendar import DAY, HOUR
from ..history.past import Past
from ..history.stock import JUMP, VISIT, Stock
from .requests import draw_requests

ASKS, ASKS_IF_CHEAPER, ARRIVES, NUDGE, VISITS = range(5)

EVENT = np.dtype(
    [
        ("kind", np.int16),
        ("station", np.int16),
        ("number", np.int32),  # The request, or the size of a jump.
        ("detail", np.int32),  # A request's party, or else the stock that the history had after it.
    ]
)


class Tape(NamedTuple):
    """``events`` in order of time, the first ``stock``, and a few facts about each request.

    ``extra`` is how many extra requests there are for each other one. The events of the tape's hour
    h begin at ``hours[h]``.
    """

    events: NDArray[np.void]
    stock: NDArray[np.int32]
    extra: float
    hours: NDArray[np.int64]
    origin: NDArray[np.int16]
    destination: NDArray[np.int16]
    day: NDArray[np.int16]
    hour_of_week: NDArray[np.uint8]
    pays: NDArray[np.bool_]


def record_tape(
    past: Past, stock: Stock, days: range, extra: float, random: np.random.Generator
) -> Tape:
    """Return a tape that, at today's price, plays out as the history did."""
    rides, begin, end = past.rides, DAY * days.start, DAY * days.stop
    asked = draw_requests(past, stock, days, extra, random)
    recorded = asked.trip >= 0
    origin, destination = rides.origin[asked.model], rides.destination[asked.model]
    due = rides.end[asked.model]
    due = np.where(recorded, due, asked.start + due - rides.start[asked.model])

    sizes, after = stock.changes(), np.zeros(len(rides.start) + 1, np.int16)
    after[stock.ride[sizes > 0]] = stock.level[sizes > 0]
    # Dropped rides, and those that were under way at the start, count among the small jumps.
    fixed = np.ones(len(after), bool)
    fixed[asked.trip[recorded]] = False
    jumps = np.flatnonzero((stock.time > begin) & (stock.time < end) & fixed[stock.ride])
    sizes = sizes[jumps]
    arriving = np.flatnonzero(due < end)

    times = np.concatenate([asked.start, due[arriving], stock.time[jumps]])
    order = np.argsort(times)
    events = np.empty(len(order), EVENT)
    visits = (stock.ride[jumps] == JUMP) & (np.abs(sizes) >= VISIT)
    fields = {
        "kind": (asked.extra, np.full(len(arriving), ARRIVES), np.where(visits, VISITS, NUDGE)),
        "station": (origin, destination[arriving], stock.firsts.searchsorted(jumps, "right") - 1),
        "number": (np.arange(len(origin)), arriving, sizes),
        "detail": (asked.party, (after[asked.trip] * recorded)[arriving], stock.level[jumps]),
    }
    for name, parts in fields.items():
        events[name] = np.concatenate(parts, dtype=EVENT[name], casting="unsafe")[order]
    return Tape(
        events,
        _stock_at(stock, begin),
        extra,
        times.searchsorted(np.arange(begin, end, HOUR), sorter=order),
        origin,
        destination,
        (asked.start / DAY).astype(np.int16),
        past.calendar.hours_of_week(asked.start).astype(np.uint8),
        past.pays[asked.model],
    )


def _stock_at(stock: Stock, time: float) -> NDArray[np.int32]:
    passed = np.add.reduceat(stock.time <= time, stock.firsts[:-1], dtype=np.int64)
    return stock.level[stock.firsts[:-1] + passed - 1].astype(np.int32)
