"""``bikeshare-widgets advise``."""

import re
from typing import TYPE_CHECKING, Any

import click

from ..base.errors import InputError
from ..files.disk import write_atomically
from ..files.price_table import save_prices
from ..pages.advice_page import advice_page
from ..tariffs.tariff import checked_bands
from .histories import EVIDENCE, history_of, history_options, member_value_option, trips_argument
from .options import OptionGroup, option, price_options
from .output import figures_of, json_option, print_json, progress_bar, tell
from .targets import check_target

if TYPE_CHECKING:
    from ..advice.result import Advice

_FIGURES = (
    *("summary", "recommended", "gain", "revenue", "rides", "lost", "days", "general_gain"),
    *("local_gain", "worst_hit", "warnings", "paying_rides", "zones", "earned"),
    *("gain_by_elasticity", "gain_by_zones", "turned_away", "empty", "full"),
)


def _bands(_: click.Context, __: click.Parameter, text: str | None) -> tuple[int, ...] | None:
    if text is None:
        return None
    hours = re.split(r"[,;\s]+", text.strip())
    if not all(re.fullmatch(r"[0-9]{1,2}(:00)?", hour) for hour in hours):
        raise InputError(f'The time bands are "{text}". Give whole hours, such as 6,10,16,20.')
    return checked_bands([int(hour.removesuffix(":00")) for hour in hours])


def _zones(_: click.Context, __: click.Parameter, text: str | None) -> int | str | None:
    return int(text) if text and re.fullmatch(r"-?[0-9]{1,9}", text.strip()) else text


def _swing(_: click.Context, __: click.Parameter, text: str | None) -> Any:
    if text is None:
        return None
    try:
        shares = [
            float(part.removesuffix("%")) / (100 if part.endswith("%") else 1)
            for part in re.split(r"[,;\s]+", text.strip())
        ]
    except ValueError:
        shares = []
    if len(shares) not in (1, 2) or re.fullmatch(r"0,\d+", text.strip()):
        raise InputError(
            f'The swing is "{text}". Give a share of the fare such as 0.3, or one for discounts '
            "and one for surcharges, such as 0.3,0."
        )
    return shares[0] if len(shares) == 1 else tuple(shares)


_rules = OptionGroup(
    click.Option(
        ["--live/--fixed"],
        default=None,
        help="Prices that follow each station's bikes, or a tariff that is fixed in advance.  "
        "[default: as in the trips]",
    ),
    option(
        "--swing",
        str,
        "How far each live price may go, as a share of the fare. 0.3,0 is discounts only.  "
        "[default: 0.3]",
        metavar="SHARE[,UP]",
        callback=_swing,
    ),
    option(
        "--zones",
        str,
        "At most so many schedules. Or your own zones: a column of the station file, or a table.",
        metavar="N|COLUMN|FILE",
        callback=_zones,
    ),
    option(
        "--bands",
        str,
        "When the time bands start. 0 alone is one price all day.  [default: 6,10,16,20]",
        metavar="HOURS",
        callback=_bands,
    ),
    option(
        "--peaks",
        click.Choice(["apart", "shared"]),
        "Only peak, off-peak and weekend prices, with one for each peak or one for both.",
    ),
    option(
        "--keep",
        str,
        "A station that keeps today's price, by id or name. May be repeated.",
        metavar="STATION",
        multiple=True,
    ),
    option("--max-gap", float, "The most by which stations within 500 m may differ in price."),
    *price_options.options,
)


@history_options
@_rules
@click.command()
@trips_argument
@click.option("-o", "--output", metavar="FILE", help="Write the tariff, as .csv or .xlsx.")
@click.option("--report", metavar="FILE", help="Write one page to hand on, as .html.")
@member_value_option
@json_option
def command(
    trips: tuple[str, ...], output: str | None, report: str | None, as_json: bool, **flags: Any
) -> None:
    """Learn a tariff, fixed or live, or advise to keep today's price.

    TRIPS are an operator's files, or commuter-town for a made-up example.
    """
    from ..advice.advise import advise

    check_target(output, "price table")
    check_target(report, "report")
    rules = _rules.take(flags)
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
    prices = ("take", "leave") if advice.is_live else ("values", "bands")
    return {
        **figures_of(advice, *_FIGURES),
        "tariff": figures_of(advice.tariff, *prices, "ids"),
        "changes": advice.changes.reset_index().to_dict("records"),
        "bike_worth": advice.bike_worth.reset_index().to_dict("records"),
        "history": figures_of(advice.history, *EVIDENCE),
        "network": figures_of(advice.network, "ids", "names", "notes"),
    }
