"""The history and the advice on real cities, judged by a replay of the next month.

Run as ``python -m benchmarks.real_advice FOLDER``, on the files that CREDITS.md names. The next
month is rebuilt from bike ids where it has them. It is an estimate too, and no known truth.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import bikeshare_widgets as bw
from bikeshare_widgets.advice.uncertainty import in_words
from bikeshare_widgets.base.report import Table


def rows(folder: Path) -> Iterator[list[str]]:
    stations = folder / "bay-area-stations.csv"
    bay = [bw.calibrate(folder / f"bay-area-2014-{n}.csv", stations=stations) for n in ("09", "10")]
    edinburgh = [
        bw.calibrate(folder / f"edinburgh-2019-{month}.csv", bikes=bikes, timezone="Europe/London")
        for month, bikes in (("03", 341), ("04", 441))
    ]
    for city, (first, second), source in [
        ("San Francisco", bay, "bikes"),
        ("San Francisco", bay, "trips"),
        ("Edinburgh", edinburgh, "trips"),
    ]:
        history, later = bw.reconstruct(first, source=source), bw.reconstruct(second)
        advice, steady = bw.advise(history), bw.optimize(first.network)
        assert advice.trial is not None
        optimum = bw.Tariff(
            steady.prices.values.repeat(2).reshape(-1, 2, 1), [0], first.network.ids
        )
        yield [
            *(
                city,
                source,
                f"{history.lost_share:.1%}",
                "change" if advice.recommended else "keep",
            ),
            in_words(advice.trial.gain),
            *(
                f"{bw.replay(later, t).gain.mean:+z.2%}"
                for t in (advice.tariff, advice.trial.tariff)
            ),
            f"{steady.gain:+.2%}",
            f"{bw.replay(later, optimum).gain.mean:+.2%}",
        ]


def main() -> None:
    header = ["City", "Evidence", "Lost", "Advice", "On unseen days", "Next month"]
    header += ["The tariff anyway", "optimize promised", "Next month"]
    print(Table(header, list(rows(Path(sys.argv[1]))), labels=2).text())


if __name__ == "__main__":
    main()
