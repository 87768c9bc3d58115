"""A fare from a GBFS ``system_pricing_plans`` file, of version 1.x to 3.x."""

import math
import re
import unicodedata
from typing import NamedTuple

from ..base.errors import InputError, Message
from ..base.report import listed
from ..tariffs.fares import EXAMPLES, Fare, Rate, check_not_thousands
from .disk import PathLike
from .feeds import Record, flag, listed_under, parse_feed, text_of
from .tables.cells import number
from .tables.decoding import encoding_of, open_text
from .tables.sheets import small_file

_LONGEST_PROSE = 200


class PricingPlan(NamedTuple):
    fare: Fare
    currency: str
    remarks: list[str]


def read_plan(path: PathLike, plan_id: str) -> PricingPlan:
    """Return the plan with this id or name. A file with just one needs neither."""
    file = small_file(path)
    with open_text(file, encoding_of(file)) as text:
        feed = parse_feed(text.read(), file.name)
    plans = [plan for plan in listed_under(feed, "plans") if "price" in plan]
    if not plans:
        raise InputError(
            f'"{file.name}" has no plan with a price. Give the GBFS file system_pricing_plans, or '
            f"write the fare as {EXAMPLES}."
        )
    plan = _chosen(plans, plan_id, file.name)
    label = f'The plan "{text_of(plan.get("plan_id"))}" in "{file.name}"'
    if any(_figure(rate, "rate", label) for rate in listed_under(plan, "per_km_pricing")):
        raise InputError(
            f"{label} charges by the kilometre, and trips do not show distances. Write a fare by "
            f"the minute that comes near it, as {EXAMPLES}."
        )
    rates = [
        Rate(
            _figure(rate, "rate", label),
            _figure(rate, "interval", label),
            _figure(rate, "start", label, 0.0),
            _figure(rate, "end", label, math.inf) or math.inf,
        )
        for rate in listed_under(plan, "per_min_pricing")
    ]
    capping = plan.get("fare_capping")
    capping = capping if isinstance(capping, dict) else {}
    fare = Fare.from_rates(
        [Rate(_figure(plan, "price", label), 0), *rates],
        _figure(capping, "price", label, math.inf),
        _figure(capping, "duration", label, math.inf) or math.inf,
    )
    if not fare.is_sound:
        raise InputError(
            f'{label} gives the fare "{fare}", which cannot be. Write it as {EXAMPLES}.'
        )
    remarks: list[str] = []
    if flag(plan.get("surge_pricing")):
        remarks.append(
            Message(
                f"{label} has surge pricing: its price was raised when the file was saved, and is "
                "taken for the usual one.",
                "Use a file from another time, or write the usual fare out.",
            )
        )
    if not rates:
        prose = text_of(plan.get("description")).strip()[:_LONGEST_PROSE]
        remarks.append(
            f"{label} has no rates, so each ride is taken to cost {fare.unlock:g}. "
            + (f'Its description says "{prose}". ' if prose else "")
            + 'If it is a pass, or has fees by the minute, write the fare out, as "1 + 0.20/min".'
        )
    return PricingPlan(fare, text_of(plan.get("currency")).strip()[:8], remarks)


def _chosen(plans: list[Record], wanted: str, name: str) -> Record:
    for key in ("plan_id", "name"):
        found = [p for p in plans if _folded(wanted) in _spellings(p, key)]
        if wanted and len(found) == 1:
            return found[0]
    if not wanted and len(plans) == 1:
        return plans[0]
    ids = [text_of(plan.get("plan_id")) for plan in plans]
    fault = f'has no single plan "{wanted}"' if wanted else "has several plans"
    raise InputError(f'"{name}" {fault}. Choose from {listed(ids, 20)}, as in "{name}#{ids[0]}".')


def _spellings(plan: Record, key: str) -> set[str]:
    """Return a plan's id, or its name in every language."""
    texts = [plan.get(key), *(translation.get("text") for translation in listed_under(plan, key))]
    return {_folded(text_of(text)) for text in texts}


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip().casefold()


def _figure(record: Record, key: str, label: str, default: float | None = None) -> float:
    """Return a number, which real feeds also write as a string, with a currency or a comma."""
    text = text_of(record.get(key)).strip()
    if not re.fullmatch(r"[\d.]*", text):  # A bare number has the decimal point of JSON.
        check_not_thousands(text, f"{label}: its {key}")
    figure = number(text, ".") if text else default
    if figure is None:
        raise InputError(
            f'{label} has "{text[:40]}" as its {key}, which is no number. Mend it, or write the '
            f"fare as {EXAMPLES}."
        )
    return figure
