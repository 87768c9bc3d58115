"""``bikeshare-widgets history``."""

from pathlib import Path
from typing import Any

import click

from ..files.disk import write_atomically
from ..files.spreadsheet import table_bytes, table_kind
from .histories import EVIDENCE, history_of, history_options, trips_argument
from .output import figures_of, json_option, print_json, tell
from .targets import check_target

_FIGURES = (
    *("summary", *EVIDENCE, "evidence", "empty", "full", "rides", "lost", "walked", "brought"),
    *("taken", "turned_away_rides", "turned_away", "paying", "rider_shares", "warnings"),
)


@history_options
@click.command()
@trips_argument
@click.option(
    "-o", "--output", metavar="FILE", help="Write a row for each station, as .csv or .xlsx."
)
@click.option("--report", metavar="FILE", help="Write one page to hand on, as .html.")
@json_option
def command(
    trips: tuple[str, ...], output: str | None, report: str | None, as_json: bool, **flags: Any
) -> None:
    """Show when stations stood empty, and how many rides that lost."""
    check_target(output, "station history")
    check_target(report, "report")
    history = history_of(trips, flags)
    if report is not None:
        from ..pages.history_page import history_page

        write_atomically(report, history_page(history))
    if output is not None:
        frame = history.to_frame().round(4).astype(object)
        header = ["station_id", "station_name", *frame.columns[1:]]
        rows = [header, *frame.where(frame.notna(), "").itertuples()]
        write_atomically(output, table_bytes(rows, table_kind(Path(output).suffix, 0), "Stations"))
    if as_json:
        network = figures_of(history.network, "ids", "names", "notes")
        print_json({**figures_of(history, *_FIGURES), "network": network})
    else:
        click.echo(history.report())
    for path in filter(None, [output, report]):
        tell(f"Wrote {path}")
