"""The served app, in Chromium."""

import re
import urllib.error
import urllib.request

import numpy as np
import pytest
from playwright.sync_api import expect

import bikeshare_widgets as bw
from benchmarks.cities import gravity_city
from bikeshare_widgets.pages.layout import places_of
from tests.browser.pages import (
    button,
    cell,
    centre,
    download,
    drag,
    expect_stations,
    follow,
    is_dark,
    picture,
    pixels_of,
    price_the_town,
    revenue,
    slider,
    the_map,
    type_into,
    unnamed_controls,
    until,
)
from tests.trip_files import lyft_trips

BLUE = "rgb(47, 134, 197)"
IS_PAINTED = """(canvas, [x, y]) => {
    const { left, top } = canvas.getBoundingClientRect();
    return canvas.getContext("2d").getImageData(x - left, y - top, 1, 1).data[3] === 255;
}"""
PLOT_TABS = ["Allocations", "Rides", "Fleet", "Elasticity", "Verdict", "Live"]
EDITOR_TABS = ["Routes", "Fleet and demand", "Trips", "Files", "Stations"]


def open_file(page, tab, zone, path):
    button(page, tab).click()
    page.get_by_label(zone).set_input_files(path)


def test_a_visitor_prices_the_town_and_a_second_one_sees_none_of_it(visit, server):
    first = visit(server)
    price_the_town(first)
    second = visit(server)
    expect(revenue(second)).to_have_text("368.02")
    expect_stations(second, 4)


def test_the_plots_follow_a_drag_and_its_last_value_wins(visit, server):
    page = visit(server)
    point = page.locator(".bw-RevenuePlot .object_grp")
    before = point.get_attribute("transform")
    handle = slider(page, "Price from North")
    drag(page, centre(handle), 30, release=False)
    expect(point).not_to_have_attribute("transform", before)
    drag(page, centre(handle), -55)
    price = float(handle.get_attribute("aria-valuetext"))
    outcome = bw.evaluate(bw.example("busy-station"), bw.Prices.by_origin([price, 5, 5, 5]))
    expect(revenue(page)).to_have_text(f"{outcome.revenue:.2f}")
    expect(cell(page, "North", 2)).to_have_text(f"{price:.2f}")
    assert price < 5


def test_the_map_selects_drags_pans_and_zooms_in_true_proportion(visit, server):
    page = visit(server)
    north, east, _, west = pixels_of(page, bw.example("busy-station").coordinates)
    tip = page.locator(".bw-tip")
    page.mouse.move(*east)
    expect(tip).to_contain_text(re.compile("East.*Finds a bike: 92%", re.DOTALL))
    page.mouse.click(*east)
    expect(page.get_by_role("row", selected=True)).to_contain_text("East")
    expect(button(page, "Undo")).to_be_disabled()
    drag(page, east, (east - west)[0] / 4)
    expect(cell(page, "East", 6)).to_have_text(re.compile(r"1\.(49|50)"))

    drag(page, (west[0] - 40, north[1]), 45, 45)
    page.mouse.move(*north + 45)
    expect(tip).to_contain_text("North")
    panned = picture(page)
    page.mouse.wheel(0, -200)
    until(page, lambda: picture(page) != panned)
    page.mouse.move(*north + 46)  # What lay under the mouse stays there.
    expect(tip).to_contain_text("North")

    label = centre(page.locator(".bw-spread .tick").get_by_text("South").first)
    page.mouse.click(label[0], label[1] - 40)
    expect(page.get_by_role("row", selected=True)).to_contain_text("South")


def test_every_control_has_a_label_and_the_keyboard_works_the_custom_ones(visit, server):
    page = visit(server)
    button(page, "Route").press("Enter")
    button(page, "Limits").press("Enter")
    for tab, other in zip(PLOT_TABS, [*EDITOR_TABS, "Stations"], strict=True):
        for name in (tab, other):
            button(page, name).press("Enter")
            expect(button(page, name)).to_have_attribute("aria-pressed", "true")
        page.wait_for_timeout(1000)
        assert unnamed_controls(page.locator(".bw-Studio")) == [], tab
    page.get_by_role("application").press("ArrowDown")
    slider(page, "Price from East to East").press("ArrowRight")
    expect(page.locator(".bw-heat-labels span").nth(5)).to_have_text("5.05")
    cell(page, "East", 0).focus()
    for key in ("ArrowDown", "ArrowRight", "7", "Enter"):
        page.keyboard.press(key)
    expect(cell(page, "South", 1)).to_have_text("7.00")


