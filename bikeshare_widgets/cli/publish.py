"""``bikeshare-widgets publish``."""

import os
import signal
from collections import Counter
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from importlib.resources import files
from typing import Any

import click

from ..base.errors import InputError
from ..base.report import counted
from ..files import publishing
from ..files.price_table import load_live_tariff
from ..files.publishing.loop import Publisher, Targets
from ..files.publishing.rounds import FEED_AGE, LIVE, STATION_AGE, Pricer, Round
from ..files.status.recording import Poller, Tally
from ..files.tables.zones import zone_named
from ..tariffs.tariff import Terms
from .output import tell
from .record import every_option
from .targets import check_target

_SECONDS: dict[str, Any] = {"type": click.IntRange(1, 10**7), "metavar": "SECONDS"}


def _print_schema(context: click.Context, _: click.Parameter, is_asked: bool) -> None:
    if is_asked:
        click.echo((files(publishing) / "prices.schema.json").read_text(), nl=False)
        context.exit()


@click.command(context_settings={"show_default": True})
@click.argument("url")
@click.option("--prices", metavar="FILE", required=True, help="The tariff from advise --live.")
@click.option("-o", "--output", metavar="FILE", required=True, help="The JSON file to keep fresh.")
@click.option("--log", metavar="FILE", help="The CSV file of what was posted, for --charged.")
@click.option("--readings", metavar="FILE", help="Also record the feed, for --status.")
@click.option("--once", is_flag=True, help="Post one round, which holds until it expires.")
@click.option("--timezone", metavar="NAME", help="The city's.  [default: the feed's]")
@click.option("--currency", metavar="CODE", help="Such as EUR.  [default: the tariff's]")
@every_option
@click.option("--feed-age", default=FEED_AGE, help="An older feed is not trusted.", **_SECONDS)
@click.option("--station-age", default=STATION_AGE, help="Nor an older report.", **_SECONDS)
@click.option(
    "--schema",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_schema,
    help="Print the file's JSON Schema and exit.",
)
def command(
    url: str,
    prices: str,
    output: str,
    log: str | None,
    readings: str | None,
    once: bool,
    timezone: str | None,
    currency: str | None,
    every: float,
    feed_age: int,
    station_age: int,
) -> None:
    """Post live prices from a GBFS feed as one JSON file, until Ctrl+C.

    URL is the system's gbfs.json or station_status.json. Prices change each quarter of an hour.
    Where the feed or a station is in doubt, riders pay today's fare.
    """
    targets, tally = Targets(output, log, readings), Tally()
    _check_targets(targets)
    poller = Poller(url, every, tally)
    if every >= feed_age and not once:
        raise InputError(
            f"A reading is too old after {feed_age:,} seconds, and polls are {every:g} apart.",
            "Poll more often, or trust a reading for longer.",
            "--every, --feed-age",
        )
    tariff = load_live_tariff(prices)
    if currency:
        tariff = replace(tariff, terms=replace(tariff.terms or Terms(), currency=currency))
    zone = None if timezone is None else zone_named(timezone)
    publisher = Publisher(poller, Pricer(tariff, feed_age, station_age), targets, zone)
    # A service manager stops a program this way, and the prices must be withdrawn then too.
    handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with closing(publisher.run(tally, once=once)) as rounds:
            for posted in rounds:
                for remark in tally.remarks:
                    tell(remark)
                tally.remarks.clear()
                click.echo(f"{datetime.now():%Y-%m-%d %H:%M:%S}  {_in_words(posted)}")
    except KeyboardInterrupt:
        tell("Stopped." if once else "Stopped. Riders pay today's fare.")
    finally:
        signal.signal(signal.SIGTERM, handler)


def _check_targets(targets: Targets) -> None:
    check_target(str(targets.prices), "file of live prices")
    paths = Counter(os.path.realpath(path) for path in targets if path)
    if twice := [path for path in paths if paths[path] > 1]:
        raise InputError(f'"{twice[0]}" is given for two files. Give each a name of its own.')


def _in_words(posted: Round) -> str:
    if posted.fault:
        return f"Today's fare at every station: {posted.fault}."
    states = Counter(posted.states)
    live = f"Live prices at {counted(states.pop(LIVE, 0), 'station')}."
    others = ", ".join(f"{count:,} {state}" for state, count in sorted(states.items()))
    return f"{live} Today's fare at the rest: {others}." if others else live
