"""Price tables: out to a spreadsheet, and back."""

import csv
import io

import numpy as np
import openpyxl
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.files.price_table import price_table_bytes, read_price_table
from tests.files.trip_files import write
from tests.networks import ALLOCATIONS, random_prices

IDS = ["0906", "5379.10", "5379.1", "-7"]
NAMES = ["=1+1", "Café, Nord", '@home "x"', "'+31"]
CITY = bw.example("busy-station").replace(ids=IDS, names=NAMES)
PLAIN = bw.example("balanced")
ORIGIN = bw.Prices.by_origin([4.25, -1.5, 6, 7.125])


def prices_for(allocation):
    return random_prices(np.random.default_rng(1), allocation, 4)


def csv_rows(prices, network=CITY):
    content = price_table_bytes(network, prices, ".csv").decode("utf-8-sig")
    return list(csv.reader(io.StringIO(content)))


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("allocation", ALLOCATIONS)
def test_saved_prices_read_back(tmp_path, allocation, suffix):
    prices = prices_for(allocation)
    bw.save_prices(CITY, prices, tmp_path / f"prices{suffix}")
    again, remarks = read_price_table(tmp_path / f"prices{suffix}", CITY)
    assert (again.allocation, remarks) == (allocation, [])
    assert again == prices


def test_a_workbook_holds_prices_that_need_17_digits(tmp_path):
    values = [0.1 + 0.2, 4.000000000000001, 1.0000000000000002e-7, -2.2250738585072014]
    assert any(float(f"{value:.16g}") != value for value in values)
    bw.save_prices(PLAIN, bw.Prices.by_origin(values), tmp_path / "prices.xlsx")
    assert bw.load_prices(tmp_path / "prices.xlsx", PLAIN).values.tolist() == values
    sheet = openpyxl.load_workbook(tmp_path / "prices.xlsx").active
    assert [cell.value for cell in sheet["C"][1:]] == values


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("allocation", ["origin", "route"])
@pytest.mark.parametrize(
    "ids",
    [
        ["1", "NA", "'=2", "Total"],
        ["=2", "'=2", "''=2", "'2"],
        ["null", "None", "nan", "\\N"],
        ["1", "1.0", "01", '="1"'],
        ["id", "price", "price_to 1", "TOTAL"],
        [" a", "b ", "c\nd", "e\xa0f"],
        ["<r>x</r>", "_x0041_", "a&b", "TRUE"],
        ["a;b;c", "1e3", "2024-01-02", "#N/A"],
    ],
    ids=str,
)
def test_any_id_survives_a_price_table(tmp_path, ids, allocation, suffix):
    network, prices = PLAIN.replace(ids=ids, names=ids[::-1]), prices_for(allocation)
    bw.save_prices(network, prices, tmp_path / f"prices{suffix}")
    assert read_price_table(tmp_path / f"prices{suffix}", network) == (prices, [])


def test_a_workbook_keeps_ids_and_names_as_text_beside_the_figures():
    book = openpyxl.load_workbook(io.BytesIO(price_table_bytes(CITY, ORIGIN, ".xlsx")))
    columns = {column[0].value: column[1:] for column in book.active.iter_cols()}
    for heading, texts in (("station_id", IDS), ("station_name", NAMES)):
        assert [(c.value, c.data_type) for c in columns[heading]] == [(t, "s") for t in texts]
    assert [cell.value for cell in columns["origin_price"]] == ORIGIN.values.tolist()
    availability = bw.evaluate(CITY, ORIGIN).availability
    assert [cell.value for cell in columns["availability"]] == pytest.approx(availability)


def test_a_csv_file_opens_as_utf8_and_holds_no_formula():
    assert price_table_bytes(CITY, ORIGIN, ".csv").startswith(b"\xef\xbb\xbf")
    names = [row[1] for row in csv_rows(ORIGIN)[1:]]
    assert names == ["'=1+1", "Café, Nord", '\'@home "x"', "''+31"]


@pytest.mark.parametrize("allocation", ALLOCATIONS)
def test_a_table_reads_back_after_a_european_spreadsheet_sorted_and_saved_it(tmp_path, allocation):
    def resaved(cell):
        try:
            return f"{float(cell):.10g}".replace(".", ",")
        except ValueError:
            return cell

    prices = prices_for(allocation)
    header, *rows = csv_rows(prices)
    rows = [["Prices for May"], [], header, *([*map(resaved, row)] for row in rows[::-1]), [""] * 9]
    path = write(tmp_path / "prices.csv", as_csv(rows, delimiter=";").encode("cp1252"))
    assert bw.load_prices(path, CITY).values == pytest.approx(prices.values, rel=1e-9)


def test_a_table_reads_back_from_a_workbook_that_took_its_ids_for_numbers(tmp_path):
    book, (header, *rows) = openpyxl.Workbook(), csv_rows(ORIGIN)
    book.active.append(["Notes"])
    sheet = book.create_sheet("Prices")
    for row in [header, *([float(r[0].lstrip("'")), r[1], *map(float, r[2:])] for r in rows)]:
        sheet.append(row)
    book.save(tmp_path / "prices.xlsx")
    assert bw.load_prices(tmp_path / "prices.xlsx", CITY) == ORIGIN


def test_a_table_typed_by_hand_may_have_currency_signs_and_a_total(tmp_path):
    text = "Station;Price\n1;€ 4,25\n2;(1,50)\n3;6 kr\n4;7,125 EUR\nTotal;15,875\n"
    assert bw.load_prices(write(tmp_path / "prices.csv", text), PLAIN) == ORIGIN


