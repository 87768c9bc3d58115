"""What ``history``, ``advise`` and ``replay`` share: from trip files to a history."""

from typing import TYPE_CHECKING, Any

import click

from .options import OptionGroup, calibration_options, option
from .output import progress_bar

if TYPE_CHECKING:
    from ..history.result import History

trips_argument = click.argument("trips", nargs=-1, required=True)
member_value_option = click.option(
    "--member-value",
    type=float,
    help="What a ride counts for if its rider does not pay.  [default: the base price]",
)

_own_options = OptionGroup(
    option(
        "--source", click.Choice(["status", "bikes", "trips"]), "The evidence.  [default: the best]"
    ),
    option(
        "--paying",
        str,
        "A rider type that pays for each ride, such as casual. May be repeated.  [default: all]",
        metavar="TYPE",
        multiple=True,
    ),
    option("--seed", int, "The same seed gives the same result.  [default: 1]"),
)
history_options = OptionGroup(*_own_options.options, *calibration_options.options)


def history_of(trips: tuple[str, ...], flags: dict[str, Any]) -> "History":
    """Read the trips and rebuild their history, taking `history_options` out of the flags.

    The seed stays among them, if it was given, for the work that follows.
    """
    from ..calibration.calibrate import calibrate
    from ..history.reconstruct import reconstruct

    own = _own_options.take(flags)
    if "seed" in own:
        flags["seed"] = own["seed"]
    with progress_bar("Reading trips") as progress:
        calibration = calibrate(trips, progress=progress, **calibration_options.take(flags))
    with progress_bar("Rebuilding the stock") as progress:
        return reconstruct(calibration, progress=progress, **own)
