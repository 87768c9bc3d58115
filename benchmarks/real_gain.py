"""What a gain by formula is worth in real cities:  python -m benchmarks.real_gain FOLDER

FOLDER holds the trip files that CREDITS.md lists, under the names below.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import bikeshare_widgets as bw
from bikeshare_widgets.base.report import Table
from bikeshare_widgets.calibration.result import Calibration
from bikeshare_widgets.pricing.carrying import carry_over
from bikeshare_widgets.simulation.backtest import GAINS_HEADER, backtest_rows
from bikeshare_widgets.simulation.comparison import gain_cells

FLEETS = {"edinburgh-2019-03.csv": 341, "edinburgh-2019-04.csv": 441, "bergen-2024-12.csv": 500}
DOCKS = 13


def feature_by_feature(april: Calibration) -> Iterator[list[str]]:
    city = april.network.replace(docks=[DOCKS] * len(april.network.ids))
    best = bw.optimize(city)
    yield ["The formulas", f"{best.gain:+.2%}", ""]
    settings = {"duration": 720, "replications": 2000}
    long_run = {"duration": 72_000, "replications": 40}
    for label, options in {
        "Simulated as the formulas see it": settings,
        "With hours of the week, 3,000 days": long_run | {"weekly_profile": True},
        "And with docks": long_run | {"weekly_profile": True, "docks": True},
        "The same, first 30 days after the base price": settings
        | {"weekly_profile": True, "docks": True, "start": "base"},
        "The same, first 30 days from an even stock": settings
        | {"weekly_profile": True, "docks": True, "start": "even"},
    }.items():
        yield [label, *gain_cells(bw.compare(city, best.prices, **options))]
    yield from backtest_rows(bw.backtest(april, replications=2000))


def carried_over(cities: list[Calibration], allocation: str) -> Iterator[list[str]]:
    march, april = cities[0].network, cities[1].network
    gains = []
    for shrink in (False, True):
        prices = carry_over(bw.optimize(march, allocation, shrink=shrink).prices, march, april)
        gains.append(bw.evaluate(april, prices).profit / bw.evaluate(april).profit - 1)
    yield ["Edinburgh, March on April", *(f"{gain:+.2%}" for gain in gains), "", ""]
    for name, city in zip(FLEETS, cities, strict=True):
        tests = [bw.backtest(city, allocation, replications=2000, shrink=s) for s in (False, True)]
        yield [
            f"{name}, halves",
            *(f"{test.by_formula:+.2%}" for test in tests),
            *(f"{t.replayed.mean:+.2%} ± {t.replayed.high - t.replayed.mean:.2%}" for t in tests),
        ]


def main(folder: Path) -> None:
    cities = [bw.calibrate(folder / name, bikes=bikes) for name, bikes in FLEETS.items()]
    print(Table(GAINS_HEADER, list(feature_by_feature(cities[1]))).text())
    for allocation in ("origin", "destination"):
        header = [f"{allocation} prices", "Formula", "Shrunk", "Replayed", "Shrunk"]
        print(f"\n{Table(header, list(carried_over(cities, allocation))).text()}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
