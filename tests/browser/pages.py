"""Finding and working the parts of a page."""

import re
import time

import numpy as np
from playwright.sync_api import expect

import bikeshare_widgets as bw
from bikeshare_widgets.base.geometry import flatten


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def revenue(page):
    return page.locator("[data-figure=revenue] b")


def the_map(page):
    return page.locator(".bw-map").locator("visible=true").get_by_role("img")


def expect_stations(page, count):
    expect(the_map(page)).to_have_attribute("aria-label", re.compile(f"^Map of {count} stations"))


def pixels_of(page, places):
    """Return where places lie on the page, on a map that shows all in true proportion."""
    expect_stations(page, len(places))
    box, points = the_map(page).bounding_box(), flatten(places) * (1, -1)
    size, middle = np.array([box["width"], box["height"]]), points.min(0) + np.ptp(points, 0) / 2
    scaled = (points - middle) / (np.ptp(points, axis=0) / (size - 92)).max()
    return (box["x"], box["y"]) + size / 2 + scaled


def slider(page, name):
    return page.get_by_role("slider", name=name, exact=True)


def cell(page, station, column):
    row = page.get_by_role("row").filter(has=page.get_by_role("gridcell", name=station, exact=True))
    return row.get_by_role("gridcell").nth(column)


def type_into(page, target, text):
    target.click()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type(text)
    page.keyboard.press("Enter")


def start_afresh(page):
    button(page, "Start afresh").click()
    button(page, "Clear it").click()


def refusal(page):
    return page.locator(".bw [role=alert]").locator("visible=true")


def remark(page, words):
    return page.get_by_role("status").filter(has_text=words)


def drop(page, *files):
    page.get_by_label("Trips, stations and status").set_input_files(files)


def until(page, condition):
    """Wait for what `expect` cannot."""
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        page.wait_for_timeout(50)


def centre(target):
    box = target.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page, start, right, down=0, release=True):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(start[0] + right, start[1] + down, steps=15)
    if release:
        page.mouse.up()


def price_the_town(page):
    """What must work wherever the studio runs: a slider, the optimiser and the editor."""
    expect(revenue(page)).to_have_text("368.02")
    slider(page, "Price from North").press("End")
    expect(page.get_by_label("Price from North, typed")).to_have_value("9.95")
    expect(revenue(page)).not_to_have_text("368.02")
    button(page, "Optimise").click()
    expect(revenue(page)).to_have_text("404.65")
    type_into(page, cell(page, "East", 1), "-3")
    expect(page.locator(".bw [role=alert]")).to_contain_text('request rate at "East" is -3')
    expect(cell(page, "East", 1)).to_have_text("20.00")
    expect(revenue(page)).to_have_text("404.65")
    button(page, "Add station").click()
    expect_stations(page, 5)
    expect(slider(page, "Price from Station 5")).to_be_visible()


def download(page, label):
    with page.expect_download() as coming:
        button(page, label).click()
    return coming.value.path()


def is_dark(page):
    """Tell whether the page has light text on a dark ground."""
    colours = page.locator(".bw").first.evaluate(
        "panel => [getComputedStyle(panel).color, getComputedStyle(document.body).backgroundColor]"
    )
    ink, paper = (int(re.findall(r"\d+", colour)[0]) for colour in colours)
    assert abs(ink - paper) > 128
    return ink > paper


def cut_controls(page):
    """Return the controls that reach beyond the screen's side, or whose label does not fit."""
    return page.locator(".bw .jupyter-button, .bw select, .bw input").evaluate_all(
        """all => all.filter(control => control.offsetWidth && (
            control.getBoundingClientRect().right > screen.width
            || (control.matches("button") && control.scrollWidth > control.clientWidth)
        )).map(control => control.textContent || control.outerHTML)"""
    )


def unnamed_controls(panel):
    roles = "button|textbox|searchbox|slider|combobox|checkbox|grid|application"
    controls = re.findall(rf"- '?(?:{roles})\b(.*)", panel.aria_snapshot())
    assert controls
    return [control for control in controls if not control.startswith(' "')]


def headline(page):
    return page.locator(".bw-city h2").locator("visible=true")


def day_map(page):
    return page.locator(".bw-day").locator("visible=true")


def picture(page):
    """Return what the map shows, to tell whether it changes."""
    return the_map(page).evaluate("canvas => canvas.toDataURL()")


def find_the_tariff(page, history, decision="Change to these prices"):
    """What must work wherever Your own city runs, once the files are in. Return the table."""
    button(page, "Next: what happened").click()
    expect(headline(page)).to_have_text(history.summary)
    expect(day_map(page)).to_contain_text("08:00–09:00")
    morning = picture(page)
    slider(page, "Time of day").press("End")
    expect(day_map(page)).to_contain_text("23:00–24:00")
    assert picture(page) != morning
    second = history.to_frame().sort_values("lost").name.iloc[-2]
    cell(page, second, 0).click()
    expect(page.get_by_text(f"Bikes at {second}")).to_be_visible()

    button(page, "Next: what to charge").click()
    expect(headline(page)).to_have_text(re.compile(f"^{decision}"))
    expect(page.get_by_role("grid", name="The sign")).to_be_visible()
    expect(page.locator(".bw-interval")).to_have_count(2)
    return bw.load_prices(download(page, re.compile("^Download .*price")), history.network)


def follow(page, link):
    """Return the new tab that one of the studio's links opens."""
    with page.expect_popup() as opened:
        page.get_by_role("link", name=link).click()
    return opened.value


def run_all_cells(page):
    """Run the notebook that JupyterLab has open."""
    expect(page.get_by_text("| Idle")).to_be_visible()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
