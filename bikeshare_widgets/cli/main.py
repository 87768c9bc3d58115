"""The ``bikeshare-widgets`` command."""

import os
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any

import click

from ..base.errors import InputError

_COMMANDS = (
    *("app", "advise", "trial", "history", "replay", "record", "publish"),
    *("calibrate", "evaluate", "optimize", "simulate", "lessons"),
)
_NO_MEMORY = (
    *("can't start new thread", "can't allocate", "Cannot allocate memory", "bad_alloc"),
    *("failed to map segment", "Resource temporarily unavailable"),
)
"""How Python, the loader and C++ libraries say it, none of them as a `MemoryError`."""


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

    def main(self, *arguments: Any, **options: Any) -> Any:
        """End in one message also where the machine fails, and even while printing the help."""
        try:
            return super().main(*arguments, **options)
        except (MemoryError, OSError, RuntimeError, ImportError) as error:
            if (failure := _failure_of_the_machine(error)) is None:
                raise
        try:
            sys.stdout.flush()
        except OSError:  # Python would try again as it exits, and print that failure too.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        with suppress(OSError):
            click.ClickException(failure).show()
        sys.exit(1)


def _failure_of_the_machine(error: Exception) -> str | None:
    """Say what the machine lacks, or return None for a fault of the program."""
    if isinstance(error, MemoryError) or any(sign in str(error) for sign in _NO_MEMORY):
        return "This machine ran out of memory. Close other programs, or use a smaller network."
    if isinstance(error, OSError) and error.errno:
        what = f'"{error.filename}" could not be used' if error.filename else "Writing failed"
        return f"{what}: {error.strerror}. Check that disk's room and permissions."
    return None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="bikeshare-widgets")
def main() -> None:
    """Find the prices that make a docked bike-share system earn most.

    For a real city, start with advise. TRIPS are an operator's files, or the made-up commuter-town.

    NETWORK is a saved file or an example: balanced, busy-station, quiet-station,
    popular-destination, opposed-flows, edinburgh or commuter-town.
    """
