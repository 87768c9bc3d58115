"""What riders wanted on some days of a history, in order of time and with every chance drawn."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector
from ..base.errors import InputError
from ..history.calendar import DAY, HOUR, QUARTER
from ..history.rebuilt import Reconstruction
from ..tariffs.riders import Elasticity, Walking
from .policy import Pricing, as_charged
from .requests import Floats, Requests, known_requests, with_extras
from .sample import Sample

MOST_DEMAND = 6
_TRIPS_ON_TAPES = 600_000

REQUEST = np.dtype(
    [
        ("party", np.int32),
        ("lowest_mark", np.float32),  # 1 for an extra request.
        ("mark_span", np.float32),
        ("cost", np.float32),  # Of a metre on foot, as a share of the margin.
        ("rest_of_fare", np.float32),  # The part that the price leaves out.
        ("highest_price", np.float32),  # At which the fare reaches its cap.
        ("home", np.int16),
        ("destination", np.int16),
        ("second_destination", np.int16),  # Where the rider docked on finding that one full.
        ("pays", np.bool_),
    ],
    align=True,
)


class Riders(NamedTuple):
    """How a tape's riders take a price: at one ``elasticity``, among those believed possible.

    If they ``shop``, they walk to a cheaper station. Without ``walking``, they walk as the history
    has it.
    """

    belief: Elasticity
    elasticity: float
    shop: bool = True
    walking: Walking | None = None

    def sensitivities(self, rebuilt: Reconstruction, models: NDArray, above_base: Floats) -> Floats:
        """Return the share of such requests that one more unit of price would lose."""
        margins = self.belief.margins(self.elasticity, rebuilt.bills.whole[models], above_base)
        return np.divide(rebuilt.bills.pays[models], margins, dtype=np.float32)


class Tape(NamedTuple):
    """The `REQUEST` records of some ``days``.

    Attributes
    ----------
    events, times, firsts
        In order of time: n where request n asks for a bike, and −1 − n where it would arrive. Those
        of the tape's quarter q of an hour begin at ``firsts[q]``.
    models
        The trip whose route and fare each request has.
    charged, above_base
        The prices under which they were seen, and how far each one's lay above the base price.
    """

    days: range
    requests: NDArray[np.void]
    events: NDArray[np.int32]
    times: Vector
    firsts: NDArray[np.int64]
    models: NDArray[np.int32]
    charged: Pricing
    above_base: Floats


def tapes_for(rebuilt: Reconstruction) -> int:
    """Return how many tapes to draw: a small city's chance needs more averaging."""
    return int(np.clip(_TRIPS_ON_TAPES // rebuilt.rides.trips, 1, 4))


def deepest_cut(rebuilt: Reconstruction, pricing: Pricing, riders: Riders) -> float:
    """Return how far some prices can lie below those charged, unless that cannot be replayed."""
    charged = as_charged(rebuilt)
    beyond = pricing._replace(routes=pricing.routes - charged.routes)
    highest = charged._replace(routes=np.zeros((1, 1))).extremes()[1]
    cut = float(np.max(highest - beyond.extremes()[0]))
    above = rebuilt.price_in_force() - rebuilt.bills.base
    margin = float(riders.belief.margins(riders.elasticity, rebuilt.bills.felt_fare, above))
    if (most := 1 + cut / margin) > MOST_DEMAND:
        raise InputError(
            f"The lowest price would bring {most:.3g} times today's demand, and a replay takes up "
            f"to {MOST_DEMAND} times. Raise it, or lower the elasticity."
        )
    return max(cut, 0)


def record_tape(
    rebuilt: Reconstruction,
    sample: Sample,
    days: range,
    riders: Riders,
    cut: float,
    random: np.random.Generator,
    spare: float = 0.0,
) -> Tape:
    """Return a tape with the extra requests that a ``cut`` in price would bring.

    There are at least ``spare`` of those for each known one.
    """
    rides, charged = rebuilt.rides, as_charged(rebuilt)
    known = known_requests(rebuilt, sample.detours, days, random)
    ends = sample.wanted[known.model]
    above_base = (_price_of(known, ends, charged) - rebuilt.bills.base).astype(np.float32)
    copies = np.float32(cut) * riders.sensitivities(rebuilt, known.model, above_base)
    copies = np.clip(copies, spare, MOST_DEMAND - 1)
    asked, originals = with_extras(known, copies, days, rebuilt.walking, random)
    del known, copies

    due = rides.end[asked.model]
    due = np.where(asked.recorded, due, asked.start + due - rides.start[asked.model])
    arriving = np.flatnonzero(due < DAY * days.stop).astype(np.int32)
    times = np.concatenate([asked.start, due[arriving]])
    del due
    order = np.argsort(times, kind="stable")
    events = np.concatenate([np.arange(len(asked.start), dtype=np.int32), -1 - arriving])[order]
    times = times[order]
    del order
    firsts = times.searchsorted(np.arange(DAY * days.start, DAY * days.stop + 1, QUARTER))
    requests = _records(rebuilt, sample, asked)
    return Tape(days, requests, events, times, firsts, asked.model, charged, above_base[originals])


def _price_of(asked: Requests, ends: NDArray[np.int16], charged: Pricing) -> Vector:
    rows = charged.rows[(asked.start / QUARTER).astype(np.int32)]
    price = charged.hourly[(asked.start / HOUR).astype(np.int32), asked.home]
    price += charged.by_route(asked.home, ends)
    return price + charged.take[rows, asked.home, 0] + charged.leave[rows, ends, 0]


def _records(rebuilt: Reconstruction, sample: Sample, asked: Requests) -> NDArray[np.void]:
    bills, records = rebuilt.bills, np.empty(len(asked.start), REQUEST)
    records["party"], records["cost"], records["home"] = asked.party, asked.cost, asked.home
    records["lowest_mark"], records["mark_span"] = asked.lowest, asked.span
    records["pays"] = bills.pays[asked.model]
    records["rest_of_fare"] = (bills.rest + bills.pays * bills.excess)[asked.model]
    records["highest_price"] = (bills.base + bills.headroom - bills.excess)[asked.model]
    records["destination"] = sample.wanted[asked.model]
    records["second_destination"] = rebuilt.rides.destination[asked.model]
    return records
