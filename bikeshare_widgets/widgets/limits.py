"""What the optimiser must keep to, in whichever view it runs."""

from typing import Any

from ..pricing.problem import Problem, default_bounds
from .parts.forms import Field, percent, read, typed_number, whole
from .scene import Scene

_STEPS = [("Fine prices", 0), ("Steps of 0.10", 0.1), ("Steps of 0.50", 0.5), ("Whole prices", 1)]

STEP = {"step": Field("Price step of the optimiser", options=_STEPS)}
LIMITS = {
    "low": Field("Lowest price", "automatic", typed_number),
    "high": Field("Highest price", "automatic", typed_number),
    "tiers": Field("Price tiers", "any", whole),
    "min_availability": Field("Lowest availability, %", "none", percent),
    "ride_value": Field("Value of a ride", "0", typed_number),
    "moves": Field("Choose staff moves too", ticked=False),
    "shrink": Field("Go easy where trips are few", ticked=False),
}


def in_force(scene: Scene) -> dict[str, Any]:
    """Return the price step, and the limits."""
    return read(STEP | LIMITS, scene.limits)


def problem_of(scene: Scene, allocation: str) -> Problem:
    options = in_force(scene)
    if options.keys() & {"low", "high"}:
        low, high = default_bounds(scene.base.network)
        options["bounds"] = (options.pop("low", low), options.pop("high", high))
    return Problem(scene.base.network, allocation, **options)
