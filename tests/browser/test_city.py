"""Your own city, in Chromium."""

import html
import re

import pytest
from playwright.sync_api import expect

from tests.browser.driving import LAPTOP
from tests.browser.pages import (
    button,
    cell,
    day_map,
    download,
    find_the_tariff,
    headline,
    picture,
    pixels_of,
    revenue,
    slider,
    start_afresh,
    the_map,
    type_into,
    unnamed_controls,
)

STEPS = ["1 Files", "2 What happened", "3 What to charge", "4 Try it"]


def test_an_analyst_drops_files_edits_the_tariff_and_loses_nothing(
    visit, server, town_files, town_advice
):
    page = visit(server)
    page.get_by_role("link", name="Your own city").click()
    page.get_by_label("Trips, stations and status").set_input_files(town_files)
    assert find_the_tariff(page, town_advice.history) == town_advice.tariff
    assert town_advice.summary in html.unescape(
        download(page, "Download report").read_text("utf-8")
    )

    button(page, re.compile("^Each station")).click()
    station = town_advice.network.names[2]
    type_into(page, cell(page, station, 2), "7.25")
    expect(headline(page)).to_contain_text("Replayed on 28 days")
    answer = headline(page).inner_text()
    page.reload()
    expect(headline(page)).to_have_text(answer)
    expect(page.get_by_text("from the same days")).to_be_visible()
    expect(cell(page, station, 2)).to_have_text("7.25")

    stranger = visit(page.url, ready=".bw-upload")
    expect(headline(stranger)).to_contain_text("Drop in")
    stranger.get_by_role("link", name="Bike-share price studio").click()
    expect(revenue(stranger)).to_have_text("368.02")

    start_afresh(page)
    expect(headline(page)).to_contain_text("Drop in")
    page.reload()
    expect(headline(page)).to_contain_text("Drop in")


def tab_to(page, control):
    for _ in range(60):
        page.keyboard.press("Tab")
        if control.evaluate("element => element === document.activeElement"):
            return
    pytest.fail(f"The Tab key does not reach {control}.")


def test_the_example_works_by_keyboard_on_a_laptop_and_fits_a_phone(visit, server):
    page = visit(f"{server}/voila/render/your-own-city.ipynb?theme=dark", ready=".bw-upload")
    tab_to(page, button(page, "Open commuter-town"))
    page.keyboard.press("Enter")
    expect(headline(page)).to_contain_text("rides were lost")
    expect(day_map(page)).to_contain_text("08:00")

    details = page.get_by_role("button", name="Details")
    tab_to(page, details)
    expect(page.get_by_text("Most rides lost at")).to_be_hidden()
    page.keyboard.press("Enter")
    expect(page.get_by_text("Most rides lost at")).to_be_visible()
    expect(details).to_have_attribute("aria-expanded", "true")
    page.keyboard.press("Enter")

    tab_to(page, button(page, "Play"))
    page.keyboard.press("Enter")
    expect(day_map(page)).to_contain_text(re.compile("1.:00–"))
    page.keyboard.press("Enter")
    tab_to(page, slider(page, "Time of day"))
    page.keyboard.press("Home")
    page.keyboard.press("ArrowRight")
    expect(day_map(page)).to_contain_text("01:00–02:00")
    first, second = (page.get_by_role("gridcell").nth(index) for index in (0, 4))
    tab_to(page, first)
    page.keyboard.press("ArrowDown")
    expect(page.get_by_text(f"Bikes at {second.inner_text()}")).to_be_visible()

    button(page, STEPS[2]).press("Enter")
    expect(page.locator(".bw-interval")).to_have_count(2)
    button(page, STEPS[3]).press("Enter")
    expect(button(page, "Live the month")).to_be_visible()
    for viewport in (LAPTOP, {"width": 390, "height": 800}):
        page.set_viewport_size(viewport)
        for step in STEPS:
            button(page, step).press("Enter")
            expect(button(page, step)).to_have_attribute("aria-pressed", "true")
            page.wait_for_timeout(1000)
            expect(headline(page)).to_be_in_viewport(ratio=1)
            assert unnamed_controls(page.locator(".bw-city")) == []
            assert page.evaluate("document.documentElement.scrollWidth") <= viewport["width"]
            if viewport is LAPTOP and step != STEPS[0]:
                expect(the_map(page)).to_be_in_viewport(ratio=1)


def test_a_click_on_the_map_chooses_the_station_that_stands_there(
    visit, server, town_files, town_history
):
    page = visit(f"{server}/voila/render/your-own-city.ipynb", ready=".bw-upload")
    page.get_by_label("Trips, stations and status").set_input_files(town_files)
    button(page, "Next: what happened").click()
    expect(day_map(page)).to_contain_text("08:00")
    pixels = pixels_of(page, town_history.network.coordinates)
    for station in (pixels[:, 0].argmin(), pixels[:, 1].argmax()):
        page.mouse.click(*pixels[station])
        expect(page.get_by_text(f"Bikes at {town_history.network.names[station]}")).to_be_visible()
        expect(page.locator(".bw-tip")).to_contain_text("bikes on average")
    fitted = picture(page)
    button(page, "Zoom in").click()
    assert picture(page) != fitted
    button(page, "Fit").click()
    assert picture(page) == fitted


def test_a_visitor_moves_a_station_and_goes_round_the_loop(visit, server):
    page = visit(f"{server}/voila/render/your-own-city.ipynb", ready=".bw-upload")
    button(page, "Open commuter-town").click()
    button(page, "Next: what to charge").click()
    zones = page.get_by_role("group", name="Its zone")
    expect(zones.get_by_role("button").nth(1)).to_be_visible()  # A third is made if it gains.
    before = picture(page)
    zones.get_by_role("button", pressed=False).first.click()
    expect(headline(page)).to_contain_text("Replayed on 28 days")
    assert picture(page) != before
    button(page, "Back to the advice").click()

    button(page, "Next: try it").click()
    expect(headline(page)).to_contain_text("should measure the elasticity")
    assert download(page, "Download trial").stat().st_size > 0
    button(page, "Live the month").click()
    expect(headline(page)).to_contain_text("A fare that is 10% higher loses")
    assert 6 < float(re.search(r"loses ([\d.]+)%", headline(page).inner_text())[1]) < 14
    page.reload()
    expect(page.locator(".bw-measured circle.blue").first).to_be_visible()
    expect(page.get_by_text("This town is made up").locator("visible=true")).to_be_visible()
    button(page, "Next: advise again").click()
    expect(page.get_by_text("rests on the measured elasticity")).to_be_visible()
