"""Fares from GBFS system_pricing_plans, as real feeds write them."""

import json

import numpy as np
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.files.pricing_plans import read_plan

BY_THE_MINUTE = {"plan_id": "ride", "name": "Single", "currency": "USD", "price": 1} | {
    "per_min_pricing": [{"start": 0, "rate": 0.2, "interval": 1}]
}
BY_THE_BLOCK = {
    "plan_id": 2,
    "name": [{"text": "Day", "language": "en"}],
    "price": "2,50",
    "per_min_pricing": [
        {"start": 30, "end": 60, "rate": "3.00", "interval": 0},
        {"start": "60", "rate": 4, "interval": 30},
    ],
    "fare_capping": {"duration": 720, "price": 12},
}
IN_PROSE = {"plan_id": "pass", "price": "$3.00", "description": "Then 15 cents a minute."}


def read(tmp_path, plans, wanted=""):
    (tmp_path / "plans.json").write_text(json.dumps({"ttl": 0, "data": {"plans": plans}}))
    return read_plan(tmp_path / "plans.json", wanted)


@pytest.mark.parametrize(
    ("wanted", "fares"),
    [
        ("ride", [3, 10, 14, 41]),
        ("SINGLE", [3, 10, 14, 41]),
        ("2", [2.5, 5.5, 9.5, 12]),
        ("Day", [2.5, 5.5, 9.5, 12]),
        ("pass", [3, 3, 3, 3]),
    ],
)
def test_a_plan_bills_rides_as_its_feed_says(tmp_path, wanted, fares):
    plan = read(tmp_path, [BY_THE_MINUTE, BY_THE_BLOCK, IN_PROSE], wanted)
    assert plan.fare.of(np.array([10, 45, 65, 200])) == pytest.approx(fares)


def test_only_a_plan_without_rates_gets_a_remark(tmp_path):
    assert read(tmp_path, [BY_THE_MINUTE])[1:] == ("USD", [])
    [remark] = read(tmp_path, [IN_PROSE]).remarks
    assert "has no rates" in remark
    assert "Then 15 cents a minute." in remark


@pytest.mark.parametrize(
    ("plans", "wanted", "words"),
    [
        ([], "", "no plan with a price"),
        ([BY_THE_MINUTE, IN_PROSE], "", 'several plans. Choose from "ride", "pass"'),
        ([BY_THE_MINUTE], "week", 'no single plan "week"'),
        ([IN_PROSE | {"price": "ask"}], "", '"ask" as its price'),
        ([IN_PROSE | {"price": -1}], "", "cannot be"),
        ([IN_PROSE | {"per_km_pricing": [{"rate": 1}]}], "", "by the kilometre"),
    ],
)
def test_a_plan_that_cannot_be_used_is_refused(tmp_path, plans, wanted, words):
    with pytest.raises(bw.InputError, match=words):
        read(tmp_path, plans, wanted)


def test_a_sum_due_at_minute_0_is_part_of_the_unlock_fee(tmp_path):
    once = {"start": 0, "rate": 2, "interval": 0}
    assert str(read(tmp_path, [BY_THE_MINUTE | {"per_min_pricing": [once]}]).fare) == "3"


def test_a_cap_starts_afresh(tmp_path):
    plan = read(tmp_path, [BY_THE_MINUTE | {"fare_capping": {"duration": 240, "price": 12}}])
    assert plan.fare.of(np.array([240, 269.5, 490])) == pytest.approx([12, 18, 26])


def test_a_plan_is_found_in_any_language_and_a_surge_is_remarked_on(tmp_path):
    names = [{"text": "Aller simple", "language": "fr"}, {"text": "One way", "language": "en"}]
    surging = BY_THE_MINUTE | {"name": names, "surge_pricing": True}
    [remark] = read(tmp_path, [BY_THE_BLOCK, surging], "one way").remarks
    assert "surge" in remark


@pytest.mark.parametrize("price", ["$1.200", "15¢"])
def test_a_price_in_doubt_is_refused(tmp_path, price):
    with pytest.raises(bw.InputError, match=price.lstrip("$")):
        read(tmp_path, [BY_THE_MINUTE | {"price": price}])
