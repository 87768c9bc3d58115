"""Which fare each trip paid, and whose price a tariff sets."""

import os
import re
import reprlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base import checks
from ..base.errors import InputError, joined
from ..base.report import counted, listed, money
from ..core.network import UNEVEN_FARES, Network, uneven_fares
from ..core.prices import as_prices
from ..core.station_checks import texts
from ..files.pricing_plans import read_plan
from ..files.tables.cells import heading
from ..files.trip_log import TripLog
from ..tariffs.fares import EXAMPLES, Fare

EVERYONE = ""
"""The label of a fare that holds for all who have no other."""

LONGEST_CURRENCY = 8
_FARES_SHOWN = 4
_PLAN = re.compile(r"(.*\.json|.*system_pricing_plans)(?:#(.*))?", re.IGNORECASE | re.DOTALL)
_OPTIONS = 'fares={{"{0}": "1+0.20/min"}}, --fare "{0}=1+0.20/min"'


@dataclass(frozen=True, eq=False)
class Fares:
    """The fares by their labels, such as ``casual`` or ``casual/electric_bike``, and each trip's.

    ``of_trips`` is a position among them, or −1 for a rider of no type, who pays nothing.
    """

    by_label: dict[str, Fare]
    of_trips: NDArray[np.int16]
    currency: str
    remarks: list[str]


class Bills(NamedTuple):
    """What each trip brought in, at the base price.

    Attributes
    ----------
    paying, pays
        The rider types whose price a tariff sets, or None for all, and their trips.
    rest
        The part of each trip's fare that a tariff does not set.
    whole
        The fare that its rider weighs a change against.
    base, lowest
        Today's price, and the lowest at which nobody's unlock fee is below 0.
    headroom, excess
        How far each trip's fare lies below its cap, and how far above it would lie without it.
    """

    paying: tuple[str, ...] | None
    pays: NDArray[np.bool_]
    rest: NDArray[np.float32]
    whole: NDArray[np.float32]
    base: float
    lowest: float
    headroom: NDArray[np.float32]
    excess: NDArray[np.float32]

    @property
    def mean_fare(self) -> float:
        return float(self.whole[self.pays if self.pays.any() else slice(None)].mean(dtype=float))

    @property
    def mean_paid(self) -> float:
        """What a ride brought in, on average over all riders."""
        return float(self.rest.mean(dtype=float) + self.base * self.pays.mean())

    @property
    def felt_fare(self) -> float:
        """The one fare under which a change would move as many: cheap rides feel it most."""
        fares = self.whole[self.pays if self.pays.any() else slice(None)]
        return float(1 / (1 / fares.astype(float)).mean())


def checked_currency(currency: object) -> str:
    if not isinstance(currency, str) or len(currency.strip()) > LONGEST_CURRENCY:
        raise InputError(
            f"The currency is {reprlib.repr(currency)}. Give a sign or a code, such as € or USD."
        )
    return currency.strip()


def fares_for(given: Any, trips: TripLog) -> Fares:
    """Read one fare for all, or a mapping from rider types, bike types or pairs, for some trips."""
    pairs = given.items() if isinstance(given, Mapping) else [(EVERYONE, given)]
    by_kind: dict[tuple[int, int], tuple[str, Fare]] = {}
    currencies: list[str] = []
    remarks, unknown = [], []
    for key, text in pairs:
        label = "/".join(map(str, key)) if isinstance(key, tuple) else str(key).strip()
        try:
            fare, currency, said = _fare(text)
        except InputError as error:
            raise InputError(joined(error.message, _types(trips))) from None
        currencies += filter(None, [currency])
        remarks += said
        if (kind := _kind(label, trips)) is None:
            unknown.append(label)
        elif kind in by_kind:
            raise InputError(f'There are two fares for "{label}". Keep one.')
        else:
            by_kind[kind] = _label(*kind, trips), fare
    if len(set(currencies)) > 1:
        raise InputError(f"The plans are in {listed(sorted(set(currencies)))}. Use one currency.")
    stray = f"No trip has the type {listed(unknown)}, which has a fare. " if unknown else ""
    of_trips = _positions(list(by_kind), trips, stray)
    if stray:
        remarks.append(stray + _types(trips))
    if blank := int((of_trips < 0).sum()):
        remarks.append(f"{counted(blank, 'trip')} without a type are taken to pay nothing.")
    return Fares(dict(by_kind.values()), of_trips, next(iter(currencies), ""), remarks)


