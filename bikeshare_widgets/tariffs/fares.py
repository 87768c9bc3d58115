"""What a ride costs: an unlock fee, and rates for the blocks of minutes that it begins."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.arrays import Vector
from ..base.errors import InputError
from ..base.report import money

EXAMPLES = '"3", "1 + 0.20/min", "0.20/min after 45" or "1 + 2/30min after 30, max 15"'

_LARGEST = 1e9
_NUMBER = r"\d+(?:\.\d*)?|\.\d+"
_MINUTES = r"(?:minutes?|mins?|m)"
_TERM = re.compile(
    rf"""(?P<amount>-?(?:{_NUMBER}))
    (?:\s*(?:/|per\b)\s*(?P<block>{_NUMBER})?\s*(?:(?P<hours>hours?|hrs?|h)|{_MINUTES}))?
    (?:\s*after\s*(?P<start>{_NUMBER})\s*{_MINUTES}?)?
    (?:\s*until\s*(?P<end>{_NUMBER})\s*{_MINUTES}?)?""",
    re.VERBOSE,
)
_CAP = re.compile(rf"[,;]?\s*(?:max|cap|at most)\s*({_NUMBER})$")


class Rate(NamedTuple):
    """An ``amount`` for each ``block`` of minutes begun between two times. A block of 0 is once."""

    amount: float
    block: float = 1.0
    start: float = 0.0
    end: float = math.inf

    def of(self, minutes: Vector) -> Vector:
        charged = np.maximum(np.minimum(minutes, self.end) - self.start, 0)
        blocks: Vector = np.ceil(charged / self.block - 1e-9) if self.block else np.sign(charged)
        return self.amount * blocks

    def times(self, unit: str) -> str:
        after = f" after {self.start:g}{unit}" if self.start or not self.block else ""
        return after + (f" until {self.end:g}{unit}" if self.end < math.inf else "")


@dataclass(frozen=True)
class Fare:
    """``str`` gives the text that `read` takes. No ride costs more than the ``cap``."""

    unlock: float = 0.0
    rates: tuple[Rate, ...] = ()
    cap: float = math.inf

    @classmethod
    def read(cls, text: str) -> "Fare":
        """Return the fare that a short text stands for, such as ``1 + 0.20/min after 30``."""
        plain = "".join(c for c in text if unicodedata.category(c) != "Sc").strip().lower()
        plain = re.sub(r"(?<=\d),(?=\d\d?\b|\d\d?[a-z])", ".", plain)
        cap = _CAP.search(plain)
        plain = "0" if plain == "free" else plain[: cap.start()] if cap else plain
        terms = [_TERM.fullmatch(term.strip()) for term in plain.split("+")]
        rates = [_rate(term) for term in terms if term]
        fees = [rate.amount for rate in rates if rate[1:] == (0, 0, math.inf)]
        fare = cls(
            sum(fees, 0.0),
            tuple(rate for rate in rates if rate[1:] != (0, 0, math.inf)),
            float(cap[1]) if cap else math.inf,
        )
        if not all(terms) or len(fees) > 1 or not fare.is_sound:
            raise InputError(f'The fare "{text[:80]}" cannot be read. Write it as {EXAMPLES}.')
        return fare

    @property
    def is_sound(self) -> bool:
        """A rate may be negative, which is how GBFS lowers an earlier one."""
        return 0 <= self.unlock <= min(self.cap, _LARGEST) and all(
            abs(rate.amount) <= _LARGEST and rate.block >= 0 and 0 <= rate.start < rate.end
            for rate in self.rates
        )

    def of(self, minutes: Vector) -> Vector:
        """Return the whole fare of rides that took so long."""
        timed = sum((rate.of(minutes) for rate in self.rates), np.zeros(len(minutes)))
        return np.clip(self.unlock + timed, 0, self.cap)

    def in_words(self, currency: str = "") -> str:
        """Return ``$1.00 to unlock, plus $0.20 a minute after 30 minutes``."""
        if not self.rates:
            return f"{money(self.unlock, currency)} a ride" if self.unlock else "nothing"
        parts = [f"{money(self.unlock, currency)} to unlock"] if self.unlock else []
        for rate in self.rates:
            each = {0.0: "", 1.0: " a minute"}.get(rate.block, f" for each {rate.block:g} minutes")
            parts.append(f"{money(rate.amount, currency)}{each}{rate.times(' minutes')}")
        most = f", up to {money(self.cap, currency)}" if self.cap < math.inf else ""
        return ", plus ".join(parts) + most

    def __str__(self) -> str:
        terms = [_exactly(self.unlock)] if self.unlock or not self.rates else []
        for rate in self.rates:
            block = "" if rate.block == 1 else _exactly(rate.block)
            terms.append(_exactly(rate.amount) + f"/{block}min" * bool(rate.block) + rate.times(""))
        return " + ".join(terms) + (f", max {_exactly(self.cap)}" if self.cap < math.inf else "")


def fares_in_words(by_label: Mapping[str, Fare], currency: str) -> str:
    """Return some fares, each with the type that it holds for. An empty label stands for all."""
    others = " for the rest" * (len(by_label) > 1)
    return "; ".join(
        fare.in_words(currency) + (f' for "{label}"' if label else others)
        for label, fare in sorted(by_label.items(), key=lambda item: not item[0])
    )


def _rate(term: re.Match[str]) -> Rate:
    is_timed = re.search("/|per", term[0]) is not None
    block = float(term["block"] or 1) * (60 if term["hours"] else 1) if is_timed else 0.0
    if is_timed and not block:
        block = -1.0  # "/0min" is no fare.
    start, end = float(term["start"] or 0), float(term["end"] or math.inf)
    return Rate(float(term["amount"]), block, start, end)


def _exactly(number: float) -> str:
    return np.format_float_positional(number, trim="-")
