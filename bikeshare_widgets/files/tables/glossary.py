"""Reading a heading word by word, in any language and any order."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

_LONGEST_HEADING = 100


class Glossary:
    """Knows the words for each meaning. Of two meanings for a word, the later holds.

    The meaning of words that change nothing, such as "of", is the empty text.
    """

    def __init__(self, *vocabularies: Mapping[str, str]) -> None:
        self._meanings = {
            word: meaning
            for vocabulary in vocabularies
            for meaning, words in vocabulary.items()
            for word in words.split()
        }
        self._parts = lru_cache(maxsize=4096)(self._split)

    def meanings(self, heading: str) -> list[str | None]:
        """Return what a heading's words mean, in order, with None for one that is not known."""
        found: list[str | None] = []
        for word in _words(heading[:_LONGEST_HEADING]):
            found += [self._meanings.get(part) for part in self._parts(word) or [word]]
        return [meaning for meaning in found if meaning != ""]

    def _split(self, word: str) -> tuple[str, ...] | None:
        """Split a word such as ``abfahrtszeit`` into known ones."""
        if word in self._meanings:
            return (word,)
        for cut in range(len(word) - 2, 1, -1):
            first, rest = word[:cut], self._parts(word[cut:])
            if first in self._meanings and rest and all(map(_compounds, (first, *rest))):
                return (first, *rest)
        return None


def _words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub("#|[Nn][°º]", " number ", text))
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spaced)).casefold()
    return re.findall(r"[^\W\d_]+", re.sub(r"^[\W\d_]+", "", plain)) if _is_plain(plain) else ["?"]


def _is_plain(text: str) -> bool:
    """Tell a heading, which may have a numbered prefix, from a cell such as ``Station 12``."""
    return re.search(r"[^\W\d_].*\d", text) is None


def _compounds(word: str) -> bool:
    """Short words would be found inside others by chance."""
    return len(word) > 2 or word in ("id", "nr", "ms")
