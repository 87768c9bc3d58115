"""A small system whose stock is known at every moment, with its trips and its status readings."""

from functools import cache

import numpy as np
import pandas as pd

from bikeshare_widgets.base.progress import Monitor
from bikeshare_widgets.calibration.status import read_status
from bikeshare_widgets.files.stations import read_station_files
from bikeshare_widgets.files.tables.zones import zone_named
from bikeshare_widgets.files.trips.cleaning import clean_trips
from bikeshare_widgets.files.trips.period import Period
from bikeshare_widgets.files.trips.reading import read_rows

IDS = ("8", "21", "103", "104")
NAMES = dict(zip(IDS, ("Åby torg", "Bank", "Castle Hill", "Dock"), strict=True))
DOCKS, FLEET = np.array([40, 41, 42, 43]), 40


@cache
def system(first="2024-04-08", days=7, rides_a_day=150, seed=0):
    """Return the trips, and the stock after each event. Every night staff level the stations."""
    random, start = np.random.default_rng(seed), pd.Timestamp(first)
    count = days * rides_a_day
    hours = random.choice([8, 13, 17], count) + random.normal(0, 1.5, count).clip(-5, 4)
    wishes = (3600 * (24 * random.integers(days, size=count) + hours)).astype(int)
    agenda = sorted(
        [(t, "ride", 0) for t in wishes] + [(86400 * d, "staff", 0) for d in range(days)]
    )
    stock, trips, stocks = np.full(4, FLEET // 4), [], {-86400: np.full(4, FLEET // 4)}
    while agenda:
        time, event, station = agenda.pop(0)
        if event == "ride":
            tide = [0.4, 0.3, 0.2, 0.1] if time % 86400 < 43200 else [0.1, 0.2, 0.3, 0.4]
            origin, end = random.choice(4, p=tide), random.choice(4, p=tide[::-1])
            if stock[origin]:
                stock[origin] -= 1
                arrival = time + random.integers(200, 1500)
                trips.append((time, arrival, IDS[origin], IDS[end]))
                agenda = sorted([*agenda, (arrival, "arrive", end)])
        elif event == "arrive":
            stock[station] += 1
        else:
            stock[:] = FLEET // 4
        stocks[time] = stock.copy()
    table = pd.DataFrame(
        trips, columns=["started_at", "ended_at", "start_station_id", "end_station_id"]
    )
    for column in ("started_at", "ended_at"):
        table[column] = start + pd.to_timedelta(table[column], "s")
    moments = start + pd.to_timedelta(list(stocks), "s")
    return table, pd.DataFrame(list(stocks.values()), moments, IDS)


def stock_at(every="15min", **options):
    """Return the true stock at regular times, with a column for each station."""
    stocks = system(**options)[1]
    polls = pd.date_range(stocks.index[1], stocks.index[-1], freq=every)
    return stocks.reindex(polls, method="ffill")


def polled(stock):
    """Return a row for each time and station."""
    table = stock.rename_axis(index="time", columns="station_id").stack().rename("bikes_available")
    table = table.reset_index()
    docks = table.station_id.map(dict(zip(IDS, DOCKS, strict=True)))
    return table.assign(docks_available=docks - table.bikes_available)


@cache
def cleaned(timezone=None, **options):
    return cleaned_trips(named(system(**options)[0]), timezone)


def named(trips):
    return trips.assign(
        start_station_name=trips.start_station_id.map(NAMES),
        end_station_name=trips.end_station_id.map(NAMES),
    )


def cleaned_trips(trips, timezone=None):
    rows = read_rows(trips, None, None, timezone and zone_named(timezone), [], Monitor())
    return clean_trips(rows, Period.of(None, None, None), [], None, None, Monitor())


def status_of(given, stations=None, timezone=None, trips=None, monitor=None, **options):
    clean = cleaned(timezone, **options) if trips is None else cleaned_trips(trips, timezone)
    return read_status(given, clean, read_station_files(stations), None, monitor or Monitor())


def as_stock(log, values="bikes"):
    """Return a log in the form of `stock_at`."""
    rows = map(log.readings_of, range(len(IDS)))
    columns = [pd.Series(getattr(log, values)[r], log.times[r].astype("M8[ns]")) for r in rows]
    return pd.concat(columns, axis=1, keys=IDS, sort=True)


def assert_shows(status, stock):
    found = as_stock(status.log)
    assert found.index.tolist() == stock.index.tolist()
    assert found.to_numpy().tolist() == stock.to_numpy().tolist()
