"""Months in made-up towns with their truth, and a tiny city that can be followed by hand."""

import tempfile
from functools import cache

import numpy as np
import pandas as pd

import bikeshare_widgets as bw

MONDAY = pd.Timestamp("2024-04-01")


def calibrated(truth, **options):
    """Return the calibration from the files that a town's month exports."""
    with tempfile.TemporaryDirectory() as folder:
        files = truth.export(folder)
        return bw.calibrate(files.trips, stations=files.stations, status=files.status, **options)


def town_month(kind="crowded", **options):
    """Return a town of 24 stations, the truth about its first month, and its calibration."""
    return _month(kind, **options)


def town_history(kind="crowded", source=None, **options):
    return _history(town_month(kind, **options)[2], source or "status")


# A cache tells a default from the same value given, so these two have none.
@cache
def _month(kind, **options):
    town = bw.CommuterTown(kind, **{"stations": 24, "seed": 20, **options})
    truth = town.run()
    return town, truth, calibrated(truth)


@cache
def _history(calibration, source):
    return bw.reconstruct(calibration, source=source)


def shuttle(days=15, first_stock=(500, 500), per_hour=6, closed=lambda time: False, seed=0):
    """Return trips and status of two stations, with random requests, no staff and endless docks.

    Also return how many requests each station lost.
    """
    random, minutes = np.random.default_rng(seed), days * 1440
    stock, due, trips, status, lost = list(first_stock), {}, [], [], [0, 0]
    for minute in range(minutes):
        time = MONDAY + pd.Timedelta(minutes=minute)
        if minute % 15 == 0:
            status += [
                (time, name, stock[n], not closed(time) or n == 1) for n, name in enumerate("AB")
            ]
        for station in due.pop(minute, []):
            stock[station] += 1
        for origin in np.flatnonzero(random.random(2) < per_hour / 60):
            if closed(time):
                continue
            if not stock[origin]:
                lost[origin] += 1
                continue
            stock[origin] -= 1
            due.setdefault(minute + 10, []).append(1 - origin)
            rider = "casual" if random.random() < 0.25 else "member"
            start, end = time + pd.Timedelta(seconds=40), time + pd.Timedelta(seconds=620)
            trips.append((start, end, "AB"[origin], "BA"[origin], rider))
    columns = ["started_at", "ended_at", "start_station_id", "end_station_id", "member_casual"]
    readings = ["time", "station_id", "num_bikes_available", "is_renting"]
    return pd.DataFrame(trips, columns=columns), pd.DataFrame(status, columns=readings), lost
