"""How fast, and in how much memory, `calibrate` reads a large trip file.

Run ``python -m benchmarks.trips``. It writes files in the Lyft layout to a temporary folder, and
measures each reader in a fresh process. The clock starts after the imports. The peer only reads the
file, parses its times and groups its routes. The same trips are also read under a title row, and in
Windows-1252. The files take 10 GB, or 2.5 GB with ``--no-tenfold``.
"""

import multiprocessing
import resource
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import click
import duckdb
import pandas as pd

from bikeshare_widgets.calibration.calibrate import calibrate

STATIONS = 2000
TRIPS_PER_MONTH = 4_000_000

# Hashes stand in for random numbers, so that every run writes the same file. As in the real
# exports, the rows are in no order, a few lack a station, and the coordinates wander.
_TRIPS = """
    CREATE MACRO chance(trip, salt) AS hash(hash(trip) // 7 + salt) / 2 ** 64;
    CREATE MACRO code(station) AS printf('%d.%02d', 4000 + station * 2, station % 17);
    CREATE MACRO street(station) AS printf('W %d St & %d %s', station // 12, station % 12,
        if(station % 5 = 0, 'Allée', 'Ave'));
    CREATE MACRO near(centre, step, trip) AS round(centre + step / 250 + chance(trip, 9) / 1e4, 8);
    CREATE VIEW trips AS
    SELECT upper(md5(trip::VARCHAR)[:16]) AS ride_id,
        if(trip % 3 = 0, 'classic_bike', 'electric_bike') AS rideable_type,
        strftime(start, '%Y-%m-%d %H:%M:%S.%g') AS started_at,
        strftime(start + to_seconds(20 - 800 * ln(chance(trip, 4))), '%Y-%m-%d %H:%M:%S.%g')
            AS ended_at,
        street(origin) AS start_station_name, code(origin) AS start_station_id,
        street(destination) AS end_station_name, code(destination) AS end_station_id,
        near(40.6, origin // 45, trip) AS start_lat, near(-74.0, origin % 45, trip) AS start_lng,
        near(40.6, destination // 45, trip) AS end_lat,
        near(-74.0, destination % 45, trip) AS end_lng,
        if(trip % 5 = 0, 'casual', 'member') AS member_casual
    FROM (
        SELECT range AS trip,
            TIMESTAMP '2024-04-01' + to_seconds(chance(trip, 1) * {seconds}) AS start,
            floor(chance(trip, 2) ** 1.5 * {stations})::INT AS origin,
            if(trip % 400 = 0, NULL, (origin + floor(chance(trip, 3) ** 3 * {stations} / 2)::INT
                * if(trip % 2 = 0, 1, -1) + {stations}) % {stations}) AS destination
        FROM range({rows})
    )
"""


class Job(NamedTuple):
    title: str
    reader: Callable[[Path, Callable[[float], object]], int]
    path: Path
    rows: int


def write_trips(path: Path, rows: int) -> None:
    seconds = 30 * 86_400 * rows / TRIPS_PER_MONTH
    with duckdb.connect() as database:
        database.execute("SET enable_progress_bar = false")
        database.execute(_TRIPS.format(rows=rows, stations=STATIONS, seconds=seconds))
        database.table("trips").write_csv(str(path))


def with_title(path: Path) -> Path:
    copy = path.with_stem("title")
    with path.open("rb") as file, copy.open("wb") as written:
        written.write(b"Trips, April 2024\n\n")
        shutil.copyfileobj(file, written)
    return copy


def in_windows_1252(path: Path) -> Path:
    copy = path.with_stem("legacy")
    with path.open(encoding="utf-8") as file, copy.open("w", encoding="cp1252") as written:
        shutil.copyfileobj(file, written)
    return copy


def with_calibrate(path: Path, progress: Callable[[float], object]) -> int:
    return calibrate(path, bikes=30_000, progress=progress).rows_read


def with_pandas(path: Path, _: object) -> int:
    trips = pd.read_csv(path, dtype={"start_station_id": str, "end_station_id": str})
    times = {end: pd.to_datetime(trips[end]) for end in ("started_at", "ended_at")}
    trips["seconds"] = (times["ended_at"] - times["started_at"]).dt.total_seconds()
    trips.groupby(["start_station_id", "end_station_id"])["seconds"].agg(["size", "mean"])
    return len(trips)


def _timed(job: Job) -> tuple[float, ...]:
    """Return the seconds, the CPU's seconds, the longest standstill of progress, and the GiB."""
    began, worked = time.perf_counter(), time.process_time()
    reached = {0.0: began}
    if job.reader(job.path, lambda done: reached.setdefault(done, time.perf_counter())) != job.rows:
        raise RuntimeError(f"{job.title} did not read all {job.rows:,} rows.")
    ended, busy = time.perf_counter(), time.process_time() - worked
    standstill = max(after - before for before, after in pairwise([*reached.values(), ended]))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return ended - began, busy, standstill, peak / (2**30 if sys.platform == "darwin" else 2**20)


def in_fresh_process(function: Callable, *arguments: object) -> tuple[float, ...]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def write_in(folder: str, rows: int) -> Path:
    path = Path(folder, f"{rows}.csv")
    in_fresh_process(write_trips, path, rows)
    print(f"{rows:,} trips among {STATIONS:,} stations are {path.stat().st_size / 1e9:.2f} GB")
    return path


def measure(jobs: list[Job], repeats: int) -> None:
    """Print each job's time, its ratio to the first job's, and its peak memory."""
    # The jobs take turns, so that a busy spell on the machine slows them alike.
    runs = [[in_fresh_process(_timed, job) for job in jobs] for _ in range(repeats)]
    first = statistics.median(results[0][0] for results in runs)
    for job, results in zip(jobs, zip(*runs, strict=True), strict=True):
        seconds, busy, standstills, peaks = zip(*results, strict=True)
        median = statistics.median(seconds)
        line = (
            f"{job.title:24} {median:6.2f} s ({min(seconds):.2f} to {max(seconds):.2f}), "
            f"{median / first:.2f} times the first, CPU {statistics.median(busy):.2f} s, "
            f"peak {max(peaks):.2f} GiB"
        )
        if job.reader is with_calibrate:
            line += f", progress stands still for {statistics.median(standstills):.1f} s at most"
        print(line)


@click.command(help=__doc__)
@click.option("--rows", default=TRIPS_PER_MONTH, show_default=True)
@click.option("--repeats", default=5, show_default=True)
@click.option("--tenfold/--no-tenfold", default=True, help="Also read ten times the rows.")
def main(rows: int, repeats: int, tenfold: bool) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = write_in(folder, rows)
        jobs = [
            Job("calibrate", with_calibrate, path, rows),
            Job("calibrate, title row", with_calibrate, with_title(path), rows),
            Job("calibrate, Windows-1252", with_calibrate, in_windows_1252(path), rows),
            Job("pandas", with_pandas, path, rows),
        ]
        if tenfold:
            longer = write_in(folder, 10 * rows)
            jobs.append(Job("calibrate, ten times", with_calibrate, longer, 10 * rows))
        measure(jobs, repeats)


if __name__ == "__main__":
    main()
