"""From bytes to text, for every file that people save."""

import codecs
import re
import unicodedata
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from pathlib import Path
from typing import TextIO

import numpy as np

from ...base.progress import Monitor
from ..limits import MIB

UTF8 = "utf-8-sig"

_MARKS = {  # The UTF-32 mark begins like the UTF-16 one, so it is tried first.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: UTF8,
}
_CODE_PAGES = (  # What spreadsheets save "CSV" in, the likeliest first.
    *("cp1252", "cp1250", "mac_roman", "cp850", "cp1251", "gb18030", "cp932", "cp949", "cp950"),
    *("cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
)
_TWO_BYTE_PAGES = ("gb18030", "cp932", "cp949", "cp950")
_FEW_LETTERS = 2
_CELL = re.compile(rb'[^,;\t\r\n"]+')
_SAMPLE_CELLS = 500
_SAMPLE_LINES = 5000
_BATCH = 64
_BLOCK = MIB // 16
"""Text in blocks of this size is decoded and encoded within the processor's cache."""

_STRAY_BYTES = "bikeshare-widgets-stray-bytes"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """Read bytes that are out of place as Windows-1252, as left by pasting between files."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _as_western)


def open_text(path: Path, encoding: str) -> TextIO:
    """Open a file as text, with its line ends as they are."""
    return path.open(encoding=encoding, errors=_STRAY_BYTES, newline="")


def copy_as_utf8(path: Path, encoding: str, skip: int, copy: Path, monitor: Monitor) -> None:
    """Copy a file as UTF-8, less its first ``skip`` lines."""
    with open_text(path, encoding) as text:
        unwanted = sum(map(len, islice(text, skip)))
    size = path.stat().st_size
    with path.open("rb") as file, copy.open("wb") as written, ThreadPoolExecutor(1) as writer:
        blocks = iter(lambda: file.read(_BLOCK), b"")
        texts = _without(unwanted, _decoded(blocks, encoding))
        writing = writer.submit(written.write, b"")
        while batch := [text.encode() for text in islice(texts, _BATCH)]:
            writing.result()
            # Another core writes one batch while this one decodes the next.
            writing = writer.submit(written.write, b"".join(batch))
            monitor.tick(file.tell() / size)
        writing.result()


def _decoded(blocks: Iterator[bytes], encoding: str) -> Iterator[str]:
    """Yield each block's text.

    Python decodes Latin-1 much faster than a code page. So blocks are read as Latin-1 and then
    corrected, until one needs more than a few corrections.
    """
    if encoding in _CODE_PAGES and encoding not in _TWO_BYTE_PAGES:
        letters = bytes(range(256)).decode(encoding, _STRAY_BYTES)
        for block in blocks:
            codes = np.frombuffer(block, np.uint8)
            found = np.flatnonzero(np.bincount(codes[codes > 127])).tolist()
            wrong = {chr(code): letters[code] for code in found if letters[code] != chr(code)}
            if len(wrong) > _FEW_LETTERS or not wrong.keys().isdisjoint(wrong.values()):
                yield block.decode(encoding, _STRAY_BYTES)
                break
            text = block.decode("latin-1")
            for letter, meant in wrong.items():
                text = text.replace(letter, meant)
            yield text
    yield from codecs.iterdecode(blocks, encoding, _STRAY_BYTES)


def _without(characters: int, texts: Iterable[str]) -> Iterator[str]:
    """Yield texts less their first few characters."""
    for text in texts:
        yield text[characters:]
        characters = max(characters - len(text), 0)


def encoding_of(path: Path, *, head_only: bool = False) -> str:
    """Return the encoding that a file declares, else UTF-8 if it fits, else the likeliest one."""
    with path.open("rb") as file:
        block = file.read(MIB)
        for mark, encoding in _MARKS.items():
            if block.startswith(mark):
                return encoding
        for first, encoding in enumerate(("utf-16-be", "utf-16-le")):
            if block[first:200:2].count(0) > len(block[:200]) / 4:
                return encoding
        if head_only and _is_utf8(block):
            return UTF8
        cells: dict[bytes, None] = {}
        sampled = 0
        while block and len(cells) < _SAMPLE_CELLS and sampled < _SAMPLE_LINES:
            block += file.readline(MIB)
            if not block.isascii():
                lines = [line for line in block.splitlines() if not line.isascii()]
                found = _CELL.findall(b"\n".join(lines))
                cells |= dict.fromkeys(cell for cell in found if not cell.isascii())
                sampled += len(lines)
            block = b"" if head_only else file.read(MIB)
    text = b" ".join(cells).decode(errors="replace")
    stray = text.count("\ufffd")
    # Other encodings hardly ever form UTF-8's sequences by chance.
    if stray <= len(re.findall(r"[^\0-\x7f]", text)) / 2:
        return UTF8
    foreign = [cell for cell in cells if cell.decode(errors="ignore").encode() != cell]
    return _code_page(foreign[:_SAMPLE_CELLS])


def guess_remarks(name: str, encoding: str | None) -> list[str]:
    """Return a sentence for the reader if a file's encoding was a guess."""
    if encoding not in _CODE_PAGES:
        return []
    return [
        f'"{name}" is not in UTF-8, and was read in the code page {encoding}. If names look '
        'wrong, save it as "CSV UTF-8".'
    ]


def _is_utf8(head: bytes) -> bool:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return False
    return True


def _code_page(cells: list[bytes]) -> str:
    from charset_normalizer import from_bytes

    matches = from_bytes(b"\n".join(cells), cp_isolation=list(_CODE_PAGES))
    # A few names rarely tell code pages apart: among equally tidy readings, take the commonest.
    tidiest = min((match.chaos for match in matches), default=0)
    tidy = {page for m in matches if m.chaos <= tidiest + 0.01 for page in m.could_be_from_charset}
    readings = {
        page: b"\n".join(cells).decode(page, "replace") for page in _CODE_PAGES if page in tidy
    }
    return min(readings, key=lambda page: _misfits(readings[page]), default=_CODE_PAGES[0])


def _misfits(text: str) -> int:
    """Count what a wrong code page makes: half-width kana, and ``G³ówny`` for ``Główny``."""
    return len(re.findall("[\uff61-\uff9f]", text)) + sum(
        unicodedata.category(sign) in ("Sc", "Sk", "Sm", "So", "No") and sign not in "´°®™€"
        for sign in re.findall(r"[^\0-\x7f](?=[^\W\d])|(?<=[^\W\d])[^\0-\x7f]", text)
    )
