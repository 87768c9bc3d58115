"""Which files a command may write over."""

import os
import re
import zipfile
from contextlib import suppress
from pathlib import Path

import click

from ..base.errors import InputError
from ..files.disk import check_writable
from ..files.saved import FORMAT
from ..files.tables.archives import DAMAGE
from ..pages.one_pager import GENERATOR

_UNMARKED_REPORT = (
    rb'^<!doctype html><html lang="en"><meta charset="utf-8"><title>[^<]*</title><meta [^<]*>'
    rb"<style>\nbody \{ font: 13px/1\.4 system-ui, sans-serif; color: #222; max-width: 800px;"
)
"""How reports began before they had the mark."""

_TARGETS = {  # Each kind has its suffixes, and what stands near the start of such a file.
    "price table": (
        (".csv", ".xlsx"),
        rb"(?is)\A(?!.*>A price trial).*"
        rb"((uniform|origin|destination)_price|price_to |weekday \d|>A (live )?tariff for \d)",
    ),
    "file of live prices": ((".json",), rb'"expires"\s*:.*"rule"\s*:'),
    "trial": ((".xlsx",), rb">A price trial"),
    "station history": ((".csv", ".xlsx"), rb"lost_share"),
    "saved network": ((), rb'"format"\s*:\s*"%b"' % FORMAT.encode()),
    "report": ((".html", ".htm"), rb"%b|%b" % (GENERATOR.encode(), _UNMARKED_REPORT)),
}
_START_BYTES = 1000


def check_target(name: str | None, kind: str) -> None:
    """Refuse, before any work, a file that cannot be written or that is of another kind."""
    if name is None:
        return
    suffixes, mark = _TARGETS[kind]
    if suffixes and Path(name).suffix.lower() not in suffixes:
        raise InputError(f'A {kind} cannot be saved as "{name}". Use {" or ".join(suffixes)}.')
    check_writable(name)
    path = Path(os.path.expanduser(name)).resolve()  # noqa: PTH111 - Path raises on "~nobody".
    other = click.get_current_context().meta.setdefault(f"target {path}", kind)
    if other != kind:
        raise InputError(f'"{name}" is given for both the {other} and the {kind}. Give two names.')
    if path.exists() and path.stat().st_size and not re.search(mark, _start_of(path)):
        raise InputError(
            f'That would overwrite "{name}", which is no {kind} of this program. Give another name.'
        )


def _start_of(path: Path) -> bytes:
    """Return a file's first lines, or a workbook's first texts. Nothing if it is damaged."""
    with suppress(*DAMAGE, KeyError, RuntimeError):
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as book:
                return book.open("xl/sharedStrings.xml").read(_START_BYTES)
        with path.open("rb") as file:
            return file.read(_START_BYTES).replace(b"\0", b"")
    return b""
