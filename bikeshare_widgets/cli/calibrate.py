"""``bikeshare-widgets calibrate``."""

from dataclasses import asdict
from typing import Any

import click

from ..core.network import DEFAULT_BASE_PRICE
from ..files.saved import save
from .options import calibration_options
from .output import json_option, print_json, progress_bar, tell
from .targets import check_target

_FIGURES = (
    *("files", "rows_read", "trips_used", "dropped", "dropped_examples", "stations_left_out"),
    *("hours", "rides_per_day", "modelled_rides_per_day", "moves_per_day", "availability"),
    *("timezone", "utc", "time_step", "stock", "warnings"),
)
_NETWORK = ("ids", "names", "bikes", "base_price", "limit_price", "notes")


@calibration_options
@click.command()
@click.argument("trips", nargs=-1, required=True)
@click.option("-o", "--output", metavar="FILE", help="Write the network, as .json.")
@json_option
def command(trips: tuple[str, ...], output: str | None, as_json: bool, **flags: Any) -> None:
    """Fit a network to an operator's trip files, folders or archives."""
    from ..calibration.calibrate import calibrate

    check_target(output, "saved network")
    options = calibration_options.take(flags)
    with progress_bar("Reading trips") as progress:
        result = calibrate(trips, progress=progress, **options)
    if output is not None:
        save(result.steady_network, output)
    if as_json:
        times = {name: getattr(result, name).isoformat() for name in ("first_start", "last_start")}
        network = {name: getattr(result.network, name) for name in _NETWORK}
        figures = {name: getattr(result, name) for name in _FIGURES}
        cities = list(map(asdict, result.cities))
        print_json({**figures, **times, "cities": cities, "network": network})
    else:
        click.echo(result.report())
    if not result.pricing.is_given:
        tell(
            f"A ride is taken to cost {DEFAULT_BASE_PRICE:g} today. For prices in your own money, "
            "give the base price (--base-price)."
        )
    tell("Add -o city.json to keep this network." if output is None else f"Wrote {output}")
