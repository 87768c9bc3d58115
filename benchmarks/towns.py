"""The advice against the known truth of made-up towns:  python -m benchmarks.towns [PART]

No constant was chosen on these seeds.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import bikeshare_widgets as bw
from bikeshare_widgets.base.estimate import Estimate
from bikeshare_widgets.base.report import Table, counted
from bikeshare_widgets.history.evidence import SOURCES
from bikeshare_widgets.playback.interval import in_words

from .truth import Town, crowded_towns, mixed_towns

SEED = 2000
ELASTICITIES = (0.4, 0.7, 1.0, 1.3, 1.6)
ZONES = (1, 2, 3, 5)


class Case(NamedTuple):
    source: str
    recommended: bool
    promised: Estimate
    gain: float


def case_of(town: Town, source: str = "status") -> Case:
    advice = bw.advise(town.history(source=source, elasticity=town.elasticity))
    return Case(source, advice.recommended, advice.gain, town.earned_by(advice))


def summary(label: str, cases: list[Case]) -> list[str]:
    advised = [case for case in cases if case.recommended]
    covered = sum(case.promised.low <= case.gain <= case.promised.high for case in advised)
    gain = sum(case.gain for case in cases)
    return [
        *(label, f"{len(advised)} of {len(cases)}", f"{gain / len(cases):+.2%}"),
        f"{gain / sum(case.promised.mean for case in advised):.0%}",
        *(f"{covered} of {len(advised)}", f"{min(case.gain for case in advised):+.2%}"),
    ]


def promises() -> Iterator[Table]:
    """Told the elasticity, does the advice earn what it says?"""
    pairs = [(town, case_of(town, source)) for town in mixed_towns(SEED) for source in SOURCES]
    rows = [
        [str(town), c.source, in_words(c.promised) if c.recommended else "keep", f"{c.gain:+.1%}"]
        for town, c in pairs
    ]
    yield Table(["Town", "Evidence", "Promised", "True"], rows, labels=2)
    rows = [summary(source, [c for _, c in pairs if c.source == source]) for source in SOURCES]
    header = ["Evidence", "Advised", "Mean gain", "Of the promise", "Covered", "Worst"]
    yield Table(header, [*rows, summary("all", [case for _, case in pairs])])


def walkers() -> Iterator[Table]:
    """What do walkers cost, against the same town without any?"""
    towns = crowded_towns(SEED + 100)
    gains = {w: [case_of(replace(t, walking=w)).gain for t in towns] for w in (0, 0.3, 0.55)}
    rows = [
        [f"{share:.0%}", f"{np.mean(each):+.2%}", f"{sum(each) / sum(gains[0]):.0%}"]
        for share, each in gains.items()
    ]
    yield Table(["Who walk", "Mean gain", "Of that without walkers"], rows)


def unknown() -> Iterator[Table]:
    """Told no elasticity, what does it earn at each, against what it earns at 1 when told?"""
    rows, totals = [], np.zeros(1 + len(ELASTICITIES))
    for town in crowded_towns(SEED + 200):
        gains, covered = [case_of(town).gain], 0
        for value in ELASTICITIES:
            other = replace(town, elasticity=value)
            advice = bw.advise(other.history())
            gains.append(other.earned_by(advice))
            covered += advice.gain.low <= gains[-1] <= advice.gain.high
        rows.append([str(town), *(f"{gain:+.1%}" for gain in gains), f"{covered}"])
        totals += gains
    rows.append(["Of the first", *(f"{total / totals[0]:.0%}" for total in totals), ""])
    yield Table(["Town", "Told 1", *(f"At {value}" for value in ELASTICITIES), "Covered"], rows)


def zones() -> Iterator[Table]:
    """What do a few zones, on a step of 5% of the fare, keep of the free tariff's gain?"""
    rows, totals = [], np.zeros(1 + len(ZONES))
    for town in crowded_towns(SEED + 300):
        history = town.history(elasticity=1)
        rules = [{}, *({"zones": count, "step": 0.25} for count in ZONES)]
        gains = [town.earned_by(bw.advise(history, **rule)) for rule in rules]
        rows.append([str(town), *(f"{gain:+.1%}" for gain in gains)])
        totals += gains
    rows.append(["Of the first", *(f"{total / totals[0]:.0%}" for total in totals)])
    yield Table(["Town", "Free", *(counted(count, "zone") for count in ZONES)], rows)


PARTS = {part.__name__: part for part in (promises, walkers, unknown, zones)}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        for table in PARTS[name]():
            print(table.text(), end="\n\n", flush=True)
