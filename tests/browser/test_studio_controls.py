"""Sliders, the curve by stock and the limits, by mouse, touch and keyboard."""

import re

import numpy as np
from playwright.sync_api import expect

import bikeshare_widgets as bw
from tests.browser.driving import PHONE
from tests.browser.pages import (
    button,
    cell,
    centre,
    drag,
    refusal,
    remark,
    revenue,
    slider,
    type_into,
)

TOWN = bw.example("busy-station")


def earned(prices):
    return f"{bw.evaluate(TOWN, prices).revenue:.2f}"


def each_drag_is_a_step_of_undo(page):
    handle, reached = slider(page, "Price from North"), []
    for _ in range(2):
        drag(page, centre(handle), 25)
        price = float(handle.get_attribute("aria-valuetext"))
        reached.append(earned(bw.Prices.by_origin([price, 5, 5, 5])))
        expect(revenue(page)).to_have_text(reached[-1])
    for before in (reached[0], "368.02"):
        button(page, "Undo").click()
        expect(revenue(page)).to_have_text(before)


def the_curve_follows_mouse_and_keys(page):
    button(page, "Stock").click()
    last_bike = slider(page, "Curve at 1 bike")
    expect(last_bike).to_be_visible()
    drag(page, centre(last_bike), 0, -30)
    price = float(last_bike.get_attribute("aria-valuenow"))
    assert price > 7
    table = np.array([[price, 5, 5]] * 4)
    expect(revenue(page)).to_have_text(earned(bw.Prices.by_stock(table)))
    empty = bw.evaluate(TOWN, bw.Prices.by_stock(table)).distribution("North")[0]
    expect(page.get_by_text(f"Empty: {empty:.0%} (vs 54%)")).to_be_visible()

    button(page, "This one").click()
    expect(slider(page, "Price from North with 1 bike")).to_be_visible()
    last_bike.focus()
    for key in ("ArrowRight", "PageUp", "PageUp", "ArrowDown"):
        page.keyboard.press(key)
    expect(slider(page, "Curve at 2 bikes")).to_be_focused()
    table[0, 1] = 5.95
    expect(revenue(page)).to_have_text(earned(bw.Prices.by_stock(table)))
    button(page, "Undo").click()
    expect(slider(page, "Curve at 2 bikes")).to_have_attribute("aria-valuenow", "5.0000")
    expect(last_bike).to_have_attribute("aria-valuenow", f"{price:.4f}")


def limits_hold_while_closed_and_the_answer_names_them(page):
    button(page, "Origin").click()
    button(page, "Limits").click()
    tiers = page.get_by_label("Price tiers")
    type_into(page, tiers, "few")
    expect(refusal(page)).to_contain_text("such as 3 or 12")
    button(page, "Undo").click()
    expect(refusal(page)).to_have_count(0)
    type_into(page, tiers, "2")
    type_into(page, page.get_by_label("Lowest availability, %"), "80")
    type_into(page, page.get_by_label("Highest price"), "7,5")
    button(page, "Limits (3)").click()
    expect(tiers).to_be_hidden()
    button(page, "Optimise").click()
    page.get_by_role("button", name="Details").click()
    expect(page.get_by_text('for 1 station ("North")')).to_be_visible()
    expect(page.get_by_text("at least 80% find a bike")).to_be_visible()
    button(page, "Limits (3)").click()
    expect(page.locator(".bw-limits")).to_be_in_viewport(ratio=0.99)


def a_lower_limit_price_says_what_it_resets(page):
    button(page, "Fleet and demand").click()
    type_into(page, page.get_by_label(re.compile("^Limit price")), "7")
    expect(remark(page, "went back to the base price")).to_be_visible()


def a_share_typed_as_it_stands_stays(page):
    button(page, "Routes").click()
    type_into(page, cell(page, "North", 1), "25")
    type_into(page, cell(page, "East", 1), "55")
    expect(cell(page, "South", 1)).to_have_text("10.0")
    expect(cell(page, "North", 1)).to_have_text("25.0")


def test_the_controls_on_a_small_laptop(visit, server):
    page = visit(server, viewport={"width": 1280, "height": 800})
    assert page.get_by_label("Open an example").bounding_box()["width"] > 100
    each_drag_is_a_step_of_undo(page)
    the_curve_follows_mouse_and_keys(page)
    limits_hold_while_closed_and_the_answer_names_them(page)
    a_lower_limit_price_says_what_it_resets(page)
    a_share_typed_as_it_stands_stays(page)


def test_a_finger_drags_the_curve_which_stays_put_when_the_headline_goes(visit, server):
    page = visit(server, **PHONE)
    button(page, "Stock").tap()
    button(page, "Optimise").tap()
    expect(page.locator(".bw-headline")).to_contain_text("in simulation", timeout=90_000)
    area, screen = page.locator(".bw-curve-area"), page.context.new_cdp_session(page)
    place, (x, y) = area.bounding_box(), centre(slider(page, "Curve at 3 bikes"))
    for kind, down in [("touchStart", 0), ("touchMove", 20), ("touchMove", 40)]:
        touch = {"type": kind, "touchPoints": [{"x": x, "y": y + down}]}
        screen.send("Input.dispatchTouchEvent", touch)
    expect(page.locator(".bw-headline")).to_be_hidden()
    expect(page.get_by_label("Price with 3 bikes, typed")).to_have_value(re.compile(r"^3\."))
    assert area.bounding_box() == place
