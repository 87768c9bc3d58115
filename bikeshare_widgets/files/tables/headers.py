"""Which row of a table is its header."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

from .cells import heading

Row: TypeAlias = tuple[int, list[str]]
"""A row's number in its file, and its cells."""

Score: TypeAlias = Callable[[Sequence[str]], int]
"""How many of a row's cells are headings that the reader knows."""

HEADER_WITHIN = 50
FIGURE = r"\s*-?\d[\d\s.,:/+TZAPM-]*|.*\d:\d\d.*"
"""A cell that holds a number, a date or a time, which no heading does."""

_FIGURE = re.compile(FIGURE)
_SURE_SCORE = 3


def figures(cells: Iterable[str]) -> int:
    """Count the cells that hold a number, a date or a time."""
    return sum(_FIGURE.fullmatch(cell) is not None for cell in cells)


def merit(cells: Sequence[str], score: Score) -> tuple[int, int]:
    """Rank a row as a header: by known headings, and else by its cells, of which words weigh most.

    A header may fill fewer cells than its rows, since pandas gives its row counter no heading.
    """
    filled = sum(bool(cell.strip()) for cell in cells)
    if filled <= 1:
        return 0, filled
    return score(cells), filled if figures(cells) else 2 * filled - 1


def find_header(rows: Iterable[Row], score: Score) -> Row:
    """Return the best of a table's first rows. A header further down is that of a joined file."""
    best, highest = (0, [""]), (-1, 0)
    for row in rows:
        if highest[0] >= _SURE_SCORE and figures(row[1]):
            break
        if (found := merit(row[1], score)) > highest:
            best, highest = row, found
    return best


def is_another_header(cells: Sequence[str], header: Sequence[str], score: Score) -> bool:
    """Tell whether a row below a header is one too, as when files were joined end to end."""
    if any(map(_FIGURE.fullmatch, cells)):
        return False
    shared = set(map(heading, cells)) & set(map(heading, header)) - {""}
    return max(len(shared), score(cells)) >= _SURE_SCORE


def separator_of_header(line: str, header: Sequence[str], signs: str) -> str | None:
    """Return the sign that parts a line into some of a header's headings, if any does."""
    fitting = (sign for sign in signs if is_another_header(line.split(sign), header, lambda _: 0))
    return next(fitting, None)


def unglue(cells: list[str], header: Sequence[str], score: Score) -> list[list[str]]:
    """Part a file's last row from the header of the next, if no line end came between them."""
    width = len(header)
    if not figures(cells[:width]) or not is_another_header(cells[width:], header, score):
        return [cells]
    joint = cells[width - 1]
    first = max((text for text in ("", *header) if joint.endswith(text)), key=len)
    last = joint.removesuffix(first).removesuffix("\ufeff")
    return [[*cells[: width - 1], last], [first, *cells[width:]]]
