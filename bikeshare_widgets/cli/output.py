"""What the commands share: JSON, remarks and progress bars."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import click
import numpy as np
import rich.console
import rich.progress

from ..base.estimate import Estimate
from ..base.progress import Progress

json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object instead of the report."
)


def print_json(figures: Mapping[str, Any]) -> None:
    """Print one JSON object. Arrays become lists."""
    click.echo(json.dumps(figures, default=lambda array: array.tolist(), allow_nan=False))


def figures_of(result: object, *names: str) -> dict[str, Any]:
    """Return some attributes for JSON, which has null for what could not be estimated."""
    return {name: _plain(getattr(result, name)) for name in names}


def _plain(figure: Any) -> Any:
    if isinstance(figure, Estimate):
        return {key: _plain(np.asarray(value, float)) for key, value in vars(figure).items()}
    if isinstance(figure, np.ndarray | float) and np.asarray(figure).dtype.kind == "f":
        return np.where(np.isfinite(figure), figure, None)  # type: ignore[call-overload]
    if isinstance(figure, list) and all(hasattr(case, "_fields") for case in figure):
        return [figures_of(case, *case._fields) for case in figure]
    return figure


def tell(message: str) -> None:
    """Print a remark on standard error, where it cannot spoil the JSON."""
    click.echo(message, err=True)


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """Show a bar on standard error, if that is a terminal, while the block runs."""
    console = rich.console.Console(stderr=True)
    with rich.progress.Progress(
        console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(title, total=1.0)
        yield lambda done: bar.update(task, completed=done)
