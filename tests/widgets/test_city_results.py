"""Your own city, steps 2 and 3: what happened, and what to charge."""

import copy

import numpy as np
import pandas
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.base.report import rounded
from bikeshare_widgets.widgets.city.happened import HoursView
from bikeshare_widgets.widgets.city.stock import StockView
from bikeshare_widgets.widgets.city.tariff import TariffView
from bikeshare_widgets.widgets.parts.station_map import DayMap
from tests.widgets.using import control, find, load_page, open_tab, press, settle, text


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
    assert text(panel).startswith(f"{town_history.summary} {town_history.evidence}")
    assert panel.advice is None
    readings = pandas.read_csv(town_files.status, parse_dates=["time"])
    for day, hour in [(0, 3), (0, 13), (1, 13)]:
        chosen = readings[(readings.time.dt.hour == hour) & ((readings.time.dt.weekday > 4) == day)]
        means = chosen.groupby("station_id").num_bikes_available.mean()
        expected = means[list(map(int, town_history.network.ids))].to_numpy()
        assert on_the_map(panel, "bikes", day, hour) == pytest.approx(expected, abs=1)


def test_a_station_and_a_time_chosen_anywhere_hold_everywhere(town_advice):
    happened = bw.HistoryPanel(town_advice)
    charge = bw.TariffPanel(happened)
    find(happened, DayMap).set_state({"station": 5, "day": 1, "hour": 17})
    shown, hours = find(charge, DayMap), find(happened, HoursView).grid
    assert (shown.station, shown.day, shown.hour) == (5, 1, 17)
    assert (hours.selected, hours.cursor) == (5, 17)
    assert [c["heading"] for c in hours.columns[1:]] == ["In 28 days", "An average weekend day"]
    assert "Weekend prices" in text(charge)
    find(charge, TariffView).grid.select(7)
    assert f"Bikes at {town_advice.network.names[7]}" in text(happened)


def test_a_stations_plot_marks_its_spells_and_visits(town_history):
    view = find(bw.HistoryPanel(town_history), StockView)
    worst = int(town_history.lost.argmax())
    starts, ends = view.spells.x[::5], view.spells.x[2::5]
    assert (ends - starts).sum() / 28 == pytest.approx(town_history.empty[worst], rel=0.02)
    assert len(view.brought.x) + len(view.taken.x) == len(town_history.visits(worst)) > 0
    control(view, "Days to show").label = "Week from 8 Apr"
    assert (view.stock.x.min(), view.stock.x.max()) == (7, 14)


def test_a_station_without_a_figure_has_a_dash_and_is_not_the_worst(town_history):
    history, worst = copy.copy(town_history), int(town_history.lost.argmax())
    history.lost = np.where(np.arange(12) == worst, np.nan, history.lost)
    grid = find(bw.HistoryPanel(history), HoursView).grid
    _, lost, hours = grid.columns
    assert (lost["values"][worst], hours["values"][worst]) == (None, "–")
    assert not any(hours["shades"][worst])
    assert grid.selected == np.argsort(town_history.lost)[-2]


def test_the_advice_is_drawn_mapped_and_downloaded(town_advice, monkeypatch, tmp_path):
    panel = bw.TariffPanel(town_advice)
    panel.state.note(currency="<£")
    assert town_advice.recommended
    assert text(panel).startswith(town_advice.summary)
    assert f"Revenue +<£{rounded(town_advice.revenue.mean)}" in text(panel)
    for day, hour, when in [(0, 8, "2024-04-03 08:30"), (1, 2, "2024-04-06 02:00")]:
        expected = town_advice.tariff.at(when).values
        assert on_the_map(panel, "prices", day, hour) == pytest.approx(expected)
    saved = downloads(panel, monkeypatch)
    (tmp_path / "t.xlsx").write_bytes(saved["tariff.xlsx"])
    assert bw.load_prices(tmp_path / "t.xlsx", town_advice.network) == town_advice.tariff
    assert town_advice.summary in saved["report.html"].decode()
    assert "revenue are in &lt;£." in saved["report.html"].decode()


def test_an_edited_price_is_replayed_and_said_to_be_from_the_same_days(town_advice, monkeypatch):
    panel = bw.TariffPanel(town_advice)
    find(panel, TariffView).grid.edit("2", 4, "9,5")
    assert panel.tariff.at("2024-04-03 17:00").values[4] == 9.5
    assert np.count_nonzero(panel.tariff.values != town_advice.tariff.values) == 1
    replayed = bw.replay(town_advice.history, panel.tariff)
    assert f"{replayed.summary} This figure is from the same days" in text(settle(panel))
    assert replayed.summary in downloads(panel, monkeypatch)["report.html"].decode()
    press(panel, "Back to the advice")
    assert text(panel).startswith(town_advice.summary)


@pytest.mark.parametrize(
    ("typed", "reason"), [("10", "limit price"), ("-90", "times today's demand"), ("x", '"x"')]
)
def test_a_price_that_cannot_be_replayed_is_refused(town_advice, typed, reason):
    panel = bw.TariffPanel(town_advice)
    find(panel, TariffView).grid.edit("0", 1, typed)
    assert reason in text(panel)
    assert panel.tariff is town_advice.tariff


def test_an_edited_price_waits_while_its_station_is_left_out(town_files):
    city = settle(bw.CityStudio(list(town_files)))
    names = city.history.network.names
    for station, price in [(0, 6.25), (5, 7.25)]:
        city.state.set_price(station, 1, price)
    control(city, "Steps").index = 0
    control(city, "Stations to leave out").value = names[0]
    page = open_tab(settle(city), "3 What to charge")
    assert "Set aside for now: 1 price of yours" in text(page)
    assert city.tariff.by_period[city.history.network.names.index(names[5]), 1] == 7.25
    city.state.set_option("leave_out", None)
    assert settle(city).tariff.by_period[[0, 5], 1].tolist() == [6.25, 7.25]


def test_two_days_without_a_weekend_or_places_are_shown_and_keep_todays_price(town_files):
    calibration = bw.calibrate(town_files.trips, first_day="2024-04-02", last_day="2024-04-03")
    city = settle(bw.CityStudio(calibration))
    shown = find(city, DayMap)
    assert (shown.city["days"], shown.streets) == ([0], {})
    assert "no places" in shown.city["remark"]
    press(city, "Next: what to charge")
    assert text(city).startswith("Keep today's price")
    assert (on_the_map(city, "prices", 0, 8) == 5).all()


def test_results_and_edits_come_back_without_being_worked_out_again(town_advice, shelves):
    first = load_page(bw.CityStudio(), "d" * 32)
    first.state.show(bw.CityStudio(town_advice).state.scene)
    press(first, "Next: what to charge")
    find(first, TariffView).grid.edit("0", 0, "6.25")
    settle(first)
    again = load_page(bw.CityStudio(), "d" * 32)
    assert not again.work.worker.busy
    assert (text(again), again.tariff) == (text(first), first.tariff)
    assert again.advice.history is again.history


def test_the_example_is_labelled_as_made_up_and_has_no_streets(monkeypatch):
    monkeypatch.setenv("BIKESHARE_TILES", "http://127.0.0.1:1/{z}/{x}/{y}")
    panel = settle(bw.HistoryPanel("commuter-town"))
    assert "made up" in text(panel)
    assert find(panel, DayMap).streets == {}
