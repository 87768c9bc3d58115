"""How long each ride took, where a duration column knows better than the two times."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas
from numpy.typing import NDArray

from ...base.arrays import Vector
from ...base.errors import InputError
from ..tables.cells import decimal_mark, number, tidy
from ..tables.clocks import BLANK, DAY, EARLIEST, HOUR, SECOND
from ..tables.packing import blocks
from ..tables.rows import Rows
from ..trip_log import rounding_of
from .columns import ENDS, UNITS, duration_role, has_end

_STEPS = (3600, 1800, 900, 600, 300, 60)
_COARSE_SECONDS = 300
_TYPICAL_SECONDS = 900
_LONGEST_SECONDS = 1e9
"""Thirty years are as much too long as any more, and cannot overflow a time."""

_SAMPLE = 100_000
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_TWO_PARTS = re.compile(r"(\d{1,4}):([0-5]\d)")
_UNIT_WORDS = {"h(ou)?rs?|std": "h", "min[a-z]*": "m", "se[ckg][a-z]*": "s"}


def settle_durations(rows: Rows, spellings: Sequence[str]) -> list[str]:
    """Move each end to where the duration puts it, if that is better. Return remarks.

    It is better if the user names it, if there is no end, if the times are rounded to five
    minutes or more, and for a ride across a change of the clocks.
    """
    numbers, codes = rows.columns.pop("duration"), rows.columns.pop("spelled")
    remarks = []
    for name, span, layout in zip(rows.files, rows.spans, rows.layouts, strict=True):
        starts, ends = (rows.columns[end][span] for end in ENDS)
        role = duration_role(layout)
        step = max(_rounding(starts), _rounding(ends)) if has_end(layout) else 1
        seconds = None
        if role is not None:
            unit = UNITS.get(role) or _unit_shown(numbers[span], starts, ends)
            seconds = _in_seconds(numbers[span], codes[span], spellings, unit, layout.samples(role))
        if role is None or seconds is None or np.isnan(seconds).all():
            if role is not None and (role in layout.named or not has_end(layout)):
                raise _unreadable(name, layout.header[layout.columns[role]], layout.samples(role))
            if step >= _COARSE_SECONDS:
                remarks.append(_too_coarse(name, step))
        elif role in layout.named or not has_end(layout) or step >= _COARSE_SECONDS:
            _use(seconds, starts, ends)
        else:
            _use_across_clock_changes(seconds, starts, ends, step)
    return remarks


def _rounding(times: NDArray[np.int64]) -> int:
    sample = times[:: len(times) // _SAMPLE + 1]
    return rounding_of(sample[sample >= EARLIEST].view("datetime64[us]"), _STEPS)


def _unit_shown(numbers: NDArray, starts: NDArray[np.int64], ends: NDArray[np.int64]) -> float:
    """Return the seconds in the unit that the times bear out, or NaN. Rounding cancels in sums."""
    sample = slice(None, None, len(numbers) // _SAMPLE + 1)
    numbers, starts, ends = numbers[sample], starts[sample], ends[sample]
    sound = (numbers > 0) & (np.minimum(starts, ends) >= EARLIEST) & (abs(ends - starts) < DAY)
    if not sound.any():
        return np.nan
    sound &= numbers <= np.quantile(numbers[sound], 0.9, method="higher")
    ratio = (ends - starts)[sound].sum() / SECOND / numbers[sound].sum(dtype=float)
    return next((unit for unit in UNITS.values() if unit / 4 < ratio < unit * 4), np.nan)


def _in_seconds(
    numbers: NDArray[np.float32],
    codes: NDArray[np.int32],
    spellings: Sequence[str],
    unit: float,
    samples: Sequence[str],
) -> NDArray[np.float32]:
    """Return a file's durations, from its plain numbers, its other texts and its first cells."""
    seconds = numbers * np.float32(unit)
    spelled = np.flatnonzero(codes)
    if not len(spelled):
        return seconds
    which, used = pandas.factorize(codes[spelled])
    texts = [tidy(spellings[code]) for code in used.tolist()]
    values = np.array([_read(text, unit) for text in texts])
    either_way, two_parts = (
        np.array([form.fullmatch(text) is not None for text in texts])
        for form in (_EITHER_WAY, _TWO_PARTS)
    )
    if mark := decimal_mark(samples):
        values[either_way & np.array([mark in text for text in texts])] /= 1000
    elif either_way.any() and _are_decimals(values[which[either_way[which]]], len(numbers)):
        values[either_way] /= 1000
    if two_parts.any() and np.median(values[which[two_parts[which]]]) < 60:
        values[two_parts] *= 60  # Rides take minutes, so 00:26 is hours and minutes.
    seconds[spelled] = values[which]
    return seconds


