"""The core against LINE, side by side:  python -m benchmarks.core

Each figure is the median of several runs. Ours and the peer's take turns, so that both see the
same machine, with a pause between them in which the other's BLAS threads go to sleep.
"""

import itertools
import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Callable

import numpy as np

import bikeshare_widgets as bw
from bikeshare_widgets.base.report import Table
from bikeshare_widgets.core.gradient import Gradient
from bikeshare_widgets.core.mva import mva
from bikeshare_widgets.core.solver import solve
from bikeshare_widgets.core.steady_state import SteadyState

from .cities import gravity_city

SIZES = (4, 60, 600, 2000)
Work = Callable[[], object]


def seconds(*works: Work, rounds: int = 5) -> list[float]:
    """Return the median time of each piece of work."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(rounds):
        for work, samples in zip(works, times, strict=True):
            time.sleep(0.15)
            until = time.perf_counter() + 0.1
            while (start := time.perf_counter()) < until:
                work()
                samples.append(time.perf_counter() - start)
    return [statistics.median(samples) for samples in times]


def row(work: str, ours: float, peer: float, speed_up: bool = True) -> list[str]:
    ratio = f"{peer / ours:,.1f}× faster" if speed_up else f"{ours / peer:,.2f}× its time"
    return [work, f"{1e3 * ours:,.3f}", f"{1e3 * peer:,.3f}", ratio]


def compare(network: bw.Network) -> list[list[str]]:
    """Time each kind of work on one city, after checking that all solvers agree."""
    from line_solver.api.pfqn import pfqn_mva, pfqn_sens

    stations, bikes = len(network.ids), network.bikes
    lists = np.random.default_rng(1).uniform(3, 8, (50, stations))
    new_prices = map(bw.Prices.by_origin, itertools.cycle(lists))
    state = SteadyState(network, next(new_prices))
    arguments = state.loads[:, None], np.array([bikes]), np.array([state.delay])

    # The peer gets its linear system ready-made, outside the timing.
    rates = state.demand.matrix + np.outer(*state.moves)
    system = (rates - np.diag(rates.sum(axis=1))).T
    system[0], unit = 1, np.eye(1, stations)[0]
    loads = np.linalg.solve(system, unit)
    *_, (_, parked) = mva(loads, loads @ state.demand.ride_hours, bikes)
    np.testing.assert_allclose(state.solution.parked, parked, rtol=1e-9)
    np.testing.assert_allclose(pfqn_mva(*arguments)[2].ravel(), parked, rtol=1e-9)

    solver, peer_solver, evaluation, peer_evaluation, gradient = seconds(
        lambda: solve(state.loads, state.delay, bikes),
        lambda: pfqn_mva(*arguments),
        lambda: bw.evaluate(network, next(new_prices)),
        lambda: (np.linalg.solve(system, unit), pfqn_mva(*arguments)),
        lambda: Gradient(state).prices(),
    )
    rows = [
        row("Loads to throughput and parked bikes", solver, peer_solver),
        row("evaluate, new origin prices", evaluation, peer_evaluation),
        row("Origin gradient, against our evaluate", gradient, evaluation, speed_up=False),
    ]
    routes = bw.Prices.by_route(np.random.default_rng(2).uniform(3, 8, (stations, stations)))
    by_route = SteadyState(network, routes)
    times = seconds(lambda: Gradient(by_route).prices(), lambda: bw.evaluate(network, routes))
    rows.append(row("Route gradient, against our evaluate", *times, speed_up=False))
    if stations <= 60:  # pfqn_sens needs 16 GiB at 600 stations.
        (sensitivities,) = seconds(lambda: pfqn_sens(*arguments), rounds=1)
        rows.append(row("evaluate and gradient, pfqn_sens", evaluation + gradient, sensitivities))
    for allocation in ("origin", "route"):
        # A fresh copy, so that the optimiser pays for its own first factorisation.
        work = lambda: bw.optimize(network.replace(), allocation)  # noqa: B023, E731
        (ours,), best = seconds(work, rounds=3 if stations < 2000 else 1), work()
        title = f"optimize {allocation}, bound {best.upper_bound / best.objective - 1:+.2%}"
        rows.append(row(title, ours, peer_evaluation, speed_up=False))
    return rows


def peak_memory() -> float:
    """Return the GiB that a process needs to build, evaluate and optimise the largest city."""
    program = (
        "import bikeshare_widgets as bw; from benchmarks.cities import gravity_city;"
        f"city = gravity_city({SIZES[-1]}); bw.evaluate(city).riding;"
        "bw.optimize(city, 'origin'); bw.optimize(city, 'route')"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    return peak / 2 ** (30 if sys.platform == "darwin" else 20)


def main() -> None:
    print(f"Peak memory at {SIZES[-1]:,} stations: {peak_memory():.2f} GiB")
    for stations, staffed in itertools.product(SIZES, (True, False)):
        title = f"{stations:,} stations, {'with' if staffed else 'no'} staff moves"
        rows = compare(gravity_city(stations, staffed=staffed))
        print(f"\n{Table([title, 'Ours, ms', 'Peer, ms', 'Ratio'], rows).text()}", flush=True)


if __name__ == "__main__":
    main()
