"""``bikeshare-widgets optimize``."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event
from typing import Any

import click
import numpy as np

from ..base.arrays import Vector
from ..base.errors import Cancelled, InputError
from ..base.progress import Monitor
from ..core.network import Network
from ..core.outcome import evaluate, position_of
from ..core.prices import ALLOCATIONS
from ..files.disk import write_atomically
from ..files.price_table import save_prices
from ..files.saved import save
from ..pages.one_pager import one_pager
from ..pricing.optimize import find_optimum
from ..pricing.optimum import Optimum, weigh_elasticities
from ..pricing.problem import Problem, default_bounds, nearest_values
from .evaluate import outcome_figures
from .inputs import network_argument
from .options import fitting_options
from .output import json_option, print_json, progress_bar, tell
from .targets import check_target

_FIGURES = ("objective", "upper_bound", "gain", "gain_over_uniform", "cancelled", "warnings")
_PLANNED = (
    "These staff moves were planned together with a price list. To judge that plan against today, "
    "simulate it with today's network as the baseline (--baseline)."
)


@fitting_options
@click.command()
@network_argument
@click.option(
    "--allocation",
    type=click.Choice(ALLOCATIONS),
    default="origin",
    show_default=True,
    help="What a ride's price depends on.",
)
@click.option(
    "--keep",
    multiple=True,
    metavar="STATION",
    help="Leave this station, by id or name, at the base price. May be repeated.",
)
@click.option("--moves", is_flag=True, help="Choose the staff moves too.")
@click.option("--move-cost", type=float, help="The cost of a move, instead of the network's own.")
@click.option("-o", "--output", metavar="FILE", help="Write the price table, as .csv or .xlsx.")
@click.option("--save-network", metavar="FILE", help="Write the network, with its new staff moves.")
@click.option("--report", metavar="FILE", help="Write the report with its plots, as .html.")
@json_option
def command(
    network: Network,
    allocation: str,
    keep: tuple[str, ...],
    moves: bool,
    move_cost: float | None,
    output: str | None,
    save_network: str | None,
    report: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Find the prices that earn most in the steady-state model. For a real city, use advise.

    Ctrl+C stops early and keeps the best so far.
    """
    if move_cost is not None:
        network = network.replace(move_cost=move_cost)
    check_target(output, "price table")
    check_target(save_network, "saved network")
    check_target(report, "report")
    rules = fitting_options.take(options)
    if keep:
        rules["bounds"] = _keeping(keep, network, allocation, rules.get("bounds"))
    problem = Problem(network, allocation, moves=moves, **rules)
    with _interruptible() as cancel, progress_bar("Optimising") as progress:
        try:
            best = find_optimum(problem, Monitor(progress, cancel))
        except Cancelled:
            raise click.Abort from None
    if output is not None:
        save_prices(best.network, best.prices, output)
    if save_network is not None:
        notes = (*network.notes, _PLANNED) if moves else network.notes
        save(best.network.replace(notes=notes), save_network)
    with progress_bar("Trying other elasticities") as progress:
        weigh_elasticities(best, Monitor(progress))
    if report is not None:
        write_atomically(report, one_pager(best.report(), best.outcome, evaluate(network)))
    if as_json:
        print_json(_figures(best))
    else:
        click.echo(best.report())
    for path in filter(None, [output, save_network, report]):
        tell(f"Wrote {path}")
    if best.network is not network and output is not None and save_network is None:
        tell("These prices go with new staff moves. Keep those with --save-network.")


def _keeping(
    stations: tuple[str, ...], network: Network, allocation: str, bounds: tuple[float, float] | None
) -> tuple[Vector, Vector]:
    """Return bounds that hold some stations at the base price."""
    if allocation == "uniform":
        raise InputError("A uniform price cannot keep single stations. Leave out --keep.")
    base = nearest_values(network, allocation)
    kept = [position_of(network, station) for station in stations]
    low, high = (np.full(base.shape, bound) for bound in bounds or default_bounds(network))
    low[kept] = high[kept] = base[kept]
    return low, high


@contextmanager
def _interruptible() -> Iterator[Event]:
    cancel = Event()
    usual = signal.signal(signal.SIGINT, lambda *_: cancel.set())
    try:
        yield cancel
    finally:
        signal.signal(signal.SIGINT, usual)


def _figures(best: Optimum) -> dict[str, Any]:
    outcome = outcome_figures(best.outcome)
    moves = {"removals": best.network.removals, "deliveries": best.network.deliveries}
    return {
        "prices": outcome.pop("prices"),
        "network": outcome.pop("network") | moves,
        "outcome": outcome,
        **{name: getattr(best, name) for name in _FIGURES},
        "gain_by_elasticity": [case._asdict() for case in best.gain_by_elasticity],
    }
