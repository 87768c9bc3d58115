"""Speed and memory of `reconstruct` and `advise`, against pandas and SimPy, on made-up cities.

Run as ``python -m benchmarks.history``. Each job is a fresh process, and the
jobs take turns. Ours first run on a small town, so that compiled code is loaded, as pandas' already
is.
"""

import argparse
import resource
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import pandas
import simpy

import bikeshare_widgets as bw
from bikeshare_widgets.base.report import Table
from bikeshare_widgets.history.evidence import SOURCES
from bikeshare_widgets.town.exports import Exports

RUNS = 3
LARGE = 2000, 89, 6.35
"""The stations, days and price that give 4 million trips and 17 million readings."""


def write_city(folder: Path, stations: int, days: int, price: float = 5) -> Exports:
    """Write a city's files, unless an earlier run left them. The price sets the number of trips."""
    home = folder / str(stations)
    files = Exports(*(home / f"commuter-town-{name}.csv" for name in Exports._fields))
    if files.status.exists():
        return files
    return bw.CommuterTown(stations=stations, seed=2).run(price, days=days).export(home)


def read_with_pandas(files: Exports) -> float:
    began = time.perf_counter()
    trips, status = pandas.read_csv(files.trips), pandas.read_csv(files.status)
    for table, column in ((trips, "started_at"), (trips, "ended_at"), (status, "time")):
        table[column] = pandas.to_datetime(table[column])
    return time.perf_counter() - began


def read_and_rebuild(files: Exports) -> float:
    bw.reconstruct(bw.calibrate("commuter-town"))
    began = time.perf_counter()
    bw.reconstruct(bw.calibrate(files.trips, stations=files.stations, status=files.status))
    return time.perf_counter() - began


def rebuild_and_advise(files: Exports, source: str) -> float:
    bw.advise(bw.reconstruct(bw.calibrate("commuter-town"), source=source))
    status = files.status if source == "status" else None
    city = bw.calibrate(files.trips, stations=files.stations, status=status)
    began = time.perf_counter()
    bw.advise(bw.reconstruct(city, source=source))
    return time.perf_counter() - began


def one_step(files: Exports, step: str) -> float:
    """Time one call of the loop, on status readings."""

    def calls(city: Any) -> dict[str, Callable[[], Any]]:
        history = bw.reconstruct(city)
        plan = partial(bw.plan_trial, history, start=city.first_start.date())
        trial = plan() if "under a trial" in step else None
        return {
            "advise": partial(bw.advise, history),
            "advise, three zones": partial(bw.advise, history, zones=3, step=0.25),
            "plan_trial": plan,
            "reconstruct": partial(bw.reconstruct, city),
            "reconstruct under a trial": partial(bw.reconstruct, city, charged=trial),
        }

    calls(bw.calibrate("commuter-town"))[step]()
    call = calls(bw.calibrate(files.trips, stations=files.stations, status=files.status))[step]
    began = time.perf_counter()
    call()
    return time.perf_counter() - began


def replay_with_simpy(files: Exports) -> float:
    """Play each trip once: take a bike, ride, and dock. Reading the trips is not timed."""
    log = bw.calibrate(files.trips).trips
    hours = (log.starts - log.starts[0]) / np.timedelta64(1, "h")
    trips = list(
        zip(
            *(c.tolist() for c in (hours, log.durations, log.origins, log.destinations)),
            strict=True,
        )
    )
    clock, stock = simpy.Environment(), [len(log)] * len(log.ids)

    def ride(length: float, destination: int) -> Iterator[simpy.Event]:
        yield clock.timeout(length)
        stock[destination] += 1

    def riders() -> Iterator[simpy.Event]:
        for start, length, origin, destination in trips:
            yield clock.timeout(max(start - clock.now, 0))
            if stock[origin]:
                stock[origin] -= 1
                clock.process(ride(length, destination))

    began = time.perf_counter()
    clock.process(riders())
    clock.run()
    return time.perf_counter() - began


def _with_peak(job: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    return job(*arguments), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def apart(job: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """Run a job in a fresh process, and return its result and its peak memory in GiB."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(_with_peak, job, *arguments).result()


def compare(jobs: dict[str, tuple], runs: int = RUNS) -> None:
    """Print each job's median time, as a multiple of the first's."""
    results = zip(*([apart(*job) for job in jobs.values()] for _ in range(runs)), strict=True)
    rows, peer = [], None
    for label, result in zip(jobs, results, strict=True):
        seconds, peaks = zip(*result, strict=True)
        median = statistics.median(seconds)
        peer = peer or median
        times = f"{median:.1f} ({min(seconds):.1f}–{max(seconds):.1f})"
        rows.append([label, times, f"{median / peer:.2f}×", f"{max(peaks):.2f} GiB"])
    print(Table(["Job", "Seconds", "Ratio", "Peak memory"], rows).text(), end="\n\n", flush=True)


def describe(files: Exports) -> None:
    stations, trips, readings = (
        sum(1 for _ in path.open("rb")) - 1 for path in (files.stations, files.trips, files.status)
    )
    print(f"{stations:,} stations, {trips:,} trips and {readings:,} readings")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["advising", "loop", "reading", "memory"])
    parser.add_argument("--folder", type=Path, help="Keep the cities' files here, for later runs.")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = options.folder or Path(name)
        if options.only in (None, "advising"):
            city = apart(write_city, folder, 600, 34)[0]
            describe(city)
            jobs = {f"reconstruct and advise, {s}": (rebuild_and_advise, city, s) for s in SOURCES}
            compare({"SimPy": (replay_with_simpy, city), **jobs})
        if options.only in (None, "loop"):
            city = apart(write_city, folder, 600, 34)[0]
            for steps in (
                ("advise", "advise, three zones", "plan_trial"),
                ("reconstruct", "reconstruct under a trial"),
            ):
                compare({step: (one_step, city, step) for step in steps})
        if options.only in (None, "reading"):
            large = apart(write_city, folder, *LARGE)[0]
            describe(large)
            compare(
                {
                    "pandas": (read_with_pandas, large),
                    "calibrate and reconstruct": (read_and_rebuild, large),
                }
            )
        if options.only in (None, "memory"):
            large = apart(write_city, folder, *LARGE)[0]
            jobs = {f"reconstruct and advise, {s}": (rebuild_and_advise, large, s) for s in SOURCES}
            compare(jobs, runs=1)


if __name__ == "__main__":
    main()
