"""Your own city, steps 2 and 3: what happened, and what to charge."""

import copy
import html

import numpy as np
import pandas
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.base.report import percent, rounded
from bikeshare_widgets.widgets.city.happened import HoursView
from bikeshare_widgets.widgets.city.stock import StockView
from bikeshare_widgets.widgets.city.tariff import TariffView
from bikeshare_widgets.widgets.city.zones import SignView
from bikeshare_widgets.widgets.parts.station_map import DayMap, StationMap
from tests.widgets.using import control, find, load_page, open_tab, press, settle, text


@pytest.fixture(scope="module")
def by_station(town_history):
    advice = bw.advise(town_history, elasticity=1)
    assert advice.recommended
    return advice


@pytest.fixture(scope="module")
def by_zone(town_history):
    advice = bw.advise(town_history, elasticity=1, zones=3, step=0.25)
    assert advice.recommended
    return advice


def on_the_map(panel, figure, day, hour):
    figures = find(panel, DayMap).figures
    frames = np.frombuffer(figures[figure], np.float32).reshape(-1, figures["stations"])
    return frames[figures["frames"][24 * day + hour]]


def downloads(panel, monkeypatch):
    saved = {}
    monkeypatch.setattr(panel.page, "download", saved.__setitem__)
    for label in ("Download price table", "Download report"):
        press(panel, label)
    return saved


def test_the_map_shows_the_stock_that_the_status_file_has(town_history, town_files):
    panel = settle(bw.HistoryPanel(town_history))
    assert text(panel).startswith(f"{town_history.summary} {town_history.walkers_in_words()}")
    assert town_history.evidence in text(panel)
    assert panel.advice is None
    readings = pandas.read_csv(town_files.status, parse_dates=["time"])
    for day, hour in [(0, 3), (0, 13), (1, 13)]:
        chosen = readings[(readings.time.dt.hour == hour) & ((readings.time.dt.weekday > 4) == day)]
        means = chosen.groupby("station_id").num_bikes_available.mean()
        expected = means[list(map(int, town_history.network.ids))].to_numpy()
        assert on_the_map(panel, "bikes", day, hour) == pytest.approx(expected, abs=1)


@pytest.mark.slow
def test_a_station_and_a_time_chosen_anywhere_hold_everywhere(by_station):
    happened = bw.HistoryPanel(by_station)
    charge = bw.TariffPanel(happened)
    find(happened, DayMap).set_state({"station": 5, "day": 1, "hour": 17})
    shown, hours = find(charge, DayMap), find(happened, HoursView).grid
    assert (shown.station, shown.day, shown.hour) == (5, 1, 17)
    assert (hours.selected, hours.cursor) == (5, 17)
    assert [c["heading"] for c in hours.columns[1:]] == [
        *("Lost in 28 days", "Walked on", "Lost on an average weekend day")
    ]
    assert "Weekend prices" in text(charge)
    find(charge, TariffView).grid.select(7)
    assert f"Bikes at {by_station.network.names[7]}" in text(happened)


def test_a_stations_plot_marks_its_spells_and_visits(town_history):
    view = find(bw.HistoryPanel(town_history), StockView)
    worst = int(town_history.lost.argmax())
    starts, ends = view.spells.x[::5], view.spells.x[2::5]
    assert (ends - starts).sum() / 28 == pytest.approx(town_history.empty[worst], rel=0.02)
    assert len(view.brought.x) + len(view.taken.x) == len(town_history.visits(worst)) > 0
    control(view, "Days to show").label = "Week from 8 Apr"
    assert (view.stock.x.min(), view.stock.x.max()) == (7, 14)


def test_a_station_that_may_have_been_closed_has_no_figure(town_history):
    history, worst = copy.copy(town_history), int(town_history.lost.argmax())
    history.hours = history.hours._replace(known=history.hours.known.copy())
    history.hours.known[worst] = 0
    panel = bw.HistoryPanel(history)
    _, lost, walked, hours = find(panel, HoursView).grid.columns
    assert [column["values"][worst] for column in (lost, walked, hours)] == [None, None, "–"]
    assert not any(hours["shades"][worst])
    assert "when it was closed" in text(panel)


