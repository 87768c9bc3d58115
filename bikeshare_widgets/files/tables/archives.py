"""How a file is packed, told from its first bytes."""

import bz2
import gzip
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

from .workbooks import is_workbook

STREAMS: dict[bytes, Callable[[Path], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
"""What opens a compressed file, by the mark at its start."""

DAMAGE = (EOFError, OSError, zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError)
DEEPEST_NESTING = 4

_TAR_MARK = slice(257, 265)


def packing_of(path: Path) -> Literal["stream", "zip", "tar"] | None:
    """Return None for a plain file. A workbook is one, though it is a zip too."""
    start = _start(path)
    if start.startswith(tuple(STREAMS)):
        return "stream"
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not is_workbook(path):
        return "zip"
    return "tar" if start[_TAR_MARK] in (b"ustar\x0000", b"ustar  \x00") else None


def open_stream(path: Path) -> Any:
    """Open a file whose packing is "stream"."""
    start = _start(path)
    return next(opener(path) for mark, opener in STREAMS.items() if start.startswith(mark))


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_TAR_MARK.stop)
