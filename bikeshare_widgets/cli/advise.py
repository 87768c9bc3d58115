"""``bikeshare-widgets advise``."""

import re
from typing import TYPE_CHECKING, Any

import click

from ..base.errors import InputError
from ..core.tariff import DEFAULT_BANDS, checked_bands
from ..files.disk import write_atomically
from ..files.price_table import save_prices
from ..pages.advice_page import advice_page
from .histories import history_of, history_options, member_value_option, trips_argument
from .options import price_options
from .output import figures_of, json_option, print_json, progress_bar, tell
from .targets import check_target

if TYPE_CHECKING:
    from ..advice.result import Advice

_FIGURES = (
    *("summary", "recommended", "gain", "revenue", "rides", "lost", "days", "general_gain"),
    *("local_gain", "worst_hit", "warnings"),
)


def _bands(_: click.Context, __: click.Parameter, text: str) -> tuple[int, ...]:
    hours = re.split(r"[,;\s]+", text.strip())
    if not all(re.fullmatch(r"[0-9]{1,2}(:00)?", hour) for hour in hours):
        raise InputError(f'The time bands are "{text}". Give whole hours, such as 6,10,16,20.')
    return checked_bands([int(hour.removesuffix(":00")) for hour in hours])


@history_options
@price_options
@click.command()
@trips_argument
@click.option("-o", "--output", metavar="FILE", help="Write the tariff, as .csv or .xlsx.")
@click.option("--report", metavar="FILE", help="Write one page to hand on, as .html.")
@click.option(
    "--bands",
    default=",".join(map(str, DEFAULT_BANDS)),
    show_default=True,
    metavar="HOURS",
    callback=_bands,
    help="When the time bands start. 0 alone is one price all day.",
)
@member_value_option
@json_option
def command(
    trips: tuple[str, ...], output: str | None, report: str | None, as_json: bool, **flags: Any
) -> None:
    """Learn a tariff by station and time of day, or advise to keep today's price.

    TRIPS are an operator's files, or commuter-town for a made-up example.
    """
    from ..advice.advise import advise

    check_target(output, "price table")
    check_target(report, "report")
    rules = price_options.take(flags)
    history = history_of(trips, flags)
    with progress_bar("Learning prices") as progress:
        advice = advise(history, progress=progress, **rules, **flags)
    if output is not None:
        save_prices(advice.network, advice.tariff, output)
    if report is not None:
        write_atomically(report, advice_page(advice))
    if as_json:
        print_json(_figures(advice))
    else:
        click.echo(advice.report())
    for path in filter(None, [output, report]):
        tell(f"Wrote {path}")
    if advice.recommended and output is None:
        tell("Add -o tariff.xlsx to keep these prices.")


def _figures(advice: "Advice") -> dict[str, Any]:
    return {
        **figures_of(advice, *_FIGURES),
        "tariff": figures_of(advice.tariff, "values", "bands", "ids"),
        "gain_by_elasticity": [
            figures_of(case, *case._fields) for case in advice.gain_by_elasticity
        ],
        "bike_worth": advice.bike_worth.reset_index().to_dict("records"),
        "history": figures_of(advice.history, "source", "lost_rides", "lost_share"),
        "network": figures_of(advice.network, "ids", "names", "notes"),
    }
