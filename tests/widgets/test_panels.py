"""The public widgets, their traits and their shared state."""

import ipywidgets
import numpy as np
import pytest
import traitlets

import bikeshare_widgets as bw
from benchmarks.cities import gravity_city
from bikeshare_widgets.widgets.state import State
from bikeshare_widgets.widgets.views.revenue import RevenueView
from bikeshare_widgets.widgets.views.spread import SpreadView
from tests.networks import ALLOCATIONS, random_prices
from tests.widgets.using import control, everything, find, open_tab, press, settle, text

PANELS = [bw.Studio, bw.NetworkEditor, bw.PricePanel, bw.RevenuePlot, bw.DistributionPlot]
TOWN = bw.example("busy-station")
TABS = ["Allocations", "Rides", "Fleet", "Elasticity", "Verdict", "Routes", "Fleet and demand"]


@pytest.mark.parametrize("panel", PANELS)
def test_each_widget_stands_alone_on_a_network_a_name_or_a_path(panel, tmp_path):
    bw.save(TOWN, tmp_path / "town.json")
    for source in (TOWN, "busy-station", tmp_path / "town.json"):
        assert panel(source).outcome.revenue == pytest.approx(368.02, abs=0.005)


def test_widgets_made_from_one_another_follow_each_other_and_no_others():
    panel, stranger = bw.PricePanel(TOWN), bw.RevenuePlot(TOWN)
    plot = bw.RevenuePlot(panel)
    control(panel, "Price from East").value = 7
    assert plot.prices == bw.Prices.by_origin([5, 7, 5, 5])
    assert stranger.prices == bw.Prices.by_origin([5, 5, 5, 5])
    point = find(plot, RevenueView).point
    assert (point.x[0], point.y[0]) == (7, bw.evaluate(TOWN, plot.prices).revenue)


def test_an_observer_sees_a_consistent_state():
    studio, seen = bw.Studio(TOWN), []
    studio.observe(lambda c: seen.append((c.name, studio.outcome.network is studio.network)))
    studio.prices = 6
    studio.network = TOWN.replace(bikes=50)
    assert seen == [(name, True) for name in ("prices", "outcome", "network", "prices", "outcome")]
    assert studio.outcome.revenue == bw.evaluate(TOWN.replace(bikes=50), 6).revenue


def test_a_bad_value_for_a_trait_raises_and_changes_nothing():
    studio = bw.Studio(TOWN, prices=6)
    for name, value in [("prices", 10), ("prices", bw.Prices.by_origin([5])), ("network", 3)]:
        with pytest.raises(bw.InputError):
            setattr(studio, name, value)
    with pytest.raises(traitlets.TraitError, match="read-only"):
        studio.outcome = None
    assert (studio.network, studio.prices) == (TOWN, bw.Prices.uniform(6))


def test_another_city_starts_at_its_base_price():
    studio = bw.Studio(TOWN, prices=7)
    studio.network = bw.example("edinburgh")
    assert studio.outcome.revenue == pytest.approx(58.807, abs=0.001)


def test_a_drag_moves_the_marks_in_place():
    studio = bw.Studio(TOWN)
    before = list(everything(studio)), len(ipywidgets.widget._instances)
    curve = find(studio, RevenueView).curve.y
    for price in (5.5, 6, 7):
        control(studio, "Price from North").value = price
    assert (list(everything(studio)), len(ipywidgets.widget._instances)) == before
    assert find(studio, RevenueView).curve.y is curve
    spread = find(studio, SpreadView)
    assert spread.parked.y[1::4] == pytest.approx(studio.outcome.parked)
    assert spread.riding.y.max() == pytest.approx(studio.outcome.riding.sum())
    assert spread.availability.y[1::4] == pytest.approx(studio.outcome.availability)


def test_the_number_of_widgets_does_not_grow_with_the_city():
    counts = []
    for stations in (20, 600):
        before = len(ipywidgets.widget._instances)
        studio = settle(bw.Studio(gravity_city(stations)))
        control(studio, "Price allocation").value = "route"
        open_tab(studio, "Routes")
        counts.append(len(ipywidgets.widget._instances) - before)
    assert counts[0] == counts[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    "network",
    [
        bw.Network([3], [[1]], 1, 1),
        bw.Network([1, 1, 1], [[0, 1, 0], [0, 0, 1], [0, 1, 0]], 0, 4, coordinates=[(1, 1)] * 3),
        TOWN.replace(base_price=bw.Prices.by_destination([4, 5, 6, 7])),
        TOWN.replace(base_price=0, limit_price=0.03),
        TOWN.replace(base_price=-2000, limit_price=-1),
        gravity_city(14).replace(coordinates=None, move_cost=2),
    ],
    ids=["one station", "bikes only leave", "uneven base", "free", "rewards", "no coordinates"],
)
def test_every_view_copes_with_an_odd_network(network):
    studio = bw.Studio(network)
    for allocation in ALLOCATIONS:
        control(studio, "Price allocation").value = allocation
        assert studio.prices.allocation == allocation
        for title in TABS if allocation == "origin" else ["Live"]:
            open_tab(studio, title)
            assert "bw-refusal" not in str([getattr(w, "value", "") for w in everything(studio)])
    press(studio, "Back to base price")
    assert studio.outcome.revenue == pytest.approx(bw.evaluate(network).revenue)


@pytest.mark.parametrize("allocation", ALLOCATIONS)
def test_fine_prices_survive_being_shown_on_sliders(allocation):
    prices = random_prices(np.random.default_rng(0), allocation, 4, -3, 9.99)
    assert bw.Studio(TOWN, prices).prices == prices


def test_an_unexpected_error_shows_on_the_page_and_is_raised(monkeypatch):
    panel = bw.PricePanel(TOWN)
    monkeypatch.setattr(State, "set_price", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        control(panel, "Price from East").value = 7
    assert "ZeroDivisionError" in text(panel)
