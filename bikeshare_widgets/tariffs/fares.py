"""What a ride costs: an unlock fee, and rates for the blocks of minutes that it begins."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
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
_PER = rf"(?:\s*(?:/|per\b)\s*(?P<block>{_NUMBER})?\s*(?P<unit>days?|hours?|hrs?|h|{_MINUTES}))?"
_UNIT_MINUTES = {"m": 1, "h": 60, "d": 1440}
_TERM = re.compile(
    rf"""(?P<amount>-?(?:{_NUMBER})){_PER}
    (?:\s*after\s*(?P<start>{_NUMBER})\s*{_MINUTES}?)?
    (?:\s*until\s*(?P<end>{_NUMBER})\s*{_MINUTES}?)?""",
    re.VERBOSE,
)
_CAP = re.compile(rf"[,;]?\s*(?:max|cap|at most)\s*(?P<amount>{_NUMBER}){_PER}$")
_CENTS = re.compile(rf"({_NUMBER})\s*(?:¢|cents?|cts?|c|pence|p)(?![a-z])")
_MAYBE_THOUSANDS = re.compile(r"(?<![\d.,])([1-9]\d{0,2})[.,](\d{3})(?!\d)")


class Rate(NamedTuple):
    """An ``amount`` for each ``block`` of minutes begun between two times. A block of 0 is once.

    A ride that ends exactly as a block does has not begun the next.
    """

    amount: float
    block: float = 1.0
    start: float = 0.0
    end: float = math.inf

    def of(self, minutes: Vector) -> Vector:
        charged = np.maximum(np.minimum(minutes, self.end) - self.start, 0)
        blocks: Vector = np.ceil(charged / self.block - 1e-9) if self.block else np.sign(charged)
        return self.amount * blocks

    def times(self, unit: str) -> str:
        after = f" after {_exactly(self.start)}{unit}" if self.start or not self.block else ""
        return after + (f" until {_exactly(self.end)}{unit}" if self.end < math.inf else "")


@dataclass(frozen=True)
class Fare:
    """``str`` gives the text that `read` takes.

    No ride costs more than the ``cap``, which starts afresh after each ``period`` of minutes.
    """

    unlock: float = 0.0
    rates: tuple[Rate, ...] = ()
    cap: float = math.inf
    period: float = math.inf

    @classmethod
    def from_rates(cls, rates: Iterable[Rate], cap: float, period: float) -> "Fare":
        """Return a fare whose unlock fee is all that falls due once, at minute 0."""
        unlock, timed = 0.0, []
        for rate in rates:
            if rate.block == rate.start == 0 < rate.end:
                unlock = round(unlock + rate.amount, 12)
            elif rate.amount or rate.block < 0:
                timed.append(rate)
        return cls(unlock, tuple(timed), cap, period if cap < math.inf else math.inf)

    @classmethod
    def read(cls, text: str) -> "Fare":
        """Return the fare that a short text stands for, such as ``1 + 0.20/min after 30``."""
        check_not_thousands(text, "The fare")
        plain = _in_plain_figures(text)
        cap = _CAP.search(plain)
        plain = "0" if plain == "free" else plain[: cap.start()] if cap else plain
        terms = [_TERM.fullmatch(term.strip()) for term in plain.split("+")]
        fare = cls.from_rates(
            (_rate(term) for term in terms if term),
            float(cap["amount"]) if cap else math.inf,
            _block(cap) if cap and cap["unit"] else math.inf,
        )
        fees = [term for term in terms if term and term[0] == term["amount"]]
        if not all(terms) or len(fees) > 1 or not fare.is_sound:
            raise InputError(f'The fare "{text[:80]}" cannot be read. Write it as {EXAMPLES}.')
        return fare

    @property
    def is_sound(self) -> bool:
        """A rate may be negative, which is how GBFS lowers an earlier one."""
        is_capped_soundly = self.unlock <= self.cap and self.period >= 1
        return (
            is_capped_soundly
            and 0 <= self.unlock <= _LARGEST
            and all(
                abs(rate.amount) <= _LARGEST and rate.block >= 0 and 0 <= rate.start < rate.end
                for rate in self.rates
            )
        )

    def of(self, minutes: Vector) -> Vector:
        """Return the whole fare of rides that took so long."""
        whole = np.clip(self._uncapped(np.minimum(minutes, self.period)), 0, self.cap)
        begun, still_out = self.period, np.flatnonzero(minutes > self.period)
        while len(still_out):
            until = np.minimum(minutes[still_out], begun + self.period)
            due = self._uncapped(until) - self._uncapped(np.array([begun]))
            whole[still_out] += np.clip(due, 0, self.cap)
            begun += self.period
            still_out = still_out[minutes[still_out] > begun]
        return whole

    def below_cap(self, minutes: Vector) -> Vector:
        """Return how far the unlock fee can rise before rides meet the cap: below 0 if past it."""
        return self.cap - self._uncapped(np.minimum(minutes, self.period))

    def _uncapped(self, minutes: Vector) -> Vector:
        return sum((rate.of(minutes) for rate in self.rates), np.full(len(minutes), self.unlock))

    def in_words(self, currency: str = "") -> str:
        """Return ``$1.00 to unlock, plus $0.20 a minute after 30 minutes``."""
        if not self.rates:
            return f"{money(self.unlock, currency)} a ride" if self.unlock else "nothing"
        parts = [f"{money(self.unlock, currency)} to unlock"] if self.unlock else []
        for rate in self.rates:
            each = {0.0: "", 1.0: " a minute"}.get(rate.block, f" for each {rate.block:g} minutes")
            parts.append(f"{money(rate.amount, currency)}{each}{rate.times(' minutes')}")
        most = f", up to {money(self.cap, currency)}" if self.cap < math.inf else ""
        if self.period < math.inf:
            most += f" for each {self.period:g} minutes"
        return ", plus ".join(parts) + most

    def __str__(self) -> str:
        terms = [_exactly(self.unlock)] if self.unlock or not self.rates else []
        for rate in self.rates:
            terms.append(_exactly(rate.amount) + _per(rate.block) + rate.times(""))
        cap = f", max {_exactly(self.cap)}{_per(self.period)}" if self.cap < math.inf else ""
        return " + ".join(terms) + cap


def fares_in_words(by_label: Mapping[str, Fare], currency: str) -> str:
    """Return some fares, each with the type that it holds for. An empty label stands for all."""
    others = " for the rest" if len(by_label) > 1 else ""
    return "; ".join(
        fare.in_words(currency) + (f' for "{label}"' if label else others)
        for label, fare in sorted(by_label.items(), key=lambda item: not item[0])
    )


def check_not_thousands(text: str, what: str) -> None:
    """Refuse a sum such as ``1.200``, which is over a thousand in Chile and under two in Kuwait."""
    if figure := _MAYBE_THOUSANDS.search(text):
        whole, rest = figure.groups()
        raise InputError(
            f'{what} "{text[:80]}" is unclear: {figure[0]} can be read in two ways.',
            f"Write {whole}{rest} or {_exactly(float(f'{whole}.{rest}'))}.",
        )


def as_decimals(text: str) -> str:
    """Settle a text of our own making, in which a point is always a decimal one."""
    return _MAYBE_THOUSANDS.sub(lambda sum_: f"{sum_[0]}0" if "." in sum_[0] else sum_[0], text)


def _in_plain_figures(text: str) -> str:
    """Return a fare in lower case, with decimal points, and without currency signs or cents."""
    plain = unicodedata.normalize("NFKC", text).strip().lower()
    plain = "".join("$" if unicodedata.category(c) == "Sc" and c != "¢" else c for c in plain)
    plain = re.sub(r"(?<=\d)[,$](?=\d\d?(?!\d))", ".", plain)  # 1,50 and 1€50
    # "0.15¢" is as often meant for 15 cents, so only whole ones and more are read.
    plain = _CENTS.sub(lambda m: f"{float(m[1]) / 100:.10f}" if float(m[1]) >= 1 else m[0], plain)
    return re.sub(r"(?<!\d)\$|\$(?!\d)", "", plain).strip()


def _rate(term: re.Match[str]) -> Rate:
    block = (_block(term) or -1.0) if term["unit"] else 0.0  # "/0min" is no fare.
    start, end = float(term["start"] or 0), float(term["end"] or math.inf)
    return Rate(float(term["amount"]), block, start, end)


def _block(term: re.Match[str]) -> float:
    return float(term["block"] or 1) * _UNIT_MINUTES[term["unit"][0]]


def _per(minutes: float) -> str:
    if minutes in (0, math.inf):
        return ""
    return "/min" if minutes == 1 else f"/{_exactly(minutes)}min"


def _exactly(number: float) -> str:
    """Write a number so that it is read back: a fourth decimal shows that 1.1250 is no 1125."""
    return as_decimals(np.format_float_positional(number, trim="-"))
