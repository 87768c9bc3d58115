"""``bikeshare-widgets simulate``: what prices earn when every ride is played out."""

from typing import Any

import click

from ..base.errors import InputError
from ..calibration.examples import open_network
from ..core.network import Network
from ..simulation.result import TOTALS, Simulation
from ..simulation.ride_times import DISTRIBUTIONS
from ..simulation.simulate import simulate
from ..simulation.verdict import Verdict, verdict
from .inputs import network_argument, prices_option, read_prices
from .options import fitting_options, reading_options
from .output import figures_of, json_option, print_json, progress_bar


@fitting_options
@reading_options
@click.command("simulate")
@network_argument
@prices_option
@click.option(
    "--baseline", metavar="NETWORK", help="Today's network, if NETWORK has newly planned moves."
)
@click.option(
    "--trips",
    multiple=True,
    metavar="PATH",
    help="The network's trips, which add a back-test to the verdict. May be repeated.",
)
@click.option("--duration", type=float, metavar="HOURS", help="Of one replication.  [default: 720]")
@click.option("--replications", type=int, help="How many independent runs to play.")
@click.option("--seed", type=int, help="The same seed gives the same result.  [default: 1]")
@click.option(
    "--start",
    metavar="STOCK",
    help="stationary (the long run at these prices), base (at the base price), even, or a GBFS "
    "station_status file.",
)
@click.option("--docks/--no-docks", default=None, help="Let stations fill up.")
@click.option(
    "--assume-docks", type=int, metavar="N", help="Give every station N docks, and let them fill."
)
@click.option(
    "--weekly-profile/--no-weekly-profile", default=None, help="Vary demand by hour of the week."
)
@click.option(
    "--ride-distribution",
    type=click.Choice(DISTRIBUTIONS),
    help="How ride times vary.  [default: exponential]",
)
@json_option
def command(
    network: Network,
    prices_path: str | None,
    baseline: str | None,
    trips: tuple[str, ...],
    assume_docks: int | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Play out every ride of the model, with docks and rush hours.

    Without --prices, this simulates the base price as the formulas see it: 20 replications from a
    stationary start, with endless docks and steady demand.

    With --prices, it gives the verdict on the first 30 days after a change from the base price.
    Docks and the weekly profile are then on, if the network has them.

    With --trips too, a back-test fits new prices on the earlier trips. Repeat the options that you
    gave calibrate and optimize, which are those from --column down, so that it fits them alike.
    """
    reading, fitting = reading_options.take(flags), fitting_options.take(flags)
    options = {name: value for name, value in flags.items() if value is not None}
    if (reading or fitting) and not trips:
        flag = next(iter(reading | fitting)).replace("_", "-").replace("columns", "column")
        raise InputError(f"--{flag} is for the back-test. Give --trips too, or leave it out.")
    if (trips or baseline) and prices_path is None:
        raise InputError("--trips and --baseline test a price list. Give one with --prices.")
    today = network if baseline is None else open_network(baseline)
    if assume_docks is not None:
        network, today = (n.replace(docks=[assume_docks] * len(n.ids)) for n in (network, today))
        options.setdefault("docks", True)
    prices = read_prices(prices_path, network)
    if trips:
        from ..calibration.calibrate import calibrate

        with progress_bar("Reading trips") as progress:
            calibration = calibrate(trips, bikes=network.bikes, progress=progress, **reading)
        options |= {"calibration": calibration, "optimize_options": fitting}
    with progress_bar("Simulating") as progress:
        result = (
            simulate(network, progress=progress, **options)
            if prices is None
            else verdict(network, prices, baseline=today, progress=progress, **options)
        )
    if as_json:
        print_json(_verdict_json(result) if isinstance(result, Verdict) else _run_json(result))
    else:
        click.echo(result.report())


def _run_json(run: Simulation) -> dict[str, Any]:
    return {
        "ids": run.network.ids,
        **figures_of(run, *TOTALS, "availability", "parked", "events", "duration", "replications"),
    }


def _verdict_json(result: Verdict) -> dict[str, Any]:
    comparison, test = result.comparison, result.backtest
    return {
        **_run_json(comparison.first),
        "verdict": {
            **figures_of(result, "by_formula", "simulated", "summary", "warnings"),
            "comparison": {
                **figures_of(comparison, *TOTALS),
                "second": _run_json(comparison.second),
            },
            "backtest": test and figures_of(test, "promised", "by_formula", "replayed"),
        },
    }
