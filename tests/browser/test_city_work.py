"""Your own city loses no work, and shows nothing wrong. The checks of a test share one kernel."""

from playwright.sync_api import expect

from tests.browser.driving import PHONE
from tests.browser.pages import (
    button,
    cell,
    cut_controls,
    drop,
    headline,
    is_dark,
    refusal,
    remark,
    start_afresh,
    type_into,
)

PHOTO = {"name": "photo.jpg", "mimeType": "image/jpeg", "buffer": b"\xff\xd8\xff\xe0" + bytes(999)}
WRONG = {
    "name": "wrong.csv",
    "mimeType": "text/csv",
    "buffer": b"a,b,c\n1:00,2:00,3\n4:00,5:00,6\n",
}
STATION = "Rowan Square"


def go_to(page, step):
    button(page, step).click()
    expect(button(page, step)).to_have_attribute("aria-pressed", "true")


def dates(page):
    return page.locator(".bw-stock .axis").first.locator(".tick")


def cancel_can_be_clicked(page):
    button(page, "Open commuter-town").click()
    button(page, "Cancel").click()
    button(page, "Carry on").click()
    expect(headline(page)).to_contain_text("rides were lost")


def the_stock_chart_zooms_and_its_dates_keep_up(page):
    expect(dates(page)).to_have_text(["1 Apr", "8 Apr", "15 Apr", "22 Apr"])
    page.get_by_label("Days to show").select_option(label="Week from 8 Apr")
    expect(dates(page)).to_have_text(["8 Apr", "10 Apr", "12 Apr", "14 Apr"])
    button(page, "›").click()
    expect(dates(page)).to_have_text(["15 Apr", "17 Apr", "19 Apr", "21 Apr"])
    page.locator(".bw-stock .bw-outline").click()
    expect(page.get_by_label("Days to show")).to_have_value("Thu 18 Apr")
    expect(dates(page)).to_have_text([f"{hour:02}:00" for hour in range(0, 25, 3)])
    button(page, "Weekend").click()
    headings = ["Station", "Lost in 28 days", "Walked on", "Lost on an average weekend day"]
    expect(page.get_by_role("columnheader")).to_have_text(headings)


def tab_goes_from_price_to_price(page):
    go_to(page, "3 What to charge")
    expect(page.locator(".bw-interval")).to_have_count(2)
    page.get_by_role("button", name="Each station").click()
    type_into(page, cell(page, STATION, 2), "7.25")
    page.keyboard.press("Tab")
    page.keyboard.type("-1")
    page.keyboard.press("Tab")
    expect(cell(page, STATION, 4)).to_be_focused()
    expect(remark(page, "you pay riders 1 a ride")).to_be_visible()
    expect_edits(page)
    type_into(page, cell(page, STATION, 4), "20")
    reason = "Nobody rides at the limit price of 17.5 or above: lower it."
    expect(refusal(page)).to_have_text(f'The price from "{STATION}" is 20. {reason}')


def expect_edits(page):
    go_to(page, "3 What to charge")
    expect(headline(page)).to_contain_text("Replayed on")
    expect(page.locator(".bw-outdated")).to_have_count(0)
    expect(page.locator(".bw-own")).to_have_text(["7.25", "-1.00"])


def slips_in_step_one_change_nothing(page):
    go_to(page, "1 Files")
    expect(page.get_by_label("Dates like 01/02")).to_have_value("As the file shows")
    type_into(page, page.get_by_label("To start, casual"), "-2")
    expect(refusal(page)).to_have_text("To start is -2. Type 0 or more.")
    type_into(page, page.get_by_label("Stations to leave out"), "Atlantis")
    expect(refusal(page)).to_contain_text("Check its spelling")
    type_into(page, page.get_by_label("Stations to leave out"), " ")
    expect(refusal(page)).to_have_count(0)
    drop(page, PHOTO, WRONG)
    expect(refusal(page)).to_contain_text("wrong.csv")
    button(page, "Remove wrong.csv").click()
    expect(refusal(page)).to_have_count(0)
    expect(page.get_by_role("group", name="Not used")).to_contain_text("photo.jpg")
    expect_edits(page)


def a_real_change_keeps_the_edits(page):
    go_to(page, "1 Files")
    type_into(page, page.get_by_label("First day"), "2024-04-08")
    expect(page.get_by_text("8 April 2024 to")).to_be_visible()
    expect_edits(page)
    expect(headline(page)).to_contain_text("21 days")
    go_to(page, "2 What happened")
    expect(dates(page)).to_have_text(["8 Apr", "15 Apr", "22 Apr"])


def test_a_session_of_edits_loses_nothing(visit, server):
    page = visit(f"{server}/voila/render/your-own-city.ipynb", ready=".bw-upload")
    cancel_can_be_clicked(page)
    the_stock_chart_zooms_and_its_dates_keep_up(page)
    tab_goes_from_price_to_price(page)
    slips_in_step_one_change_nothing(page)
    a_real_change_keeps_the_edits(page)

    start_afresh(page)
    expect(headline(page)).to_contain_text("Drop in")
    button(page, "Undo").click()
    expect(headline(page)).to_contain_text("rides were lost")
    expect_edits(page)


def test_your_own_city_works_on_a_phone_in_the_dark(visit, server, town_files):
    url = f"{server}/voila/render/your-own-city.ipynb"
    page = visit(url, ready=".bw-upload", color_scheme="dark", **PHONE)
    assert is_dark(page)
    drop(page, *town_files)
    expect(headline(page)).to_contain_text("12 stations")
    type_into(page, page.get_by_label("Bikes", exact=True), "2")
    expect(refusal(page)).to_contain_text("cannot make these trips")
    expect(refusal(page)).to_be_in_viewport(ratio=0.99)
    assert cut_controls(page) == []
    button(page, "Undo").tap()
    steps = {"2 What happened": "›", "3 What to charge": "When", "4 Try it": "Download trial"}
    for step, shown in steps.items():
        go_to(page, step)
        expect(button(page, shown)).to_be_visible()
        assert cut_controls(page) == []
