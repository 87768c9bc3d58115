"""A live tariff, saved as a table and read back."""

import re
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.cli.targets import _TARGETS, _start_of
from bikeshare_widgets.files.kinds import kind_of
from bikeshare_widgets.files.price_table import (
    load_live_tariff,
    read_price_list,
    read_price_table,
    terms_in,
)
from bikeshare_widgets.tariffs.live import LiveTariff
from bikeshare_widgets.tariffs.tariff import Terms

IDS = ("0906", "=1+1", "5379.10", "5379.1")
TOWN = bw.example("balanced").replace(ids=IDS)
TERMS = Terms(None, (("", "1 + 0.2/min"),), None, (0.4, 1.6), "€", (("Advice", "Go live."),))
SHAPE = 48, len(IDS), 7
LIVE = LiveTariff(
    np.random.default_rng(1).integers(-2, 3, SHAPE) / 3, np.zeros(SHAPE) - 0.125, IDS, TERMS
)
HEADER = "station_id,live_price,weekday 00:00-24:00,weekend 00:00-24:00\n"


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_live_tariff_loads_back_exactly(tmp_path, suffix):
    bw.save_prices(TOWN, LIVE, path := tmp_path / f"live{suffix}")
    assert read_price_table(path, TOWN) == (LIVE, [])
    assert terms_in(path) == (TERMS if suffix == ".xlsx" else None)
    assert kind_of(path) == "prices"
    assert re.search(_TARGETS["price table"][1], _start_of(path))
    with pytest.raises(bw.InputError, match=r"is a live tariff.* replay"):
        read_price_list(path, TOWN)


def test_a_workbook_opens_on_the_sign_and_spells_out_each_curve(tmp_path):
    take = np.broadcast_to([1.5, 1.5, 1.5, 0.75, 0.75, 0.75, 0], SHAPE)
    bw.save_prices(TOWN, tariff := replace(LIVE, take=take), tmp_path / "live.xlsx")
    book = openpyxl.load_workbook(tmp_path / "live.xlsx")
    assert tariff.sign() in [cell.value for cell in book["Summary"]["A"]]
    assert [row[2:4] for row in book["Live tariff"].values][:3] == [
        ("live_price", "weekday 00:00-01:00"),
        ("take", "from 0: 1.5; from 3: 0.75; from 6: 0"),
        ("leave", -0.125),
    ]


def test_stations_match_on_id_and_a_new_one_has_todays_fare(tmp_path):
    bw.save_prices(TOWN, LIVE, tmp_path / "live.csv")
    other = TOWN.replace(ids=["new", *IDS[2::-1]], names=["New", *TOWN.names[2::-1]])
    tariff, remarks = read_price_table(tmp_path / "live.csv", other)
    assert np.array_equal(tariff.take[:, 1:], LIVE.take[:, 2::-1])
    assert not tariff.leave[:, 0].any()
    assert "The base price stays at 1 station" in remarks[0]


def test_a_table_may_be_typed_with_fewer_bands_and_decimal_commas(tmp_path):
    rows = '906,Take,"From 0 bikes: 1,50 €, from 2: −1",0.5\n906,leave,0,0\n'
    (path := tmp_path / "live.csv").write_text(HEADER + rows, encoding="utf-8")
    tariff, _ = read_price_table(path, TOWN)
    friday, saturday = "2024-04-05 23:30", "2024-04-06 00:30"
    asked = [(friday, 1), (friday, 9), (saturday, 1)]
    assert [tariff.at(when, [bikes] * 4).take[0] for when, bikes in asked] == [1.5, -1, 0.5]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0906,take,from 1: 2,0\n0906,leave,0,0\n", 'Row 2 .* "from 1: 2" as its weekday'),
        ("0906,take,0,0\n0906,leave,0,from 0: 1; from 0: 2\n", "Row 3 .* as its weekend"),
        ("0906,take,,0\n0906,leave,0,0\n", 'Row 2 .* has "" as its weekday'),
        ("0906,take,0,0\n", 'only a take row for station "0906"'),
        ("0906,take,0,0\n0906,take,0,0\n", "Row 3 .* second take row"),
        ("0906,rent,0,0\n", "Write take or leave"),
        ("x,take,0,0\nx,leave,0,0\n", "No station in"),
    ],
)
def test_a_faulty_table_is_refused_by_its_row(tmp_path, rows, message):
    (path := tmp_path / "live.csv").write_text(HEADER + rows)
    with pytest.raises(bw.InputError, match=message):
        read_price_table(path, TOWN)


def test_a_table_is_not_published_once_a_spreadsheet_has_made_two_ids_alike(tmp_path):
    bw.save_prices(TOWN, LIVE, path := tmp_path / "live.csv")
    assert load_live_tariff(path) == LIVE
    path.write_bytes(path.read_bytes().replace(b"5379.10,", b"5379.1,"))
    with pytest.raises(bw.InputError, match=r'2 stations with the id "5379\.1"'):
        load_live_tariff(path)
