"""The Bay Area's files, the whole way through Your own city in Chromium."""

from playwright.sync_api import expect

import bikeshare_widgets as bw
from tests.browser.conftest import browser, visit  # noqa: F401
from tests.browser.driving import app
from tests.browser.pages import button, find_the_tariff, headline
from tests.browser.tiles import tile_server


def test_the_bay_area_goes_from_its_files_to_a_tariff(shared, visit):  # noqa: F811
    trips, stations = (shared / f"data/bay-area-{name}.csv" for name in ("2014-09", "stations"))
    history = bw.reconstruct(bw.calibrate(trips, stations=stations))
    with tile_server() as tiles, app("--tiles", tiles.address) as server:
        url = f"{server}/voila/render/your-own-city.ipynb"
        page = visit(url, ready=".bw-upload", also=tiles.origin)
        page.get_by_label("Trips, stations and status").set_input_files([stations, trips])
        expect(headline(page)).to_contain_text("35 stations")
        tariff = find_the_tariff(page, history, "Keep today's price")  # It loses few rides.
        assert tariff == bw.advise(history, zones=3, step=0.25).tariff
        expect(page.get_by_role("link", name="© OpenStreetMap contributors")).to_be_visible()

        button(page, "1 Files").click()
        page.get_by_label("City, by its busiest station").select_option(index=1)
        expect(headline(page)).to_contain_text("16 stations")  # San Jose.
        page.close()
