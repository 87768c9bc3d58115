"""The advice on real cities, judged by a replay of the next month.

Run as ``python -m benchmarks.real_advice FOLDER``, on the files that CREDITS.md names. The replay
is an estimate too, and no known truth.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import bikeshare_widgets as bw
from bikeshare_widgets.base.report import Table
from bikeshare_widgets.calibration.result import Calibration
from bikeshare_widgets.playback.interval import in_words

OVERTIME = "4 after 30 + 7/30min after 60, max 150"
FARES = {"Customer": f"9 + {OVERTIME}", "Subscriber": OVERTIME}
"""Bay Area Bike Share's, by the Los Angeles Times of 2 September 2013, as if each ride of a
customer took a day pass of its own."""


def san_francisco(folder: Path, **told: Any) -> dict[str, Calibration]:
    """Return two months with status readings, and two with bike ids."""
    cities = {}
    for month in ("09", "10"):
        name = folder / f"san-francisco-2013-{month}"
        files = {"stations": folder / "san-francisco-2013-stations.csv"}
        files["status"] = Path(f"{name}-status.csv.gz")
        cities[f"2013-{month}"] = bw.calibrate(f"{name}.csv.gz", **files, **told)
    for month in ("09", "10"):
        trips, stations = folder / f"bay-area-2014-{month}.csv", folder / "bay-area-stations.csv"
        cities[f"2014-{month}"] = bw.calibrate(trips, stations=stations, **told)
    return cities


def rows(folder: Path) -> Iterator[list[str]]:
    flat, real = (list(san_francisco(folder, **told).values()) for told in ({}, {"fares": FARES}))
    edinburgh = [
        bw.calibrate(folder / f"edinburgh-2019-{month}.csv", bikes=bikes, timezone="Europe/London")
        for month, bikes in (("03", 341), ("04", 441))
    ]
    for label, (first, second) in {
        "San Francisco 2013, readings, real fares": real[:2],
        "San Francisco 2013, readings, all pay": flat[:2],
        "San Francisco 2014, bike ids, all pay": flat[2:],
        "Edinburgh 2019, trips alone, all pay": edinburgh,
    }.items():
        history, later = bw.reconstruct(first), bw.reconstruct(second)
        advice = bw.advise(history, elasticity=1)
        assert advice.replay is not None
        assert advice.candidate is not None
        learned = bw.replay(later, advice.candidate.tariff, elasticity=1).gain
        row = [label, "change" if advice.recommended else "keep", f"{history.lost_share:.1%}"]
        row += [in_words(advice.replay.gain), in_words(learned)]
        if first.pricing.fares:  # The steady state knows no minutes and no passes.
            yield [*row, "", ""]
            continue
        steady = bw.optimize(first.network)
        prices = steady.prices.values.repeat(2).reshape(-1, 2, 1)
        best = bw.replay(later, bw.Tariff(prices, [0], first.network.ids), elasticity=1).gain
        yield [*row, f"{steady.gain:+.1%}", in_words(best)]


def live_rows(folder: Path) -> Iterator[list[str]]:
    """Learn live prices on one month, with all riders taken to pay, and replay the next."""
    jersey = [bw.calibrate(folder / f"jersey-city-2017-{month}.csv.gz") for month in (11, 12)]
    for label, (first, second) in {
        "San Francisco 2013, readings": list(san_francisco(folder).values())[:2],
        "Jersey City 2017, bike ids": jersey,
    }.items():
        history, later = bw.reconstruct(first), bw.reconstruct(second)
        for kind in ("fixed", "live"):
            advice = bw.advise(history, live=kind == "live", elasticity=1)
            assert advice.replay is not None
            assert advice.candidate is not None
            replay = bw.replay(later, advice.candidate.tariff, elasticity=1)
            yield [
                *(label, kind, "change" if advice.recommended else "keep"),
                *(f"{history.lost_share:.1%}", in_words(advice.replay.gain), in_words(replay.gain)),
                f"{replay.rides.mean / replay.base_rides:+.1%}",
            ]


def main() -> None:
    header = ["City", "Prices", "Advice", "Lost", "On days left out", "Next month", "Its rides"]
    print(
        Table(header, list(live_rows(Path(sys.argv[1]))), labels=3).text(), end="\n\n", flush=True
    )
    header = ["City", "Advice", "Lost", "On days left out", "That tariff next month"]
    header += ["optimize promised", "Next month"]
    print(Table(header, list(rows(Path(sys.argv[1]))), labels=2).text())


if __name__ == "__main__":
    main()
