"""The studio loses no work, and shows nothing wrong. The checks of a test share one kernel."""

import re

import pytest
from playwright.sync_api import expect

import bikeshare_widgets as bw
from tests.browser.driving import PHONE
from tests.browser.pages import (
    button,
    cell,
    centre,
    cut_controls,
    download,
    drag,
    expect_stations,
    is_dark,
    pixels_of,
    refusal,
    remark,
    revenue,
    slider,
    type_into,
    until,
)

TOWN = bw.example("busy-station")


def price(page, station):
    return page.get_by_label(f"Price from {station}, typed")


def answer(page):
    return page.locator(".bw-headline")


def undo_takes_back_one_change_and_redo_repeats_it(page):
    type_into(page, cell(page, "North", 0), "Harbour")
    expect(page.locator(".bw-spread .tick").get_by_text("Harbour")).to_have_count(2)
    type_into(page, price(page, "Harbour"), "7")
    expect(revenue(page)).to_have_text("401.77")
    type_into(page, cell(page, "Harbour", 0), "Quay")
    expect(price(page, "Quay")).to_be_visible()
    button(page, "Undo").click()
    expect(price(page, "Harbour")).to_have_value("7.00")
    button(page, "Undo").click()
    expect(price(page, "Harbour")).to_have_value("5.00")
    button(page, "Redo").click()
    expect(price(page, "Harbour")).to_have_value("7.00")


def another_allocation_keeps_the_prices(page):
    button(page, "Uniform").click()
    expect(slider(page, "Price of every ride")).to_be_visible()
    button(page, "Origin").click()
    expect(price(page, "Harbour")).to_have_value("7.00")
    expect(revenue(page)).to_have_text("401.77")


def tab_goes_from_cell_to_cell(page):
    cell(page, "East", 1).click()
    for keys in ("21", "-1"):
        page.keyboard.type(keys)
        page.keyboard.press("Tab")
    expect(cell(page, "East", 6)).to_be_focused()
    expect(cell(page, "East", 1)).to_have_text("21.00")
    expect(price(page, "East")).to_have_value("-1.00")
    expect(remark(page, "you pay riders 1 a ride")).to_be_visible()
    button(page, "Undo").dblclick()
    expect(revenue(page)).to_have_text("401.77")


def starting_afresh_asks_first_and_can_be_undone(page):
    button(page, "Start afresh").press("Enter")
    expect(remark(page, "Clear all of your work?")).to_be_in_viewport()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(button(page, "Clear it")).to_be_hidden()
    expect(revenue(page)).to_have_text("401.77")
    button(page, "Start afresh").click()
    button(page, "Clear it").click()
    expect(revenue(page)).to_have_text("368.02")
    button(page, "Undo").click()
    expect(price(page, "Harbour")).to_have_value("7.00")


def files_say_what_they_lack(page):
    button(page, "Files").click()
    assert bw.load(download(page, "Save the network")).names[0] == "Harbour"
    expect(remark(page, "not your prices")).to_be_in_viewport()
    assert "This report has no verdict" in download(page, "Save a report").read_text("utf-8")
    expect(remark(page, "no verdict")).to_be_in_viewport()


def limits_speak_in_percent_and_hold_everywhere(page):
    button(page, "Limits").click()
    floor = page.get_by_label("Lowest availability, %")
    for typed, reason in [("150", "is 150%. Type a percentage"), ("0.8", "For 80%, type 80")]:
        type_into(page, floor, typed)
        expect(refusal(page)).to_contain_text(reason)
    type_into(page, floor, "40")
    type_into(page, page.get_by_label("Highest price"), "6.5")
    page.get_by_label("Price step of the optimiser").select_option(label="Steps of 0.50")
    button(page, "Allocations").click()
    button(page, "Use origin").click()
    expect(price(page, "Harbour")).to_have_value("6.50")
    expect(answer(page)).to_contain_text("in simulation")


