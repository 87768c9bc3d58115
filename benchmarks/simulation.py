"""Events per second against a plain SimPy model of the same network, on one core each.

Run as ``python -m benchmarks.simulation``. Both count requests, returns and staff moves. Each time
is the best of three, and ours covers all of `simulate` except loading the compiled code.
"""

import random
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import simpy

import bikeshare_widgets as bw
from bikeshare_widgets.base.report import Table

from .cities import gravity_city

SIZES = (4, 60, 600)
OUR_EVENTS, SIMPY_EVENTS = 4e7, 5e5


class SimPyCity:
    """A process for each station's customers, for its staff, and for each ride."""

    def __init__(self, network: bw.Network) -> None:
        self.stations = range(len(network.ids))
        self.network, self.random = network, random.Random(1)
        self.routing = network.routing.cumsum(axis=1).tolist()
        self.ride_times = network.ride_times.tolist()
        self.deliveries = network.deliveries.cumsum().tolist()

    def run(self, hours: float) -> tuple[int, float]:
        """Return the events played, and the rides per hour."""
        self.clock, self.events, self.rides = simpy.Environment(), 0, 0
        self.stock = [self.network.bikes // len(self.stations) for _ in self.stations]
        for station in self.stations:
            self.clock.process(self.customers(station, float(self.network.request_rates[station])))
            if self.network.removals[station]:
                self.clock.process(self.staff(station, float(self.network.removals[station])))
        self.clock.run(hours)
        return self.events, self.rides / hours

    def customers(self, station: int, rate: float) -> Iterator[simpy.Event]:
        while True:
            yield self.clock.timeout(self.random.expovariate(rate))
            self.events += 1
            if self.stock[station]:
                self.stock[station] -= 1
                self.rides += 1
                self.clock.process(self.ride(station))

    def ride(self, origin: int) -> Iterator[simpy.Event]:
        end = self.draw(self.routing[origin])
        yield self.clock.timeout(self.random.expovariate(1 / self.ride_times[origin][end]))
        self.stock[end] += 1
        self.events += 1

    def staff(self, station: int, rate: float) -> Iterator[simpy.Event]:
        while True:
            yield self.clock.timeout(self.random.expovariate(rate))
            if self.stock[station]:
                self.stock[station] -= 1
                self.stock[self.draw(self.deliveries)] += 1
                self.events += 1

    def draw(self, cumulative: list[float]) -> int:
        return self.random.choices(self.stations, cum_weights=cumulative)[0]


def ours(network: bw.Network, hours: float) -> tuple[int, float]:
    """Return the events played, and the rides per hour."""
    with ThreadPoolExecutor(1) as one_core:
        run = bw.simulate(network, duration=hours / 4, replications=4, executor=one_core)
    return run.events, run.accepted.mean


def measure(play: Callable[[float], tuple[int, float]], hours: float) -> tuple[float, float]:
    """Return the best events per second, and the rides per hour."""
    speeds = []
    for _ in range(3):
        began = time.perf_counter()
        events, rides = play(hours)
        speeds.append(events / (time.perf_counter() - began))
    return max(speeds), rides


def main() -> None:
    ours(gravity_city(4), 1)
    rows = []
    for stations in SIZES:
        city = gravity_city(stations)
        per_hour = 2 * city.request_rates.sum()
        fast, our_rides = measure(partial(ours, city), OUR_EVENTS / per_hour)
        slow, their_rides = measure(SimPyCity(city).run, SIMPY_EVENTS / per_hour)
        speeds = [f"{fast:,.0f}", f"{slow:,.0f}", f"{fast / slow:.1f}×", f"{1e9 / fast:.0f}"]
        rows.append([str(stations), *speeds, f"{our_rides:.1f}", f"{their_rides:.1f}"])
    header = ["Stations", "Events/s", "SimPy's", "Ratio", "ns an event", "Rides/h", "SimPy's"]
    print(Table(header, rows).text())


if __name__ == "__main__":
    main()
