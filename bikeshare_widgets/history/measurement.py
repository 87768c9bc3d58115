"""What a trial showed, in figures and in words."""

from typing import NamedTuple

from ..base.arrays import Matrix
from ..base.estimate import Estimate
from ..base.report import counted
from ..tariffs.riders import Elasticity
from .rebuilt import Reconstruction
from .response import Swings, response_to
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


def _in_words(estimate: Estimate) -> str:
    return f"{estimate.mean:z.2f} ({estimate.low:z.2f} to {estimate.high:z.2f})"
