from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.files.price_table import terms_in
from bikeshare_widgets.tariffs.fares import Fare
from bikeshare_widgets.tariffs.tariff import Terms

TOWN = bw.example("balanced").replace(ids=["007", "=2", "Total", "NA"])
TARIFF = bw.Tariff(np.random.default_rng(0).uniform(3, 8, (4, 2, 4)), ids=TOWN.ids)
FARES = (("casual", "5 + 0.2/min"), ("", "3"))
TERMS = Terms(
    None, FARES, ("casual", "7"), (0.3, 0.5), "£", (("Decision", "Change."), ("Fare", "=1+1"))
)
ZONED = bw.Tariff([[[12.5], [5]], [[5], [5]], [[5], [5]], [[12.5], [5]]], [0], TOWN.ids).described(
    terms=TERMS,
    zones=("Port", "=Hill", "=Hill", "Port"),
    before=bw.Tariff(np.full((4, 2, 1), 5), [0]),
)
HEADER = (
    "station_id,weekday 06:00-16:00,weekday 16:00-06:00,weekend 06:00-16:00,weekend 16:00-06:00"
)


@pytest.mark.parametrize("name", ["tariff.csv", "tariff.xlsx"])
@pytest.mark.parametrize("tariff", [TARIFF, bw.Tariff(np.full((4, 2, 1), 6), [0])])
def test_a_tariff_loads_back_exactly(tmp_path, name, tariff):
    bw.save_prices(TOWN, tariff, tmp_path / name)
    assert bw.load_prices(tmp_path / name, TOWN) == tariff


def test_next_months_stations_match_on_id_and_a_new_one_keeps_the_base_price(tmp_path):
    bw.save_prices(TOWN, TARIFF, tmp_path / "tariff.csv")
    later = TOWN.replace(ids=["NA", "new", "007", "=2"])
    with pytest.warns(UserWarning, match="lacks"):
        loaded = bw.load_prices(tmp_path / "tariff.csv", later)
    assert (loaded.values[[0, 2, 3]] == TARIFF.values[[3, 0, 1]]).all()
    assert (loaded.values[1] == 5).all()


def test_a_table_may_be_typed_in_another_order_and_spelling(tmp_path):
    header = "Weekends 16–6;Station;WEEKDAY 06:00 16:00;weekend 6h to 16h;Weekdays 16:00 - 06:00"
    text = f"Our tariff\n\n{header}\n4,5;A;1;3;2\n"
    (tmp_path / "typed.csv").write_text(text, "utf-8")
    loaded = bw.load_prices(tmp_path / "typed.csv", bw.Network([1], [[1]], bikes=1, ids=["A"]))
    assert (loaded.bands, loaded.values.tolist()) == ((6, 16), [[[1, 2], [3, 4.5]]])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{HEADER}\n007,5,5,12,5", 'Row 2 .* "12" as its weekend 06:00-16:00'),
        (f"{HEADER}\n007,5,,5,5", "Row 2"),
        (HEADER.replace("weekend 06:00", "weekend 07:00") + "\n007,5,5,5,5", "the same bands"),
        (HEADER.replace("16:00-06", "17:00-06") + "\n007,5,5,5,5", "fill the day once"),
        (HEADER.replace("06:00", "06:30") + "\n007,5,5,5,5", "whole hours"),
    ],
)
def test_a_faulty_table_is_refused_with_its_cause(tmp_path, text, words):
    (tmp_path / "tariff.csv").write_text(text + "\n")
    with pytest.raises(bw.InputError, match=words):
        bw.load_prices(tmp_path / "tariff.csv", TOWN)


@pytest.fixture
def workbook(tmp_path):
    bw.save_prices(TOWN, ZONED, tmp_path / "tariff.xlsx")
    return tmp_path / "tariff.xlsx"


def edit(path, **cells):
    book = openpyxl.load_workbook(path)
    for place, value in cells.items():
        book["Tariff"][place] = value
    book.save(path)


def test_a_workbook_opens_on_its_summary_and_lists_the_changes(workbook):
    book = openpyxl.load_workbook(workbook)
    assert book.sheetnames == ["Summary", "Tariff", "Changes", "Terms"]
    assert [[cell for cell in row if cell] for row in book.active.values][1:7] == [
        ["Decision", "Change."],
        ["Fare", "=1+1"],
        [],
        ["Prices", "=Hill", "Port"],
        ["Weekdays, all day", "£5.00", "£12.50"],
        ["Weekends, all day", "£5.00", "£5.00"],
    ]
    assert list(book["Changes"].values)[1:] == [
        (TOWN.ids[s], TOWN.names[s], "weekday 00:00-24:00", 5, 12.5, 7.5) for s in (0, 3)
    ]
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)


def test_a_workbook_keeps_its_terms_and_zones_through_a_spreadsheet(workbook):
    edit(workbook)
    loaded = bw.load_prices(workbook, TOWN.replace(ids=["=2", "007", "NA", "Total"]))
    assert (loaded.terms, terms_in(workbook)) == (TERMS, TERMS)
    assert loaded.zones == ("=Hill", "Port", "Port", "=Hill")
    assert bw.load_prices(workbook, TOWN) == ZONED


def test_an_edited_price_counts_and_leaves_the_summary_and_the_zones_behind(workbook):
    edit(workbook, D2=6)
    with pytest.warns(UserWarning, match="zones .* are left out"):
        loaded = bw.load_prices(workbook, TOWN)
    assert (loaded.values[0, 0, 0], loaded.zones) == (6, None)
    assert loaded.terms == replace(TERMS, summary=())
    edit(workbook, D2=60)
    with pytest.raises(bw.InputError, match=r'Row 2 .* "60"'):
        bw.load_prices(workbook, TOWN)


def test_a_saved_fare_with_three_decimals_is_no_thousand(tmp_path):
    terms = replace(TERMS, fares=(("casual", "1.125 + 0.2/min"),))  # As earlier releases wrote it.
    bw.save_prices(TOWN, ZONED.described(terms=terms), tmp_path / "tariff.xlsx")
    [(_, text)] = bw.load_prices(tmp_path / "tariff.xlsx", TOWN).terms.fares
    assert Fare.read(text).unlock == 1.125


def test_a_csv_file_is_the_table_alone(tmp_path):
    bw.save_prices(TOWN, ZONED, tmp_path / "tariff.csv")
    lines = (tmp_path / "tariff.csv").read_text("utf-8-sig").splitlines()
    assert lines[0] == "station_id,station_name,weekday 00:00-24:00,weekend 00:00-24:00"
    assert (len(lines), terms_in(tmp_path / "tariff.csv")) == (5, None)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("tariff_version_1.xlsx", bw.Tariff(np.arange(32).reshape(4, 2, 4) / 8 + 3)),
        ("prices_version_1.xlsx", bw.Prices.by_origin([4, 4.5, 5, 6.25])),
    ],
)
def test_workbooks_of_earlier_releases_load(name, expected):
    path = Path(__file__).with_name(name)
    assert (bw.load_prices(path, bw.example("balanced")), terms_in(path)) == (expected, None)
