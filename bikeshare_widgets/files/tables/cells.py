"""What the text in a table's cell stands for: a heading, a name, a station id or a number."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import TypeAlias

BLANKS = ("", "null", "\\n", "na", "n/a", "#n/a", "nan", "none", "<na>", "nat")
"""How exports spell a missing value, in lower case."""

Station: TypeAlias = tuple[str, str]
"""A station's id, and its name or nothing."""

_REAL_NAMES = ("Na", "Nan", "Nat", "None", "NAN", "NAT", "NONE")
"""Spellings of `BLANKS` that are also names: Nan is a town in Thailand, and None one in Italy."""

_FEW_RENAMED = 5
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_LAST_ZERO = re.compile(r"\.\d*[1-9]0+$")
_CURRENCY = re.compile(r"^([A-Z]{3}|kr\.?|R|zł|Kč)|([A-Z]{3}|kr\.?|zł|Kč)$")


def heading(text: str) -> str:
    """Return a column's name without case, accents, spaces and punctuation."""
    letters = unicodedata.normalize("NFKD", text.replace("#", "number")).casefold()
    return "".join(filter(str.isalnum, letters))


def find_columns(header: Sequence[str], synonyms: Mapping[str, Iterable[str]]) -> dict[str, int]:
    """Return the column of each role. Earlier roles and synonyms win, and no column has two."""
    free: dict[str, int] = {}
    for column, text in enumerate(header):
        free.setdefault(heading(text), column)
    for column, text in enumerate(header):
        free.setdefault(heading(re.sub(r"[(\[].*", "", text)), column)  # "Start time (UTC)"
    columns: dict[str, int] = {}
    for role, names in synonyms.items():
        for name in names:
            if name in free and free[name] not in columns.values():
                columns[role] = free[name]
                break
    return columns


def tidy(text: str) -> str:
    """Return a text without padding and look-alike characters, and a missing one as empty."""
    text = _trimmed(text)
    return "" if text.lower() in BLANKS else text


def station_name(text: str) -> str:
    """Return a name that stands beside an id. The id shows that ``Nan`` is a real station."""
    text = _trimmed(text)
    return text if text in _REAL_NAMES else tidy(text)


def _trimmed(text: str) -> str:
    text = unicodedata.normalize("NFC", text).replace("\xa0", " ").replace("\r\n", "\n")
    return re.sub("[\0\u200b\ufeff]", "", text).strip()


def station_id(text: str) -> str:
    """Return an id less the ``.0`` that pandas adds, and the ``="…"`` that keeps it text."""
    label = re.sub(r'^="(.*)"$', r"\1", tidy(text))
    return re.sub(r"^(-?\d+)[.,]0$", r"\1", label)


@lru_cache(1 << 16)
def as_spreadsheet_saves(label: str) -> str:
    """Return an id less the zeros that a spreadsheet drops when it takes it for a number."""
    digits = re.fullmatch(r"0*(\d+?)(?:[.,](\d*?)0*)?", label)
    return ".".join(filter(None, digits.groups())) if digits else label


def match_stations(ours: Sequence[Station], theirs: Sequence[Station]) -> dict[int, int]:
    """Pair two lists of (id, name) by id, and return the position in ``theirs`` for each of ours.

    Their ids may have been through a spreadsheet, which turns ``0906`` into ``906`` and both
    ``5379.10`` and ``5379.1`` into the latter. Names then tell such stations apart.
    """
    pairs: dict[int, int] = {}
    keys: list[Callable[[str, str], Hashable]] = [
        lambda label, name: (label, name),
        lambda label, name: (as_spreadsheet_saves(label), name or label),
        lambda label, name: label,
        lambda label, name: as_spreadsheet_saves(label),
    ]
    for key in keys:
        taken = set(pairs.values())
        left = _unique({i: key(*station) for i, station in enumerate(ours) if i not in pairs})
        right = _unique({i: key(*station) for i, station in enumerate(theirs) if i not in taken})
        for shared in left.keys() & right.keys():
            mine, other = left[shared], right[shared]
            if not _differ_by_a_last_zero(ours[mine], theirs[other]):
                pairs[mine] = other
    return pairs


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark that some numbers show, or None if they all could have either."""
    for cell in cells:
        digits = _bare(cell)
        last = re.search(r"([.,])\d+(e[+-]?\d+)?$", digits, re.IGNORECASE)
        if last and not re.fullmatch(
            r"[+-]?[1-9]\d{0,2}(\.\d{3})+|[+-]?[1-9]\d{0,2}(,\d{3})+", digits
        ):
            return last[1]
    return None


def renamed(names: Sequence[tuple[str, str]], source: str) -> list[str]:
    """Return a warning if most stations that match on id have quite another name in a file."""
    pairs = [(ours, theirs) for ours, theirs in names if _words(ours) and _words(theirs)]
    unlike = [(ours, theirs) for ours, theirs in pairs if _words(ours).isdisjoint(_words(theirs))]
    if len(unlike) <= max(len(pairs) / 2, _FEW_RENAMED):
        return []
    return [
        f'Most stations have another name in {source}, such as "{unlike[0][1]}" for '
        f'"{unlike[0][0]}". Check that it is for this system.'
    ]


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]{2,}", name.casefold())) - {"station"}


def number(text: str, mark: str | None = None) -> float | None:
    """Return the finite number in a cell, or None if there is none or it could be two.

    ``mark`` is the column's decimal mark, which decides whether ``1,250`` is over a thousand.
    """
    digits = _bare(text)
    mark = decimal_mark([digits]) or mark
    if mark == ",":
        digits = digits.translate(str.maketrans(",.", ".,"))
    if mark and _GROUPED.fullmatch(digits):
        digits = digits.replace(",", "")
    return float(digits) if _NUMBER.fullmatch(digits) and math.isfinite(float(digits)) else None


def _bare(text: str) -> str:
    """Strip a number of its spaces and currency, and give it a plain minus sign."""
    if _NUMBER.fullmatch(text):
        return text
    text = unicodedata.normalize("NFKC", text).replace("−", "-")
    if "¢" in text or re.search(r"\d[$€£]\d", text):
        return text  # Without their signs, 15¢ and 1€50 would be a hundred times too much.
    text = "".join(c for c in text if unicodedata.category(c) not in ("Sc", "Zs") and c not in "'’")
    return re.sub(r"^\((.*)\)$", r"-\1", _CURRENCY.sub("", text))


def _differ_by_a_last_zero(ours: Station, theirs: Station) -> bool:
    """Tell whether ``5379.10`` and ``5379.1`` are two stations, not one that lost its zero."""
    (my_id, my_name), (their_id, their_name) = ours, theirs
    if my_id == their_id:
        return False
    if _LAST_ZERO.search(their_id):  # A spreadsheet never adds one.
        return True
    named = my_name not in ("", my_id) and their_name not in ("", their_id)
    return named and my_name != their_name and _LAST_ZERO.search(my_id) is not None


def _unique(keys: Mapping[int, Hashable]) -> dict[Hashable, int]:
    uses = Counter(keys.values())
    return {key: position for position, key in keys.items() if uses[key] == 1}
