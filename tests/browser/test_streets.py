"""The street map, from a tile server of the tests' own."""

import math

import pytest
from playwright.sync_api import expect

import bikeshare_widgets as bw
from tests.browser.driving import app
from tests.browser.pages import button, drag, expect_stations, pixels_of
from tests.browser.tiles import tile_server


def place_under(page, pixel):
    """Return the longitude and latitude that the tiles show at a pixel, by the Mercator map."""
    for tile in page.locator(".bw-streets img").all():
        box = tile.bounding_box()
        across, down = (pixel[0] - box["x"]) / box["width"], (pixel[1] - box["y"]) / box["height"]
        if 0 <= across < 1 and 0 <= down < 1:
            zoom, x, y = map(int, tile.get_attribute("src").split("/")[-3:])
            northing = math.pi * (1 - 2 * (y + down) / 2**zoom)
            latitude = math.degrees(2 * math.atan(math.exp(northing))) - 90
            return (x + across) / 2**zoom * 360 - 180, latitude
    return None


def test_streets_lie_under_real_stations_only_and_can_be_done_without(visit):
    city = bw.example("edinburgh")
    with tile_server() as tiles, app("--tiles", tiles.address) as server:
        page = visit(server, also=tiles.origin)
        expect_stations(page, 4)
        page.wait_for_timeout(1000)
        expect(button(page, "Streets")).to_be_hidden()
        assert tiles.requests == []

        page.get_by_label("Open an example").select_option("edinburgh")
        expect(page.get_by_role("link", name="© OpenStreetMap contributors")).to_be_visible()
        assert {referer for _, referer in tiles.requests} == {f"{server}/"}
        assert len(tiles.requests) <= 12  # No more tiles can touch a map of this size.
        pixels = pixels_of(page, city.coordinates)
        corner = page.locator(".bw-frame").bounding_box()
        drag(page, (corner["x"] + 30, corner["y"] + corner["height"] - 40), 20, -15)
        page.wait_for_timeout(1000)
        for station in (0, 40):
            shown = place_under(page, pixels[station] + (20, -15))
            assert shown == pytest.approx(city.coordinates[station], abs=6e-4)  # About a pixel.

        button(page, "Streets").click()
        expect(page.locator(".bw-streets img")).to_have_count(0)
        tiles.broken = True
        button(page, "Zoom in").click(
            click_count=2
        )  # The browser remembers the tiles that it has had.
        with page.expect_request(f"{tiles.origin}/**"):
            button(page, "Streets").click()
        expect(page.locator(".bw-streets img")).to_have_count(0)
        expect_stations(page, 75)
        page.close()
