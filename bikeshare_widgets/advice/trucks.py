"""Where and when one more bike is worth most, at the prices charged."""

import numpy as np
import pandas

from ..base.progress import Monitor
from ..base.week import DAY_KINDS
from .judging import Setting
from .learning import Brief, Reel
from .scoring import tapes_for
from .tape import Room, record_tape


def worth_of_a_bike(setting: Setting, brief: Brief, monitor: Monitor) -> pandas.DataFrame:
    """Return for each station the best hour of a weekday and of a weekend day, the best first.

    The ``worth`` is the later fares that one more bike, left then, earns on an average such day.
    """
    rebuilt, network = setting.history.rebuilt, setting.history.network
    random, every_day = np.random.default_rng([setting.seed, 0, 2]), range(rebuilt.calendar.days)
    days = setting.days if len(setting.days) else np.array(every_day)
    more, draws = np.zeros(rebuilt.charges.hourly.shape), tapes_for(rebuilt)
    for draw in range(draws):
        monitor.tick(draw / draws)
        tape = record_tape(
            rebuilt, rebuilt.stock(draw), every_day, Room(0, brief.belief, 1), random
        )
        more += (
            Reel.of(rebuilt, brief, tape).worth_under(rebuilt.charges.hourly, brief, 0).more / draws
        )
    hourly, kinds, frames = more.reshape(len(every_day), 24, -1), rebuilt.calendar.kinds[days], []
    for kind in np.unique(kinds):
        means = hourly[days[kinds == kind]].mean(axis=0)
        columns = {"name": network.names, "day": DAY_KINDS[kind], "hour": means.argmax(axis=0)}
        frames.append(
            pandas.DataFrame(
                columns | {"worth": means.max(axis=0)}, pandas.Index(network.ids, name="id")
            )
        )
    return pandas.concat(frames).sort_values("worth", ascending=False, kind="stable")
