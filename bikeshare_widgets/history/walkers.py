"""What a history takes as known about walking, by its evidence."""

from typing import NamedTuple

import numpy as np

from ..base.estimate import Estimate
from ..tariffs.riders import MOST, MOST_WALKERS, NOBODY, SAN_FRANCISCO, USUAL_WALK, Walking
from .walking import OwnDemand

_ERRORS = 2.6
"""Standard errors in a half-width. The rates are fitted too, which the error leaves out."""

_OF_THE_METHOD = 0.06
_TOO_UNSURE = 0.25
_FOUND_BY_IDS = 0.87
"""Bike ids blur the empty spells, and find this much of the walking in made-up towns."""

_WALK = f"would walk {USUAL_WALK} m for a bike"


class Walkers(NamedTuple):
    """The riders to go by, the ``share`` who walk, and ``others`` under which advice must gain."""

    walking: Walking
    share: Estimate
    sentence: str
    is_measured: bool = False
    others: tuple[Walking, ...] = ()


def stated(share: float) -> Walkers:
    sentence = f"As given, {f'{share:.0%} of riders' if share else 'nobody'} {_WALK}."
    return Walkers(Walking.of(share, SAN_FRANCISCO.reach), Estimate(share, share, share), sentence)


def assumed(because: str) -> Walkers:
    usual, fewest, most = (round(float(w.share()), 6) for w in (SAN_FRANCISCO, NOBODY, MOST))
    sentence = f"{because}, so it is assumed that {usual:.0%} {_WALK}, as in San Francisco."
    return Walkers(SAN_FRANCISCO, Estimate(usual, fewest, most), sentence, False, (NOBODY, MOST))


def measured(found: OwnDemand, source: str) -> Walkers:
    """Return what readings or bike ids show, if that is anything."""
    half = float(np.hypot(_ERRORS * found.error, _OF_THE_METHOD))
    if half > _TOO_UNSURE:
        return assumed("Too few riders met an empty station to show how many walk on")
    walking, share = found.walking, float(found.walking.share())
    if source != "status":
        share = min(share / _FOUND_BY_IDS, MOST_WALKERS)
        walking = Walking.of(share, walking.reach)
    low, high = max(share - half, 0), min(share + half, 1)
    if source == "status":
        sentence = (
            f"The readings show that {share:.0%} of riders ({low:.0%} to {high:.0%}) {_WALK}."
        )
        return Walkers(walking, Estimate(share, low, high), sentence, True)
    # In San Francisco they have missed over half of it.
    high = max(high, min(high + 0.2, float(MOST.share())))
    sentence = f"The bike ids suggest that {share:.0%} of riders ({low:.0%} to {high:.0%}) {_WALK}."
    ends = tuple(Walking.of(min(end, MOST_WALKERS), walking.reach) for end in (low, high))
    return Walkers(walking, Estimate(share, low, high), sentence, True, ends)
