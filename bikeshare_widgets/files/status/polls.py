"""The polls in JSON files, of which each may hold one or many, whole or damaged."""

import codecs
import json
import mmap
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ...base.progress import Monitor
from ..tables.decoding import encoding_of
from ..tables.sources import Source

_SEAM = re.compile(rb'[}\]]\s*([{\[]\s*["{])')
"""Where one poll ends and the next begins. JSON itself would have a comma there."""

_FILLED = re.compile(r"[^\s,\ufeff]")
_LIST_OPENS = re.compile(r"\s*(\{[^\[\]]*)?\[")
_LIST_CLOSES = re.compile(r"\]\s*\}?\s*$")
_LISTS_STATIONS = re.compile(r'\[\{[^\[\]]*?"(station_?)?(u?id|name|number|code)":', re.IGNORECASE)
_MOST_FAULTS = 1000
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)


class Piece(NamedTuple):
    """What should be one poll. One that was ``mended`` is known to be JSON."""

    source: Source
    content: bytes
    mended: bool = False


def pieces_of(sources: Sequence[Source], monitor: Monitor) -> Iterator[Piece]:
    """Cut files into polls, quickly and without parsing them. `mend` deals with what is left."""
    total, done, one_poll = sum(source.size for source in sources), 0, 0
    for source in sources:
        assert isinstance(source.content, Path)
        monitor.tick(done / total)
        if source.size < 1.5 * one_poll:
            yield Piece(source, source.content.read_bytes().removeprefix(codecs.BOM_UTF8))
        else:
            with (
                source.content.open("rb") as file,
                mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content,
            ):
                seam = next((match[0] for match in _SEAM.finditer(content)), b"")
                one_poll, start = one_poll if seam else source.size, 0
                while start < len(content):
                    end = (content.find(seam, start) + 1 if seam else 0) or len(content)
                    monitor.tick(min((done + start) / total, 1))
                    yield Piece(source, content[start:end].removeprefix(codecs.BOM_UTF8))
                    start = end
        done += source.size


def parsed(piece: Piece) -> Iterator[Any]:
    """Yield each JSON value in a piece, and None for each stretch of something else."""
    assert isinstance(piece.source.content, Path)
    try:
        text = piece.content.decode()
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        text = piece.content.decode(encoding_of(piece.source.content, head_only=True), "replace")
    position, faults, in_fault = _start_in_open_list(text), 0, False
    # A poll that was cut short may be followed by the next on the same line.
    opening = re.compile(r'\s*\[?\s*\{\s*"[^"]*"').match(text, position)
    restart = re.compile(
        r"(?:(?<=[\n>])|(?<=\n,))[{\[]" + (f"|{re.escape(opening[0].strip())}" if opening else "")
    )
    while faults < _MOST_FAULTS and (filled := _FILLED.search(text, position)):
        if _LIST_CLOSES.match(text, filled.start()):
            return
        try:
            value, position = _DECODER.raw_decode(text, filled.start())
        except (ValueError, RecursionError):
            value = None
        is_poll = isinstance(value, dict | list)
        if is_poll or not in_fault:
            yield value if is_poll else None
        in_fault = not is_poll
        if in_fault:
            found = restart.search(text, filled.start() + 1)
            position, faults = found.start() if found else len(text), faults + 1


def _start_in_open_list(text: str) -> int:
    """Return where the polls begin in a list of them that a logger never closed, or else 0."""
    if not (head := _LIST_OPENS.match(text)) or not (filled := _FILLED.search(text, head.end())):
        return 0
    try:
        first, _ = _DECODER.raw_decode(text, filled.start())
    except (ValueError, RecursionError):
        return 0
    if not _LISTS_STATIONS.search(json.dumps(first)):
        return 0  # It is a station, so the list is one poll's.
    try:
        _DECODER.raw_decode(text, head.end() - len(head[0].lstrip()))
    except (ValueError, RecursionError):
        return filled.start()
    return 0


def mend(piece: Piece) -> Iterator[Piece | None]:
    """Yield the whole polls in a piece, and None for each that is lost."""
    for value in parsed(piece):
        yield None if value is None else Piece(piece.source, json.dumps(value).encode(), True)