def test_walkers_are_counted_apart_and_followed_to_their_stations(town_history):
    panel, station = bw.HistoryPanel(town_history), int(town_history.walked.argmax())
    find(panel, HoursView).grid.select(station)
    assert find(panel, HoursView).grid.columns[2]["values"] == town_history.walked.tolist()
    walks = town_history.walks(station)
    assert f"{rounded(walks.iloc[0])} to {walks.index[0]}" in text(panel)
    home, end, _ = find(panel, DayMap).flows[0]
    assert (home, town_history.network.names[end]) == (station, walks.index[0])


def test_the_advice_is_drawn_mapped_and_downloaded(by_station, monkeypatch, tmp_path):
    panel = bw.TariffPanel(by_station)
    assert text(panel).startswith(by_station.summary)
    assert f"Fares +{rounded(by_station.revenue.mean)}" in text(panel)
    for day, hour, when in [(0, 8, "2024-04-03 08:30"), (1, 2, "2024-04-06 02:00")]:
        expected = by_station.tariff.at(when).values
        assert on_the_map(panel, "prices", day, hour) == pytest.approx(expected)
    saved = downloads(panel, monkeypatch)
    (tmp_path / "t.xlsx").write_bytes(saved["tariff.xlsx"])
    assert bw.load_prices(tmp_path / "t.xlsx", by_station.network) == by_station.tariff
    assert by_station.summary in html.unescape(saved["report.html"].decode())


@pytest.mark.slow
def test_an_edited_price_is_replayed_and_said_to_be_from_the_same_days(by_station, monkeypatch):
    panel = bw.TariffPanel(by_station)
    find(panel, TariffView).grid.edit("2", 4, "9,5")
    assert panel.tariff.at("2024-04-03 17:00").values[4] == 9.5
    assert np.count_nonzero(panel.tariff.values != by_station.tariff.values) == 1
    replayed = bw.replay(by_station.history, panel.tariff)
    assert f"{replayed.summary} This figure is from the same days" in text(settle(panel))
    assert replayed.summary in downloads(panel, monkeypatch)["report.html"].decode()
    press(panel, "Back to the advice")
    assert text(panel).startswith(by_station.summary)


@pytest.mark.parametrize(
    ("typed", "reason"), [("10", "limit price"), ("-90", "times today's demand"), ("x", '"x"')]
)
def test_a_price_that_cannot_be_replayed_is_refused(by_station, typed, reason):
    panel = bw.TariffPanel(by_station)
    find(panel, TariffView).grid.edit("0", 1, typed)
    assert reason in text(panel)
    assert panel.tariff is by_station.tariff


@pytest.mark.slow
def test_the_sign_and_the_map_show_the_zones_and_what_each_choice_earns(by_zone):
    panel = bw.TariffPanel(by_zone)
    when, *zones = find(panel, SignView).grid.columns
    sign = by_zone.tariff.report().parts[0]
    assert [zone["heading"] for zone in zones] == ["Zone A", "Zone B", "Zone C"]
    assert [[f"{z['values'][n]:.2f}" for z in zones] for n in range(len(when["values"]))] == [
        row[1:] for row in sign.rows
    ]
    marks = np.frombuffer(find(panel, StationMap).figures["zones"], np.float32)
    assert ["ABC"[int(mark)] for mark in marks] == by_zone.zones.tolist()
    labels = [label for label, _ in control(panel, "Zones").options]
    assert [label.split()[-1] for label in labels] == [
        *map(percent, by_zone.gain_by_zones.values())
    ]


