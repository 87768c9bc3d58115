"""What a policy would have done, corrected by a placebo.

The staff's moves fit the recorded rides exactly, so whatever upsets the stock loses rides in a
replay that real crews would have saved. A placebo keeps the policy as it was, but drops a share of
the requests and adds as many: a disturbance whose true effect is 0. A policy's *upset* is how far
its stock falls short of the history's, on average. Its losses are scaled by what a placebo with the
same upset does to the history's, whichever lever was pulled.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..base.parallel import check_executor, run_batches
from ..base.progress import Monitor
from ..history.rebuilt import Reconstruction
from ..tariffs.riders import Walking
from .loop import (
    EMPTY,
    FARES,
    FULL,
    LOST,
    LOST_FARES,
    LOST_PAYING,
    PAYING_RIDES,
    RIDES,
    TURNED_AWAY,
    Draw,
    Streets,
    play,
)
from .policy import Lever, Policy, as_operated
from .sample import Sample
from .tape import Riders, Tape, deepest_cut, record_tape, tapes_for

Figures: TypeAlias = NDArray[np.float64]
"""The loop's figures for each day and station."""

Case: TypeAlias = tuple[Sequence[Lever], Riders]
"""The levers that are pulled in turn on the policy as operated, and the riders who meet that."""

SERVED, MISSED = [FARES, RIDES, PAYING_RIDES], [LOST_FARES, LOST, LOST_PAYING]
_LOSSES = [*MISSED, TURNED_AWAY, EMPTY, FULL]
SPARE = 0.25
_SWAPPED = (0.01, 0.05, SPARE)
"""The placebos' shares. Between their upsets the effect is interpolated, and beyond it stays."""

_REQUESTS_PLAYED = 150_000
_MOST_PLAYS = 12
_CUTS_IN_A_FARE = 8
"""Tapes have room for a cut in such steps, so that like prices meet the very same requests."""


class Score(NamedTuple):
    """The figures under a policy as ``played``, and on the same tapes as ``operated``.

    ``swapped`` is the share of the requests whose exchange upsets the stock as much.
    """

    operated: Figures
    played: Figures
    swapped: float

    @classmethod
    def mean_of(cls, scores: Sequence["Score"]) -> "Score":
        return cls._make(np.mean(part, axis=0) for part in zip(*scores, strict=True))

    def saved(self) -> Figures:
        """Return the effect through the stock: what was served beyond the history's share."""
        played, operated = self.played.sum(axis=(0, 1)), self.operated.sum(axis=(0, 1))
        growth = ratio(played[SERVED] + played[MISSED], operated[SERVED] + operated[MISSED])
        saved = np.zeros(self.played.shape)
        saved[..., SERVED] = growth * self.operated[..., MISSED] - self.played[..., MISSED]
        saved[..., MISSED] = -saved[..., SERVED]
        for figure in (TURNED_AWAY, EMPTY, FULL):
            saved[..., figure] = self.played[..., figure] - self.operated[..., figure]
        return saved


def ratio(above: NDArray, below: NDArray) -> NDArray[np.float64]:
    """Divide, and take nothing over nothing as 1."""
    return np.divide(above, below, out=np.ones(len(above)), where=below != 0)


def scores_of(
    rebuilt: Reconstruction,
    streets: Streets,
    cases: Sequence[Case],
    seed: int,
    executor: Executor | None,
    monitor: Monitor,
) -> list[Score]:
    """Score some cases side by side, on a few tapes for each way of walking among them."""
    check_executor(executor)
    tapes = tapes_for(rebuilt)
    jobs: list[tuple[Walking | None, range]] = [
        (None, range(draw, draw + 1)) for draw in range(max(tapes, 2))
    ]
    walkings = dict.fromkeys(riders.walking for _, riders in cases if riders.walking is not None)
    jobs += [(walking, range(tapes)) for walking in walkings]
    work = partial(_score_job, rebuilt, streets, cases, seed, jobs)
    found = run_batches(work, [range(job, job + 1) for job in range(len(jobs))], executor, monitor)
    return [
        Score.mean_of([score for scores in found for score in scores.get(number, ())])
        for number in range(len(cases))
    ]


