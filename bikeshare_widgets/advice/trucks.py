"""Where and when one more bike is worth most, at today's price."""

import numpy as np
import pandas
from numpy.typing import NDArray

from ..base.progress import Monitor
from ..base.week import DAY_KINDS
from ..history.result import History
from .learning import Brief
from .playing import bike_worth, play
from .scoring import tapes_for
from .tape import record_tape


def worth_of_a_bike(
    history: History, task: Brief, days: NDArray[np.int64], seed: int, monitor: Monitor
) -> pandas.DataFrame:
    """Return for each station the best hour of a weekday and of a weekend day, the best first.

    The ``worth`` is the later fares that one more bike, left then, earns on an average such day.
    """
    past, network = history.past, history.network
    random, every_day = np.random.default_rng([seed, 0, 2]), range(past.calendar.days)
    shares, fares = task.terms(np.tile(task.today[:, None], 2 * len(task.bands)))
    hourly, draws = np.zeros((past.calendar.days, 24, len(network.ids))), tapes_for(past)
    for draw in range(draws):
        monitor.tick(draw / draws)
        tape = record_tape(past, past.stock(draw), every_day, 0, random)
        cells = task.cells(tape)
        [played] = play(tape, task.racks, cells, shares, shares - 1, [0])
        hourly += bike_worth(tape, played, cells, fares, task.method.memory)[2].reshape(
            hourly.shape
        )
    kinds, frames = past.calendar.kinds[days], []
    for kind in np.unique(kinds):
        means = hourly[days[kinds == kind]].mean(axis=0) / draws
        columns = {"name": network.names, "day": DAY_KINDS[kind], "hour": means.argmax(axis=0)}
        frames.append(
            pandas.DataFrame(
                columns | {"worth": means.max(axis=0)}, pandas.Index(network.ids, name="id")
            )
        )
    return pandas.concat(frames).sort_values("worth", ascending=False, kind="stable")
