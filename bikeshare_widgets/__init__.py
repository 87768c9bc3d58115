"""Which prices make a docked bike-share system earn most, and where do the bikes then end up?

The names listed here are the public interface. Each loads on first use, so that the mathematics
never waits for a widget, table or compiler library.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .advice.advise import advise as advise
    from .advice.planning import plan_trial as plan_trial
    from .advice.replay import replay as replay
    from .base.errors import Cancelled as Cancelled
    from .base.errors import InputError as InputError
    from .calibration.calibrate import calibrate as calibrate
    from .calibration.examples import example as example
    from .core.network import Network as Network
    from .core.outcome import evaluate as evaluate
    from .core.prices import Prices as Prices
    from .files.price_table import load_prices as load_prices
    from .files.price_table import save_prices as save_prices
    from .files.saved import load as load
    from .files.saved import save as save
    from .history.reconstruct import reconstruct as reconstruct
    from .pricing.fleet import fleet_curve as fleet_curve
    from .pricing.frontier import frontier as frontier
    from .pricing.optimize import optimize as optimize
    from .simulation.backtest import backtest as backtest
    from .simulation.comparison import compare as compare
    from .simulation.simulate import simulate as simulate
    from .simulation.verdict import verdict as verdict
    from .tariffs.tariff import Tariff as Tariff
    from .town.town import CommuterTown as CommuterTown
    from .widgets.city.panels import CityStudio as CityStudio
    from .widgets.city.panels import HistoryPanel as HistoryPanel
    from .widgets.city.panels import TariffPanel as TariffPanel
    from .widgets.panels import DistributionPlot as DistributionPlot
    from .widgets.panels import NetworkEditor as NetworkEditor
    from .widgets.panels import PricePanel as PricePanel
    from .widgets.panels import RevenuePlot as RevenuePlot
    from .widgets.panels import Studio as Studio

_HOMES = {
    "InputError": "base.errors",
    "Cancelled": "base.errors",
    "Network": "core.network",
    "Prices": "core.prices",
    "evaluate": "core.outcome",
    "optimize": "pricing.optimize",
    "frontier": "pricing.frontier",
    "fleet_curve": "pricing.fleet",
    "example": "calibration.examples",
    "save": "files.saved",
    "load": "files.saved",
    "calibrate": "calibration.calibrate",
    "reconstruct": "history.reconstruct",
    "advise": "advice.advise",
    "replay": "advice.replay",
    "plan_trial": "advice.planning",
    "Tariff": "tariffs.tariff",
    "CommuterTown": "town.town",
    "save_prices": "files.price_table",
    "load_prices": "files.price_table",
    "simulate": "simulation.simulate",
    "compare": "simulation.comparison",
    "backtest": "simulation.backtest",
    "verdict": "simulation.verdict",
    "Studio": "widgets.panels",
    "NetworkEditor": "widgets.panels",
    "PricePanel": "widgets.panels",
    "RevenuePlot": "widgets.panels",
    "DistributionPlot": "widgets.panels",
    "CityStudio": "widgets.city.panels",
    "HistoryPanel": "widgets.city.panels",
    "TariffPanel": "widgets.city.panels",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
