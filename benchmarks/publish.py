"""A round of live prices against parsing the feed's JSON:  python -m benchmarks.publish

The peer is ``json.loads`` of a ``station_status`` with GBFS's required fields alone. A round goes
from a poll's rows to every station's two prices, at the start of a quarter of an hour, with every
check for failing safe. Fetching, turning the feed into rows, and matching the stations, which is
done once, are left out. Each time is the least of 200, in processor seconds.
"""

import datetime
import json
import time
from collections.abc import Callable

import numpy as np

from bikeshare_widgets.base.report import Table
from bikeshare_widgets.files.publishing.rounds import FEED_AGE, LIVE, STATION_AGE, Pricer
from bikeshare_widgets.files.status.live import Reading, iso
from bikeshare_widgets.tariffs.live import PERIODS, POSTED_EVERY, LiveTariff

STATIONS, DOCKS, ROUNDS, START = 2000, 40, 200, 1712577600


def least_time(work: Callable[[int], object]) -> float:
    times = []
    for number in range(ROUNDS):
        began = time.process_time()
        work(number)
        times.append(time.process_time() - began)
    return min(times)


def main() -> None:
    random = np.random.default_rng(1)
    ids = tuple(str(1000 + n) for n in range(STATIONS))
    take, leave = random.integers(-4, 5, (2, PERIODS, STATIONS, DOCKS + 1)) / 4
    tariff = LiveTariff(take, leave, ids)
    stocks = random.integers(0, DOCKS + 1, (ROUNDS, STATIONS))
    times = [START + POSTED_EVERY * number for number in range(ROUNDS)]
    moments = [datetime.datetime.fromtimestamp(now, datetime.UTC) for now in times]
    readings = [
        Reading(
            [
                [now, station, "", str(bikes), str(DOCKS - bikes), "1", "1", now]
                for station, bikes in zip(ids, stock, strict=True)
            ],
            ttl=0,
        )
        for now, stock in zip(map(iso, times), stocks.tolist(), strict=True)
    ]
    stations = [
        {"station_id": station, "num_bikes_available": bikes, "num_docks_available": DOCKS - bikes}
        | {"is_installed": 1, "is_renting": 1, "is_returning": 1, "last_reported": START}
        for station, bikes in zip(ids, stocks[0].tolist(), strict=True)
    ]
    feed = json.dumps({"last_updated": START, "ttl": 0, "data": {"stations": stations}}).encode()
    pricer = Pricer(tariff, FEED_AGE, STATION_AGE)
    assert set(pricer.price(readings[-1], moments[-1]).states) == {LIVE}

    seconds = {
        "json.loads of the feed": least_time(lambda _: json.loads(feed)),
        "A round of prices": least_time(lambda n: pricer.price(readings[n], moments[n])),
        "LiveTariff.at alone": least_time(lambda n: tariff.at(moments[n], stocks[n])),
    }
    peer = seconds["json.loads of the feed"]
    rows = [[what, f"{1000 * s:.2f} ms", f"{s / peer:.2f}"] for what, s in seconds.items()]
    print(Table([f"{STATIONS:,} stations", "Time", "Against parsing"], rows).text())


if __name__ == "__main__":
    main()