def a_nudge_and_a_reload_keep_the_answer(page):
    said = answer(page).inner_text()
    button(page, "Stations").click()
    drag(page, pixels_of(page, TOWN.coordinates)[1], 12)
    expect(cell(page, "East", 6)).to_have_text(re.compile(r"1\.1"))
    expect(answer(page)).to_have_text(said)
    button(page, "Routes").click()
    expect(page.get_by_text("Rides from East")).to_be_visible()
    page.reload()
    expect(answer(page)).to_have_text(said)
    expect(page.get_by_label("Highest price")).to_have_value("6.5")
    expect(page.get_by_label("Price step of the optimiser")).to_have_value("Steps of 0.50")
    for tab in ("Allocations", "Routes"):
        expect(button(page, tab)).to_have_attribute("aria-pressed", "true")


def typed_shares_stay_as_typed(page):
    shares = {"Harbour": "10", "East": "20", "South": "30", "West": "40"}
    cell(page, "Harbour", 1).click()
    for share in shares.values():
        page.keyboard.type(share)
        page.keyboard.press("Enter")
        page.keyboard.press("ArrowDown")
    for station, share in shares.items():
        expect(cell(page, station, 1)).to_have_text(f"{share}.0")


def test_a_session_of_edits_loses_nothing(visit, server):
    page = visit(server)
    undo_takes_back_one_change_and_redo_repeats_it(page)
    another_allocation_keeps_the_prices(page)
    tab_goes_from_cell_to_cell(page)
    starting_afresh_asks_first_and_can_be_undone(page)
    files_say_what_they_lack(page)
    limits_speak_in_percent_and_hold_everywhere(page)
    a_nudge_and_a_reload_keep_the_answer(page)
    typed_shares_stay_as_typed(page)


def test_new_staff_moves_do_not_become_todays(visit, server):
    page, city = visit(server), bw.example("edinburgh")
    page.get_by_label("Open an example").select_option("edinburgh")
    expect_stations(page, 75)
    button(page, "Pin these prices").click()
    button(page, "Limits").click()
    page.get_by_label("Choose staff moves too").check()
    button(page, "Optimise").click()
    expect(answer(page)).to_contain_text("by formula")
    expect(page.get_by_text("With the optimiser's staff moves")).to_be_visible()
    earned = revenue(page).inner_text()
    type_into(page, cell(page, "Bristo Square", 0), "Bristo")
    expect(price(page, "Bristo")).to_be_visible()
    against = page.locator("[data-figure=revenue] span")
    expect(against.first).to_have_attribute("title", "base: 58.81")
    expect(against.last).to_have_attribute("title", "pinned: 58.81")
    expect(revenue(page)).to_have_text(earned)
    button(page, "Files").click()
    saved = bw.load(download(page, "Save the network"))
    assert saved.replace(names=city.names) == city
    expect(remark(page, "today's staff moves")).to_be_visible()
    planned = bw.load(download(page, "Save with the new staff moves"))
    assert bw.evaluate(planned).revenue == pytest.approx(61.33, abs=0.01)


def test_the_studio_works_on_a_phone_in_the_dark(visit, server):
    page = visit(server, color_scheme="dark", **PHONE)
    assert is_dark(page)
    handle, plot = slider(page, "Price from North"), page.locator(".bw-RevenuePlot .bqplot")
    assert min(handle.bounding_box()[side] for side in ("width", "height")) >= 24
    plot.scroll_into_view_if_needed()
    for part in (handle, plot, revenue(page)):
        expect(part).to_be_in_viewport(ratio=0.99)
    drag(page, centre(handle), 30)
    expect(revenue(page)).not_to_have_text("368.02")

    for tab, shown in [("Allocations", "Use route"), ("Files", "Save a report")]:
        button(page, tab).tap()
        expect(button(page, shown)).to_be_visible()
        assert cut_controls(page) == []
    button(page, "Trips").tap()
    page.get_by_label("Columns not recognised").evaluate("field => field.scrollIntoView()")
    button(page, "Calibrate").tap()
    expect(refusal(page)).to_be_in_viewport(ratio=0.99)
    page.emulate_media(color_scheme="light")
    until(page, lambda: not is_dark(page))