def _score_job(
    rebuilt: Reconstruction,
    streets: Streets,
    cases: Sequence[Case],
    seed: int,
    jobs: Sequence[tuple[Walking | None, range]],
    batch: range,
    monitor: Monitor,
) -> dict[int, list[Score]]:
    """Score the cases of one way of walking, on some samples."""
    walking, draws = jobs[batch.start]
    if walking is not None:
        rebuilt = rebuilt.if_walking(walking, Monitor(cancel=monitor.cancel))
    own = {number: case for number, case in enumerate(cases) if case[1].walking == walking}
    keenest = max((riders for _, riders in own.values()), key=lambda riders: riders.elasticity)
    days, step = range(rebuilt.calendar.days), rebuilt.bills.felt_fare / _CUTS_IN_A_FARE
    scores: dict[int, list[Score]] = {number: [] for number in own}
    for draw, part in monitor.each(draws):
        random = np.random.default_rng([seed, draw])
        sample = Sample.of(rebuilt, draw, random)
        operated = as_operated(rebuilt, sample, days)
        cut = max(
            deepest_cut(rebuilt, _pulled(levers, operated).pricing, riders)
            for levers, riders in own.values()
        )
        cut = step * np.ceil(cut / step - 1e-9)
        tape = record_tape(rebuilt, sample, days, keenest, cut, random, SPARE)
        del sample
        scorer = Scorer(rebuilt, streets, tape, operated, keenest, int(random.integers(2**31)))
        for number, stretch in part.each(list(own)):
            levers, riders = own[number]
            scores[number].append(scorer.score(_pulled(levers, operated), riders, stretch))
    return scores


def _pulled(levers: Sequence[Lever], policy: Policy) -> Policy:
    for lever in levers:
        policy = lever(policy)
    return policy


class Scorer:
    """Plays policies on one tape, and as many placebos as their upsets call for."""

    def __init__(
        self,
        rebuilt: Reconstruction,
        streets: Streets,
        tape: Tape,
        operated: Policy,
        riders: Riders,
        seed: int,
        most_plays: int = _MOST_PLAYS,
    ) -> None:
        self._rebuilt, self._streets, self._tape, self._operated = rebuilt, streets, tape, operated
        plays = int(np.clip(_REQUESTS_PLAYED // rebuilt.rides.trips, 1, most_plays))
        self._draws = [Draw(seed, turn / plays) for turn in range(plays)]
        self._riders = riders
        sensitivity = riders.sensitivities(rebuilt, tape.models, tape.above_base)
        history = play(tape, operated, streets, sensitivity, Draw())
        self._stock = history.stock
        self._placebos = [(0.0, history.sums)]

    def score(self, policy: Policy, riders: Riders, monitor: Monitor) -> Score:
        upset, played = self._mean(policy, riders, 0.0, monitor)
        placebo, swapped = self._placebo(upset, monitor)
        history = self._placebos[0][1]
        # Losses may grow from next to none, so the placebo's are never scaled up.
        scale = np.minimum(ratio(*(f.sum(axis=(0, 1))[_LOSSES] for f in (played, placebo))), 1)
        correction = np.zeros(played.shape)
        correction[..., _LOSSES] = scale * (history - placebo)[..., _LOSSES]
        correction[..., SERVED] = -correction[..., MISSED]
        monitor.tick(1)
        return Score(history, played + correction, swapped)

    def _placebo(self, upset: float, monitor: Monitor) -> tuple[Figures, float]:
        """Return the figures of a placebo with this upset, and the share that it swaps."""
        placebos = self._placebos
        while len(placebos) <= len(_SWAPPED) and upset > placebos[-1][0]:
            swapped = _SWAPPED[len(placebos) - 1]
            more, figures = self._mean(self._operated, self._riders, swapped, monitor)
            placebos.append((max(more, placebos[-1][0] + 1e-9), figures))
        place = float(np.interp(upset, [each for each, _ in placebos], range(len(placebos))))
        below, above = placebos[int(place)][1], placebos[int(np.ceil(place))][1]
        share = np.interp(place, range(1 + len(_SWAPPED)), (0, *_SWAPPED))
        return below + place % 1 * (above - below), float(share)

    def _mean(
        self, policy: Policy, riders: Riders, swapped: float, monitor: Monitor
    ) -> tuple[float, Figures]:
        """Return the upset and the figures, over plays whose marks are spread evenly."""
        tape, upset, sums = self._tape, 0.0, []
        sensitivity = riders.sensitivities(self._rebuilt, tape.models, tape.above_base)
        for draw in self._draws:
            monitor.check()
            draw = draw._replace(swapped=swapped, shop=riders.shop)
            trace = play(tape, policy, self._streets, sensitivity, draw)
            upset += float(np.maximum(self._stock - trace.stock, 0).sum(dtype=np.int64))
            sums.append(trace.sums)
        return upset / len(sums) / self._stock.size, np.mean(sums, axis=0)
