"""The history and the advice against the known truth of made-up towns.

Run as ``python -m benchmarks.towns``. The constants of the estimators were chosen on towns with
other seeds than these. A true gain is the mean over 24 later months.
"""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

import bikeshare_widgets as bw
from bikeshare_widgets.advice.advise import task_for
from bikeshare_widgets.advice.learning import Method, learn
from bikeshare_widgets.advice.tape import record_tape
from bikeshare_widgets.base.progress import Monitor
from bikeshare_widgets.base.report import Table
from bikeshare_widgets.core.tariff import DEFAULT_BANDS
from bikeshare_widgets.history.result import SOURCES, History
from bikeshare_widgets.pricing.problem import Problem
from bikeshare_widgets.town.plan import KINDS
from bikeshare_widgets.town.town import TownMonth

VARIANTS = [(False, "react", 31), (True, "react", 32), (False, "rounds", 34), (True, "night", 33)]
"""Groups, crews and seed."""

MONTHS = 24
PLAIN_METHOD = Method(rounds=60, pace=0.08, trust=0.5, prior_rides=30, memory=np.inf)
"""The yardstick: half of each side effect, no fading, all days, and no test before it is used."""


@dataclass(frozen=True)
class Case:
    town: str
    source: str
    true_lost: float
    lost: float
    correlation: float
    yardstick: float
    recommended: bool
    promised: tuple[float, float, float]
    gain: float


def is_close(source: str, lost: float, true_lost: float) -> bool:
    """Tell whether a lost share meets the goal for its kind of evidence."""
    share = 0.25 if source == "status" else 0.4
    return abs(lost - true_lost) <= max(share * true_lost, 0.02)


def plain_tariff(history: History) -> bw.Tariff:
    task = replace(
        task_for(history, Problem(history.network), DEFAULT_BANDS, None), method=PLAIN_METHOD
    )
    past, random = history.past, np.random.default_rng(1)
    days = range(past.calendar.days)
    tapes = [[record_tape(past, past.stock(), days, task.extra, random)] for _ in range(8)]
    return bw.Tariff(learn(task, tapes, 1, Monitor()).reshape(-1, 2, len(DEFAULT_BANDS)))


def histories_of(truth: TownMonth) -> dict[str, History]:
    """Rebuild a month from the files that its town exports, with each kind of evidence."""
    with tempfile.TemporaryDirectory() as folder:
        files = truth.export(folder)
        city = bw.calibrate(files.trips, stations=files.stations, status=files.status)
    return {source: bw.reconstruct(city, source=source) for source in SOURCES}


def cases_of(kind: str, groups: bool, crews: str, seed: int) -> Iterator[Case]:
    town = bw.CommuterTown(kind, groups=groups, crews=crews, seed=seed)
    truth, name = town.run(), f"{kind}, {'groups' if groups else 'no groups'}, {crews}"
    histories = histories_of(truth)
    yardstick = town.true_gain(plain_tariff(histories["status"]), months=MONTHS)
    for source, history in histories.items():
        advice = bw.advise(history)
        yield Case(
            name,
            source,
            truth.lost_share,
            history.lost_share,
            float(np.corrcoef(history.empty, truth.empty)[0, 1]),
            yardstick,
            advice.recommended,
            (advice.gain.low, advice.gain.mean, advice.gain.high),
            town.true_gain(advice.tariff, months=MONTHS) if advice.recommended else 0.0,
        )


def summary(label: str, cases: list[Case]) -> list[str]:
    advised = [case for case in cases if case.recommended]
    covered = sum(case.promised[0] <= case.gain <= case.promised[2] for case in advised)
    gain = sum(case.gain for case in cases)
    close = sum(is_close(case.source, case.lost, case.true_lost) for case in cases)
    return [
        label,
        f"{close} of {len(cases)}",
        f"{min(case.correlation for case in cases):.3f}",
        f"{len(advised)} of {len(cases)}",
        f"{gain / len(cases):+.2%}",
        f"{gain / sum(case.yardstick for case in cases):.0%}",
        f"{gain / sum(case.promised[1] for case in advised):.0%}",
        f"{covered} of {len(advised)}",
        f"{min(case.gain for case in advised):+.2%}",
    ]


def main() -> None:
    cases = [case for kind in KINDS for variant in VARIANTS for case in cases_of(kind, *variant)]
    rows = [
        [
            *(case.town, case.source, f"{case.true_lost:.1%}", f"{case.lost:.1%}"),
            *(f"{case.correlation:.2f}", f"{case.yardstick:+.1%}"),
            "{1:+.1%} ({0:+.1%} to {2:+.1%})".format(*case.promised)
            if case.recommended
            else "keep",
            f"{case.gain:+.1%}",
        ]
        for case in cases
    ]
    header = ["Town", "Evidence", "Lost", "Found", "Correlation", "Yardstick", "Promised", "True"]
    print(Table(header, rows, labels=2).text(), end="\n\n")
    groups = {source: [case for case in cases if case.source == source] for source in SOURCES}
    header = ["Evidence", "Lost is close", "Lowest correlation", "Advised", "Mean gain"]
    header += ["Of the yardstick", "Of the promise", "Covered", "Worst"]
    print(Table(header, [summary(*group) for group in (groups | {"all": cases}).items()]).text())


if __name__ == "__main__":
    main()
