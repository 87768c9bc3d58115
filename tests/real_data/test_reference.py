"""The examples and the real cities' optima, against reference.json."""

import numpy as np
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.calibration.examples import EXAMPLES
from bikeshare_widgets.core.solver import solve
from tests.networks import ALLOCATIONS, RULES

TOWNS = [name for name in EXAMPLES if name not in ("edinburgh", "commuter-town")]


@pytest.mark.parametrize("name", TOWNS)
def test_each_town_has_the_reference_outcome(reference, name):
    outcome = bw.evaluate(bw.example(name))
    for figure, expected in reference["examples"][name]["at_base_price"].items():
        assert getattr(outcome, figure) == pytest.approx(expected, abs=1e-9), figure


@pytest.mark.filterwarnings("ignore:Part of this gain")
@pytest.mark.parametrize("allocation", ALLOCATIONS)
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("name", TOWNS)
def test_each_town_has_the_reference_optima(reference, name, rule, allocation):
    expected = reference["examples"][name][f"best_under_{rule}_rule"][allocation]
    network = bw.example(name).replace(demand_rule=rule)
    fine = bw.optimize(network, allocation)
    assert fine.outcome.revenue == pytest.approx(expected["fine_revenue"], abs=1e-5)
    if "whole_revenue" in expected:
        whole = bw.optimize(network, allocation, step=1)
        assert whole.outcome.revenue == pytest.approx(expected["whole_revenue"], abs=1e-9)


def test_mva_gives_the_published_figures(reference):
    for case in reference["published_mva"]:
        solution = solve(np.array(case["loads"]), case["delay"], case["jobs"])
        assert solution.parked == pytest.approx(case["queue_lengths"], abs=6e-4)


def test_each_city_has_the_reference_gain_and_a_bound_within_one_percent(shared, reference):
    for name, expected in reference["trip_files"].items():
        network = bw.calibrate(shared / "data" / name, bikes=expected["bikes"]).network
        best = bw.optimize(network, "origin")
        assert best.gain == pytest.approx(expected["origin_gain"], abs=1e-5), name
        assert best.objective < best.upper_bound < 1.01 * best.objective, name


@pytest.mark.parametrize("allocation", ["origin", "destination"])
@pytest.mark.parametrize(
    "name", ["edinburgh-2019-03.csv", "edinburgh-2019-04.csv", "bergen-2024-12.csv"]
)
def test_shrunk_prices_win_on_later_trips(shared, reference, name, allocation):
    city = bw.calibrate(shared / "data" / name, bikes=reference["trip_files"][name]["bikes"])
    plain, shrunk = (bw.backtest(city, allocation, replications=2, shrink=s) for s in (False, True))
    assert shrunk.by_formula > plain.by_formula
