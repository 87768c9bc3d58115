"""Polls in one file, as loggers leave them."""

import json
from pathlib import Path

import pytest

from bikeshare_widgets.files.status.polls import Piece, parsed
from bikeshare_widgets.files.status.wording import reword
from bikeshare_widgets.files.tables.sources import Source

STATIONS = [
    {"station_id": name, "vehicle_types_available": [{"vehicle_type_id": "e", "count": "1"}]}
    for name in "AB"
]
POLLS = [{"last_updated": time, "data": {"stations": STATIONS}} for time in "123"]


def polls_in(text):
    return list(parsed(Piece(Source("polls.json", Path("polls.json"), False, 0), text.encode())))


@pytest.mark.parametrize("indent", [None, 1])
@pytest.mark.parametrize("comma", [",", ",\n", "\r\n,"])
@pytest.mark.parametrize(
    ("head", "tail"),
    [("", ""), ("", ",\n"), ("[", ""), ("[\n", ",\n]"), ('{"city": "X", "polls": [\n', ",")],
)
def test_commas_and_an_open_list_lose_no_poll(head, comma, tail, indent):
    assert polls_in(head + comma.join(json.dumps(p, indent=indent) for p in POLLS) + tail) == POLLS


def test_a_cut_poll_in_an_open_list_is_the_only_one_lost():
    first, second, third = map(json.dumps, POLLS)
    assert polls_in(f"[{first},{second[:70]},{third}") == [POLLS[0], None, POLLS[2]]
    assert polls_in(first[:-20]) == [None]


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("available_rent_bikes", "availablebikes"),
        ("Bikes available to rent", "availablebikes"),
        ("AvailableReturnBikes", "freedocks"),
        ("docks_available_for_return", "freedocks"),
        ("bikes_on_rent", ""),
    ],
)
def test_plain_headings_need_no_naming(text, meaning):
    assert reword(text, False) == meaning
