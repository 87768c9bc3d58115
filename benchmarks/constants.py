"""How the learner's constants and the method's errors are chosen:  python -m benchmarks.constants

Its seeds are its own, and no figure in the docs rests on them. A constant stays as it is unless a
neighbouring value earns clearly more.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

import bikeshare_widgets as bw
from bikeshare_widgets.advice.advise import advise_under
from bikeshare_widgets.advice.fixed.learning import Learner
from bikeshare_widgets.advice.fixed.rules import Rules
from bikeshare_widgets.base.progress import Monitor
from bikeshare_widgets.base.report import Table
from bikeshare_widgets.history.evidence import SOURCES
from bikeshare_widgets.history.result import History
from bikeshare_widgets.playback.comparison import Setting
from bikeshare_widgets.playback.loop import FARES

from .truth import crowded_towns, mixed_towns

SEED = 600
TRIED = {
    "rounds": (6, 16),
    "pace": (0.3, 0.6),
    "trust": (1.0, 1.6),
    "prior_rides": (60, 240),
    "memory": (6, 16),
}


def tariff_by(history: History, **changed: float) -> bw.Tariff:
    setting = Setting.of(history)
    learner = replace(Learner.of(setting), **changed)
    candidate = advise_under(setting, Rules.of(setting), None, Monitor(), learner=learner).candidate
    assert candidate is not None
    return candidate.tariff


def learner() -> Iterator[Table]:
    """Change one constant at a time, on status readings."""
    cases = [(town, town.history(elasticity=1)) for town in mixed_towns(SEED)[::2]]

    def gain(**changed: float) -> str:
        gains = [town.true_gain(tariff_by(history, **changed)) for town, history in cases]
        return f"{np.mean(gains):+.2%}"

    rows = [[f"{n} = {v}", gain(**{n: v})] for n, values in TRIED.items() for v in values]
    yield Table(["Constant", "Mean true gain"], [["As they are", gain()], *rows])


def trips() -> Iterator[Table]:
    """Choose how far the side effects are trusted where they rest on trips alone."""
    cases = [(t, t.history(source="trips", elasticity=1)) for t in mixed_towns(SEED)[::2]]
    rows = [
        [f"{trust}", f"{np.mean([t.true_gain(tariff_by(h, trust=trust)) for t, h in cases]):+.2%}"]
        for trust in (0.7, 1.0, 1.3)
    ]
    yield Table(["Trust in trips alone", "Mean true gain"], rows)


def caution() -> Iterator[Table]:
    """Choose how much narrower a tariff is where the elasticity is not known."""
    cases = [(town, town.history()) for town in crowded_towns(SEED)]
    rows = []
    for value in (0, 0.25, 0.5):
        tariffs = [(town, tariff_by(history, caution=value)) for town, history in cases]
        ends = [[replace(t, elasticity=e).true_gain(p) for e in (0.4, 1.6)] for t, p in tariffs]
        rows.append([f"{value}", *(f"{end:+.2%}" for end in np.mean(ends, axis=0))])
    yield Table(["Caution", "Mean true gain at 0.4", "At 1.6"], rows)


def errors() -> Iterator[Table]:
    """Find the share of the effect through the stock that comes true, and the intervals' fit."""
    rows = []
    for source, live in product(SOURCES, (False, True)):
        found = []
        for town in mixed_towns(SEED)[live::2]:
            advice = bw.advise(town.history(source=source, elasticity=1), live=live)
            assert advice.candidate is not None
            assert advice.replay is not None
            score, usual = advice.candidate.comparison.likeliest
            today, gain = usual.played[..., FARES].sum(), advice.replay.gain
            played, saved = (f[..., FARES].sum() / today for f in (score.played, score.saved()))
            true = town.true_gain(advice.candidate.tariff)
            half = gain.high - gain.mean if true > gain.mean else gain.mean - gain.low
            found.append([true - (played - 1 - saved), saved, (true - gain.mean) / max(half, 1e-9)])
        real, replayed, misses = np.transpose(found)
        share = f"{real.sum() / replayed.sum():.2f}"
        rows.append([source, "live" if live else "fixed", share, f"{np.sort(misses).round(1)}"])
    yield Table(["Evidence", "Prices", "Share that comes true", "Errors, in half-widths"], rows, 2)


PARTS = {part.__name__: part for part in (learner, trips, caution, errors)}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        for table in PARTS[name]():
            print(table.text(), end="\n\n", flush=True)
