"""How much input is accepted. A year of New York's trips, the largest export, is about 9 GB."""

from ..base.errors import InputError

MIB = 2**20

MAX_UNPACKED_BYTES = 16 * 1024 * MIB
"""All the trip files of one calibration together, once unpacked."""

MAX_FILES = 10_000
"""The files of one calibration, with those inside folders and archives."""

MAX_ROWS = 100_000_000
"""The rows of one calibration."""

MAX_ROW_CHARACTERS = 1_000_000
"""One row of a trip file."""

MAX_CELL_CHARACTERS = 131_072
"""One cell, which is also the most that Python's `csv` takes."""

MAX_SHEET_CELLS = 50_000_000
"""The area of a workbook's sheet that is mostly empty, once its empty columns are gone."""

MAX_TABLE_BYTES = 1024 * MIB
"""A station file, a price table or an unpacked workbook: each is held in memory whole."""

MAX_UPLOAD_BYTES = 256 * MIB
"""What the app takes through the browser."""


def check_size(name: str, size: int, limit: int, way_out: str) -> None:
    """Refuse a file that brings the bytes to be read over a limit."""
    if size > limit:
        found, allowed = sizes_in_words(size, limit)
        raise InputError(
            f'With "{name}" there are {found} or more to read, and the limit is {allowed}. '
            f"{way_out}"
        )


def sizes_in_words(size: int, limit: int) -> tuple[str, str]:
    """Return a size and the limit that it exceeds, in a unit that shows the difference."""
    if size // MIB > limit // MIB > 0:
        return f"{size // MIB:,} MiB", f"{limit // MIB:,} MiB"
    return f"{size:,} bytes", f"{limit:,} bytes"
