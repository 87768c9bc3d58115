"""Live prices against a town's true gain, the chain's exact solution and the operator's limits."""

import json
from functools import cache

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.linalg import solve

import bikeshare_widgets as bw
from bikeshare_widgets.advice.live.chain import Flows, worths
from bikeshare_widgets.cli.main import main
from bikeshare_widgets.pages.advice_page import advice_page
from tests.histories import calibrated, shuttle, town_history, town_month


@cache
def advised():
    return bw.advise(town_history(), live=True, step=0.25, elasticity=1)


def test_at_steady_rates_the_worth_is_that_of_the_discounted_markov_chain():
    requests, arrivals, docks, horizon = 0.7, 0.4, 6, 2.0  # Rates by the quarter of an hour.
    generator = np.diag([requests] * docks, -1) + np.diag([arrivals] * docks, 1)
    generator -= np.diag(generator.sum(axis=1))
    costs = np.array([5 * requests, *[0] * (docks - 1), 2 * arrivals])
    to_come = solve(np.eye(docks + 1) / (4 * horizon) - generator, costs)
    flows = Flows(np.full((2, 96, 2), requests), np.full((2, 96, 2), arrivals))
    worth = worths(flows, np.array([3, docks]), np.full(2, 5.0), 2, horizon)
    assert worth[8, 1] == pytest.approx([*-np.diff(to_come), -2], abs=1e-5)
    assert worth[8, 0, 3:].tolist() == [-2] * 4


def test_the_promise_holds_in_later_months():
    advice, town = advised(), town_month()[0]
    assert advice.summary.startswith("Change to live prices")
    assert 0.03 < advice.gain.low < town.true_gain(advice.tariff, months=4) < advice.gain.high
    live, plain = town.run(advice.tariff), town_month()[1]
    # Those whom a price put off are not saved, in the town's count as in the replay's.
    assert advice.lost.low < live.lost_rides - plain.lost_rides < advice.lost.high
    assert advice.turned_away.low < live.turned_away_rides - plain.turned_away_rides < 0


def test_prices_are_on_the_step_within_the_swing_and_fall_with_the_stock():
    tariff = advised().tariff
    for table in (tariff.take, tariff.leave):
        assert not (table % 0.25).any()
        assert 0.5 < np.abs(table).max() <= 1.5
    few, many = (tariff.at("2024-05-06 07:30", np.full(24, bikes)) for bikes in (1, 15))
    assert (few.take >= many.take).all() and (few.leave <= many.leave).all()
    assert few.take.mean() > many.take.mean() + 0.5


@pytest.mark.slow
def test_discounts_only_and_a_kept_station():
    history = town_history()
    kept = np.array(history.network.ids[:2])
    advice = bw.advise(history, swing=(0.2, 0), keep=kept, step=0.5, elasticity=1)
    tariff = advice.candidate.tariff
    assert set(np.unique([tariff.take, tariff.leave])) == {-1, -0.5, 0}
    assert not tariff.take[:, :2].any() and not tariff.leave[:, :2].any()
    assert "more" not in tariff.sign()


@pytest.mark.slow
def test_no_ride_costs_less_than_nothing_or_more_than_its_cap():
    trips, status, _ = shuttle()  # Every ride begins its tenth minute, and so costs 3.
    history = bw.reconstruct(bw.calibrate(trips, status=status, fares="1+0.20/min, max 3.5"))
    nothing = bw.advise(history, live=True, elasticity=1).tariff
    dear, free = (
        bw.replay(history, type(nothing)(nothing.take + added, nothing.leave + added, nothing.ids))
        for added in (1, -2)
    )
    assert dear.gain.mean == pytest.approx(3.5 / 3 * (1 - 0.5 / 3) - 1, abs=0.01)
    assert free.gain.mean == pytest.approx(-1)


def test_with_bikes_to_spare_the_advice_is_to_keep():
    trips, status, _ = shuttle()
    advice = bw.advise(bw.reconstruct(bw.calibrate(trips, status=status)), live=True)
    assert advice.summary.startswith("Keep today's price: live prices showed no clear gain")
    assert not np.any(advice.tariff.at("2024-05-06 07:30", [0, 9]))


@pytest.mark.slow
def test_a_month_under_live_prices_says_what_they_earned_and_keeps_to_them():
    town, first = town_month()[0], advised()
    month = town.run(first.tariff, month=1)
    second = bw.advise(bw.reconstruct(calibrated(month), charged=month.posted), elasticity=1)
    assert second.summary.startswith("Keep to live prices")
    assert second.earned.low < month.revenue / town.run(month=1).revenue - 1 < second.earned.high
    gains = [town.true_gain(advice.tariff, months=4) for advice in (first, second)]
    assert gains[1] > 0.85 * gains[0]


def test_the_workbook_loads_back_and_the_page_has_the_sign_and_the_curves(tmp_path):
    advice = advised()
    bw.save_prices(advice.network, advice.tariff, tmp_path / "live.xlsx")
    assert bw.load_prices(tmp_path / "live.xlsx", advice.network) == advice.tariff
    page = advice_page(advice).decode()
    for text in (advice.tariff.sign(), "Bikes at the station", "times a day", "Most often dearer"):
        assert text in page


def test_options_of_the_other_kind_of_tariff_are_refused():
    history = town_history()
    for options, words in [
        ({"live": True, "zones": 3}, "take no zones"),
        ({"live": False, "swing": 0.2}, "swing is for live prices"),
        ({"swing": 30}, "is 30"),
        ({"swing": 0.02, "step": 0.25}, "no live price fits"),
    ]:
        with pytest.raises(bw.InputError, match=words):
            bw.advise(history, **options)


@pytest.mark.slow
def test_the_commands_advise_save_and_replay(tmp_path):
    trips, stations, status = map(str, town_month()[1].export(tmp_path))
    files, book = [trips, "--stations", stations, "--status", status, "--json"], tmp_path / "l.xlsx"
    advice, replay = (
        json.loads(CliRunner().invoke(main, [*command, *files]).stdout)
        for command in (["advise", "--swing", "20%,10%", "-o", book], ["replay", "--prices", book])
    )
    assert -1 <= np.min(advice["tariff"]["take"]) < 0 < np.max(advice["tariff"]["take"]) <= 0.5
    assert advice["gain"]["low"] < replay["gain"]["mean"] < advice["gain"]["high"]