def bills_for(trips: TripLog, fares: Fares | Network, paying: str | Iterable[str] | None) -> Bills:
    """Return the bills under some fares, or else at a network's base price for each paying ride."""
    types, pays = _paying_types(trips, paying), np.ones(len(trips), bool)
    if types is not None and trips.riders is not None:
        pays = np.isin(trips.riders, [trips.rider_types.index(name) for name in types])
    if isinstance(fares, Network):
        price = float(as_prices(fares.base_price).values.mean())
        # Free rides have no elasticity, so their riders weigh a price against the limit itself.
        whole = np.full(len(trips), price if price > 0 else fares.limit_price - price, np.float32)
        zero = np.zeros(len(trips), np.float32)
        return Bills(types, pays, zero, whole, price, -np.inf, zero + np.float32("inf"), zero)
    table, which = [*fares.by_label.values(), Fare()], fares.of_trips % (len(fares.by_label) + 1)
    minutes, (whole, below_cap) = _minutes(trips), np.zeros((2, len(trips)), np.float32)
    for position, fare in enumerate(table):
        ridden = minutes[which == position].astype(float)
        whole[which == position] = fare.of(ridden)
        below_cap[which == position] = fare.below_cap(ridden)
    if types is None:
        # Those who pay nothing to start a ride hold a pass.
        starts = np.array([fare.of(np.ones(1))[0] for fare in table])
        ranks = (np.array([fare.unlock for fare in table]) > 0, starts > 0, starts >= 0)
        pays = next(rank[which] for rank in ranks if rank[which].any())
        if trips.riders is not None and not pays.all():
            types = tuple(trips.rider_types[k] for k in np.unique(trips.riders[pays]) if k >= 0)
    if not whole[pays].any():
        raise InputError(
            "No ride of the paying riders costs anything under these fares, so there is no price "
            f"to change. {_types(trips)}"
        )
    uses = np.bincount(which[pays])
    base = table[uses.argmax()].unlock
    lowest = base - min(table[position].unlock for position in np.flatnonzero(uses))
    weighed = np.where(whole > 0, whole, whole[pays].mean())  # A free ride has no share to lose.
    rest = (whole - base * pays).astype(np.float32)
    return Bills(types, pays, rest, weighed, base, lowest, below_cap.clip(0), (-below_cap).clip(0))


def typical_rides(trips: TripLog, fares: Fares, currency: str) -> str:
    """Say what a ride of the median length costs under each of the fares that are most used."""
    uses = np.bincount(fares.of_trips[fares.of_trips >= 0], minlength=len(fares.by_label))
    shown = np.argsort(-uses, kind="stable")[:_FARES_SHOWN]
    costs, minutes = [], _minutes(trips)
    for position, (label, fare) in enumerate(fares.by_label.items()):
        if uses[position] and position in shown:
            usual = int(np.ceil(np.median(minutes[fares.of_trips == position])))
            cost = float(fare.of(np.array([usual], float))[0])
            whose = f' for "{label}"' if label else " for the rest" if len(uses) > 1 else ""
            price = money(cost, currency) if cost else "nothing"
            costs.append(f"{price}{whose} ({counted(usual, 'minute')})")
    return f"A typical ride costs {', and '.join(costs)}."


def _minutes(trips: TripLog) -> NDArray[np.float32]:
    return (3600 * trips.durations).round() / np.float32(60)


def uneven_fares_note(bills: Bills, currency: str) -> list[str]:
    """Return the note that keeps the formulas from a revenue that is not today's."""
    if np.isclose(bills.mean_paid, bills.base, rtol=0.005):
        return []
    return [
        f"{UNEVEN_FARES}: the unlock fee is {money(bills.base, currency)}, and the mean ride paid "
        f"{money(float(f'{bills.mean_paid:.3g}'), currency)}."
    ]


def at_mean_fare(network: Network, bills: Bills, elasticity: float) -> Network:
    """Return a network whose price is what the mean ride paid, so that it earns what trips did."""
    if not (reason := uneven_fares(network)):
        return network
    note = "A price here is the mean fare of all rides, pass holders' too, and not an unlock fee."
    return network.replace(
        base_price=bills.mean_paid,
        limit_price=bills.mean_paid * (1 + 1 / elasticity),
        notes=[note if old == reason else old for old in network.notes],
    )


def _fare(given: object) -> tuple[Fare, str, list[str]]:
    if isinstance(given, Real):
        return Fare(checks.not_negative(given, "A fare")), "", []
    if not isinstance(given, str | os.PathLike | Fare):
        raise InputError(f"A fare is {reprlib.repr(given)}. Write it as {EXAMPLES}.")
    if plan := _PLAN.fullmatch(str(given).strip()):
        return read_plan(plan[1], (plan[2] or "").strip())
    return Fare.read(str(given)), "", []


