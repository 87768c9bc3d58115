"""Trials, and advice month after month, against known truth:  python -m benchmarks.loop [PART]

``python -m benchmarks.loop FOLDER`` plans trials on San Francisco's files, where none ran. No
constant was chosen on these seeds.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import bikeshare_widgets as bw
from bikeshare_widgets.base.report import Table

from .real_advice import san_francisco
from .truth import Town, crowded_towns

SEED = 4000
STATIONS = 76
"""So many have about 2,400 rides a day."""

RIDERS = [
    {},
    {"walking": 0.3, "groups": True},
    {"walking": 0.55},
    {"walking": 0.4, "paying": "casual"},
    {"walking": 0.4, "curved": True},
]
ELASTICITIES = (0.4, 0.7, 1.3, 2)
TRIALS = 3
PLANS = 20


def trial_towns() -> list[list[Town]]:
    return [
        [
            Town(SEED + 10 * row + n, elasticity=value, stations=STATIONS, **riders)
            for n, value in enumerate(ELASTICITIES)
        ]
        for row, riders in enumerate(RIDERS)
    ]


def measuring() -> Iterator[Table]:
    """How near is a trial's figure, and its forecast? The cost is forecast at the truth."""

    def figures(town: Town) -> Iterator[list[float]]:
        history = town.history(elasticity=town.elasticity)
        for month in range(1, 1 + TRIALS):
            trial = bw.plan_trial(history, seed=month)
            found = town.history(trial, month).elasticity
            assert found is not None
            cost = -town.true_gain(trial) if month == 1 else np.nan
            covered, half = found.low <= town.elasticity <= found.high, (found.high - found.low) / 2
            error = abs(found.mean - town.elasticity)
            yield [error, covered, half, trial.precision / half, trial.cost / cost]

    def row(label: str, cases: list[list[float]]) -> list[str]:
        error, covered, half, *forecasts = np.transpose(cases)
        ratios = [ratio[~np.isnan(ratio)] for ratio in forecasts]
        return [
            *(label, f"{error.mean():.3f}", f"{covered.sum():.0f} of {len(cases)}"),
            f"±{half.mean():.2f}",
            *(
                f"{np.sum(abs(r - 1) <= 1 / 3)} of {len(r)} ({r.min():.2f}–{r.max():.2f})"
                for r in ratios
            ),
        ]

    groups = {str(ts[0]): [case for t in ts for case in figures(t)] for ts in trial_towns()}
    groups["all"] = [case for cases in groups.values() for case in cases]
    header = ["Towns", "Mean error", "Covered", "Half-width", "Precision within a third", "Cost"]
    yield Table(header, [row(*group) for group in groups.items()])


def advising() -> Iterator[Table]:
    """What does the advice earn after a trial, against what it earns when told the truth?"""
    rows, totals = [], np.zeros((len(ELASTICITIES), 2))
    for towns in trial_towns():
        for n, town in enumerate(towns):
            after = town.history(bw.plan_trial(town.history()), 1)
            told = town.history(month=1, elasticity=town.elasticity)
            gains = [town.earned_by(bw.advise(history)) for history in (told, after)]
            rows.append([str(town), f"{town.elasticity}", *(f"{gain:+.1%}" for gain in gains)])
            totals[n] += gains
    for label, (told, after) in (*zip(ELASTICITIES, totals, strict=True), ("any", totals.sum(0))):
        rows.append(["Of what it earns when told", f"{label}", "", f"{after / told:.0%}"])
    yield Table(["Town", "Elasticity", "Told", "After a trial"], rows, labels=2)


def months() -> Iterator[Table]:
    """Advise, charge that, and advise again. Each figure is the true gain over the old price."""
    rows = []
    for n, town in enumerate(crowded_towns(SEED + 200)):
        rules = {"zones": 3, "step": 0.25} if n % 3 == 2 else {}
        prices, told, gains = None, {"elasticity": 1} if n % 2 else {}, []
        for month in range(6):
            advice = bw.advise(town.history(prices, month, **told), **rules)
            prices = advice.tariff if advice.recommended else prices
            gains.append(town.true_gain(prices))
        label = ", ".join([str(town), *told, *list(rules)[:1]])
        rows.append([label, *(f"{g:+.1%}" for g in gains), f"{np.diff([0, *gains]).min():+.2%}"])
    yield Table(["Town, and what is given", *"123456", "Worst month"], rows)


def placebos(folder: Path) -> Iterator[Table]:
    rows = []
    for name, city in san_francisco(folder).items():
        history, found = bw.reconstruct(city), []
        for seed in range(PLANS):
            trial = bw.plan_trial(history, start=city.first_start.date(), seed=seed)
            found.append(bw.reconstruct(city, charged=trial).elasticity)
        covered = sum(each.low <= 0 <= each.high for each in found)
        half = np.mean([(each.high - each.low) / 2 for each in found])
        rows.append([name, f"{covered} of {PLANS}", f"±{half:.2f}", f"±{trial.precision:.2f}"])
    yield Table(["Trips", "Intervals that cover 0", "Half-width", "Forecast"], rows)


PARTS = {part.__name__: part for part in (measuring, advising, months)}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        for table in PARTS[name]() if name in PARTS else placebos(Path(name)):
            print(table.text(), end="\n\n", flush=True)