def _are_decimals(as_thousands: Vector, rows: int) -> bool:
    """Tell whether numbers such as 17.867 have decimals, given their seconds as thousands."""
    if len(as_thousands) < rows / 10:  # They are the few long rides.
        return False
    # The two readings are a factor of 1,000 apart, and the one nearer a typical ride wins.
    return bool(np.median(as_thousands) > _TYPICAL_SECONDS * np.sqrt(1000))


def _read(text: str, unit: float) -> float:
    """Return the seconds in ``1,570``, ``26:10``, ``0:26:10`` or ``26min 10s``, or else NaN."""
    if _EITHER_WAY.fullmatch(text):
        return unit * int(re.sub("[.,]", "", text))
    if parts := _TWO_PARTS.fullmatch(text):
        return 60 * int(parts[1]) + int(parts[2])
    for mark in ".,":
        if (value := number(text, mark)) is not None:
            return unit * value
    # A workbook holds a length of time as a moment on its day 0.
    text = re.sub("^1899-12-3. ", "", text).replace("1900-01-01 ", "1 days ")
    for words, letter in _UNIT_WORDS.items():
        text = re.sub(rf"(?i)(?<=[\d ])({words})\b\.?", letter, text)
    with suppress(ValueError, OverflowError):
        if re.search(r"\d ?[:dhmsDHMS]", text):
            return pandas.Timedelta(text).total_seconds()
    return np.nan


def _use(seconds: NDArray[np.float32], starts: NDArray[np.int64], ends: NDArray[np.int64]) -> None:
    for block in blocks(slice(0, len(starts))):
        known = ~np.isnan(seconds[block]) & (starts[block] >= EARLIEST)
        ends[block] = np.where(known, starts[block] + _microseconds(seconds[block]), BLANK)


def _use_across_clock_changes(
    seconds: NDArray[np.float32], starts: NDArray[np.int64], ends: NDArray[np.int64], step: int
) -> None:
    """Use the durations that are an hour off the times, for rides that span the small hours."""
    for block in blocks(slice(0, len(starts))):
        start, end, length = starts[block], ends[block], _microseconds(seconds[block])
        off = np.flatnonzero(abs(abs(end - start - length) - HOUR) <= _slack(length, step))
        off = off[(length[off] > 0) & (np.minimum(start[off], end[off]) >= EARLIEST)]
        clock = (start[off] + HOUR) % DAY  # Clocks change between 23:00 and 04:00.
        off = off[(clock < 5 * HOUR) | (clock + length[off] >= DAY)]
        end[off] = start[off] + length[off]


def _slack(lengths: NDArray[np.int64], step: int) -> NDArray[np.int64]:
    """Return how far rounding and slow docks may put a duration from the times."""
    return (step + np.where(lengths % (60 * SECOND) == 0, 60, 10)) * SECOND


def _microseconds(seconds: NDArray[np.float32]) -> NDArray[np.int64]:
    bounded = np.nan_to_num(seconds.astype(float)).clip(-_LONGEST_SECONDS, _LONGEST_SECONDS)
    return (1000 * bounded).round().astype(np.int64) * 1000


def _too_coarse(name: str, step: int) -> str:
    return (
        f'The times in "{name}" are rounded to {step // 60} minutes, so short rides are lost and '
        "the others have the wrong length. If a column has the duration, name it as seconds or "
        "minutes (columns=, --column)."
    )


def _unreadable(name: str, column: str, samples: Sequence[str]) -> InputError:
    example = f'holds values such as "{samples[0][:40]}"' if samples else "is empty"
    return InputError(
        f'The column "{column}" of "{name}" {example}, which gives no duration. Name a column of '
        "seconds or minutes, or one of end times (columns=, --column)."
    )