@pytest.mark.slow
def test_a_station_moves_to_another_zone_and_follows_its_prices(by_zone, monkeypatch, tmp_path):
    panel, zones = bw.TariffPanel(by_zone), by_zone.zones.tolist()
    mover, neighbour = zones.index("A"), zones.index("C")
    control(panel, "Station to move").value = mover
    control(panel, "Its zone").value = "C"
    find(panel, SignView).grid.edit("2", 0, "6,10")
    zones[mover] = "C"
    assert panel.tariff.values[mover].tolist() == panel.tariff.values[neighbour].tolist()
    morning = panel.tariff.at("2024-04-03 08:00").values
    assert (morning == 6.1).tolist() == [zone == "C" for zone in zones]
    assert bw.replay(by_zone.history, panel.tariff).summary in text(settle(panel))
    (tmp_path / "t.xlsx").write_bytes(downloads(panel, monkeypatch)["tariff.xlsx"])
    saved = bw.load_prices(tmp_path / "t.xlsx", by_zone.network)
    assert (saved, saved.zones) == (panel.tariff, tuple(zones))
    assert by_zone.summary not in str(pandas.read_excel(tmp_path / "t.xlsx").to_numpy().tolist())


@pytest.mark.slow
def test_edits_wait_through_another_choice_of_zones_and_while_a_station_is_left_out(town_files):
    city = settle(bw.CityStudio(list(town_files)))
    names, page = city.history.network.names, open_tab(city, "3 What to charge")
    assert control(page, "Zones").label.startswith("3 zones")
    assert not (city.advice.candidate.tariff.values % 0.25).any()
    find(page, SignView).grid.edit("0", 0, "7.10")
    control(page, "Zones").value = 0
    assert 7.1 not in settle(city).tariff.values
    for station, price in [(0, 6.25), (5, 7.25)]:
        find(page, TariffView).grid.edit("1", station, str(price))
    control(page, "Zones").value = 3
    assert 7.1 in city.tariff.values
    control(page, "Zones").value = 0
    city.state.set_option("leave_out", names[:1])
    assert "Set aside for now: 1 edit" in text(settle(city))
    assert city.tariff.by_period[city.history.network.names.index(names[5]), 1] == 7.25
    city.state.undo()
    assert settle(city).tariff.by_period[[0, 5], 1].tolist() == [6.25, 7.25]


@pytest.mark.slow
def test_under_the_advice_to_keep_the_other_prices_are_shown_and_not_handed_out(town_history):
    advice = bw.advise(town_history, elasticity=(0.1, 4), zones=2, bounds=(5.5, 7), step=0.5)
    panel = bw.TariffPanel(advice)
    assert text(panel).startswith("Keep today's price")
    assert "not advised" in text(panel)
    assert min(find(panel, SignView).grid.columns[1]["values"]) >= 5.5
    assert (panel.tariff.values == 5).all()
    assert control(panel, "Download today's prices")


def test_two_days_without_a_weekend_or_places_are_shown_and_keep_todays_price(town_files):
    calibration = bw.calibrate(town_files.trips, first_day="2024-04-02", last_day="2024-04-03")
    city = settle(bw.CityStudio(calibration))
    shown = find(city, DayMap)
    assert (shown.city["days"], shown.streets) == ([0], {})
    assert "no places" in shown.city["remark"]
    press(city, "Next: what to charge")
    assert text(city).startswith("Keep today's price")
    assert [c["values"] for c in find(city, SignView).grid.columns] == [["Every day, all day"], [5]]


def test_results_and_edits_come_back_without_being_worked_out_again(by_station, sessions):
    first = load_page(bw.CityStudio(), "d" * 32)
    first.state.show(bw.CityStudio(by_station).state.scene)
    press(first, "Next: what to charge")
    find(first, TariffView).grid.edit("0", 0, "6.25")
    settle(first)
    again = load_page(bw.CityStudio(), "d" * 32)
    assert not again.work.worker.busy
    assert (text(again), again.tariff) == (text(first), first.tariff)
    assert again.advice.history is again.history


@pytest.mark.slow
def test_the_example_is_labelled_as_made_up_and_has_no_streets(monkeypatch):
    monkeypatch.setenv("BIKESHARE_TILES", "http://127.0.0.1:1/{z}/{x}/{y}")
    panel = settle(bw.HistoryPanel("commuter-town"))
    assert "made up" in text(panel)
    assert find(panel, DayMap).streets == {}
