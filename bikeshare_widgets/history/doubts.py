"""How far each kind of evidence can be trusted, and reasons to doubt one history."""

from collections.abc import Iterator

import numpy as np

from ..base.report import counted, listed
from ..calibration.result import Calibration
from ..files.trip_log import TripLog
from .calendar import QUARTER
from .past import Past
from .rides import Rides

EVIDENCE = {
    "status": "This rests on status readings, the best evidence: expect it within a quarter of the "
    "truth.",
    "bikes": "This rests on bike ids, which show each move of the staff but not its time: it may "
    "be off by 40%, or by 2% of demand, and is more often too low.",
    "trips": "This rests on the timing of trips alone, which is rough evidence: in a real city it "
    "may be twice the truth. Status readings would settle it, and the record command collects "
    "them.",
}

_MUCH_UNKNOWN = 0.05
_MANY_UNNAMED = 0.02
_FEW_FOLLOW_ON = 0.5
_FEW_READINGS = 1800


def has_gaps_in_ids(trips: TripLog) -> bool:
    """Tell whether many trips lack a bike id. Each looks like a bike that stayed, and was moved."""
    return trips.bikes is not None and bool(np.mean(trips.bikes < 0) > _MANY_UNNAMED)


def _share_following_on(rides: Rides) -> float:
    """Return the share of the trips that start where their bike's last ride ended."""
    assert rides.same_bike is not None
    before, origin = rides.same_bike[0, : rides.trips], rides.origin[: rides.trips]
    return float(np.mean((before >= 0) & (rides.destination[before] == origin)))


def doubts_about(calibration: Calibration, source: str, past: Past) -> Iterator[str]:
    """Yield what a reader should know before trusting a history."""
    if (step := calibration.time_step) >= QUARTER:
        yield (
            f"The trips' times are rounded to {step // 60} minutes, which is too coarse to tell "
            f"when a station stood empty. Treat these figures as a guess, and ask for exact times."
        )
    status, covered = calibration.status, past.calendar.covered
    if source == "status" and status is not None:
        if status.averaged:
            yield "The readings are means, which hide short empty spells. The trips fill them in."
        elif status.interval > _FEW_READINGS and not status.on_change:
            yield (
                f"Readings come only every {status.interval / 60:,.0f} minutes, so the times of "
                f"the staff's visits are uncertain."
            )
    if source != "status" and has_gaps_in_ids(calibration.trips):
        effect = "hides lost rides" if source == "bikes" else "is too many to go by the ids"
        yield f"Over {_MANY_UNNAMED:.0%} of the trips have no bike id, which {effect}."
    if source == "bikes" and (share := _share_following_on(past.rides)) < _FEW_FOLLOW_ON:
        yield (
            f"Only {share:.0%} of the trips start where their bike's last ride ended, so the ids "
            "may not stay with the bikes, and these figures may be far off. Go by the trips alone "
            '(source="trips", --source trips), or leave out the column of bike ids.'
        )
    unknown = 1 - past.known.sum(axis=(1, 2)) / covered.sum()
    if unknown.max() > _MUCH_UNKNOWN:
        worst = np.argsort(-unknown, kind="stable")[: np.count_nonzero(unknown > _MUCH_UNKNOWN)]
        names = listed([calibration.network.names[station] for station in worst], 3)
        cause = (
            "had no readings or were closed" if source == "status" else "seem to have been closed"
        )
        yield (
            f"For {unknown.mean():.1%} of the time, stations {cause}, above all "
            f"{counted(len(worst), 'station')} ({names}). That time does not count as empty, and "
            f"no lost rides are counted in it."
        )
    if calibration.network.docks is None:
        yield (
            "The numbers of docks are not known, so the time that stations stood full is a guess. "
            "Give a station file (stations=, --stations)."
        )
