"""One pass backwards over a played tape: the worth of a bike, and what each price does to revenue.

This is finite perturbation analysis (Ho and Cao, 1991), run as an adjoint. ``more[i]`` is the
later fares that one more bike at station i would earn, and ``fewer[i]`` those that one fewer would
lose. For a ride to j:

    a rider who wanted i, and gave up       more_i  = fare + more_j, as of the arrival
    one who wanted i, and rode from k       more_i  = price_i − price_k + more_k
    one who took the last bike at i         fewer_i = fare + fewer_j, as of the arrival
    the same, who would else ride from k    fewer_i = price_i − price_k + fewer_k
    an arrival that fills a station         more_j, and if it was full fewer_j, are the neighbour's
    a visit that reaches its aim            more_i  = fewer_i = 0

A bike's worth is the mean of the two. A ride's side effect is that at its destination, less that at
its origin. A higher price earns more from each ride, loses the fares and side effects of riders who
stay away, and sends those whose choice was close to their second station.
"""

from typing import NamedTuple

import numpy as np
import pandas
from numpy.typing import NDArray

from ..base.arrays import Matrix, Vector
from ..base.compiled import compiled_in_place
from ..base.progress import Monitor
from ..base.week import DAY_KINDS
from ..playback.comparison import Setting
from ..playback.interval import Values
from ..playback.loop import Draw, Streets, Trace, play
from ..playback.policy import Policy, as_operated
from ..playback.requests import Floats
from ..playback.sample import Sample
from ..playback.tape import Tape, record_tape, tapes_for

MEMORY = 10
"""The hours over which later fares fade. On a tape, crews come only when they really did, but real
ones would have undone a lasting change of stock."""

_CLOSE = 0.2
_LEAST_SHARE = 0.25
"""A ride that few would make stands for many who nearly did, but for no more than 1 / this."""


class Worth(NamedTuple):
    """For each hour and station: ``more``, and revenue's slope and curvature in its price."""

    more: Matrix
    slope: Matrix
    curvature: Matrix


def worth_in(
    tape: Tape,
    policy: Policy,
    streets: Streets,
    sensitivity: Floats,
    values: Values,
    *,
    seed: int = 0,
    trust: float = 1.0,
    memory: float = MEMORY,
) -> Worth:
    """Play a tape, and go back over it. Side effects count ``trust`` times."""
    trace = play(tape, policy, streets, sensitivity, Draw(seed, close=_CLOSE))
    prices = policy.pricing.hourly[24 * tape.days.start : 24 * tape.days.stop]
    worth, later = Worth._make(np.zeros((3, *prices.shape))), np.zeros((2, prices.shape[1]))
    # A visit that reached its aim is gone over just before the event that it came before.
    resets = policy.stops[trace.reached]
    before = tape.times.searchsorted(resets["time"])
    _backwards(
        *(tape.events, tape.firsts, tape.requests, sensitivity, trace, streets.ways, prices),
        *(before, np.ascontiguousarray(resets["station"])),
        *(float(values.member + values.ride), float(values.ride), trust, np.exp(-1 / memory)),
        *(*later, np.zeros((len(tape.requests), 2), np.float32), worth),
    )
    return worth


