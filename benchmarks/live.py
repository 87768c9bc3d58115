"""Live prices against the known truth of made-up towns:  python -m benchmarks.live [PART]

No constant was chosen on these seeds. The step is 5% of the fare, and the swing 30%.
"""

import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import bikeshare_widgets as bw
from bikeshare_widgets.advice.live.chain import worths
from bikeshare_widgets.advice.live.curves import Limits
from bikeshare_widgets.advice.live.proposing import wanted_flows
from bikeshare_widgets.base.report import Table
from bikeshare_widgets.history.evidence import SOURCES
from bikeshare_widgets.history.result import History
from bikeshare_widgets.playback.comparison import Setting
from bikeshare_widgets.playback.interval import in_words
from bikeshare_widgets.tariffs.live import PERIODS, LiveTariff

from .towns import ELASTICITIES, Case, summary
from .truth import MONTHS, Town, crowded_towns, mixed_towns

SEED = 3000
PRESSURES = (0.05, 0.1, 0.2, 0.4)


def backpressure(history: History, strength: float) -> LiveTariff:
    """Return prices that know only the stock: Kanoria and Qian's congestion function, 1 / √q."""
    rebuilt, limits = history.rebuilt, Limits.of(Setting.of(history))
    bikes, usual = 1 + np.arange(rebuilt.docks.max() + 1), 0.4 * rebuilt.docks[:, None]
    worth = rebuilt.fare_in_force() * (np.sqrt(usual / bikes) - 1)
    prices = limits.prices(np.tile(worth, (PERIODS, 1, 1)), strength, 0)
    return LiveTariff(*prices, history.network.ids)


def unfitted(history: History) -> LiveTariff:
    """Return the plain rule: half the worth, at costs of 0.7 and 0.25 fares, over 12 hours."""
    setting, rebuilt = Setting.of(history), history.rebuilt
    flows, fare = (
        wanted_flows(setting).typical(setting.days, rebuilt.calendar.kinds),
        rebuilt.fare_in_force(),
    )
    worth = worths(flows, rebuilt.docks, np.full(len(rebuilt.docks), 0.7 * fare), 0.25 * fare, 12)
    return LiveTariff(*Limits.of(setting).prices(worth, 0.5, 0), history.network.ids)


def promises() -> Iterator[Table]:
    """Told the elasticity, what do live prices and their peers earn, and is that as promised?"""
    rows, cases, figures = [], [], []
    for town in mixed_towns(SEED):
        histories = {source: town.history(source=source, elasticity=1) for source in SOURCES}
        for source, history in histories.items():
            advice = bw.advise(history, live=True)
            cases.append(Case(source, advice.recommended, advice.gain, town.earned_by(advice)))
        history, own = histories["status"], cases[-len(SOURCES)]
        gains = [
            town.earned_by(bw.advise(history)),
            max(town.true_gain(backpressure(history, strength)) for strength in PRESSURES),
            town.true_gain(unfitted(history)),
            own.gain,
        ]
        months = [town.run(month=month) for month in MONTHS]
        lost = sum(m.lost_rides for m in months) / sum(m.rides for m in months)
        figures.append([lost, *gains])
        promised = in_words(own.promised) if own.recommended else "keep"
        rows.append(
            [str(town), f"{lost / (1 + lost):.0%}", *(f"{g:+.1%}" for g in gains), promised]
        )
    lost, *means = np.mean(figures[:6], axis=0)
    rows.append(["The first six", f"{lost / (1 + lost):.0%}", *(f"{g:+.1%}" for g in means), ""])
    rows.append(["Of all their lost fares", "", *(f"{g / lost:.0%}" for g in means), ""])
    peers = ["Fixed", "Backpressure, at its best", "The plain rule"]
    yield Table(["Town", "Loses", *peers, "Live", "Promised"], rows)
    rows = [summary(source, [c for c in cases if c.source == source]) for source in SOURCES]
    header = ["Evidence", "Advised", "Mean gain", "Of the promise", "Covered", "Worst"]
    yield Table(header, [*rows, summary("all", cases)])


def unknown() -> Iterator[Table]:
    """Told no elasticity, what do they earn at each, against what they earn at 1 when told?"""
    rows, totals = [], np.zeros(1 + len(ELASTICITIES))
    for town in crowded_towns(SEED + 100):
        told, untold = (bw.advise(town.history(), live=True, elasticity=e) for e in (1, None))
        # At today's price a town's month is alike at any elasticity, so one history serves.
        gains = [town.earned_by(told)]
        gains += [replace(town, elasticity=value).earned_by(untold) for value in ELASTICITIES]
        rows.append([str(town), *(f"{gain:+.1%}" for gain in gains)])
        totals += gains
    rows.append(["Of the first", *(f"{total / totals[0]:.0%}" for total in totals)])
    yield Table(["Town", "Told 1", *(f"At {value}" for value in ELASTICITIES)], rows)


def months() -> Iterator[Table]:
    """Charge the advice, give the log of what was posted, and advise again, for six months."""
    rows = []
    for town in crowded_towns(SEED + 200)[::2]:
        advice = bw.advise(town.history(elasticity=1), live=True)
        gains, earned = [town.earned_by(advice)], []
        for month in range(1, 6):
            truth = town.run(advice.tariff, month)
            with tempfile.TemporaryDirectory() as folder:
                truth.export(folder)
                city = town.calibration(truth, elasticity=1)
                advice = bw.advise(bw.reconstruct(city, charged=Path(folder, "posted.csv")))
            gains.append(town.earned_by(advice))
            earned.append(advice.earned)
        covered = sum(
            e is not None and e.low <= g <= e.high for e, g in zip(earned, gains, strict=False)
        )
        rows.append([str(town), *(f"{gain:+.1%}" for gain in gains), f"{covered} of 5"])
    yield Table(["Town", *(f"Month {n}" for n in range(1, 7)), "What it earned, covered"], rows)


def speed() -> Iterator[Table]:
    """How many processor seconds does the live advice take, against the fixed one?"""
    rows = []
    for stations in (40, 600):
        history, seconds = Town(SEED, walking=0.4, stations=stations).history(), []
        if stations == 40:
            bw.advise(history)  # Compiles.
        for live in (False, True):
            start = time.process_time()
            bw.advise(history, live=live)
            seconds.append(time.process_time() - start)
        rows.append(
            [f"{stations}", *(f"{s:.1f} s" for s in seconds), f"{seconds[1] / seconds[0]:.2f}"]
        )
    yield Table(["Stations", "Fixed", "Live", "Ratio"], rows)


PARTS = {part.__name__: part for part in (promises, unknown, months, speed)}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        for table in PARTS[name]():
            print(table.text(), end="\n\n", flush=True)
