"""The options of a simulation, checked once and told in words."""

import os
import reprlib
from concurrent.futures import Executor
from dataclasses import dataclass
from threading import Event
from typing import TypeAlias

from numpy.typing import ArrayLike

from ..base import checks
from ..base.errors import InputError
from ..base.parallel import check_executor
from ..base.progress import Progress
from ..base.report import counted
from .ride_times import DISTRIBUTIONS

MAX_REPLICATIONS = 100_000
STARTS = {
    "stationary": "a stock drawn from the long run",
    "base": "a stock drawn from the long run at the base price",
    "even": "an even stock",
}

StartOption: TypeAlias = str | os.PathLike[str] | ArrayLike


@dataclass(frozen=True)
class Settings:
    """The keyword arguments of `simulate`, which describes them."""

    duration: float = 720
    replications: int = 20
    seed: int = 1
    start: StartOption = "stationary"
    docks: bool = False
    weekly_profile: bool = False
    ride_distribution: str = "exponential"
    executor: Executor | None = None
    progress: Progress | None = None
    cancel: Event | None = None

    def __post_init__(self) -> None:
        vars(self).update(
            duration=checks.number(self.duration, "The duration"),
            replications=checks.whole_number(
                self.replications, "The number of replications", 2, MAX_REPLICATIONS
            ),
            seed=checks.whole_number(self.seed, "The seed", 0),
        )
        if self.duration <= 0:
            raise InputError(f"The duration is {self.duration:g}. Give a positive number of hours.")
        checks.choice(self.ride_distribution, "The ride distribution", DISTRIBUTIONS)
        for name in ("docks", "weekly_profile"):
            if not isinstance(getattr(self, name), bool):
                raise InputError(
                    f"{name}={reprlib.repr(getattr(self, name))} is neither True nor False. "
                    f"To give the figures themselves, use network.replace({name}=...)."
                )
        check_executor(self.executor)

    @property
    def named_start(self) -> str | None:
        """The start, if it is one of `STARTS` rather than a stock or a file."""
        return self.start if isinstance(self.start, str) and self.start in STARTS else None

    @property
    def span(self) -> str:
        """The duration in words, such as ``30 days``."""
        if self.duration > 48:
            return f"{round(self.duration / 24, 1):,.12g} days"
        return f"{self.duration:.3g} hour{'' if self.duration == 1 else 's'}"

    def describe(self) -> str:
        """Return a sentence that says what was played."""
        return (
            f"{counted(self.replications, 'replication')} of {self.span} from "
            f"{STARTS.get(self.named_start or '', 'the given stock')}, with "
            f"{'finite' if self.docks else 'endless'} docks, "
            f"{'demand by hour of the week' if self.weekly_profile else 'steady demand'} and "
            f"{self.ride_distribution} ride times."
        )
