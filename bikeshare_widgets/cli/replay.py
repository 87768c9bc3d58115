"""``bikeshare-widgets replay``."""

from typing import Any

import click

from ..files.price_table import read_price_table
from .histories import EVIDENCE, history_of, history_options, member_value_option, trips_argument
from .output import figures_of, json_option, print_json, progress_bar, tell

_FIGURES = (
    *("summary", "gain", "revenue", "rides", "lost", "base_revenue", "base_rides", "base_lost"),
    *("days", "worst_hit", "paying_rides", "base_paying_rides", "gain_by_elasticity", "warnings"),
    *("turned_away", "empty", "full"),
)


@history_options
@click.command()
@trips_argument
@click.option(
    "--prices",
    required=True,
    type=click.Path(exists=True, dir_okay=False),
    help="A tariff or a price table, as advise or optimize writes it.",
)
@member_value_option
@json_option
def command(trips: tuple[str, ...], prices: str, as_json: bool, **flags: Any) -> None:
    """Show what other prices would have changed, on the days of some trips."""
    from ..advice.replay import replay

    history = history_of(trips, flags, prices)
    charged, remarks = read_price_table(prices, history.network)
    for remark in remarks:
        tell(remark)
    with progress_bar("Replaying") as progress:
        result = replay(history, charged, progress=progress, **flags)
    if as_json:
        stations = result.to_frame().reset_index().to_dict("records")
        evidence = figures_of(history, *EVIDENCE, "warnings")
        print_json({**figures_of(result, *_FIGURES), "stations": stations, "history": evidence})
    else:
        click.echo(result.report())
