"""A trial's workbook: out to an operator, and back after a spreadsheet."""

import datetime
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

import bikeshare_widgets as bw
from bikeshare_widgets.base.report import Caution, Report, Table
from bikeshare_widgets.files.price_table import read_price_list, read_price_table, terms_in
from bikeshare_widgets.tariffs.tariff import Terms
from bikeshare_widgets.tariffs.trial import Trial

TOWN = bw.example("balanced").replace(ids=["007", "=2", "Total", "NA"], names=list("=ABC"))
TERMS = Terms(5.0, (), ("casual",), None, "$", (("Plan", "It should do."), ("Fare", "=5")))
TRIAL = Trial(
    bw.Tariff(np.full((4, 2, 1), 5.0), [0], TOWN.ids),
    np.array([1, 0, -1, 1]),
    np.datetime64("2027-03-01") + np.arange(7),
    0.75 * np.array([[1, -1], [-1, 1], [1, -1], [1, -1], [-1, 1], [-1, 1], [1, -1]]),
    0.11,
    0.02,
    TERMS,
    Report("It should do.", ["More words.", Table(["Weeks", "Cost"], [["4", "$9"]]), Caution("!")]),
)
TUESDAY = (4, 5)


@pytest.fixture
def path(tmp_path):
    bw.save_prices(TOWN, TRIAL, tmp_path / "trial.xlsx")
    return tmp_path / "trial.xlsx"


def edited(path, edit, sheet="Schedule"):
    book = openpyxl.load_workbook(path)
    edit(book[sheet])
    book.save(path)
    return read_price_table(path, TOWN)


def setting(**cells):
    def edit(sheet):
        for place, value in cells.items():
            sheet[place] = value

    return edit


def test_an_operator_can_read_it(path):
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == ["Summary", "Schedule", "Stations", "Prices in force", "Terms"]
    words = [cell for row in book.active.values for cell in row if cell]
    assert words[:3] == [
        "A price trial, from 1 March 2027 to 7 March 2027",
        "Plan",
        "It should do.",
    ]
    assert {"More words.", "$9", "Warning: !"} < set(words)
    assert list(book["Schedule"].values)[:3] == [
        ("date", "day", "zone", "change", "price"),
        (datetime.datetime(2027, 3, 1), "Monday", 1, 0.75, 5.75),
        (datetime.datetime(2027, 3, 1), "Monday", 2, -0.75, 4.25),
    ]
    assert list(book["Stations"].values)[2:4] == [("=2", "A", 1), ("007", "=", 2)]
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)


def test_it_loads_back_with_its_terms_and_forecasts(path):
    trial, remarks = read_price_table(path, TOWN)
    assert (trial, remarks) == (TRIAL, [])
    assert (trial.precision, trial.cost, trial.terms, terms_in(path)) == (0.11, 0.02, TERMS, TERMS)


@pytest.mark.parametrize(
    "trial",
    [
        replace(TRIAL, base=bw.Tariff(np.random.default_rng(0).uniform(3, 8, (4, 2, 4)))),
        replace(TRIAL, changes=TRIAL.changes * 9.1234567, terms=None, precision=np.inf),
        replace(TRIAL, zones=np.array([11, 9, 1, 1]), changes=np.arange(84).reshape(7, 12) / 64),
    ],
    ids=["about a tariff", "down to 0", "zones without stations"],
)
def test_other_trials_load_back_exactly(path, trial):
    bw.save_prices(TOWN, trial, path)
    assert bw.load_prices(path, TOWN) == trial


@pytest.mark.parametrize(
    "spell",
    [
        *("{:%Y-%m-%d}".format, "{:%d/%m/%Y}".format, "{:%m/%d/%y}".format, "{:%d-%b-%y}".format),
        lambda day: 46446 + day.day,
        lambda day: day,
    ],
)
def test_it_survives_sorting_and_dates_in_any_form(path, spell):
    def edit(sheet):
        rows = sorted(list(sheet.values)[1:], key=lambda row: row[3])
        sheet.delete_rows(2, len(rows))
        for date, *rest in rows:
            sheet.append([spell(date), *rest])

    assert edited(path, edit) == (TRIAL, [])


def test_a_total_and_a_moved_table_change_nothing(path):
    assert edited(path, lambda sheet: sheet.insert_cols(1), "Terms")[0].terms == TERMS
    assert edited(path, lambda sheet: sheet.append(["Total", None, None, 0, 70])) == (TRIAL, [])