@pytest.mark.quick
def test_an_analyst_goes_from_trips_to_a_price_table_and_a_report(visit, server, tmp_path):
    trips = lyft_trips(90_000).replace("Market", "<b>x</b>")
    trips.to_csv(tmp_path / "trips.csv", index=False)
    assert (tmp_path / "trips.csv").stat().st_size > 10 * 2**20  # Too large for one message.
    page = visit(server)
    button(page, "Trips").click()
    page.get_by_label("Bikes", exact=True).fill("120")
    # The cursor is still in that field, as it is when a file is dropped.
    page.get_by_label("Trips, stations and status").set_input_files(tmp_path / "trips.csv")
    expect(page.get_by_text("6 stations and 120 bikes, from 90,000 trips")).to_be_visible()
    expect(page.get_by_text("Calibrated, with")).to_have_css("border-left-color", BLUE)
    page.reload()
    expect(page.get_by_label("Bikes", exact=True)).to_have_value("120")
    button(page, "Remove trips.csv").click()
    expect(page.get_by_role("group", name="Trips")).to_contain_text("Needed")
    button(page, "Optimise").click()
    expect(page.get_by_text("judges the model, not the city")).to_be_in_viewport()
    page.get_by_role("button", name="Details").click()
    expect(page.locator(".bw-PricePanel").get_by_text("on later trips").first).to_be_visible()

    button(page, "Stations").click()
    cell(page, "<b>x</b>", 3).click()
    expect(page.get_by_text("Bikes at <b>x</b>")).to_be_visible()
    page.mouse.move(*pixels_of(page, places_of(bw.calibrate(trips, bikes=120).network))[1])
    expect(page.locator(".bw-tip")).to_contain_text("<b>x</b>")
    expect(page.locator("b", has_text=re.compile("^x$"))).to_have_count(0)

    button(page, "Files").click()
    network = bw.load(download(page, "Save the network"))
    prices = bw.load_prices(download(page, "Save prices as xlsx"), network)
    assert prices.values == pytest.approx(bw.optimize(network).prices.values)
    assert "on later trips" in download(page, "Save a report").read_text("utf-8")


def test_a_city_of_600_stations_is_searched_sorted_and_priced(visit, server, tmp_path):
    city = gravity_city(600)
    bw.save(city, tmp_path / "city.json")
    page = visit(server)
    open_file(page, "Files", "Open a saved network", tmp_path / "city.json")
    expect_stations(page, 600)
    button(page, "Stations").click()
    westmost = int(city.coordinates[:, 0].argmin())
    spot = pixels_of(page, city.coordinates)[westmost].tolist()
    assert the_map(page).evaluate(IS_PAINTED, spot)
    page.mouse.click(*spot)
    expect(page.get_by_role("row", selected=True)).to_contain_text(city.names[westmost])
    page.get_by_role("grid").evaluate("table => table.scrollTop = table.scrollHeight")
    expect(cell(page, "Station 600", 0)).to_be_in_viewport()
    button(page, "Requests per hour").click()
    expect(page.get_by_role("gridcell").first).to_have_text(city.names[city.request_rates.argmax()])
    page.get_by_label("Search by name").fill("station 417")
    type_into(page, cell(page, "Station 417", 2), "6.5")
    expect(page.get_by_label("Price from Station 417, typed")).to_have_value("6.50")
    outcome = bw.evaluate(city, bw.Prices.by_origin(5 + 1.5 * (np.arange(600) == 416)))
    expect(revenue(page)).to_have_text(f"{outcome.revenue:,.2f}")
    button(page, "Route").click()
    page.get_by_role("application").click(position={"x": 0.2, "y": 0.1})
    expect(slider(page, "Price from Station 1 to Station 1")).to_be_visible()


@pytest.mark.parametrize(
    ("theme", "width", "height"), [("light", 1366, 768), ("dark", 768, 1024)], ids=str
)
def test_a_change_and_its_effect_are_in_view_together(visit, server, theme, width, height):
    url = f"{server}/voila/render/studio.ipynb?theme={theme}"
    system = "light" if theme == "dark" else "dark"  # The address goes first.
    page = visit(url, viewport={"width": width, "height": height}, color_scheme=system)
    for part in [slider(page, "Price from West"), *page.locator(".bw-live .bqplot").all()]:
        expect(part).to_be_in_viewport(ratio=1)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert is_dark(page) == (theme == "dark")


@pytest.mark.parametrize("lesson", range(1, 9))
def test_the_studio_links_to_each_lesson_which_runs_as_an_app(visit, server, lesson):
    page = follow(visit(server), re.compile(f"^{lesson} "))
    heading = page.get_by_role("heading", name=re.compile(f"^{lesson}\\. "))
    expect(heading).to_be_visible(timeout=120_000)  # From the fifth on, they compute for a while.
    page.locator(".widget-toggle-button").first.click()
    expect(page.get_by_role("status").first).to_contain_text(re.compile("Right|Not yet"))
    if lesson not in (6, 7):  # These have tables, and no plot.
        expect(page.locator(".bqplot path.line").first).to_be_attached()
    expect(page.get_by_text("There was an error")).to_have_count(0)


@pytest.mark.parametrize("path", ["voila/tree", "voila/api/contents/", "voila/files/course.py"])
def test_the_app_shows_none_of_the_servers_files(server, path):
    with pytest.raises(urllib.error.HTTPError, match="404"):
        urllib.request.urlopen(f"{server}/{path}")
