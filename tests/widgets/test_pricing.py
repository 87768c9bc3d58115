"""The price panel, the further views, and work in the background."""

import threading

import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.widgets.parts.curve import Curve
from bikeshare_widgets.widgets.parts.heat_map import HeatMap
from bikeshare_widgets.widgets.views import fleet, optimiser
from bikeshare_widgets.widgets.views.stations import StationsView
from tests.trip_files import lyft_trips
from tests.widgets.using import control, find, open_tab, press, settle, text

TOWN = bw.example("busy-station")


@pytest.fixture
def unjudged(monkeypatch):
    """Leave out the simulation that follows each optimisation."""
    monkeypatch.setattr(optimiser, "judge", lambda *_: None)


def hold_back(monkeypatch, module, name):
    """Make a function wait until the second event is set. The first says that it is waiting."""
    waiting, go, function = threading.Event(), threading.Event(), getattr(module, name)

    def held(*arguments, **options):
        waiting.set()
        go.wait(60)
        return function(*arguments, **options)

    monkeypatch.setattr(module, name, held)
    return waiting, go


@pytest.mark.parametrize(("step", "revenue"), [(0, "404.65"), (1, "401.77")])
def test_optimise_reaches_the_reference_revenue(unjudged, step, revenue):
    panel = bw.PricePanel(TOWN)
    control(panel, "Price step of the optimiser").value = step
    press(panel, "Optimise")
    assert f"Revenue per hour {revenue}" in text(settle(panel))
    assert "no allowed origin prices earn more than" in text(panel)
    press(panel, "Back to base price")
    assert "Revenue per hour 368.02 +0.00% vs base" in text(panel)
    assert "no allowed" not in text(panel)


@pytest.mark.slow
def test_the_verdict_and_its_back_test_follow_an_optimisation():
    studio = bw.Studio(bw.calibrate(lyft_trips(), bikes=30))
    press(studio, "Optimise")
    assert "on later trips" in text(settle(studio).children[1].children[0])
    page = open_tab(studio, "Verdict")
    assert "the later trips, replayed" in text(page)
    assert len(page.stock.y) > 100
    studio.prices = 6
    assert "later trips" not in text(studio)


def test_new_staff_moves_are_compared_with_todays_and_go_with_the_base_price(unjudged):
    today = bw.example("opposed-flows").replace(move_cost=1)
    panel = bw.PricePanel(today)
    control(panel, "Limits").value = True
    control(panel, "Choose staff moves too").value = True
    press(panel, "Optimise")
    assert f"{bw.optimize(today, moves=True).gain:+.2%} vs base" in text(settle(panel))
    assert panel.network.removals.any()
    press(panel, "Back to base price")
    assert panel.network is today


def test_an_unreachable_floor_is_explained_beside_the_button():
    panel = bw.PricePanel(TOWN)
    control(panel, "Limits").value = True
    control(panel, "Lowest availability, %").value = "99"
    press(panel, "Optimise")
    assert '"North" stands in the way' in text(settle(panel))


def test_a_search_outlives_a_new_name_and_reports_under_it(monkeypatch, unjudged):
    waiting, go = hold_back(monkeypatch, optimiser, "find_optimum")
    panel = bw.PricePanel(TOWN)
    press(panel, "Optimise")
    assert waiting.wait(60)
    panel.network = TOWN.replace(names=["Harbour", "B", "C", "D"])
    go.set()
    assert "Revenue per hour 404.65" in text(settle(panel))
    assert "Worst served: Harbour" in text(panel)


def test_an_optimum_comes_back_with_its_allocation(unjudged):
    panel = bw.PricePanel(TOWN)
    press(panel, "Optimise")
    best = settle(panel).prices
    for allocation in ("uniform", "route"):
        control(panel, "Price allocation").value = allocation
    assert (panel.prices.values == best.matrix(4)).all()
    control(panel, "Price allocation").value = "origin"
    assert "These prices gain +9.95%" in text(panel)


def test_an_allocation_that_cannot_keep_to_the_limits_leaves_the_others_on_offer():
    studio = bw.Studio(TOWN)
    control(studio, "Limits").value = True
    control(studio, "Lowest availability, %").value = "80"
    page = open_tab(studio, "Allocations")
    assert "Gain by formula – +9.95%" in text(page)
    assert [control(page, f"Use {a}").disabled for a in ("uniform", "origin")] == [True, False]


def test_a_result_for_a_network_that_has_changed_is_never_shown(monkeypatch):
    waiting, go = hold_back(monkeypatch, optimiser, "find_optimum")
    panel = bw.PricePanel(TOWN)
    press(panel, "Optimise")
    assert waiting.wait(60)
    panel.network = TOWN.replace(bikes=50)
    go.set()
    find(panel, optimiser.OptimiserView).worker._thread.shutdown()
    assert panel.network.bikes == 50
    assert panel.prices == bw.Prices.by_origin([5] * 4)


def test_cancel_keeps_the_best_prices_so_far(monkeypatch):
    _, go = hold_back(monkeypatch, optimiser, "find_optimum")
    panel = bw.PricePanel(TOWN)
    press(panel, "Optimise")
    press(panel, "Cancel")
    go.set()
    assert "Stopped early" in text(settle(panel))
    assert panel.outcome.revenue >= bw.evaluate(TOWN).revenue


