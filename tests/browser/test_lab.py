"""The widgets in JupyterLab."""

import sys

import nbformat
import pytest
from playwright.sync_api import expect

from tests.browser.driving import jupyterlab
from tests.browser.pages import (
    button,
    cell,
    find_the_tariff,
    price_the_town,
    run_all_cells,
    slider,
    type_into,
)


@pytest.fixture
def notebook(visit, tmp_path):
    """Open a new notebook with these cells, and run it."""
    with jupyterlab(sys.executable, tmp_path, tmp_path) as url:

        def notebook(*sources):
            cells = map(nbformat.v4.new_code_cell, ["import bikeshare_widgets as bw", *sources])
            metadata = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
            content = nbformat.v4.new_notebook(cells=list(cells), metadata=metadata)
            nbformat.write(content, tmp_path / "trial.ipynb")
            tall = {"width": 1600, "height": 2600}
            page = visit(f"{url}/lab/tree/trial.ipynb", ready=".jp-Cell", viewport=tall)
            run_all_cells(page)
            return page

        yield notebook


def test_the_studio_works_in_a_cell(notebook):
    price_the_town(notebook("bw.Studio()"))


def test_widgets_in_separate_cells_follow_each_other(notebook):
    page = notebook(
        "editor = bw.NetworkEditor('balanced')\neditor",
        "bw.PricePanel(editor)",
        "bw.RevenuePlot(editor)",
        "bw.DistributionPlot(editor)",
    )
    type_into(page, cell(page, "North", 0), "Harbour")
    expect(slider(page, "Price from Harbour")).to_be_visible()
    expect(page.locator(".bw-RevenuePlot")).to_contain_text("Price from Harbour")
    expect(page.locator(".bw-DistributionPlot")).to_contain_text("Bikes at Harbour")
    button(page, "Optimise").click()
    expect(page.locator(".bw-PricePanel")).to_contain_text("Over 30 days of simulation")


def test_your_own_city_works_in_a_cell(notebook, town_files, town_advice):
    page = notebook("bw.CityStudio()")
    page.get_by_label("Trips, stations and status").set_input_files(town_files)
    assert find_the_tariff(page, town_advice.history) == town_advice.tariff
