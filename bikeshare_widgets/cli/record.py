"""``bikeshare-widgets record``."""

from contextlib import closing
from datetime import datetime

import click

from ..base.errors import InputError
from ..base.report import counted
from ..files.status.recording import Poll, Tally, record
from .output import tell

every_option = click.option(
    "--every",
    type=float,
    default=60,
    show_default=True,
    metavar="SECONDS",
    help="The time between polls. It is longer if the feed asks for that.",
)


@click.command()
@click.argument("url")
@click.option("-o", "--output", metavar="FILE", required=True, help="The CSV file to add to.")
@every_option
@click.option(
    "--polls", type=click.IntRange(min=1), metavar="N", help="Stop after N polls, good or failed."
)
def command(url: str, output: str, every: float, polls: int | None) -> None:
    """Record a GBFS feed as a status history, until Ctrl+C.

    URL is the system's gbfs.json or station_status.json. Run it again to go on with the same file.
    """
    tally, told = Tally(), 0
    try:
        with closing(record(url, output, every, polls, tally)) as recording:
            for poll in recording:
                tell("\n".join([*tally.remarks[told:], _in_words(poll)]))
                told = len(tally.remarks)
    except KeyboardInterrupt:
        tell("Stopped.")
    failures = tally.failures
    if failures and not tally.readings:
        cause = f'Nothing was recorded from "{url}": {failures[-1]}.'
        raise InputError(" ".join([*tally.remarks, cause, "Check the address, or try later."]))
    summary = f"Added {counted(tally.readings, 'reading')} of the feed to {output}."
    failed = [f"{counted(len(failures), 'poll')} failed."] if failures else []
    # After weeks of polls, what was said on the way has long scrolled past.
    click.echo("\n".join([" ".join([summary, *failed]), *dict.fromkeys(tally.remarks)]))


def _in_words(poll: Poll) -> str:
    if poll.reading is None:
        outcome = f"No reading: {poll.failure}."
    else:
        stations = counted(len(poll.reading.rows), "station")
        outcome = f"{counted(poll.reading.bikes, 'bike')} at {stations}."
    line = f"{datetime.now():%Y-%m-%d %H:%M:%S}  {outcome}"
    return line if poll.wait is None else f"{line} Next poll in {poll.wait:,.0f} s."
