"""What ``history``, ``advise``, ``replay`` and ``trial`` share: from trip files to a history."""

from typing import TYPE_CHECKING, Any

import click

from ..base.errors import InputError
from ..files.price_table import terms_in, terms_to_adopt
from ..tariffs.tariff import Terms
from .options import OptionGroup, calibration_options, option
from .output import progress_bar, tell

if TYPE_CHECKING:
    from ..history.result import History

EVIDENCE = ("source", "lost_rides", "lost_share", "walked_rides", "walking", "elasticity")
"""What every command's JSON says of its history."""

trips_argument = click.argument("trips", nargs=-1, required=True)
member_value_option = click.option(
    "--member-value",
    type=float,
    help="A value to put on a ride whose rider does not pay for it.  [default: 0]",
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
    option("--walking", float, "The share who would walk 250 m.  [default: measured, or 0.4]"),
    option(
        "--charged",
        str,
        "The tariff, trial, log of live prices or one price that was charged. May be repeated.",
        metavar="FILE",
        multiple=True,
    ),
    option(
        "--since",
        str,
        "The first day of those prices. The last --since goes with the last --charged, and so on.",
        metavar="DATE",
        multiple=True,
    ),
    option("--seed", int, "The same seed gives the same result.  [default: 1]"),
)
history_options = OptionGroup(*_own_options.options, *calibration_options.options)


def history_of(
    trips: tuple[str, ...], flags: dict[str, Any], replayed: str | None = None
) -> "History":
    """Read the trips and rebuild their history, taking `history_options` out of the flags.

    The seed stays among them, if it was given, for the work that follows.
    """
    from ..calibration.calibrate import calibrate
    from ..history.reconstruct import reconstruct

    own, options = _own_options.take(flags), calibration_options.take(flags)
    if "seed" in own:
        flags["seed"] = own["seed"]
    charged, days = [_price_or_file(text) for text in own.pop("charged", ())], own.pop("since", ())
    if len(days) > len(charged):
        raise InputError(
            f"--since {days[0]} has no prices to go with. Give them as --charged FILE."
        )
    if charged:
        own["charged"] = list(
            zip([None] * (len(charged) - len(days)) + list(days), charged, strict=True)
        )
    if replayed is not None and (terms := terms_in(replayed)):
        _adopt(terms, replayed, options, own)
    for path, terms in terms_to_adopt([item for item in charged if isinstance(item, str)]):
        _adopt(terms, str(path), options, own)
    with progress_bar("Reading trips") as progress:
        calibration = calibrate(trips, progress=progress, **options)
    with progress_bar("Rebuilding the stock") as progress:
        return reconstruct(calibration, progress=progress, **own)


def _price_or_file(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _adopt(terms: Terms, path: str, options: dict[str, Any], own: dict[str, Any]) -> None:
    """Take from a workbook what no option says. Where one differs, the history will warn."""
    taken = []

    def take(what: str, into: dict[str, Any], name: str, value: Any, *rivals: str) -> None:
        if value and not into.keys() & {name, *rivals}:
            into[name] = value
            taken.append(what)

    take("the fare", options, "fares", dict(terms.fares), "base_price", "limit_price")
    take("the fare", options, "base_price", terms.base_price, "fares")
    take("the currency", options, "currency", terms.currency)
    take("who pays", own, "paying", terms.paying)
    take("the elasticity", options, "elasticity", terms.elasticity, "limit_price")
    if taken:
        tell(f"Taken from {path}: {', '.join(taken)}.")
