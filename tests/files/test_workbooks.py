"""Workbooks whose sheets are nearly empty, or quite full."""

import io

import openpyxl
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.files.tables import parsing, workbooks
from tests.files.test_sources import assert_is_the_town, typed_rows, workbook
from tests.files.trip_files import TRIPS, as_text, calibrated, facts, kept, lyft, write


def with_notes(sheet, cells):
    book = openpyxl.load_workbook(io.BytesIO(workbook(Trips=typed_rows(TRIPS), Notes=[["Ann"]])))
    for cell in cells:
        book[sheet][cell] = "a note"
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize("sheet", ["Notes", "Trips"])
@pytest.mark.parametrize("cell", ["XFD5000", "XFD9", "XFD1048576", "N1048576"])
def test_a_far_note_takes_no_room_and_makes_no_row(tmp_path, sheet, cell):
    path = write(tmp_path / "trips.xlsx", with_notes(sheet, [cell]))
    pages = workbooks.read_workbook(path, path.name).values()
    assert sum(len(rows) * len(rows[0]) for rows in pages) < 2000
    result = bw.calibrate(path, bikes=12)
    assert_is_the_town(result)
    assert "cut off" not in str(result.warnings)


def test_a_sheet_of_scattered_cells_is_refused_before_it_is_laid_out(tmp_path):
    cells = [f"{openpyxl.utils.get_column_letter(n)}{1000 * n}" for n in range(1, 1000)]
    with pytest.raises(bw.InputError, match="cells, and the limit is 50,000,000"):
        calibrated(tmp_path, with_notes("Notes", cells))


@pytest.mark.parametrize(("rows", "warned"), [(len(TRIPS) + 1, True), (len(TRIPS) + 2, False)])
def test_a_sheet_that_is_full_is_warned_about(tmp_path, monkeypatch, rows, warned):
    monkeypatch.setattr(parsing, "_FULL_SHEETS", (rows,))
    result = calibrated(tmp_path, workbook(Trips=typed_rows(TRIPS)))
    assert kept(result) == facts()
    assert ("all that a spreadsheet holds" in str(result.warnings)) is warned


def test_text_that_was_saved_from_a_full_sheet_is_warned_about(tmp_path):
    text = as_text(
        [{name: row[name] for name in row if name.endswith(("_at", "n_id"))} for row in lyft()]
    )
    text += text.splitlines(keepends=True)[-1] * (1_048_575 - len(TRIPS))
    assert "exactly 1,048,576 rows" in str(calibrated(tmp_path, text).warnings)
