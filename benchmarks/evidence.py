"""What the evidence shows:  python -m benchmarks.evidence walking|full|faults|real [FOLDER]

No constant was chosen on these seeds. ``real`` needs the folder with San Francisco's files.
"""

import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas
from scipy.stats import spearmanr

import bikeshare_widgets as bw
from bikeshare_widgets.base.report import Table
from bikeshare_widgets.history.evidence import SOURCES

from .truth import Town, mixed_towns

FAULTY_TOWNS = (
    Town(3100, groups=True),
    Town(3101, groups=True),
    Town(3102, walking=0.4, groups=True),
    Town(3103, "quiet", walking=0.3),
)
SHUFFLES = 20

Files = tuple[pandas.DataFrame, pandas.DataFrame | None]


def walking() -> Table:
    """How close are the share who walk and the lost rides, in towns of every kind?"""
    rows = []
    for town in mixed_towns(3000):
        truth = town.run()
        city, row = town.calibration(truth), [str(town), f"{truth.lost_share:.1%}"]
        for source in SOURCES:
            history = bw.reconstruct(city, source=source, paying=town.paying)
            walk, error = history.walking, history.lost_rides / truth.lost_rides - 1
            covers = walk.low <= town.walking <= walk.high
            row += [f"{walk.mean:.0%}{'' if covers else '*'}", f"{error:+.0%}"]
        rows.append(row)
    header = [f"{source}: {figure}" for source in SOURCES for figure in ("walk", "lost")]
    return Table(["Town (* outside the interval)", "Truly lost", *header], rows)


def full() -> Table:
    """How close are the riders whom a full station sent on, in all and by station?"""
    rows = []
    for town in mixed_towns(3000):
        truth = town.run()
        city, row = town.calibration(truth), [str(town), f"{truth.turned_away_rides:,}"]
        for source in SOURCES:
            history = bw.reconstruct(city, source=source, paying=town.paying)
            error = history.turned_away_rides / truth.turned_away_rides - 1
            correlation = np.corrcoef(history.turned_away, truth.turned_away)[0, 1]
            row += [f"{error:+.0%}", f"{correlation:.2f}"]
        rows.append(row)
    header = [f"{source}: {figure}" for source in SOURCES for figure in ("off", "correlation")]
    return Table(["Town", "Truly sent on", *header], rows)


def spoilt(trips: pandas.DataFrame, status: pandas.DataFrame) -> Iterator[tuple[str, Files]]:
    """Yield a month's trips and readings under each fault."""
    counts, day = ["num_bikes_available", "num_docks_available"], status.time.dt.day
    ten, bikes = status.station_id <= 10, status.num_bikes_available

    def frozen(rows: pandas.Series) -> Files:
        still = status[counts].mask(rows).groupby(status.station_id).ffill().astype(int)
        return trips, status.assign(**still)

    yield "None", (trips, status)
    yield "Counts freeze on day 15", frozen(status.time > "2024-04-15 09:00")
    yield "Ten stations are stale", frozen(ten & (status.time > "2024-04-02 09:00"))
    yield "Half of the stations are read", (trips, status[status.station_id <= 20])
    yield "Five minutes late", (trips, status.assign(time=status.time + pandas.Timedelta("5min")))
    daily = trips.bike_id.astype(str) + trips.started_at.str[:10]
    yield "Bike ids change daily", (trips.assign(bike_id=daily), None)
    shut, there = ten & day.between(9, 11), trips[["start_station_id", "end_station_id"]] <= 10
    fewer = trips[~(there.any(axis=1) & trips.started_at.between("2024-04-09", "2024-04-12"))]
    yield "Offline: 0 bikes, 0 docks", (fewer, status.assign(**status[counts].mask(shut, 0)))
    words = np.where(shut, "Work in progress", "In Service")
    yield "Closed in words", (fewer, status.assign(status=words, **{counts[0]: bikes * ~shut}))
    types = '[{"vehicle_type_id":"scooter","count":3},{"vehicle_type_id":"bike","count":%d}]'
    mixed = {counts[0]: bikes + 3, "vehicle_types_available": bikes.map(lambda n: types % n)}
    yield "Three scooters at each", (trips, status.assign(**mixed))