def test_a_view_hides_its_figures_until_those_of_the_new_network_are_ready(monkeypatch):
    studio = bw.Studio(TOWN)
    page = open_tab(studio, "Fleet")
    assert "One more bike" in text(page)
    _, go = hold_back(monkeypatch, fleet, "fleet_curve")
    studio.network = TOWN.replace(bikes=10)
    assert "One more bike" not in text(page)
    go.set()
    assert f"earn {studio.outcome.extra_bike:.2f}" in text(settle(page))


def test_route_prices_are_edited_by_cell_row_or_column():
    panel = bw.PricePanel(TOWN)
    control(panel, "Price allocation").value = "route"
    find(panel, HeatMap).select(1, 2)
    for scope, label, price in [
        ("row", "Price from East", 6),
        ("column", "Price to South", 7),
        ("cell", "Price from East to South", 8),
    ]:
        control(panel, "Which route prices the slider sets").value = scope
        control(panel, label).value = price
    assert panel.prices.values.tolist() == [[5, 5, 7, 5], [6, 6, 8, 6], [5, 5, 7, 5], [5, 5, 7, 5]]


def test_a_point_of_the_curve_moves_at_every_station_or_at_one():
    panel = bw.PricePanel(TOWN.replace(bikes=8), bw.Prices.by_stock([[5]] * 4))
    find(panel, Curve).move(5, 8)
    control(panel, "Whose curve moves").value = False
    find(panel, Curve).move(1, None)
    control(panel, "Price from North with 1 bike, typed").value = "9"
    rest = [5, 5, 6.5, 8, 7, 6, 5]
    assert panel.prices.values.tolist() == [[9, *rest], *[[5, *rest]] * 3]


@pytest.mark.slow
def test_prices_by_stock_work_in_every_view_and_outlast_edits():
    studio = bw.Studio(TOWN, bw.Prices.by_stock([[8, 6, 4]] * 4))
    for title, words in [("Rides", "421.17"), ("Elasticity", "assumed"), ("Fleet", "one fleet")]:
        assert words in text(open_tab(studio, title))
    for title in ("Routes", "Stations"):
        assert "Mean fare" in str(open_tab(studio, title).grid.columns)
    press(open_tab(studio, "Verdict"), "Simulate these prices")
    verdict = settle(studio).state.scene.verdict
    assert verdict.simulated.mean == pytest.approx(verdict.by_formula, abs=0.005)
    press(studio, "Add station")
    assert studio.prices == bw.Prices.by_stock([*[[8, 6, 4]] * 4, [5, 5, 5]])
    control(studio, "Price allocation").value = "origin"
    assert studio.prices == bw.Prices.by_origin([4, 4, 4, 4, 5])


def test_a_network_with_staff_moves_says_why_it_has_no_prices_by_stock():
    panel = bw.PricePanel("edinburgh")
    control(panel, "Price allocation").value = "stock"
    assert control(panel, "Price allocation").value == panel.prices.allocation == "origin"
    assert "breaks product form" in text(panel)


@pytest.mark.parametrize("way_back", ["Undo", "Reset", "Back to base price"])
def test_going_back_stops_a_search(monkeypatch, way_back):
    waiting, go = hold_back(monkeypatch, optimiser, "find_optimum")
    studio = bw.Studio(TOWN)
    studio.prices = bw.Prices.by_origin([6] * 4)
    press(studio, "Optimise")
    assert waiting.wait(60)
    press(studio, way_back)
    go.set()
    find(studio, optimiser.OptimiserView).worker._thread.shutdown()
    assert studio.prices == bw.Prices.by_origin([5] * 4)


def test_a_pinned_list_is_compared_with_others():
    panel = bw.PricePanel(bw.Network([10], [[1]], 0.01, 100), prices=4)  # Revenue is 2p(10 − p).
    press(panel, "Pin these prices")
    panel.prices = 8
    assert "32.00 -36.00% vs base -33.33% vs pinned" in text(panel)


def test_selecting_a_station_anywhere_selects_it_everywhere():
    studio = settle(bw.Studio("edinburgh"))
    grid, name = find(studio, StationsView).grid, studio.network.names[7]
    control(studio, "From").index = 7
    assert grid.selected == 7
    assert f"Bikes at {name}" in text(studio)
    grid.select(30)
    control(studio, f"Price from {studio.network.names[30]}").value = 6
    assert studio.prices.values.argmax() == 30


@pytest.mark.slow
def test_the_further_views_show_the_reference_figures():
    studio = bw.Studio(TOWN)
    assert "371.17 404.65 399.29 415.78 421.17" in text(open_tab(studio, "Allocations"))
    press(studio, "Use origin")
    assert "0.00 404.65" in text(open_tab(studio, "Rides"))
    assert "1 (assumed) +9.95%" in text(open_tab(studio, "Elasticity"))
    page = open_tab(studio, "Fleet")
    control(page, "Availability wanted everywhere, %").value = "99"
    assert '"North" stays below' in text(page)


@pytest.mark.parametrize(("name", "calibrated"), [("edinburgh", True), ("busy-station", False)])
def test_a_calibrated_network_is_not_passed_off_as_the_city(unjudged, name, calibrated):
    studio = bw.Studio(name)
    press(studio, "Optimise")
    for part in (find(settle(studio), optimiser.OptimiserView), open_tab(studio, "Verdict")):
        assert text(part).count("the model, not the city") == calibrated
        assert ("Your own city" in text(part)) == calibrated
    headings = [column["heading"] for column in find(studio, StationsView).grid.columns]
    assert ("Worth of a bike" in headings) != calibrated
