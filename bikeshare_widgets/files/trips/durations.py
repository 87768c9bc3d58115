"""How long each ride took, where a duration column knows better than the two times."""

from collections.abc import Sequence

import numpy as np
import pandas
from numpy.typing import NDArray

from ...base.errors import InputError, Message
from ..tables.cells import tidy
from ..tables.clocks import BLANK, DAY, EARLIEST, HOUR, MINUTE, SECOND
from ..tables.packing import blocks
from ..tables.rows import Rows
from ..trip_log import rounding_of
from .columns import ENDS, UNITS, duration_role, has_end
from .lengths import read_lengths

_STEPS = (3600, 1800, 900, 600, 300, 60)
_COARSE_SECONDS = 300
_QUARTER = 15 * MINUTE
_LONGEST_SECONDS = 1e9
"""Thirty years are as much too long as any more, and cannot overflow a time."""

_SAMPLE = 100_000
_UNITS_SHOWN = (*UNITS.values(), 86400.0)
"""A spreadsheet holds a duration in days."""


def settle_durations(rows: Rows, spellings: Sequence[str]) -> list[str]:
    """Move each end to where the duration puts it, if that is better. Return remarks.

    It is better if the user names it, if there is no end, if the times are rounded to five
    minutes or more, and for a ride across a change of the clocks. A ride that has no duration
    keeps its end.
    """
    numbers, codes = rows.columns.pop("duration"), rows.columns.pop("spelled")
    remarks = []
    for name, span, layout in zip(rows.files, rows.spans, rows.layouts, strict=True):
        starts, ends = (rows.columns[end][span] for end in ENDS)
        role = duration_role(layout)
        step = max(_rounding(starts), _rounding(ends)) if has_end(layout) else 1
        seconds = None
        if role is not None:
            unit = UNITS.get(role, np.nan)
            # A heading may have the wrong unit, which matters once the times give way to it.
            if role not in UNITS or (step >= _COARSE_SECONDS and role not in layout.named):
                shown = _unit_shown(numbers[span], starts, ends)
                unit = unit if np.isnan(shown) else shown
            seconds = _in_seconds(numbers[span], codes[span], spellings, unit, layout.samples(role))
        if role is None or seconds is None or np.isnan(seconds).all():
            if role is not None and (role in layout.named or not has_end(layout)):
                raise _unreadable(name, layout.header[layout.columns[role]], layout.samples(role))
            if step >= _COARSE_SECONDS:
                remarks.append(_too_coarse(name, step))
        elif not has_end(layout):
            ends[:] = BLANK
            _use(seconds, starts, ends)
        elif role in layout.named or step >= _COARSE_SECONDS:
            _use(seconds, starts, ends)
        else:
            _use_where_times_mislead(seconds, starts, ends, step)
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
    return next((unit for unit in _UNITS_SHOWN if unit / 4 < ratio < unit * 4), np.nan)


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
    seconds[spelled] = read_lengths(texts, which, len(numbers), unit, samples)[which]
    return seconds


def _use(seconds: NDArray[np.float32], starts: NDArray[np.int64], ends: NDArray[np.int64]) -> None:
    for block in blocks(slice(0, len(starts))):
        known = ~np.isnan(seconds[block]) & (starts[block] >= EARLIEST)
        ends[block] = np.where(known, starts[block] + _microseconds(seconds[block]), ends[block])


def _use_where_times_mislead(
    seconds: NDArray[np.float32], starts: NDArray[np.int64], ends: NDArray[np.int64], step: int
) -> None:
    """Use the durations of rides across a change of the clocks, and of single rounded ones."""
    for block in blocks(slice(0, len(starts))):
        lengths = _microseconds(seconds[block])
        off = np.flatnonzero(abs(ends[block] - starts[block] - lengths) > 2 * MINUTE)
        start, end, length = starts[block][off], ends[block][off], lengths[off]
        gap = abs(end - start - length)
        clock = (start + HOUR) % DAY  # Clocks change between 23:00 and 04:00.
        at_night = (clock < 5 * HOUR) | (clock + length >= DAY)
        changed = at_night & (abs(gap - HOUR) <= _slack(length, step))
        rounded = (start % _QUARTER == 0) & (end % _QUARTER == 0) & (gap < HOUR)
        better = (changed | rounded) & (length > 0) & (np.minimum(start, end) >= EARLIEST)
        ends[block][off[better]] = (start + length)[better]


def _slack(lengths: NDArray[np.int64], step: int) -> NDArray[np.int64]:
    """Return how far rounding and slow docks may put a duration from the times."""
    return (step + np.where(lengths % (60 * SECOND) == 0, 60, 10)) * SECOND


def _microseconds(seconds: NDArray[np.float32]) -> NDArray[np.int64]:
    bounded = np.nan_to_num(seconds.astype(float)).clip(-_LONGEST_SECONDS, _LONGEST_SECONDS)
    return (1000 * bounded).round().astype(np.int64) * 1000


def _too_coarse(name: str, step: int) -> str:
    return Message(
        f'The times in "{name}" are rounded to {step // 60} minutes, so short rides are lost and '
        "the others have the wrong length.",
        "If a column has the duration, name it as seconds or minutes.",
        "columns=, --column",
    )


def _unreadable(name: str, column: str, samples: Sequence[str]) -> InputError:
    example = f'holds values such as "{samples[0][:40]}"' if samples else "is empty"
    return InputError(
        f'The column "{column}" of "{name}" {example}, which gives no duration.',
        "Name a column of seconds or minutes, or one of end times.",
        "columns=, --column",
    )
