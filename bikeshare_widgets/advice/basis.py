"""What a figure rests on, in words: who pays what, what was measured, and what was assumed."""

from ..base.errors import for_board
from ..base.report import listed, money
from ..core.prices import Prices
from ..history.result import History
from ..tariffs.fares import fares_in_words
from ..tariffs.tariff import Terms
from .judging import Setting

_ELASTICITY = "The elasticity, the % of riders lost for each 1% dearer,"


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


def measured(setting: Setting) -> list[str]:
    history = setting.history
    sentences = [history.summary, history.evidence]
    if history.walkers.is_measured:
        sentences.append(history.walkers_in_words())
    return [*sentences, *filter(None, [history.measurement.sentence])]


def assumed(setting: Setting, *, spanning: bool) -> list[str]:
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
    shopping = "Those who walk also walk to a cheaper station, and nobody" * bool(
        history.walking.mean
    )
    sentences.append(f"{shopping or 'Nobody'} waits for a cheaper hour.")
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