def strike(sheet):
    for row in TUESDAY:
        sheet.cell(row, 1).font = Font(strike=True)
    sheet["A2"].font = Font(strike=False, bold=True)


def strike_the_text(sheet):
    for row in TUESDAY:
        sheet.cell(row, 2, CellRichText(TextBlock(InlineFont(strike=True), "Tuesday")))


@pytest.mark.parametrize(
    "edit",
    [
        lambda sheet: sheet.delete_rows(TUESDAY[0], 2),
        setting(**{f"{column}{row}": None for column in "ABCDE" for row in TUESDAY}),
        setting(D4=None, E4=None, D5=None, E5=None),
        strike,
        strike_the_text,
    ],
)
def test_a_day_that_is_struck_out_has_the_usual_prices(path, edit):
    kept = np.arange(7) != 1
    trial, _ = edited(path, edit)
    assert trial == replace(TRIAL, dates=TRIAL.dates[kept], changes=TRIAL.changes[kept])
    assert trial.at("2027-03-02 08:00").values.tolist() == [5] * 4


@pytest.mark.parametrize(
    ("edit", "prices", "words"),
    [
        (setting(D2=1, E2=6), [4.25, 6, 5, 4.25], ""),
        (lambda sheet: (sheet.delete_cols(4), setting(D2=6)(sheet)), [4.25, 6, 5, 4.25], ""),
        (lambda sheet: sheet.delete_rows(2), [4.25, 5, 5, 4.25], '"2027-03-01, zone 1"'),
        (setting(G2="cancelled"), [4.25, 5.75, 5, 4.25], 'note "cancelled", and still counts'),
        (setting(B2="Friday"), [4.25, 5.75, 5, 4.25], "The dates count"),
    ],
)
def test_an_edit_is_honoured_or_remarked_on(path, edit, prices, words):
    trial, remarks = edited(path, edit)
    assert trial.at("2027-03-01 12:00").values.tolist() == prices
    assert [words in remark for remark in remarks] == [True] * bool(words)


@pytest.mark.parametrize(
    ("sheet", "edit", "words"),
    [
        ("Schedule", setting(E2=6), "Row 2 .* price 6, but 5 with a change of .0.75 makes 5.75"),
        ("Schedule", setting(E3=None), 'Row 3 .* "" as its price'),
        ("Schedule", setting(D3="off"), 'Row 3 .* "off" as its change'),
        ("Schedule", setting(A4=None), 'Row 4 .* "" as its date'),
        ("Schedule", setting(A4="02/03/2027", B4=None), 'Row 4 .* "02/03/2027" as its date'),
        ("Schedule", setting(C3=1), "Row 3 .* a second time"),
        ("Schedule", lambda sheet: sheet.delete_rows(2, 14), "no day left"),
        ("Schedule", lambda sheet: sheet.parent.remove(sheet), 'no sheets .* "Schedule"'),
        ("Stations", setting(C3=9), 'no row for zone "9"'),
        ("Prices in force", setting(C2=6), "run from 5 to 6"),
        ("Terms", setting(B4="five"), 'Row 4 .* "five" as its base_price'),
    ],
)
def test_an_edit_that_is_unclear_is_refused(path, sheet, edit, words):
    with pytest.raises(bw.InputError, match=words):
        edited(path, edit, sheet)


def test_a_new_station_takes_no_part(path):
    with pytest.warns(UserWarning, match="lacks"):
        trial = bw.load_prices(path, TOWN.replace(ids=["NA", "new", "007", "=2"]))
    assert trial.at("2027-03-01").values.tolist() == [4.25, 5, 4.25, 5.75]


def test_neither_a_csv_file_nor_the_steady_state_takes_a_trial(path):
    with pytest.raises(bw.InputError, match=r"Use \.xlsx"):
        bw.save_prices(TOWN, TRIAL, path.with_suffix(".csv"))
    path.with_suffix(".csv").write_text("date,day,zone,change\n2027-03-01,Monday,1,0.75\n")
    with pytest.raises(bw.InputError, match="Give the whole workbook"):
        bw.load_prices(path.with_suffix(".csv"), TOWN)
    with pytest.raises(bw.InputError, match="is a trial"):
        read_price_list(path, TOWN)