def _kind(label: str, trips: TripLog) -> tuple[int, int] | None:
    """Return the positions of the rider type and the bike type in a label, with −1 for any."""
    cuts = [(label[: sign.start()], label[sign.end() :]) for sign in re.finditer("[/:,]", label)]
    for rider, bike in [(label, ""), ("", label), *cuts]:
        found = _position(rider, trips.rider_types), _position(bike, trips.bike_types, "bike")
        if found[0] is not None and found[1] is not None:
            return found[0], found[1]
    return (-1, -1) if label.casefold() in ("all", "everyone") else None


def _position(name: str, types: Sequence[str], ending: str = "") -> int | None:
    if name.strip() in (EVERYONE, "*"):
        return -1
    spellings = [heading(text) or text for text in types]
    wanted = (heading(name) or name, heading(name) + ending)
    return next((spellings.index(text) for text in wanted if text in spellings), None)


def _label(rider: int, bike: int, trips: TripLog) -> str:
    names = (*trips.rider_types, "")[rider], (*trips.bike_types, "")[bike]
    return "/".join(filter(None, names))


def _positions(kinds: list[tuple[int, int]], trips: TripLog, stray: str) -> NDArray[np.int16]:
    """Return the fare of each trip: that of its rider and bike, else of one, else of everyone."""
    blank = np.full(len(trips), -1, np.int8)
    riders, bikes = (blank if c is None else c for c in (trips.riders, trips.bike_kinds))
    seen = np.zeros((len(trips.rider_types) + 1, len(trips.bike_types) + 1), bool)
    seen[riders, bikes] = True
    table, lacking = np.full(seen.shape, -1, np.int16), []
    for row, column in np.argwhere(seen).tolist():
        rider, bike = (
            n if n < size - 1 else -1 for n, size in zip((row, column), seen.shape, strict=True)
        )
        fits = [k for k in ((rider, bike), (rider, -1), (-1, bike), (-1, -1)) if k in kinds]
        if fits[:2] == [(rider, -1), (-1, bike)] and min(rider, bike) >= 0:
            raise InputError(
                f'Both "{_label(rider, -1, trips)}" and "{_label(-1, bike, trips)}" have a fare.',
                "Say which holds for such a ride.",
                _OPTIONS.format(_label(rider, bike, trips)),
            )
        if fits:
            table[row, column] = kinds.index(fits[0])
        elif rider >= 0 or (bike >= 0 and not trips.rider_types):
            by_bike = any(kind[1] >= 0 and kind[0] in (rider, -1) for kind in kinds)
            if bike >= 0 or not by_bike:
                lacking.append(_label(rider, bike if by_bike else -1, trips))
    if lacking or (table < 0).all():
        names = [name for name in dict.fromkeys(lacking) if name]
        which = f"There is no fare for {listed(names, 12) or 'these trips'}."
        raise InputError(
            f"{stray}{which} {_types(trips)}",
            'Give each a fare such as "1+0.20/min", or 0 for a pass.',
            _OPTIONS.format(next(iter(names), "all")),
            in_app="Give them a fare under Fares today.",
        )
    return table[riders, bikes]


def _types(trips: TripLog) -> str:
    bikes = f", and the bike types {listed(trips.bike_types, 12)}" if trips.bike_types else ""
    if not trips.rider_types:
        return f"The trips have no rider types{bikes.replace(', and', ', but')}."
    return f"The rider types are {listed(trips.rider_types, 12)}{bikes}."


def _paying_types(trips: TripLog, paying: str | Iterable[str] | None) -> tuple[str, ...] | None:
    """Return the types that a user names, as the files spell them."""
    if paying is None:
        return None
    names = texts([paying] if isinstance(paying, str) else paying, "The paying rider types")
    if trips.riders is None:
        raise InputError(
            "The trips have no column of rider types, such as member_casual.",
            "Let every rider pay, or name the column.",
            'columns=, --column rider="…"',
        )
    types = {name.casefold(): name for name in trips.rider_types}
    unknown = [name for name in names if name.strip().casefold() not in types]
    if unknown or not names:
        raise InputError(
            f"No rider has the type {listed(unknown) or 'given'}. Choose from "
            f"{listed(trips.rider_types, 12)}."
        )
    return tuple(dict.fromkeys(types[name.strip().casefold()] for name in names))
