"""Which files a command may write over."""

import re
import zipfile
from contextlib import suppress
from pathlib import Path

from ..base.errors import InputError
from ..files.saved import FORMAT

_TARGETS = {  # Each kind has its suffixes, and what stands near the start of such a file.
    "price table": (
        (".csv", ".xlsx"),
        rb"(?i)(uniform|origin|destination)_price|price_to |weekday \d",
    ),
    "station history": ((".csv", ".xlsx"), rb"lost_share"),
    "saved network": ((), FORMAT.encode()),
    "report": ((".html", ".htm"), rb"(?i)<!doctype html"),
}


def check_target(name: str | None, kind: str) -> None:
    """Refuse, before any work, to write a file over one of another kind, such as the trips."""
    if name is None:
        return
    path, (suffixes, mark) = Path(name).expanduser(), _TARGETS[kind]
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f'A {kind} cannot be saved as "{name}". Use {" or ".join(suffixes)}.')
    start = _start_of(path)
    if start and not re.search(mark, start):
        raise InputError(f'That would overwrite "{name}", which is no {kind}. Give another name.')


def _start_of(path: Path) -> bytes:
    """Return a file's first line or so, or a workbook's first texts. Nothing if there is none."""
    with suppress(OSError):
        if not path.is_file():
            return b""
        with suppress(zipfile.BadZipFile, KeyError), zipfile.ZipFile(path) as book:
            return book.open("xl/sharedStrings.xml").read(1000)
        with path.open("rb") as file:
            return file.read(400).replace(b"\0", b"")
    return b""
