"""When two texts are one name."""

import html
import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache

_ENCODED_TWICE = re.compile(r"[^\0-\x7f]{2}|[ÂÃ]")
"""One letter becomes two or more, of which the last may have been taken for a space."""

_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp437", "cp850", "cp932", "gbk", "cp949", "cp950")
_LOST_LETTERS = re.compile(r"\?*\ufffd[\ufffd?]*|(?<=[^\W\d])\?+(?=[^\W\d]| \w)|\?+(?=[^\W\d])")


def repairs(texts: Collection[str]) -> dict[str, str]:
    """Return what was meant by each text that was encoded twice, or that lost a letter."""
    meant = {}
    foreign = [text for text in texts if not text.isascii()]
    if suspects := list(filter(_ENCODED_TWICE.search, foreign)):
        from ftfy import fix_encoding

        meant = {text: fixed for text in suspects if (fixed := fix_encoding(text)) != text}
    meant |= _misread_among(set(foreign))
    whole = {meant.get(text, text) for text in foreign if "\ufffd" not in text}
    for text in filter(_LOST_LETTERS.search, texts):
        pattern = re.compile(r"[^\0-\x7f]+".join(map(re.escape, _LOST_LETTERS.split(text))))
        if re.search(r"\w", text) and len(fitting := [*filter(pattern.fullmatch, whole)]) == 1:
            meant[text] = fitting[0]
    return meant


def _misread_among(texts: set[str]) -> dict[str, str]:
    """Return the texts that are another of them in a wrong code page, which needs no guess."""
    misread = {
        text.encode(errors="replace").decode(page, "replace"): text
        for text in sorted(texts)
        for page in _CODE_PAGES
    }
    return {text: misread[text] for text in texts if misread.get(text, text) != text}


def without_case(name: str) -> str:
    """Return a name without its case, its runs of spaces and HTML's escapes."""
    return " ".join(html.unescape(name).casefold().split())


@lru_cache(maxsize=2**14)
def bare_words(name: str) -> str:
    """Return a name `without_case`, and also without accents and punctuation."""
    letters = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", without_case(name)))
    if letters.isascii():
        return " ".join(re.findall("[a-z0-9]+", letters))
    spaced = (" " if unicodedata.category(sign)[0] in "PS" else sign for sign in letters)
    return " ".join("".join(spaced).split())


def is_in_words(label: str) -> bool:
    """Tell a name that serves as an id from a code such as ``HB101``."""
    has_word = re.search(r"[^\W\d_]{2}", label) is not None
    return has_word and (" " in label or not any(map(str.isdigit, label)))
