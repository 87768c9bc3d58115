"""How sensitive customers are at the mean base price, and how else they might be."""

from ..core.network import Network
from ..core.prices import as_prices

ELASTICITY_FACTORS = (0.5, 0.75, 1.0, 1.5, 2.0)


def elasticity_of(network: Network) -> float:
    """Return the share of demand that a rise loses, over the rise as a share of the price."""
    typical = _typical_price(network)
    return typical / (network.limit_price - typical)


def limits_by_elasticity(network: Network) -> dict[float, float]:
    """Return the limit price for each multiple of the elasticity, and none where rides are free."""
    typical, assumed = _typical_price(network), elasticity_of(network)
    if typical <= 0:
        return {}
    margin = network.limit_price - typical
    return {factor * assumed: typical + margin / factor for factor in ELASTICITY_FACTORS}


def _typical_price(network: Network) -> float:
    return float(as_prices(network.base_price).values.mean())
