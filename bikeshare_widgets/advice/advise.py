"""From a history to a tariff, or to the advice to keep today's price."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from threading import Event
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..base.errors import InputError
from ..base.parallel import check_executor
from ..base.progress import Monitor, Progress
from ..base.report import counted
from ..history.calendar import HOUR
from ..history.result import History
from ..playback.comparison import Setting, can_be_played
from ..playback.folds import FEWEST_DAYS, folds_of
from ..playback.policy import Lever
from ..playback.tape import Riders
from .fixed.learning import Learner
from .fixed.proposing import propose_fixed
from .fixed.rules import Rules
from .live.curves import Limits
from .live.proposing import propose_live, usual_live_prices
from .looking_back import look_back
from .proposal import LIVE, Proposal
from .result import Advice
from .today import in_force, stakes_in
from .worth import worth_of_a_bike


def advise(
    history: History,
    *,
    live: bool | None = None,
    swing: float | tuple[float, float] | None = None,
    elasticity: float | tuple[float, float] | None = None,
    zones: Any = None,
    bands: Iterable[int] | None = None,
    peaks: str | None = None,
    bounds: tuple[ArrayLike, ArrayLike] | None = None,
    step: float | None = None,
    tiers: int | None = None,
    keep: Iterable[str | int] = (),
    max_gap: float | None = None,
    ride_value: float = 0.0,
    member_value: float | None = None,
    seed: int = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Advice:
    """Learn a tariff, and recommend it if it gains clearly on days that it was not learned on.

    Parameters
    ----------
    history : History
        What `reconstruct` returned.
    live : bool
        Whether prices follow each station's stock: one for taking a bike, and one for leaving it.
        By default they do if they did in the history.
    swing : number or (down, up)
        How far each live price may lie from 0, as a share of the fare: 0.3 by default, and
        ``(0.3, 0)`` for discounts only.
    elasticity : number or (low, high)
        By default what was given to `calibrate` or measured by a trial, or else 0.4 to 1.6. In a
        range, the tariff is the one whose worst gain is highest.
    zones : number, text, path, dict or list
        How many schedules there may be. Or the operator's own zones: a column of the station file,
        a table of ``station_id`` and ``zone``, a dict by station, or a list.
    bands : whole hours
        When the time bands start: by default 6, 10, 16 and 20, or as in the tariff in force.
        ``[0]`` is one price for the whole day.
    peaks : "apart" or "shared"
        Have only peak, off-peak and weekend prices, with one for each peak or one for both.
    bounds, step, tiers
        As in `optimize` for origin prices.
    keep : ids or names
        Stations that keep today's prices.
    max_gap : number
        The most by which the prices of two stations within 500 m may differ.
    ride_value, member_value : number
        Values to put on every ride, and on each whose rider does not pay for it. The gain then
        counts them beside the fares.
    seed, executor, progress, cancel
        As in `simulate`.
    """
    setting = Setting.of(history, elasticity, member_value, ride_value, seed)
    check_executor(executor)
    fixed_only = {"zones": zones, "bands": bands, "peaks": peaks, "bounds": bounds}
    fixed_only |= {"tiers": tiers, "max_gap": max_gap}
    given = [name for name, value in fixed_only.items() if value is not None]
    if live is None:
        live = swing is not None or (history.rebuilt.charges.posted is not None and not given)
    if live and given:
        raise InputError(
            f"Live prices take no {given[0]}, which is for a tariff that is fixed in advance.",
            "Limit them by their step and swing, or by the stations that keep today's price.",
            "step=, swing=, keep=, --step, --swing, --keep",
        )
    if swing is not None and not live:
        raise InputError("A swing is for live prices.", "Ask for those.", "live=True, --live")
    rules = (
        Limits.of(setting, step, swing, keep)
        if live
        else Rules.of(setting, step=step, keep=keep, **fixed_only)
    )
    return advise_under(setting, rules, executor, Monitor(progress, cancel), bands=bands)


def advise_under(
    setting: Setting,
    rules: Rules | Limits,
    executor: Executor | None,
    monitor: Monitor,
    *,
    bands: Iterable[int] | None = None,
    learner: Learner | None = None,
) -> Advice:
    """Advise on a fixed tariff under its rules, or on live prices within their limits."""
    history, folds = setting.history, folds_of(setting.days)
    today, worth = in_force(history, bands), worth_of_a_bike(setting, monitor.part(0, 0.05))
    live = isinstance(rules, Limits)
    zones = None if isinstance(rules, Limits) else rules.names or rules.zones
    assert not isinstance(zones, np.ndarray)
    if obstacle := _obstacle(history, len(setting.days), folds):
        monitor.tick(1)
        return Advice(setting, today, obstacle, worth, zones=zones, live=live)
    hindsight, rest = look_back(setting, executor, monitor.part(0.05, 0.1)), monitor.part(0.15, 1)
    proposal: Proposal | str
    if isinstance(rules, Limits):
        proposal = propose_live(setting, rules, folds, executor, rest)
    else:
        besides = _besides(setting, folds, monitor.part(0.1, 0.15))
        learner = learner or Learner.of(setting)
        fixed = propose_fixed(setting, learner, rules, folds, besides, executor, rest)
        proposal = hindsight.reconsider(fixed, rules) if hindsight else fixed
    monitor.tick(1)
    return Advice(setting, today, proposal, worth, hindsight, zones=zones, live=live)


def _besides(
    setting: Setting, folds: Sequence[range], monitor: Monitor
) -> dict[Any, tuple[Lever, Riders]]:
    """Return what a fixed tariff is replayed beside: live prices, and what a trial could win."""
    cases: dict[Any, tuple[Lever, Riders]] = {
        stake: (stake, Riders(setting.belief, stake.elasticity)) for stake in stakes_in(setting)
    }
    with suppress(InputError):  # The fare may be too low for any price to swing.
        cases[LIVE] = usual_live_prices(setting, folds, monitor), setting.riders
    return {name: case for name, case in cases.items() if can_be_played(setting, *case)}


def _obstacle(history: History, days: int, folds: Sequence[range]) -> str | None:
    """Say why no tariff can be learned and judged, if that is so."""
    if not folds:
        return (
            f"the history is too short to tell, with {counted(days, 'usable day')} where "
            f"{FEWEST_DAYS} are needed"
        )
    if history.calibration.time_step >= HOUR:
        return "the trips' times are rounded to the hour, which is too coarse to tell"
    if not history.rebuilt.bills.pays.any():
        return "no rider in the history pays for their ride"
    return None
