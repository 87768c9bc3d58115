"""An analyst's changes to the advice: prices of their own, and stations in another zone."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Matrix
from ...base.errors import InputError
from ...core.outcome import prices_for
from ...core.prices import Prices
from ...tariffs.sign import lettered, zone_title
from ...tariffs.tariff import Tariff, period_names

if TYPE_CHECKING:
    from ...advice.result import Advice

_EDITED = "These prices were edited by hand, so they are not the ones that were advised."


@dataclass(frozen=True)
class Edits:
    """They go by names, which mean the same under the next advice.

    ``prices`` are by schedule and period, and ``moves`` have a zone for a station's id.
    """

    prices: Mapping[tuple[str, str], float] = field(default_factory=dict)
    moves: Mapping[str, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.prices) + len(self.moves)


@dataclass(frozen=True, eq=False)
class Draft:
    """The advice with the edits that fit it. The others wait for an advice that they do.

    Attributes
    ----------
    learned, zones
        The advised tariff and each station's zone, or under the advice to keep the best other one.
    names, advised, prices
        The schedules, which are the zones or else the stations' ids, and their prices by period
        before and after the edits.
    members
        Each station's schedule.
    own, moved
        The (schedule, period) of the edited prices, and the stations in another zone.
    """

    advice: "Advice"
    learned: Tariff
    zones: tuple[str, ...] | None
    names: list[str]
    advised: Matrix
    prices: Matrix
    members: NDArray[np.int64]
    own: list[tuple[int, int]]
    moved: list[int]
    tariff: Tariff

    @classmethod
    def of(cls, advice: "Advice", edits: Edits) -> "Draft":
        learned, zones = advice.tariff, advice.tariff.zones
        if advice.candidate and not advice.recommended:
            learned = advice.candidate.tariff.described(terms=learned.terms)
            zones = zones and lettered(learned, len(learned.values))
        ids, tariff, periods = advice.network.ids, learned, period_names(learned.bands)
        labels = list(zones or ids)
        names = sorted(set(zones)) if zones else labels
        advised = tariff.by_period[[labels.index(name) for name in names]]
        prices, own = advised.copy(), []
        for (name, period), price in edits.prices.items():
            if name in names and period in periods:
                cell = names.index(name), periods.index(period)
                with suppress(InputError):
                    check_price(advice, labels.index(name), price)
                    prices[cell] = price
                    own.append(cell)
        moved = [n for n, station in enumerate(ids) if edits.moves.get(station) in names]
        wanted = [edits.moves[ids[n]] if n in moved else label for n, label in enumerate(labels)]
        members = np.array([names.index(label) for label in wanted])
        if own or moved:
            tariff = Tariff(prices[members].reshape(tariff.values.shape), tariff.bands, ids)
            # Its workbook keeps the fare, and must not open with the advice's promise.
            terms = learned.terms and replace(learned.terms, summary=(("Decision", _EDITED),))
            tariff = tariff.described(
                terms=terms, before=advice.today, zones=zones and tuple(wanted)
            )
        return cls(advice, learned, zones, names, advised, prices, members, own, moved, tariff)

    @property
    def titles(self) -> list[str]:
        return [*map(zone_title, self.names)] if len(self.names) > 1 else ["Everywhere"]

    @property
    def edit_count(self) -> int:
        return len(self.own) + len(self.moved)


def check_price(advice: "Advice", station: int, price: float) -> None:
    """Refuse a price that a replay could not take."""
    from ...playback.policy import pricing_of
    from ...playback.tape import Riders, deepest_cut

    rebuilt, belief = advice.history.rebuilt, advice.setting.belief
    prices = np.resize(rebuilt.price_in_force(), len(advice.network.ids))
    prices[station] = price
    checked = prices_for(advice.network, Prices.by_origin(prices))
    deepest_cut(rebuilt, pricing_of(rebuilt, checked), Riders(belief, belief.high))