def faults() -> Table:
    """Under each fault, how far off are the lost rides, and do the intervals cover the truth?"""
    results: dict[str, list[tuple[float, float, bool, bool, float, float]]] = {}
    for town in FAULTY_TOWNS:
        truth = town.run()
        with tempfile.TemporaryDirectory() as folder:
            files = truth.export(folder)
            whole = (
                pandas.read_csv(files.trips),
                pandas.read_csv(files.status, parse_dates=["time"]),
            )
            for fault, (trips, status) in spoilt(*whole):
                city = bw.calibrate(trips, stations=files.stations, status=status, elasticity=1)
                history = bw.reconstruct(city)
                advice, dearer = bw.advise(history), bw.replay(history, 5.5).gain
                earned = town.earned_by(advice)
                results.setdefault(fault, []).append(
                    (
                        history.lost_rides / truth.lost_rides - 1,
                        advice.recommended,
                        advice.recommended and advice.gain.low <= earned <= advice.gain.high,
                        dearer.low <= town.true_gain(5.5) <= dearer.high,
                        advice.gain.mean * advice.recommended,
                        earned,
                    )
                )
    rows = []
    for fault, cases in results.items():
        error, advised, covered, replayed, promised, gain = np.transpose(cases)
        rows.append(
            [
                *(fault, f"{error.min():+.0%} to {error.max():+.0%}"),
                *(f"{promised.mean():+.1%}", f"{gain.mean():+.1%}"),
                f"{covered.sum():.0f} of {advised.sum():.0f}",
                f"{replayed.sum():.0f} of {len(cases)}",
            ]
        )
    return Table(["Fault", "Lost rides", "Promised", "Earned", "Covered", "5.5 covered"], rows)


def real(folder: str) -> Table:
    """In San Francisco, is walking found, and how far is other evidence from the readings?"""
    data, rows = Path(folder), []
    listing = data / "san-francisco-2013-stations.csv"
    for month in ("2013-09", "2013-10"):
        trips, status = (data / f"san-francisco-{month}{end}.csv.gz" for end in ("", "-status"))
        city = bw.calibrate(trips, stations=listing, status=status)
        histories = [bw.reconstruct(city, source=source) for source in SOURCES]
        read, stations, shuffled = histories[0], pandas.read_csv(listing), []
        with tempfile.TemporaryDirectory() as scratch:
            for seed in range(SHUFFLES):
                places = stations[["lat", "long"]].sample(frac=1, random_state=seed).to_numpy()
                stations.assign(lat=places[:, 0], long=places[:, 1]).to_csv(
                    moved := Path(scratch, "stations.csv"), index=False
                )
                shuffled.append(bw.reconstruct(bw.calibrate(trips, stations=moved, status=status)))
        shares = np.array([history.walking.mean for history in shuffled])
        chance = f"{np.median(shares):.0%}, {shares.max():.0%}, {np.sum(shares < 0.15)}"
        rows += [
            [
                *(month, h.source, f"{h.lost_rides:.0f}", f"{h.lost_rides / read.lost_rides:.2f}"),
                *(
                    f"{spearmanr(a, b)[0]:.2f}"
                    for a, b in ((h.lost, read.lost), (h.empty, read.empty))
                ),
                f"{h.walking.mean:.0%} ({h.walking.low:.0%} to {h.walking.high:.0%})",
                f"{h.turned_away_rides:.0f}",
                chance if h is read else "",
            ]
            for h in histories
        ]
    header = ["Month", "Evidence", "Lost", "Ratio", "Ranks by loss", "By empty time", "Who walk"]
    return Table([*header, "Sent on", "Shuffled: median, most, under 15%"], rows, labels=2)


if __name__ == "__main__":
    parts: dict[str, Callable[..., Table]] = {
        "walking": walking,
        "full": full,
        "faults": faults,
        "real": real,
    }
    print(parts[sys.argv[1]](*sys.argv[2:]).text())
