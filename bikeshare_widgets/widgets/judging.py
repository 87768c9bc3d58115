"""The simulated verdict on a scene's prices, and what it is a verdict on."""

from typing import TYPE_CHECKING

from ..base.progress import Monitor
from ..core.network import is_calibrated
from .scene import Scene

if TYPE_CHECKING:
    from ..simulation.verdict import Verdict


_OF_THE_MODEL = "This judges the model, not the city. For prices to charge, use Your own city."
"""The reports' warning, cut to fit beneath a headline."""


def caveats(scene: Scene) -> list[str]:
    """Return what every gain of a calibrated network must be read with."""
    return [_OF_THE_MODEL] if is_calibrated(scene.network) else []


def judge(scene: Scene, monitor: Monitor) -> "Verdict":
    """Simulate the prices against the base price, and back-test them if the trips are at hand."""
    from ..simulation.backtest import rules_of
    from ..simulation.verdict import verdict

    return verdict(
        scene.network,
        scene.prices,
        baseline=scene.base.network,
        calibration=scene.calibration,
        optimize_options=rules_of(scene.optimum) if scene.optimum else None,
        progress=monitor.progress,
        cancel=monitor.cancel,
    )
