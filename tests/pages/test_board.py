"""The report for a board: on advice, and on prices that someone has edited."""

import html
import re
import shutil
from functools import cache
from xml.etree import ElementTree

import numpy as np
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.base.estimate import Estimate
from bikeshare_widgets.pages.advice_page import advice_page
from bikeshare_widgets.pages.replay_page import replay_page
from bikeshare_widgets.pages.svg import interval_bar
from tests.histories import shuttle, town_history

OPTION = r"(?<![\w-])--[a-z]|\b[a-z_]+=|\bcommand\b"


@cache
def advised(zones=3):
    advice = bw.advise(town_history(), zones=zones, step=0.25, elasticity=1)
    assert advice.recommended
    return advice


@cache
def two_stations(**options):
    trips = shuttle()[0].replace({"A": "<b>A"})
    return bw.reconstruct(bw.calibrate(trips, currency="€"), **options)


def words(page):
    body = page.partition("</style>")[2] or page
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())


def parts(page):
    """Return the first page's words, and those of each later section."""
    first, *rest = re.split("<h2>(.*?)</h2>", page.decode())
    return {"": words(first)} | dict(zip(rest[::2], map(words, rest[1::2]), strict=True))


@pytest.mark.slow
def test_the_first_page_has_the_city_the_dates_the_decision_the_money_and_the_sign():
    advice = advised()
    first = parts(advice_page(advice, "$"))[""]
    money = f"rise by about {float(f'{advice.revenue.mean:.2g}'):,.0f} in 28 days"
    for text in ("Commuter Town", "1 April 2024 to 28 April 2024", advice.summary, money):
        assert text in first
    mornings = [advice.tariff.values[advice.zones == zone][0, 0, 0] for zone in "ABC"]
    assert "Zone C Weekdays, 6:00–10:00 ${:.2f} ${:.2f} ${:.2f}".format(*mornings) in first
    assert parts(advice_page(advice, city="Ely"))[""].startswith("Bike-share prices: Ely ")


def test_the_map_and_the_lists_put_each_station_in_its_zone():
    advice, page = advised(), advice_page(advised()).decode()
    zones = dict(zip(advice.network.names, advice.zones, strict=True))
    drawn = ElementTree.fromstring(re.findall("<svg role.*?</svg>", page)[1])
    marks = {g.findtext("title"): g.findtext("text") for g in drawn.findall("g[@class='station']")}
    assert marks == {f"{name}: Zone {zone}": zone for name, zone in zones.items()}
    assert len({g.findtext("text") for g in drawn.findall("g[@class='name']")} & set(zones)) >= 5
    lists = re.findall("<h3>Zone (.).*?</h3>(.*?)</ul>", page)
    assert {n: z for z, items in lists for n in re.findall("<li>(.*?)</li>", items)} == zones


def test_who_pays_more_agrees_with_pricing_each_trip():
    advice = advised()
    trips, tariff = advice.history.calibration.trips, advice.tariff
    hours = trips.starts.astype("datetime64[h]")
    prices = {hour: tariff.at(hour.item()).values for hour in np.unique(hours)}
    paid = np.array([prices[h][origin] for h, origin in zip(hours, trips.origins, strict=True)])
    section = parts(advice_page(advice))["Who pays more, and who less"]
    assert f"from 5.00 to {paid.mean():.2f}" in section
    assert f"Pay more {np.mean(paid > 5):.0%} +{paid[paid > 5].mean() - 5:.2f}" in section


@pytest.mark.slow
def test_without_zones_every_price_is_listed():
    advice = advised(None)
    sections = parts(advice_page(advice))
    assert re.search(r"Dearer \(\d+\)", sections[""])
    for name, prices in zip(advice.network.names, advice.tariff.by_period, strict=True):
        assert f"{name} {prices[0]:.2f} {prices[1]:.2f}" in sections["The prices at each station"]


@pytest.mark.slow
def test_the_advice_to_keep_has_no_legend_no_option_and_names_as_text():
    advice = bw.advise(two_stations())
    page = advice_page(advice).decode()
    assert re.search(OPTION, str(advice.report()))
    assert not re.search(f"{OPTION}|Dearer|Cheaper|Pay more", words(page))
    assert not re.search(r"<b>A|<script|<link|src=|href=|url\(|nan\b", page)
    for text in ("the stations around", "<b>A", "5.00 €", "a sketch", "docks are not known"):
        assert text in words(page)


@pytest.mark.slow
def test_a_tariff_in_force_gets_what_it_earned_and_its_changes():
    tariff = bw.Tariff([[[3], [3]], [[3.5], [3]]], [0])
    advice = bw.advise(two_stations(charged=tariff), elasticity=0.5, step=0.5)
    sections = parts(advice_page(advice))
    assert f"today's prices earned {advice.earned.mean:+.1%}" in sections[""]
    assert "Weekdays, all day 3.50 € 3.00 €" in sections["What changes from today"]
    assert f"to {len(advice.changes)} prices at 2 stations" in sections["What changes from today"]


@pytest.mark.slow
def test_edited_prices_are_named_and_compared_with_the_advice_on_the_same_days():
    advice = advised()
    edited = advice.tariff.with_price(2, 0, 9)
    own, unedited = (bw.replay(advice.history, t, elasticity=1) for t in (edited, advice.tariff))
    sections = parts(replay_page(own, edited, advice=advice))
    assert "edits to 1 price at 1 station" in sections[""]
    assert f"Zone {advice.zones[2]}* (1)" in sections[""]
    edit = f"{advice.network.names[2]} weekday 06:00-10:00 {advice.tariff.values[2, 0, 0]:.2f} 9.00"
    gains = f"Edited prices {own.gain.mean:+.1%}", f"Advised prices {unedited.gain.mean:+.1%}"
    assert all(text in sections["What was edited"] for text in (edit, *gains))
    assert sections["What was measured"] == parts(advice_page(advice))["What was measured"]
    assert "What was edited" not in parts(replay_page(own, edited))


def test_a_bar_that_starts_below_zero_says_so():
    bar = interval_bar("", Estimate(0.0004, -0.0002, 0.001))
    assert words(bar) == "+0.04% -0.02% +0.1% no change"
    zero, left = (float(re.search(p, bar)[1]) for p in (r"M([\d.]+) 17", r"M([\d.]+) 25"))
    assert left < zero


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
@pytest.mark.slow
def test_the_first_page_fits_on_letter_and_nothing_is_wider_than_a4():
    from playwright.sync_api import sync_playwright

    advice = advised()
    many = advice.tariff.described(zones=tuple(f"{n}" for n in range(24)))
    named = advice.tariff.described(zones=tuple(f"{z} and the old town " * 4 for z in advice.zones))
    replay = bw.replay(advice.history, advice.tariff, elasticity=1)
    pages = advice_page(advice), advice_page(advised(None)), replay_page(replay, named)
    wide = replay_page(replay, many)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab = browser.new_page(viewport={"width": 673, "height": 940})  # within the margins
        tab.emulate_media(media="print")
        for page in (*pages, wide):
            tab.set_content(page.decode())
            box = tab.locator(".legend").bounding_box()
            assert page is wide or box["y"] + box["height"] < 940
            assert tab.evaluate("document.documentElement.scrollWidth") <= 673
