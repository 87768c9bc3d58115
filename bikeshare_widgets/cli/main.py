"""The ``bikeshare-widgets`` command."""

from importlib import import_module
from typing import Any

import click

from ..base.errors import InputError

_COMMANDS = (
    *("app", "advise", "trial", "history", "replay", "record"),
    *("calibrate", "evaluate", "optimize", "simulate", "lessons"),
)


class _Refusal(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
    """Loads only the command that runs, and turns bad input into one message."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        return import_module(f".{cmd_name}", __package__).command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise _Refusal(str(error)) from None
        except MemoryError:
            raise click.ClickException(
                "This machine ran out of memory. Close other programs, or use a smaller network."
            ) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="bikeshare-widgets")
def main() -> None:
    """Find the prices that make a docked bike-share system earn most.

    For a real city, start with advise. TRIPS are an operator's files, or the made-up commuter-town.

    NETWORK is a saved file or an example: balanced, busy-station, quiet-station,
    popular-destination, opposed-flows, edinburgh or commuter-town.
    """
