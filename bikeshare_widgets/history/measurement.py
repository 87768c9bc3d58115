"""What a trial showed, in figures and in words."""

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Matrix
from ..base.errors import Message
from ..base.estimate import Estimate
from ..base.report import counted
from ..tariffs.riders import Elasticity
from .charges import Charges
from .rebuilt import Reconstruction
from .response import OF_THE_METHOD, Swings, response_to
from .tally import Hours

SHORT_RUN = (
    "A trial shows the short run only: riders who would change their habits, or buy a pass, take "
    "longer."
)
_FEWEST_DAYS, _MOST_OF_THE_TRIAL = 7, 0.5


class Measurement(NamedTuple):
    """The paying riders' ``elasticity``, and as a check that of the ``others``.

    ``usable`` is what advice may rest on, which an estimate that covers 0 is not. ``points`` has
    a row for each zone and day: its change in price, and in demand once weather, empty stations and
    walkers are allowed for, both as shares. They lie about a line whose slope is the elasticity.
    """

    elasticity: Estimate | None = None
    others: Estimate | None = None
    usable: Elasticity | None = None
    sentence: str = ""
    warnings: tuple[str, ...] = ()
    points: Matrix | None = None


def measure(rebuilt: Reconstruction, hours: Hours) -> Measurement:
    charges = rebuilt.charges
    if not charges.trials:
        return Measurement()
    swings, pays = Swings.on(rebuilt, hours, charges.swings, charges.zones), rebuilt.bills.pays
    days, planned = int(swings.changes.any(axis=1).sum()), len(charges.trials[-1].dates)
    warnings = []
    if days < max(_FEWEST_DAYS, _MOST_OF_THE_TRIAL * planned):
        warnings.append(
            f"The trips and the trial barely overlap: they cover {days} of its "
            f"{counted(planned, 'day')}, {charges.trials[-1].span()}. Check that they are the "
            "trips of those days."
        )
    payers, rest = (response_to(swings, rebuilt, hours, riders) for riders in (pays, ~pays))
    if payers is None:
        sentence = "Too few paying riders rode under the trial to measure the elasticity."
        return Measurement(warnings=(*warnings, sentence))
    found, others = payers.elasticity, rest.elasticity if rest else None
    sentence = f"The trial measured an elasticity of {_in_words(found)}."
    if earlier := _before(charges):
        if abs(earlier.mean - found.mean) <= math.hypot(_half(earlier), _half(found)):
            found = pooled(found, earlier)
            sentence += f" With the earlier {_in_words(earlier)}, that makes {_in_words(found)}."
        else:
            warnings.append(
                f"An earlier trial measured {_in_words(earlier)}, which this one contradicts. Only "
                "this one is used."
            )
    usable = None
    if found.low > 0:
        anchor = rebuilt.price_in_force() - rebuilt.bills.base
        usable = Elasticity(found.mean, found.low, found.high, "measured", anchor)
    else:
        warnings.append(
            "The trial shows no clear fall in rides at higher prices. Its prices may not have been "
            "charged, or riders did not see them, or it was too short. No advice rests on it."
        )
    if others is not None:
        sentence += f" As a check, riders who do not pay it show {_in_words(others)}."
        if not others.low <= 0 <= others.high:
            warnings.append(
                f"Riders who do not pay the trial's prices reacted to them, at "
                f"{_in_words(others)}. Check who pays, and whether anything else changed with the "
                "trial's zones and days."
            )
    return Measurement(
        found, others, usable, f"{sentence} {SHORT_RUN}", tuple(warnings), payers.points
    )


def _before(charges: Charges) -> Estimate | None:
    """Return what had been measured when the first trial among these days was planned."""
    days = charges.first_day, len(charges.swings)
    terms = next((trial.terms for trial in charges.trials if trial.by_day(*days).any()), None)
    if terms is None or not terms.is_measured or terms.elasticity is None:
        return None
    low, high = terms.elasticity
    return Estimate((low + high) / 2, low, high) if low < high else None


def pooled(*estimates: Estimate) -> Estimate:
    """Combine independent estimates by inverse-variance weighting."""
    weights = [_half(estimate) ** -2 for estimate in estimates]
    mean = float(np.average([estimate.mean for estimate in estimates], weights=weights))
    half = max(sum(weights) ** -0.5, OF_THE_METHOD * abs(mean))  # All share the method's error.
    return Estimate(mean, mean - half, mean + half)


def _half(estimate: Estimate) -> float:
    return max(float(estimate.high - estimate.low) / 2, 1e-9)


def conflict(found: Elasticity | None, belief: Elasticity) -> list[str]:
    """Return a warning if a trial contradicts the elasticity that the figures rest on."""
    if found is None or belief is found or found.low <= belief.mean <= found.high:
        return []
    fact = (
        f"The elasticity is given as {belief}, and the trial measured {found}. These figures rest "
        "on the one given, which the trial contradicts."
    )
    return [Message(fact, "Leave it out to go by the trial.", "elasticity=, --elasticity")]


def _in_words(estimate: Estimate) -> str:
    return f"{estimate.mean:z.2f} ({estimate.low:z.2f} to {estimate.high:z.2f})"
