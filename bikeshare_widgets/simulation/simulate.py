"""Play out every request, ride and staff move, with or without what the formulas assume."""

from concurrent.futures import Executor
from threading import Event

from ..base.progress import Progress
from ..core.network import Network
from ..core.outcome import evaluate
from ..core.prices import Prices
from .result import Simulation
from .run import run
from .settings import Settings, StartOption


def simulate(
    network: Network,
    prices: Prices | float | None = None,
    *,
    duration: float = Settings.duration,
    replications: int = Settings.replications,
    seed: int = Settings.seed,
    start: StartOption = Settings.start,
    docks: bool = False,
    weekly_profile: bool = False,
    ride_distribution: str = Settings.ride_distribution,
    executor: Executor | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Simulation:
    """Estimate what a price list earns. With the defaults, this is what `evaluate` computes.

    Parameters
    ----------
    network, prices
        The system, and the prices to play. Without prices, the base price.
    duration : float
        The hours that each replication lasts.
    replications : int
        How many independent runs the intervals rest on.
    seed : int
        The same seed gives the same result, on any executor.
    start : "stationary", "base", "even", (N,) array or path
        The stock at the start: drawn from the long run at these prices or at the base price, even,
        given, or read from a GBFS ``station_status`` file. The rest of the fleet is riding.
    docks : bool
        Respect ``network.docks``: a bike that meets a full station goes to the nearest with room.
    weekly_profile : bool
        Let demand follow ``network.weekly_profile``, from Monday 00:00.
    ride_distribution : "exponential", "fixed" or "lognormal"
        How ride times vary about their route's mean.
    executor : concurrent.futures.Executor
        Where the replications run. By default, on a thread for each core.
    progress : callable
        Called now and then with the share that is done.
    cancel : threading.Event
        Set it to stop the run, which then raises `Cancelled`.
    """
    settings = Settings(
        duration=duration,
        replications=replications,
        seed=seed,
        start=start,
        docks=docks,
        weekly_profile=weekly_profile,
        ride_distribution=ride_distribution,
        executor=executor,
        progress=progress,
        cancel=cancel,
    )
    return run([evaluate(network, prices)], settings)[0]
