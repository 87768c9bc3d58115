"""``bikeshare-widgets trial``."""

from typing import Any

import click

from ..files.price_table import save_prices
from .histories import EVIDENCE, history_of, history_options, trips_argument
from .options import OptionGroup, option
from .output import figures_of, json_option, print_json, progress_bar, tell
from .targets import check_target

_plan = OptionGroup(
    option("--start", str, "The first day.  [default: the Monday after the trips]", metavar="DATE"),
    option("--weeks", int, "How long it runs.  [default: 4]"),
    option("--swing", float, "How far prices move, as a share of the fare.  [default: 0.15]"),
    option("--zones", int, "How many parts the city is cut into.  [default: 8]"),
    option("--step", float, "What the swing is rounded to, such as 0.25."),
)


@history_options
@_plan
@click.command()
@trips_argument
@click.option("-o", "--output", metavar="FILE", help="Write the trial, as .xlsx.")
@json_option
def command(trips: tuple[str, ...], output: str | None, as_json: bool, **flags: Any) -> None:
    """Plan a price trial that measures the elasticity.

    Afterwards, give its trips to advise, with --charged trial.xlsx.
    """
    from ..advice.planning import plan_trial

    check_target(output, "trial")
    plan = _plan.take(flags)
    history = history_of(trips, flags)
    with progress_bar("Rehearsing the trial") as progress:
        trial = plan_trial(history, progress=progress, **plan, **flags)
    if output is not None:
        save_prices(history.network, trial, output)
    if as_json:
        figures = figures_of(trial, "summary", "precision", "cost", "ids", "zones", "changes")
        evidence = figures_of(history, *EVIDENCE, "warnings")
        print_json({**figures, "dates": trial.dates.astype(str), "history": evidence})
    else:
        click.echo(trial.report())
        for warning in history.warnings:
            tell(f"Warning: {warning}")
    tell("Add -o trial.xlsx to keep this plan." if output is None else f"Wrote {output}")
