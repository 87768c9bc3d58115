"""Made-up towns whose truth is known, for the benchmarks of the advice."""

import tempfile
from dataclasses import asdict, dataclass
from functools import cache
from typing import Any

import bikeshare_widgets as bw
from bikeshare_widgets.calibration.result import Calibration
from bikeshare_widgets.history.result import History
from bikeshare_widgets.town.town import TownMonth

MONTHS = range(101, 109)
"""A true gain is the mean over these, which no advice has seen."""


@dataclass(frozen=True)
class Town:
    """The arguments of a `CommuterTown`."""

    seed: int
    kind: str = "crowded"
    walking: float = 0.0
    groups: bool = False
    curved: bool = False
    paying: str | None = None
    crews: str = "react"
    elasticity: float = 1.0
    stations: int = 40
    fares: str | None = None

    def run(self, prices: Any = None, month: int = 0) -> TownMonth:
        return _built(self).run(prices, month=month)

    def calibration(self, truth: TownMonth, **told: Any) -> Calibration:
        with tempfile.TemporaryDirectory() as folder:
            files = truth.export(folder)
            told |= {"stations": files.stations, "status": files.status}
            if self.fares:
                told["fares"] = {"casual": self.fares, "member": "0" if self.paying else self.fares}
            return bw.calibrate(files.trips, **told)

    def history(
        self, prices: Any = None, month: int = 0, source: str = "status", **told: Any
    ) -> History:
        """Live a month under some prices, and rebuild it from the files that the town exports."""
        city = self.calibration(self.run(prices, month), **told)
        return bw.reconstruct(city, source=source, paying=self.paying, charged=prices)

    def true_gain(self, prices: Any, against: Any = None) -> float:
        return _revenue(self, prices) / _revenue(self, against) - 1

    def earned_by(self, advice: Any) -> float:
        return self.true_gain(advice.tariff) if advice.recommended else 0.0

    def __str__(self) -> str:
        traits = {"groups": self.groups, "curved": self.curved, "members": self.paying}
        traits |= {"minutes": self.fares, self.crews: self.crews != "react"}
        named = [name for name, has in traits.items() if has]
        return ", ".join([self.kind, f"{self.walking:.0%} walk", *named])


@cache
def _built(town: Town) -> bw.CommuterTown:
    return bw.CommuterTown(**asdict(town))


@cache
def _revenue(town: Town, prices: Any) -> float:
    return sum(town.run(prices, month).revenue for month in MONTHS)


def crowded_towns(seed: int) -> list[Town]:
    """Return six towns with much to gain, from so many seeds."""
    return [
        Town(seed + n, walking=walking, groups=n in (1, 2, 5), crews=crews)
        for n, (walking, crews) in enumerate(
            zip((0, 0, 0.3, 0.3, 0.55, 0.55), 2 * ("react", "rounds", "night"), strict=True)
        )
    ]


def mixed_towns(seed: int) -> list[Town]:
    """Return twelve towns of every kind, in which from none to over half walk."""
    return [
        *crowded_towns(seed),
        Town(seed + 6, walking=0.4, curved=True, groups=True),
        Town(seed + 7, walking=0.4, paying="casual", fares="1+0.20/min"),
        Town(seed + 8, "quiet", walking=0.55, groups=True),
        Town(seed + 9, "quiet", curved=True, crews="rounds"),
        Town(seed + 10, "well-run", walking=0.3, paying="casual"),
        Town(seed + 11, "well-run", walking=0.55, groups=True),
    ]
