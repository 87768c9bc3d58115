"""How far each kind of evidence can be trusted, and reasons to doubt one history."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..base.errors import Message, Note
from ..base.report import counted, listed
from ..calibration.billing import Bills
from ..calibration.result import Calibration
from ..tariffs.applying import AnyPrices
from ..tariffs.fares import Fare, fares_in_words
from ..tariffs.live import LiveTariff
from ..tariffs.trial import Trial
from .calendar import QUARTER
from .evidence import Evidence
from .rebuilt import Reconstruction
from .tally import Hours

_EVIDENCE = {
    "status": "rests on status readings, the best evidence: expect it within a quarter of the "
    "truth.",
    "means": "rests on readings that are means over time: it may be under half of the truth.",
    "bikes": "rests on bike ids, which show each move of the staff but not its time: it may "
    "be off by 40%, or by 2% of demand, and is more often too low.",
    "trips": "rests on the timing of trips alone, which is rough evidence: it may be half or "
    "twice the truth.",
}

POOR_RANKS = "Without status readings, the order of the stations is only a rough guide."

_MOST_UNSEEN = 3
_NEAR = 0.75
_MUCH_UNKNOWN = 0.05
_FEW_READINGS = 1800


def evidence_in_words(shares: dict[str, float], *, averaged: bool) -> str:
    """Say what the rides rest on, and how far to trust that."""
    words = _EVIDENCE | {"status": _EVIDENCE["means" if averaged else "status"]}
    fact = " ".join(
        f"{'This' if share == 1 else f'For {share:.0%} of the rides, this'} {words[source]}"
        for source, share in shares.items()
    )
    if "trips" not in shares:
        return fact
    return Message(fact, "Status readings would settle it.", "--status, from the record command")


def unclear_stations(hours: Hours, evidence: Evidence) -> NDArray[np.bool_]:
    """Mark the stations that seem all but always empty, where no readings show that they were."""
    met, rides = (figure.sum(axis=(1, 2)) for figure in (hours.lost + hours.walked, hours.rides))
    read = evidence.by_source.get("status", np.zeros((1, 1, 1), bool)).sum(axis=(1, 2))
    return (met > _MOST_UNSEEN * (rides + 1)) & (2 * read <= evidence.known.sum(axis=(1, 2)))


def doubts_about_prices(calibration: Calibration, rebuilt: Reconstruction) -> Iterator[str]:
    """Yield what does not fit between the prices charged and what else was given."""
    yield from rebuilt.charges.remarks
    charged = [*(p for _, p in rebuilt.charges.entries), *filter(None, [rebuilt.charges.live])]
    yield from dict.fromkeys(m for p in charged for m in mismatches(calibration, rebuilt.bills, p))
    if calibration.network.move_cost:
        yield "The cost of a staff move changes nothing here: crews are taken to work as they did."


def mismatches(
    calibration: Calibration, bills: Bills, prices: AnyPrices | LiveTariff
) -> Iterator[str]:
    """Say so if some prices were made for another fare than the history's."""
    pricing, currency = calibration.pricing, calibration.currency
    terms = getattr(prices, "terms", None)
    options = "base_price=, fares=, --base-price, --fare"
    if terms is None:
        if isinstance(prices, LiveTariff):  # It adds to whatever the fare is.
            return
        typical = float(np.mean((prices.base if isinstance(prices, Trial) else prices).values))
        if not pricing.is_given and not _NEAR < typical / bills.base < 1 / _NEAR:
            yield Message(
                f"No fare was given, so a ride is taken to cost {bills.base:g} today, and these "
                f"prices average {typical:.3g}.",
                "If that is not meant, give today's fare.",
                options,
            )
        return
    ours = pricing.fares.by_label if pricing.fares else {}
    theirs = {label: Fare.read(text) for label, text in terms.fares}
    differ = bool(ours) != bool(theirs) or any(ours.get(k, f) != f for k, f in theirs.items())
    if differ or not (ours or np.isclose(terms.base_price or bills.base, bills.base)):
        then, now = (
            fares_in_words(fares or {"": Fare(price or 0)}, currency)
            for fares, price in ((theirs, terms.base_price), (ours, bills.base))
        )
        yield Message(
            f"These prices were made for a fare of {then}, but today's is taken to be {now}. The "
            "figures are wrong unless the fare has changed.",
            "Check it.",
            options,
        )
    elif set(terms.paying or ()) != set(bills.paying or ()):
        then, now = (listed(p) if p else "all riders" for p in (terms.paying, bills.paying))
        fact = f"These prices were made for {then}, but {now} are taken to pay."
        yield Message(fact, options="paying=, --paying")


def doubts_about(
    calibration: Calibration, rebuilt: Reconstruction, source: str, unclear: NDArray[np.bool_]
) -> Iterator[str]:
    """Yield what a reader should know before trusting a history."""
    if (step := calibration.time_step) >= QUARTER:
        yield (
            f"The trips' times are rounded to {step // 60} minutes, which is too coarse to tell "
            f"when a station stood empty. Treat these figures as a guess, and ask for exact times."
        )
    status, covered = calibration.status, rebuilt.calendar.covered
    if source == "status" and status is not None:
        if status.averaged:
            yield "The readings are means, which hide short empty spells. The trips fill them in."
        elif status.interval > _FEW_READINGS and not status.on_change:
            yield Note(
                f"Readings come only every {status.interval / 60:,.0f} minutes, so the times of "
                f"the staff's visits are uncertain."
            )
    if unclear.any():
        names = listed([calibration.network.names[s] for s in np.flatnonzero(unclear)], 3)
        yield Note(
            f"No figures are given for {counted(unclear.sum(), 'station')} with few rides "
            f"({names}): without readings, a closed or seasonal one looks like an empty one."
        )
    unknown = (1 - rebuilt.known.sum(axis=(1, 2)) / covered.sum()) * ~unclear
    if unknown.max() > _MUCH_UNKNOWN:
        worst = np.argsort(-unknown, kind="stable")[: np.count_nonzero(unknown > _MUCH_UNKNOWN)]
        names = listed([calibration.network.names[station] for station in worst], 3)
        cause = (
            "had no readings to go by or were closed"
            if source == "status"
            else "seem to have been closed"
        )
        yield (
            f"For {unknown.mean():.1%} of the time, stations {cause}, above all "
            f"{counted(len(worst), 'station')} ({names}). That time does not count as empty, and "
            f"no lost rides are counted in it."
        )
    if calibration.network.docks is None:
        yield Note(
            "The numbers of docks are not known, so the figures on full stations are a guess.",
            "Give a station file.",
            "stations=, --stations",
        )
