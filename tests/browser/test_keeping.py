"""What outlasts a page, and what does not."""

import json
import os
import sys
import time
import urllib.request

import nbformat
from playwright.sync_api import expect

from tests.browser.driving import PHONE, app, serving
from tests.browser.pages import (
    button,
    centre,
    expect_stations,
    revenue,
    start_afresh,
    type_into,
    until,
)

IMPATIENT = (
    "from bikeshare_widgets.cli import main, server; server.ORPHAN_SECONDS = 15; main.main()"
)
SERVE_HERE = (
    "import pathlib; from bikeshare_widgets.cli import server; server.ORPHAN_SECONDS = {};"
    "server.serve(pathlib.Path.cwd(), {{port}}, False)"
)
LINES_OF_EACH_WORD = r"""pre => {
    const text = document.createTreeWalker(pre, NodeFilter.SHOW_TEXT).nextNode();
    const range = new Range();
    return [...text.data.matchAll(/\S+/g)].map(({ 0: word, index }) => {
        range.setStart(text, index);
        range.setEnd(text, index + word.length);
        return range.getClientRects().length;
    });
}"""


def kernel_of(page, server):
    kernel = json.loads(page.locator("#jupyter-config-data").text_content())["kernelId"]
    return f"{server}/api/kernels/{kernel}"


def ends(kernel, page, seconds):
    deadline = time.monotonic() + seconds
    while page.request.get(kernel).ok and time.monotonic() < deadline:
        page.wait_for_timeout(200)
    return not page.request.get(kernel).ok


def test_a_reload_brings_the_work_back_until_the_visitor_starts_afresh(visit, server):
    page = visit(server)
    button(page, "Add station").click()
    button(page, "Route").click()
    button(page, "Optimise").click()
    headline = page.locator(".bw-headline")
    expect(headline).to_contain_text("in simulation")
    expect(headline).to_be_in_viewport(ratio=1)
    answer, earned = headline.inner_text(), revenue(page).inner_text()

    page.reload()
    expect_stations(page, 5)
    expect(revenue(page)).to_have_text(earned)
    expect(headline).to_have_text(answer)

    other_tab = page.context.new_page()
    other_tab.goto(server)
    expect(revenue(other_tab)).to_have_text("368.02")

    start_afresh(page)
    expect_stations(page, 4)
    page.reload()
    expect(revenue(page)).to_have_text("368.02")
    expect(headline).to_be_hidden()


def test_both_pages_say_that_the_app_stopped_and_carry_on_once_it_is_back(visit, tmp_path):
    environment = os.environ | {"BIKESHARE_WORK": str(tmp_path)}
    with app(env=environment) as server:
        studio, city = (
            visit(server),
            visit(f"{server}/voila/render/your-own-city.ipynb", ".bw-upload"),
        )
        button(studio, "Add station").click()
        type_into(city, city.get_by_label("To start, All riders"), "3")
        until(city, lambda: len(list(tmp_path.glob("*/index.pickle"))) == 2)
        expect(studio.get_by_role("alert")).to_have_count(0)
    for page in (studio, city):
        expect(page.get_by_role("alert")).to_contain_text("lost its connection")
    with app(env=environment, port=int(server.rpartition(":")[2])):
        for page in (studio, city):
            button(page, "Reload").click()
        expect_stations(studio, 5)
        expect(city.get_by_label("To start, All riders")).to_have_value("3")
        for page in (studio, city):
            expect(page.get_by_role("alert")).to_have_count(0)
            page.close()


def test_a_lesson_in_another_tab_leads_back_to_the_work_which_the_first_tab_gives_up(visit, server):
    first = visit(server)
    button(first, "Add station").click()
    expect_stations(first, 5)
    with first.context.expect_page() as opened:
        first.get_by_role("link", name="1 Empty stations").click(button="middle")
    second = opened.value
    second.get_by_role("link", name="studio").click(timeout=120_000)
    second.wait_for_selector(".bw-map", timeout=120_000)
    expect_stations(second, 5)
    expect(first.get_by_role("alert")).to_contain_text("moved to another tab")
    first.mouse.click(*centre(first.get_by_text("Remove", exact=True)))
    button(second, "Add station").click()
    expect_stations(second, 6)
    with first.expect_navigation():
        button(first, "Reload").click()
    first.wait_for_selector(".bw-map", timeout=120_000)
    expect_stations(first, 6)
    expect(second.get_by_role("alert")).to_contain_text("moved to another tab")


def test_a_page_may_compute_for_longer_than_an_orphan_lives_and_has_one_blas_thread(tmp_path):
    code = "import os, time; time.sleep(6); print('threads:', os.environ['OPENBLAS_NUM_THREADS'])"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    nbformat.write(notebook, tmp_path / "slow.ipynb")
    plain = {name: value for name, value in os.environ.items() if "THREADS" not in name}
    with (
        serving(sys.executable, "-c", SERVE_HERE.format(3), cwd=tmp_path, env=plain) as url,
        urllib.request.urlopen(f"{url}/voila/render/slow.ipynb", timeout=120) as page,
    ):
        assert "threads: 1" in page.read().decode()


def test_on_a_phone_a_wide_table_scrolls_and_printed_numbers_stay_whole(visit, tmp_path):
    code = "import pandas; print(*['1,234.56'] * 30); pandas.DataFrame([range(1000, 1015)])"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    nbformat.write(notebook, tmp_path / "wide.ipynb")
    with serving(sys.executable, "-c", SERVE_HERE.format(60), cwd=tmp_path) as url:
        page = visit(f"{url}/voila/render/wide.ipynb", ".jp-OutputArea table", **PHONE)
        assert page.locator(".jp-RenderedText pre").evaluate(LINES_OF_EACH_WORD) == [1] * 30
        page.get_by_role("cell", name="1000").hover()
        page.mouse.wheel(2000, 0)
        expect(page.get_by_role("cell", name="1014")).to_be_in_viewport(ratio=0.9)
        page.close()


def test_leaving_a_page_stops_its_kernel(visit, server):
    page = visit(server)
    kernel = kernel_of(page, server)
    assert page.request.get(kernel).ok
    page.context.unroute_all()  # Watching requests would swallow the page's last one.
    page.goto("about:blank")
    assert ends(kernel, page, 45)  # That is before it would count as an orphan.


def test_a_page_that_vanishes_loses_its_kernel_and_an_idle_one_does_not(visit):
    with app(command=[sys.executable, "-c", IMPATIENT]) as server:
        idle, vanishing = visit(server), visit(server)
        kept, orphan = kernel_of(idle, server), kernel_of(vanishing, server)
        vanishing.close()  # This runs none of the page's handlers.
        assert idle.request.get(orphan).ok
        assert ends(orphan, idle, 90)
        assert idle.request.get(kept).ok
        idle.close()
