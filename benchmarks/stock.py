"""Prices by stock, against LINE and against the best policy of all:  python -m benchmarks.stock"""

import itertools
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

import bikeshare_widgets as bw
from bikeshare_widgets.base.report import Table

from .cities import gravity_city

SOLVERS = ("pfqn_mvald", "pfqn_mvaldmx", "pfqn_ncldmx")
"""The others that give the stocks, pfqn_mvacld and pfqn_dac, grow combinatorially."""


def best_policy(network: bw.Network, low: float, high: float) -> float:
    """Return the revenue of the best origin prices that see every station and every rider.

    This is relative value iteration on the uniformised chain (Puterman, 1994, section 8.5), for a
    network with one base price and one ride time.
    """
    size, limit, time_riding = len(network.ids), network.limit_price, network.ride_times[0, 0]
    places = itertools.combinations_with_replacement(range(2 * size), network.bikes)
    states = np.array([np.bincount(bikes, minlength=2 * size) for bikes in places])
    index = {tuple(state): number for number, state in enumerate(states)}

    def after(source: int, target: int) -> list[int]:
        moved = states - np.eye(2 * size, dtype=int)[source] + np.eye(2 * size, dtype=int)[target]
        return [index.get(tuple(state), number) for number, state in enumerate(moved)]

    rentals = np.array([[after(i, size + j) for j in range(size)] for i in range(size)])
    returns = np.array([after(size + j, j) for j in range(size)])
    slopes = (network.request_rates / (limit - network.base_price))[:, None]
    pace = 1.1 * (slopes.sum() * (limit - low) + network.bikes / time_riding)
    values = np.zeros(len(states))
    while True:
        worth = np.einsum("ij,ijs->is", network.routing, values[rentals]) - values
        prices = np.clip((limit - worth) / 2, low, high)
        gains = ((states.T[:size] > 0) * slopes * (limit - prices) * (prices + worth)).sum(axis=0)
        gains += (states.T[size:] / time_riding * (values[returns] - values)).sum(axis=0)
        if np.ptp(gains) < 1e-7:
            return float(gains.max())
        values += (gains - gains[0]) / pace


def small_towns() -> dict[str, bw.Network]:
    even, uneven = np.full((3, 3), 1 / 3), [[0.5, 0.3, 0.2]] * 3
    return {
        "Even": bw.Network([3, 3, 3], even, 1, 12),
        "One busy station": bw.Network([5, 2, 2], even, 1, 12),
        "One popular destination": bw.Network([3, 3, 3], uneven, 1, 12),
    }


def against_the_best_policy() -> Table:
    rows = []
    for name, town in small_towns().items():
        fixed, by_stock = (bw.optimize(town, kind).objective for kind in ("origin", "stock"))
        best = best_policy(town, 3, 8)
        figures = [f"{value:.3f}" for value in (fixed, by_stock, best)]
        rows.append([name, *figures, f"{1 - by_stock / best:.2%}"])
    return Table(["3 stations, 12 bikes", "Origin", "By stock", "Best policy", "Short by"], rows)


def timed(work: Callable[[], Any], runs: int = 1) -> tuple[float, Any]:
    """Return the processor seconds of one run, and its result."""
    start = time.process_time()
    results = [work() for _ in range(runs)]
    return (time.process_time() - start) / runs, results[-1]


def curves(stations: int) -> bw.Prices:
    levels = np.random.default_rng(0).uniform(-0.5, 0.5, (stations, 1))
    return bw.Prices.by_stock(levels + np.linspace(7.5, 3.5, 40))


def against_line(stations: int = 60, names: Sequence[str] = SOLVERS) -> Table:
    """Time each of LINE's load-dependent solvers that gives the stocks, on ready-made loads."""
    from line_solver.api import pfqn

    city, prices = gravity_city(stations, staffed=False), curves(stations)
    ours, outcome = timed(lambda: bw.evaluate(city.replace(), prices), runs=20)
    generator = city.routing.T - np.eye(stations)
    generator[0] = 1
    visits = np.linalg.solve(generator, np.eye(stations)[0])
    loads = visits / city.request_rates
    delay = visits @ (city.routing * city.ride_times).sum(axis=1)
    margins = city.limit_price - prices.values.take(range(city.bikes), axis=1, mode="clip")
    speeds = margins / (city.limit_price - city.base_price)
    scale = 1 / loads.mean()
    arguments = scale * loads[:, None], np.array([city.bikes]), np.array([scale * delay]), speeds
    rows = [["evaluate", f"{ours:.4f}", "", ""]]
    no_open_class = np.zeros(1)
    solvers = {
        "pfqn_mvald": lambda: pfqn.pfqn_mvald(*arguments)[1],
        "pfqn_mvaldmx": lambda: pfqn.pfqn_mvaldmx(no_open_class, *arguments)[1],
        "pfqn_ncldmx": lambda: pfqn.pfqn_ncldmx(no_open_class, *arguments).QN,
    }
    for name in names:
        seconds, parked = timed(solvers[name])
        error = np.abs(np.ravel(parked)[:stations] - outcome.parked).max()
        rows.append([name, f"{seconds:.4f}", f"{seconds / ours:,.0f}×", f"{error:.2g}"])
    title = f"{stations} stations, {city.bikes} bikes"
    return Table([title, "Processor seconds", "Against ours", "Stocks differ by"], rows)


def by_size() -> Table:
    rows = []
    for stations in (4, 60, 600):
        city = gravity_city(stations, staffed=False)
        evaluating = timed(lambda: bw.evaluate(city, curves(len(city.ids))), runs=3)[0]  # noqa: B023
        optimising = timed(lambda: bw.optimize(city, "stock"))[0]  # noqa: B023
        rows.append([f"{stations}, {city.bikes:,}", f"{evaluating:.4f}", f"{optimising:.2f}"])
    return Table(["Stations, bikes", "evaluate, seconds", "optimize, seconds"], rows)


if __name__ == "__main__":
    for table in (against_the_best_policy, against_line, by_size):
        print(f"{table().text()}\n", flush=True)
