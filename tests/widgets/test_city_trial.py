"""Your own city, step 4: planning a trial, and what it measured."""

import datetime
import re

import numpy as np
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.widgets.city.heading import Heading
from bikeshare_widgets.widgets.city.measured import MeasuredView
from bikeshare_widgets.widgets.city.trial import PlanView
from bikeshare_widgets.widgets.parts.station_map import StationMap
from tests.widgets.using import control, find, open_tab, press, settle, text


@pytest.fixture
def city(town_advice):
    city = bw.CityStudio(town_advice)
    open_tab(city, "4 Try it")
    return settle(city)


def saved_trial(city, monkeypatch, path):
    monkeypatch.setattr(city.page, "download", lambda _, content: path.write_bytes(content))
    press(city, "Download trial")
    return bw.load_prices(path, city.history.network)


@pytest.mark.slow
def test_the_plan_on_show_is_the_one_in_the_workbook(city, monkeypatch, tmp_path):
    assert city.state.scene.trial.dates[0] > np.datetime64(datetime.date.today())
    with pytest.raises(StopIteration):
        control(city, "Live the month")
    typed = {"First day": "2031-03-03", "Weeks": "2", "Swing, % of fare": "20", "Trial zones": "4"}
    for label, value in typed.items():
        control(city, label).value = value
    trial = saved_trial(settle(city), monkeypatch, tmp_path / "trial.xlsx")
    assert trial == bw.plan_trial(city.history, start="2031-03-03", weeks=2, swing=0.2, zones=4)
    assert f"±{trial.precision:.2f}" in text(city)
    days, *calendar = find(city, PlanView).grid.columns
    assert (days["values"][0], len(days["values"]), len(calendar)) == ("Mon 3 Mar", 14, 4)
    marks = np.frombuffer(find(city, StationMap).figures["zones"], np.float32).astype(int)
    shown = [{"▲": 6, "▼": 4}[calendar[zone]["values"][1]] for zone in marks]
    assert shown == trial.at("2031-03-04 12:00").values.tolist()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("label", "typed", "reason"),
    [
        ("Swing, % of fare", "0.15", "from 1 to 50"),
        ("Weeks", "0", "weeks"),
        ("First day", "?", "?"),
    ],
)
def test_a_plan_that_cannot_be_is_explained_and_can_be_put_right(city, label, typed, reason):
    summary = city.state.scene.trial.summary
    control(city, label).value = typed
    assert re.search(f"(Swing is|cannot be planned).*{re.escape(reason)}", text(settle(city)))
    control(city, label).value = ""
    assert summary in text(settle(city))


@pytest.mark.slow
def test_a_trials_month_shows_the_elasticity_and_advice_rests_on_it(city, monkeypatch, tmp_path):
    trial = saved_trial(city, monkeypatch, tmp_path / "trial.xlsx")
    town = bw.CommuterTown(stations=12, walking=0.4, elasticity=1.8)
    later = bw.CityStudio([*town.run(trial, month=1).export(tmp_path), tmp_path / "trial.xlsx"])
    page = open_tab(settle(later), "4 Try it")
    found = later.history.elasticity
    assert found.mean == pytest.approx(1.8, abs=0.5)
    assert f"loses {10 * found.mean:.1f}% of paying riders" in text(page)
    more, fewer = map(int, re.search(r"(\d+)% more riders.* (\d+)% fewer", text(page)).groups())
    assert (more + fewer) / 2 == pytest.approx(15 * 1.8, abs=8)
    assert find(page, MeasuredView).days.value.count("<circle") == 8 * 28
    press(page, "Next: advise again")
    assert "rests on the measured elasticity" in text(later)


@pytest.mark.slow
def test_a_trial_that_was_never_charged_is_not_believed(city, town_files, monkeypatch, tmp_path):
    control(city, "First day").value = "2024-04-01"
    saved_trial(settle(city), monkeypatch, tmp_path / "trial.xlsx")
    later = settle(bw.CityStudio([*town_files, tmp_path / "trial.xlsx"]))
    heading = find(open_tab(later, "4 Try it"), Heading)
    assert "does not show the elasticity" in heading.headline.value
    assert "may not have been charged" in heading.line.value