def test_prices_apply_to_another_months_network_by_id(tmp_path):
    bw.save_prices(PLAIN, ORIGIN, tmp_path / "april.csv")
    may = PLAIN.replace(ids=["4", "9", "1", "2"], names=["Renamed", "New", "North", "East"])
    with pytest.warns(UserWarning, match="april") as caught:
        prices = bw.load_prices(tmp_path / "april.csv", may)
    assert prices == bw.Prices.by_origin([7.125, 5, 4.25, -1.5])
    assert [str(warning.message) for warning in caught] == [
        'The base price stays at 1 station that "april.csv" lacks: "New".',
        'The network lacks 1 station that "april.csv" prices: "3".',
    ]


def test_routes_to_and_from_a_new_station_keep_the_base_price(tmp_path):
    april = prices_for("route")
    bw.save_prices(PLAIN, april, tmp_path / "april.xlsx")
    prices, _ = read_price_table(tmp_path / "april.xlsx", PLAIN.replace(ids=["2", "1", "3", "9"]))
    assert prices.values[:3, :3] == pytest.approx(april.values[np.ix_([1, 0, 2], [1, 0, 2])])
    assert {*prices.values[3], *prices.values[:, 3]} == {5}


def test_a_new_station_keeps_base_prices_of_another_allocation(tmp_path):
    network = PLAIN.replace(base_price=bw.Prices.by_destination([3, 4, 5, 6]))
    path = write(tmp_path / "prices.csv", "id,origin_price\n1,7\n2,8\n3,9\n")
    prices, _ = read_price_table(path, network)
    assert prices.values.tolist() == [[7] * 4, [8] * 4, [9] * 4, [3, 4, 5, 6]]


def test_an_id_does_not_pass_for_another_that_differs_by_a_last_zero(tmp_path):
    path = write(tmp_path / "prices.csv", "id,name,origin_price\n5379.1,Other,7\n0906,Old,8\n")
    network = CITY.replace(ids=["0906", "5379.10", "a", "b"], names=["Old", "New", "A", "B"])
    assert read_price_table(path, network)[0].values.tolist() == [8, 5, 5, 5]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("id,origin_price\n", "a header but no prices"),
        ("city,people\nOslo,7\n", 'not look like a price table.*"city", "people"'),
        ("id,origin_price,destination_price\n1,4,5\n", "just one of"),
        ("id,origin_price,origin_price\n1,4,5\n", 'two columns called "origin_price"'),
        ("id,origin_price\n1,4\n2,cheap\n", 'Row 3 .* "cheap"'),
        ("id,origin_price\n1,4\n2,\n", 'Row 3 .* ""'),
        ("id,origin_price\n1,10\n", "Row 2 .* limit price of 10"),
        ('id,origin_price\n1,"1,250"\n', 'Row 2 .* "1,250"'),
        ("id,origin_price\n1,4,50\n", "Row 2 .* more cells than the header"),
        ("id,origin_price\n1,4\n,5\n", "Row 3 .* a price but no id"),
        ("id,origin_price\n1,4\n1,5\n", 'several rows for station "1"'),
        ("id,name,origin_price\n1,North,4\n1,Other,5\n", 'several rows for station "1"'),
        ("id,origin_price\n77,4\n", 'No station in .* has "77"'),
        ("id,uniform_price\n1,4\n2,5\n", "run from 4 to 5"),
        ("id,price_to 1\n1,4\n2,5\n", 'column "price_to 2"'),
    ],
)
def test_a_faulty_table_is_refused_with_the_place(tmp_path, content, message):
    with pytest.raises(bw.InputError, match=message):
        read_price_table(write(tmp_path / "prices.csv", content), PLAIN)


def test_another_kind_of_file_is_not_written(tmp_path):
    with pytest.raises(bw.InputError, match=r'"\.pdf"\. Use \.csv or \.xlsx'):
        bw.save_prices(PLAIN, ORIGIN, tmp_path / "prices.pdf")
    assert list(tmp_path.iterdir()) == []


def test_another_citys_table_brings_a_warning_though_its_ids_match(tmp_path):
    city = bw.example("edinburgh")
    bw.save_prices(city, bw.Prices.by_origin([6] * 75), tmp_path / "prices.csv")
    other = city.replace(names=[f"Katu {number}" for number in range(75)])
    with pytest.warns(UserWarning, match='another name in "prices.csv", such as "George Square"'):
        bw.load_prices(tmp_path / "prices.csv", other)


def test_a_table_whose_names_were_sorted_apart_from_its_ids_brings_a_warning(tmp_path):
    city, path = bw.example("edinburgh"), tmp_path / "prices.csv"
    rows = zip(city.ids, (*city.names[1::-1], *city.names[2:]), strict=True)
    path.write_text("station_id,name,price\n" + "".join(f'{i},"{n}",4\n' for i, n in rows))
    with pytest.warns(UserWarning, match="contradict the ids in 2 rows"):
        bw.load_prices(path, city)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_prices_by_stock_read_back(tmp_path, suffix):
    prices = bw.Prices.by_stock(np.random.default_rng(0).uniform(3, 8, (4, 30)))
    bw.save_prices(CITY, prices, tmp_path / f"prices{suffix}")
    assert bw.load_prices(tmp_path / f"prices{suffix}", CITY) == prices


def test_stocks_go_by_their_headings_and_none_may_be_missing(tmp_path):
    path, first = tmp_path / "prices.csv", PLAIN.ids[0]
    path.write_text(f"station_id,Price with 2 bikes,price_with 1\n{first},4,8\n")
    assert read_price_table(path, PLAIN)[0] == bw.Prices.by_stock([[8, 4], *[[5, 5]] * 3])
    path.write_text(f"station_id,price_with 1,price_with 3\n{first},8,4\n")
    with pytest.raises(bw.InputError, match='"price_with 2" is due'):
        read_price_table(path, PLAIN)