@compiled_in_place
def _backwards(
    events: NDArray[np.int32],
    firsts: NDArray[np.int64],
    requests: NDArray[np.void],
    sensitivities: Floats,
    trace: Trace,
    ways: NDArray[np.int16],
    prices: Matrix,
    reset_before: NDArray[np.int64],
    reset_at: NDArray[np.int16],
    member_value: float,
    paying_value: float,
    trust: float,
    fading: float,
    more: Vector,
    fewer: Vector,
    on_arrival: Floats,
    worth: Worth,
) -> None:
    choices, slope, curvature, reset = trace.choices, worth.slope, worth.curvature, len(reset_at)
    for hour in range(len(prices) - 1, -1, -1):
        for index in range(firsts[4 * hour + 4] - 1, firsts[4 * hour] - 1, -1):
            while reset and reset_before[reset - 1] > index:
                reset -= 1
                more[reset_at[reset]] = fewer[reset_at[reset]] = 0.0
            number = events[index]
            if number < 0:
                choice = choices[-1 - number]
                end, overflow = choice["destination"], choice["overflow"]
                docked = overflow if choice["was_sent_on"] else end
                on_arrival[-1 - number, 0] = more[docked]
                on_arrival[-1 - number, 1] = fewer[docked]
                if overflow >= 0 and choice["origin"] >= 0:
                    more[end], fewer[end] = more[overflow], fewer[docked]
                continue

            request, choice = requests[number], choices[number]
            origin, second, wanted = choice["origin"], choice["fallback"], choice["wanted"]
            pays = request["pays"]
            rest = request["rest_of_fare"] + (paying_value if pays else member_value)
            gained, lost = on_arrival[number, 0], on_arrival[number, 1]
            instead = rest + gained
            if origin >= 0:
                price, here = choice["price"], (more[origin] + fewer[origin]) / 2
                feels = pays and prices[hour, origin] < request["highest_price"]
                sensitivity = feels * sensitivities[number]
                share = choice["share"] if choice["share"] > _LEAST_SHARE else _LEAST_SHARE
                leaving = sensitivity / share
                effect = trust * ((gained + lost) / 2 - here)
                slope[hour, origin] += feels - leaving * (price + rest + effect)
                curvature[hour, origin] += 2 * leaving
                if choice["was_close"]:
                    # Half of those who would switch are seen on each side of the tie.
                    switching = sensitivity / _CLOSE / 2
                    there = (more[second] + fewer[second]) / 2
                    gain = switching * (prices[hour, second] - price + trust * (here - there))
                    slope[hour, origin] += gain
                    slope[hour, second] -= gain
                    curvature[hour, origin] += switching
                    curvature[hour, second] += switching
                instead = more[origin] - price
                if choice["took_the_last"] and second < 0:
                    fewer[origin] = price + rest + lost
                elif choice["took_the_last"]:
                    fewer[origin] = price - pays * prices[hour, second] + fewer[second]
            rank = 0
            while wanted >> rank:
                if (wanted >> rank) & 1:
                    other = ways[request["home"], rank - 1] if rank else request["home"]
                    more[other] = pays * prices[hour, other] + instead
                rank += 1
        while reset and reset_before[reset - 1] == firsts[4 * hour]:
            reset -= 1
            more[reset_at[reset]] = fewer[reset_at[reset]] = 0.0
        for station in range(len(more)):
            more[station] *= fading
            fewer[station] *= fading
            worth.more[hour, station] = more[station]


def worth_of_a_bike(setting: Setting, monitor: Monitor) -> pandas.DataFrame:
    """Return for each station the best hour of a weekday and of a weekend day, the best first.

    The ``worth`` is the later fares that one more bike, left then, earns on an average such day.
    """
    rebuilt, network, riders = setting.history.rebuilt, setting.history.network, setting.riders
    random, every_day = np.random.default_rng([setting.seed, 0, 2]), range(rebuilt.calendar.days)
    days = setting.days if len(setting.days) else np.array(every_day)
    more, draws = np.zeros(rebuilt.charges.hourly.shape), tapes_for(rebuilt)
    for draw in range(draws):
        monitor.tick(draw / draws)
        sample = Sample.of(rebuilt, draw, random)
        tape = record_tape(rebuilt, sample, every_day, riders, 0, random)
        policy, nothing = as_operated(rebuilt, sample, every_day), np.zeros_like(tape.above_base)
        more += worth_in(tape, policy, setting.streets, nothing, setting.values).more / draws
    hourly, kinds = more.reshape(len(every_day), 24, -1), rebuilt.calendar.kinds[days]
    frames, index = [], pandas.Index(network.ids, name="id")
    for kind in np.unique(kinds):
        means = hourly[days[kinds == kind]].mean(axis=0)
        columns = {"name": network.names, "day": DAY_KINDS[kind], "hour": means.argmax(axis=0)}
        frames.append(pandas.DataFrame(columns | {"worth": means.max(axis=0)}, index))
    return pandas.concat(frames).sort_values("worth", ascending=False, kind="stable")
