"""Which bike each row rode, and which type of rider or bike it has."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np
import pandas
from numpy.typing import NDArray

from ..tables.cells import tidy
from ..tables.packing import tally

MOST_TYPES = 100
OTHER = "other"
"""The type of all rows beyond those of the `MOST_TYPES` commonest."""


def bike_codes(hashes: NDArray[np.uint64], kept: NDArray[np.bool_]) -> NDArray[np.int32] | None:
    """Return a code from 0 for each row's bike, or -1. None if most kept rows have no bike id."""
    known = hashes != 0
    if np.count_nonzero(known & kept) <= np.count_nonzero(kept) / 2:
        return None
    codes = np.full(len(hashes), -1, np.int32)
    codes[known] = pandas.factorize(hashes[known])[0]
    return codes


def types_of(
    codes: NDArray[np.int16], spellings: Sequence[str]
) -> tuple[NDArray[np.int8] | None, tuple[str, ...]]:
    """Return each row's type or -1, and the types, the commonest first, given its spelling's code.

    Spellings that differ only in case are one type, shown as it is most often written.
    """
    spellings = [*spellings, OTHER]  # The code -1 is for spellings that found no room.
    counts = np.roll(tally(codes + 1, len(spellings)), -1).tolist()
    texts = [tidy(spelling) for spelling in spellings]
    uses: dict[str, Counter[str]] = defaultdict(Counter)
    for text, count in zip(texts, counts, strict=True):
        if text and count:
            uses[_key(text)][text] += count
    if not uses:
        return None, ()
    keys = sorted(uses, key=lambda key: (-uses[key].total(), key))
    shown = {key: uses[key].most_common(1)[0][0] for key in keys[:MOST_TYPES]}
    if len(keys) > MOST_TYPES:
        shown.setdefault(OTHER, OTHER)
    positions = {key: position for position, key in enumerate(shown)}
    types = [positions.get(_key(t), positions.get(OTHER, -1)) if t else -1 for t in texts]
    return np.array(types, np.int8)[codes], tuple(shown.values())


def _key(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().rstrip(".")
