"""Groups of options that several commands share."""

from typing import Any

import click

from ..base.errors import InputError
from ..core.network import DEFAULT_BASE_PRICE
from ..tariffs.fares import check_not_thousands


class OptionGroup:
    """A decorator that adds several options to a command."""

    def __init__(self, *options: click.Option) -> None:
        self.options = options

    def __call__(self, command: click.Command) -> click.Command:
        command.params += self.options
        return command

    def take(self, values: dict[str, Any]) -> dict[str, Any]:
        """Remove this group's values from a command's, and return those that were given."""
        taken = {str(option.name): values.pop(str(option.name)) for option in self.options}
        return {name: value for name, value in taken.items() if value not in (None, {}, ())}


def option(declarations: str, kind: Any, help: str, **more: Any) -> click.Option:
    return click.Option(declarations.split(), type=kind, help=help, default=None, **more)


def _columns(_: click.Context, flag: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    for text in given:
        if "=" not in text:
            example = 'start="Abfahrt"' if flag.name == "columns" else 'bikes="Vélos"'
            raise InputError(
                f'{flag.opts[0]} is "{text}". Give it as role=name, such as {example}.'
            )
    return {role.strip(): name for role, name in (text.split("=", 1) for text in given)}


def _price(text: str) -> float:
    check_not_thousands(str(text), "The price")
    return click.FLOAT(text)


def _fares(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    fares: dict[str, str] = {}
    for text in given:
        label, fare = text.split("=", 1) if "=" in text else ("", text)
        if fares.setdefault(label.strip(), fare) != fare:
            whom = f'"{label}"' if label else "all riders"
            raise InputError(f"There are two fares for {whom}. Give each as TYPE=FARE, once.")
    return fares


reading_options = OptionGroup(
    option(
        "--column columns",
        str,
        "The column for start, end, origin, destination or another role. May be repeated.",
        metavar="ROLE=NAME",
        multiple=True,
        callback=_columns,
    ),
    option("--dayfirst/--monthfirst", bool, "How to read a date such as 01/02."),
    option("--timezone", str, "The city's, such as Europe/Oslo, for times in UTC.", metavar="ZONE"),
    option("--city", str, "Use the city that has this station, by id or name.", metavar="STATION"),
    option("--first-day", str, "Use trips from this day on, as 2024-04-01.", metavar="DATE"),
    option("--last-day", str, "Use trips up to and including this day.", metavar="DATE"),
    option("--weekdays", str, "Use only these, such as mon-fri or sat,sun.", metavar="DAYS"),
)

calibration_options = OptionGroup(
    option("--bikes", int, "The fleet. By default from the status, or the trips."),
    option(
        "--base-price",
        _price,
        f"What a ride costs today.  [default: {DEFAULT_BASE_PRICE:g}]",
        metavar="FLOAT",
    ),
    option("--limit-price", _price, "The price at which nobody rides.", metavar="FLOAT"),
    option(
        "--fare fares",
        str,
        'Instead of the base price: "casual=1+0.20/min", "member=0" or '
        '"casual=system_pricing_plans.json#PLAN_ID". May be repeated.',
        metavar="TYPE=FARE",
        multiple=True,
        callback=_fares,
    ),
    option("--currency", str, "A sign or a code, for the reports.", metavar="SIGN"),
    option(
        "--elasticity",
        str,
        'Instead of the limit price: a number, or a range such as "0.5 to 1".  [default: unknown]',
        metavar="NUMBER",
    ),
    option("--move-cost", float, "What one staff move costs.  [default: 0]"),
    option(
        "--stations",
        str,
        "A table of stations, or GBFS station_information or station_status. May be repeated.",
        metavar="FILE",
        multiple=True,
    ),
    option(
        "--status",
        str,
        "A status history: a table of readings, or a folder or archive of station_status files. "
        "May be repeated.",
        metavar="FILE",
        multiple=True,
    ),
    option(
        "--status-column status_columns",
        str,
        "The status history's column for time, station, bikes or another role. May be repeated.",
        metavar="ROLE=NAME",
        multiple=True,
        callback=_columns,
    ),
    option(
        "--leave-out",
        str,
        "Drop the trips of this station, by id or name. May be repeated.",
        metavar="STATION",
        multiple=True,
    ),
    option(
        "--staff",
        str,
        'A rider type or role that marks bikes moved by staff, or "none". May be repeated.  '
        "[default: by its name]",
        metavar="TYPE",
        multiple=True,
    ),
    *reading_options.options,
)
"""All of `calibrate`'s. ``calibrate(trips, **calibration_options.take(flags))`` passes them on."""

price_options = OptionGroup(
    option(
        "--bounds",
        (float, float),
        "The prices allowed. By default from 60% of the base price to 60% of the way to the limit.",
        metavar="LOW HIGH",
    ),
    option("--step", float, "Use multiples of this only, such as 1 or 0.5."),
    option("--tiers", int, "Use at most this many different prices."),
    option("--ride-value", float, "What a ride is worth on top of its fare."),
)

fitting_options = OptionGroup(
    *price_options.options,
    option("--min-availability", float, "Keep every station at this, such as 0.8."),
    option("--shrink", bool, "Keep stations with few trips nearer the base price.", is_flag=True),
)
