"""``bikeshare-widgets lessons``."""

from pathlib import Path

import click

from ..base.errors import InputError
from ..calibration.examples import open_network
from ..files.disk import write_atomically
from ..files.saved import to_json
from .course import NETWORK_FILE, notebook_folder


@click.command()
@click.argument("folder", type=click.Path(path_type=Path))
@click.option("--network", metavar="NETWORK", help="Have the studio and the lessons open on this.")
def command(folder: Path, network: str | None) -> None:
    """Copy the notebooks into a folder. Nothing is overwritten."""
    originals = sorted(notebook_folder().iterdir())
    files = {path.name: path.read_bytes() for path in originals if path.suffix in (".ipynb", ".py")}
    if network is not None:
        files[NETWORK_FILE] = to_json(open_network(network))
    folder = folder.expanduser()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        present = {path.name for path in folder.iterdir()}
    except OSError as error:
        raise InputError(
            f'Cannot use the folder "{folder}": {error.strerror}. Choose another.'
        ) from None
    for name, content in files.items():
        if name not in present:
            write_atomically(folder / name, content)
        click.echo(f"{'Kept your' if name in present else 'Wrote'} {folder / name}")
