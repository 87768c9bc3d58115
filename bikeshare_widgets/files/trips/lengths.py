"""How many seconds the text of a duration stands for."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas
from numpy.typing import NDArray

from ...base.arrays import Vector
from ..tables.cells import decimal_mark, number

_TYPICAL_SECONDS = 900
_UNHEARD_OF_SECONDS = 4 * 3600
"""In no system is the usual ride so long."""

_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_TWO_PARTS = re.compile(r"(\d{1,4}):([0-5]\d)(?:[.,]\d+)?")
_WHOLE_MINUTES = re.compile(r"\d+:\d\d:00")
_CLOCK = re.compile(r"(?i)(?:(\d+)[.:])?(\d+):(\d\d):(\d\d)(?:[.,]\d+)?(?:\s?([ap])m)?")
_AMOUNT = re.compile(r"(?i)(\d(?:[\d.,]*\d)?)\s*([^\W\d_]+|['\"]|$)[\s.,]*(?:(?:and|y|et|und) )?")
_UNIT_WORDS = {
    r"d|days?|d[ií]as?|j|jours?|tage?": 86400,
    r"h|hrs?|hours?|horas?|heures?|std|stunden?": 3600,
    r"m|mn|min\w*|'": 60,
    r's|se[ckg]\w*|"': 1,
    r"ms": 0.001,
}


def read_lengths(
    texts: Sequence[str], uses: NDArray[np.intp], rows: int, unit: float, samples: Sequence[str]
) -> Vector:
    """Return the seconds in each of a column's texts, or NaN. The column settles what one cannot.

    ``uses`` has the text of each of the ``rows`` that holds no plain number, ``unit`` is the
    seconds in a number's unit, and ``samples`` are the column's first cells.
    """
    values = np.array([_read(text, unit) for text in texts], float)
    either_way, two_parts, whole_minutes = (
        np.array([form.fullmatch(text) is not None for text in texts])
        for form in (_EITHER_WAY, _TWO_PARTS, _WHOLE_MINUTES)
    )

    def usual(chosen: NDArray[np.bool_], least: float) -> float:
        """Return the median of some texts' rows, or NaN if they are too few."""
        theirs = uses[chosen[uses]]
        return float(np.median(values[theirs])) if len(theirs) >= least else np.nan

    # The two readings of 1,570 are a factor of 1,000 apart, and the one nearer a typical ride
    # wins. If few rows are written so, they are the long rides.
    if mark := decimal_mark(samples):
        values[either_way & np.array([mark in text for text in texts])] /= 1000
    elif usual(either_way, rows / 10) > _TYPICAL_SECONDS * np.sqrt(1000):
        values[either_way] /= 1000
    if usual(two_parts, 1) < 60:
        values[two_parts] *= 60  # Rides take minutes, so 00:26 is hours and minutes.
    if usual(whole_minutes, rows / 10) > _UNHEARD_OF_SECONDS:
        values[whole_minutes] /= 60  # A spreadsheet saves 26:10 as 26:10:00.
    return values


def _read(text: str, unit: float) -> float:
    """Return the seconds in ``1,570``, ``26:10``, ``0:26:10`` or ``26min 10s``, or else NaN."""
    if _EITHER_WAY.fullmatch(text):
        return unit * int(re.sub("[.,]", "", text))
    if parts := _TWO_PARTS.fullmatch(text):
        return 60 * int(parts[1]) + int(parts[2])
    if not np.isnan(value := _figure(text)):
        return unit * value
    # A workbook holds a length of time as a moment on its day 0.
    text = re.sub("^1899-12-3. ", "", text).replace("1900-01-01 ", "1:")
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in clock.groups()[:4])
        if clock[5]:  # A spreadsheet shows 0:26:10 as 12:26:10 AM.
            hours = hours % 12 + (12 if clock[5] in "pP" else 0)
        return 86400 * days + 3600 * hours + 60 * minutes + seconds
    if re.match(r"-?P|.*\d:\d\d", text):  # As ISO 8601 or pandas write it.
        with suppress(ValueError, OverflowError):
            return pandas.Timedelta(text.replace(", ", " ").replace(",", ".")).total_seconds()
    return _in_words(text)


def _in_words(text: str) -> float:
    """Add up amounts such as ``8 mn 18 s``. The last needs no unit after another, as in 1h08."""
    if not text or _AMOUNT.sub("", text):
        return np.nan
    seconds, unit = 0.0, np.nan
    for amount, word in _AMOUNT.findall(text):
        units = (size for words, size in _UNIT_WORDS.items() if re.fullmatch(words, word.lower()))
        unit = next(units, np.nan) if word else unit / 60
        if _EITHER_WAY.fullmatch(amount):  # Only seconds and less run into thousands.
            amount = re.sub("[.,]", "" if unit <= 1 else ".", amount)
        seconds += unit * _figure(amount)
    return seconds


def _figure(text: str) -> float:
    readings = (number(text, mark) for mark in ".,")
    return next((value for value in readings if value is not None), np.nan)
