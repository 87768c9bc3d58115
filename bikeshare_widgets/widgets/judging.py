"""The simulated verdict on a scene's prices, which two views ask for."""

from typing import TYPE_CHECKING

from ..base.progress import Monitor
from .scene import Scene

if TYPE_CHECKING:
    from ..advice.verdict import Verdict


def judge(scene: Scene, monitor: Monitor) -> "Verdict":
    """Simulate the prices against the base price, and back-test them if the trips are at hand."""
    from ..advice.backtest import rules_of
    from ..advice.verdict import verdict

    return verdict(
        scene.network,
        scene.prices,
        baseline=scene.base.network,
        calibration=scene.calibration,
        optimize_options=rules_of(scene.optimum) if scene.optimum else None,
        progress=monitor.progress,
        cancel=monitor.cancel,
    )
