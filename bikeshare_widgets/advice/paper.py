"""A result in words, assembled once. The terminal, the app, the page and the workbook all show it.

Here too are the sections that every result ends on: what was measured, and what was assumed.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from ..base.errors import Note, for_board, joined
from ..base.report import Caution, Folded, Report, Table, listed, money
from ..core.prices import Prices
from ..history.result import History
from ..playback.comparison import Setting
from ..tariffs.fares import fares_in_words
from ..tariffs.tariff import Terms

Parts: TypeAlias = Sequence[str | Table | Caution]

PRICES, LOSSES = "The prices", "Where rides are lost today"
MEASURED, ASSUMED, DOUBTS = "What was measured", "What was assumed", "Reasons for doubt"

_ELASTICITY = "The elasticity, the % of riders lost for each 1% dearer,"


@dataclass(frozen=True)
class Paper:
    """The answer as a ``title``, a few sentences that ``lead`` on from it, and ``sections``."""

    title: str
    lead: Parts
    sections: Mapping[str, Parts]

    def report(self) -> Report:
        parts = [part for section in self.sections.values() for part in section]
        return Report(self.title, [*self.lead, *parts])

    def facts(self) -> list[tuple[str, str]]:
        """Return the labelled sentences that open a workbook."""
        labelled = {"In short": self.lead}
        labelled |= {"Measured": self.sections[MEASURED], "Assumed": self.sections[ASSUMED]}
        facts = [("Decision", self.title)]
        for label, parts in labelled.items():
            texts = [
                p.sentence if isinstance(p, Caution) else p
                for p in parts
                if not isinstance(p, Table)
            ]
            facts += [(label, joined(*texts))] if texts else []
        return facts


def basis(setting: Setting, *, spanning: bool) -> dict[str, Parts]:
    """Return the sections on what the figures rest on."""
    history = setting.history
    notes = [doubt for doubt in history.doubts if isinstance(doubt, Note)]
    measured = [f"There are {history.scope()}.", history.summary, history.evidence]
    if history.walkers.is_measured:
        measured.append(history.walkers_in_words())
    assumed, rebuilt = _assumed(setting, spanning=spanning), history.rebuilt
    is_plain = rebuilt.bills.pays.all() and rebuilt.charges.before is None
    if history.calibration.pricing.fares or not is_plain:  # Or the typical ride has said it all.
        assumed.insert(0, fare_in_words(history))
    return {
        MEASURED: [joined(*measured, history.measurement.sentence)],
        ASSUMED: [joined(*assumed)],
        "Notes": [Folded(joined(*notes), len(notes))] if notes else [],
    }


def doubts_about(history: History) -> dict[str, Parts]:
    """Return the section of warnings that could change the decision, which comes early."""
    return {DOUBTS: [Caution(doubt) for doubt in history.doubts if not isinstance(doubt, Note)]}


def payers(history: History) -> str:
    """Return ``"casual" riders``, or ``all riders``."""
    return f"{listed(history.paying, 6)} riders" if history.paying else "all riders"


def fare_in_words(history: History) -> str:
    pricing, bills, currency = history.calibration.pricing, history.rebuilt.bills, history.currency
    if pricing.fares:
        sentence = (
            f"The fare is {fares_in_words(pricing.fares.by_label, currency)}. The prices here are "
            f"the unlock fee of {payers(history)}"
        )
        sentence += ", and any other such fee moves with it." if bills.lowest else "."
    else:
        verb = "costs" if pricing.is_given else "is taken to cost"
        sentence = f"A ride {verb} {money(bills.base, currency)} for {payers(history)}"
        sentence += "." if bills.pays.all() else ", and the others pay nothing for theirs."
    if not bills.pays.all():
        sentence += f" Those who pay the price make {bills.pays.mean():.0%} of the rides."
    charges = history.rebuilt.charges
    if charges.before is not None:
        usual = charges.in_force
        is_one = isinstance(usual, Prices) or usual.values.min() == usual.values.max()
        mean = money(history.rebuilt.price_in_force(), currency)
        sentence += (
            f" Today's prices are those last in force, {'' if is_one else 'averaging '}{mean}."
        )
    return sentence


def _assumed(setting: Setting, *, spanning: bool) -> list[str]:
    history, belief, (member, ride) = setting.history, setting.belief, setting.values
    sentences = []
    if belief.basis == "unknown":
        allowed = f"The interval allows for {belief}" if spanning else "These figures take 1"
        sentences.append(f"{_ELASTICITY} is not known. {allowed}.")
    elif belief.basis == "stated":
        sentences.append(f"{_ELASTICITY} is assumed to be {belief}, as given.")
    else:
        sentences.append(f"{_ELASTICITY} is taken to stay as the trial measured it.")
    if not history.walkers.is_measured:
        sentences.append(history.walkers.sentence)
    if history.walking.mean:
        sentences.append("Those who walk also walk to a cheaper station.")
    sentences.append("Nobody waits for a cheaper hour.")
    for value, whose in ((ride, "every ride"), (member, "each ride of those who do not pay")):
        if value:
            sentences.append(f"A value of {money(value, history.currency)} is put on {whose}.")
    return sentences


def terms_of(setting: Setting, summary: list[tuple[str, str]]) -> Terms:
    """Return what a file must carry, so that its prices are later read for the same fare."""
    history, belief = setting.history, setting.belief
    fares = history.calibration.pricing.fares
    is_one = not fares and not isinstance(history.network.base_price, Prices)
    is_at_base = (
        belief.basis != "unknown" and abs(belief.anchor) < 0.1 * history.rebuilt.bills.felt_fare
    )
    return Terms(
        history.rebuilt.bills.base if is_one else None,
        tuple((label, str(fare)) for label, fare in fares.by_label.items()) if fares else (),
        history.paying,
        (round(belief.low, 4), round(belief.high, 4)) if is_at_base else None,
        history.currency,
        tuple((label, for_board(sentence)) for label, sentence in summary),
    )
