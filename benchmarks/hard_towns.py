"""The history in many towns of the hardest kind: well run, by crews who react.

Run as ``python -m benchmarks.hard_towns``. Their stations are empty for about 1% of the time, so
one night's spell moves a correlation, and a single town says little. No constant was chosen on
these seeds.
"""

import numpy as np

import bikeshare_widgets as bw
from bikeshare_widgets.base.report import Table
from bikeshare_widgets.history.evidence import SOURCES

from .truth import Town

SEEDS = range(1000, 1060)
GOALS = {"status": 0.95, "bikes": 0.7, "trips": 0.7}


def is_close(source: str, lost: float, true_lost: float) -> bool:
    """Tell whether a lost share meets the goal for its kind of evidence."""
    share = 0.25 if source == "status" else 0.4
    return abs(lost - true_lost) <= max(share * true_lost, 0.02)


def scores(seed: int) -> list[tuple[float, float, bool]]:
    """Return each evidence's correlation, its error in lost share, and whether that is close."""
    town = Town(seed, "well-run", groups=seed % 4 >= 2)
    truth = town.run()
    city = town.calibration(truth)
    histories = {source: bw.reconstruct(city, source=source, walking=0) for source in SOURCES}
    return [
        (
            np.corrcoef(history.empty, truth.empty)[0, 1],
            history.lost_share - truth.lost_share,
            is_close(source, history.lost_share, truth.lost_share),
        )
        for source, history in histories.items()
    ]


def main() -> None:
    by_source = np.transpose([scores(seed) for seed in SEEDS], (1, 2, 0))
    rows = [
        [
            *(source, f"{correlations.mean():.3f}", f"{correlations.min():.3f}"),
            f"{(correlations >= GOALS[source]).sum()} of {len(SEEDS)}",
            f"{100 * errors.min():+.1f} to {100 * errors.max():+.1f}",
            f"{close.sum():.0f} of {len(SEEDS)}",
        ]
        for source, (correlations, errors, close) in zip(SOURCES, by_source, strict=True)
    ]
    header = ["Evidence", "Mean correlation", "Lowest", "At the goal", "Lost, points off", "Close"]
    print(Table(header, rows).text())


if __name__ == "__main__":
    main()
