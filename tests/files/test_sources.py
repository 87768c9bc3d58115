"""Every kind of source, as people save it, and the files that hold no trips."""

import bz2
import csv
import gzip
import io
import lzma
import tarfile
import zipfile

import duckdb
import openpyxl
import pandas as pd
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.base.progress import Monitor
from bikeshare_widgets.files.tables import decoding
from tests.files.trip_files import (
    NAMES,
    PLACES,
    TRIPS,
    as_text,
    calibrated,
    dropped,
    facts,
    kept,
    lyft,
    without,
    write,
)

TEXT = as_text(lyft())
HEADER, BODY = TEXT.split("\n", 1)
COMMAS = [{name: str(cell).replace(".", ",") for name, cell in row.items()} for row in lyft()]


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def tarred(members):
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w") as archive:
        for name, member in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(member)
            archive.addfile(entry, io.BytesIO(member))
    return content.getvalue()


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def typed_rows(trips):
    rows = [row | {"start_station_id": int(row["start_station_id"])} for row in lyft(trips, _same)]
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def _same(moment):
    return moment


def assert_is_the_town(result):
    assert kept(result) == facts()
    assert result.rows_read == len(TRIPS)
    assert result.network.names == tuple(NAMES.values())
    assert list(map(tuple, result.network.coordinates)) == list(PLACES.values())


FORMS = {
    "a byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16 with tabs": as_text(lyft(), delimiter="\t", lineterminator="\r\n").encode("utf-16"),
    "UTF-16 without a mark": TEXT.encode("utf-16-be"),
    "Windows-1252": TEXT.encode("cp1252"),
    "a stray byte in UTF-8": TEXT.encode().replace("ü".encode(), "ü".encode("cp1252")),
    "semicolons and decimal commas": as_text(COMMAS, delimiter=";"),
    "a sep= line": "sep=;\n" + as_text(lyft(), delimiter=";"),
    "bars": as_text(lyft(), delimiter="|"),
    "all quoted": as_text(lyft(), quoting=csv.QUOTE_ALL),
    "title rows": "Trips, April 2024\nExported by Ann\n\n" + TEXT,
    "empty rows": "\n" + TEXT.replace("\n", "\n\n,,,,,,,,,,,\n"),
    "old Mac line ends": TEXT.replace("\n", "\r"),
    "mixed line ends": TEXT.replace("\n", "\r\n", 9),
    "no last line end": TEXT.rstrip(),
    "padded cells": TEXT.replace(",", " , "),
    "empty columns": TEXT.replace("\n", ",,\n"),
    "a separator after each row": f"{HEADER}\n" + BODY.replace("\n", ",\n"),
    "files joined end to end": as_text(lyft(TRIPS[:9])) + "\ufeff" + as_text(lyft(TRIPS[9:])),
    "gzip": gzip.compress(TEXT.encode()),
    "tar.gz": gzip.compress(tarred({"./._trips.csv": b"litter", "./trips.csv": TEXT.encode()})),
    "bzip2": bz2.compress(TEXT.encode()),
    "xz": lzma.compress(TEXT.encode()),
    "a zip with litter": zipped(
        {
            "2024/april/a.csv": as_text(lyft(TRIPS[:30])),
            "2024/b.zip": zipped({"b.csv.gz": gzip.compress(as_text(lyft(TRIPS[30:])).encode())}),
            "__MACOSX/2024/april/._a.csv": b"\0\5\x16\7",
            "2024/.DS_Store": b"\0\0\0\1Bud1",
        }
    ),
    "a workbook": workbook(
        Notes=[["Exported by Ann"]],
        First=[["April"], [], *typed_rows(TRIPS[:30])],
        Second=typed_rows(TRIPS[30:]),
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_a_file_is_read_by_its_content_as_people_save_it(tmp_path, form):
    assert_is_the_town(calibrated(tmp_path, FORMS[form]))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", ["Plac Wolności", "Dworzec Łódź Główny", "Świętokrzyska", "Żoliborz"]),
        ("cp1251", ["Красная площадь", "Парк Горького", "Белорусский вокзал", "Арбат"]),
        ("gb18030", ["人民广场", "北京南站", "西湖文化广场", "中山公园"]),
        ("cp949", ["서울역 광장", "여의도 공원", "강남역 사거리", "광화문"]),
        ("cp932", ["東京駅八重洲口", "新宿三丁目", "渋谷ヒカリエ", "みなとみらい"]),
    ],
)
def test_a_legacy_code_page_is_detected_and_the_guess_is_reported(tmp_path, encoding, names):
    text = as_text(lyft(names=dict(zip(NAMES, names, strict=True))))
    result = calibrated(tmp_path, text.encode(encoding))
    assert list(result.network.names) == names
    assert any(f"code page {encoding}" in warning for warning in result.warnings)


@pytest.mark.parametrize("name", ["it's [1]*?.csv", "year=2024/día 1.CSV", "trips.csv.gz", "x"])
def test_an_odd_file_name_means_nothing(tmp_path, name):
    assert_is_the_town(bw.calibrate(str(write(tmp_path / name, TEXT)), bikes=12))


def test_a_workbook_may_hold_dates_and_times_of_day_in_separate_cells(tmp_path):
    rows = [
        [t.start.date(), t.start.time(), t.end.date(), t.end.time(), t.origin, t.destination]
        for t in TRIPS
    ]
    header = ["Start date", "Start time", "End date", "End time", "From", "To"]
    assert kept(calibrated(tmp_path, workbook(Trips=[header, *rows]))) == facts()


def test_a_parquet_file_is_read(tmp_path):
    frame = pd.read_csv(io.StringIO(TEXT), parse_dates=["started_at", "ended_at"])
    duckdb.from_df(frame).write_parquet(str(tmp_path / "trips.parquet"))
    assert_is_the_town(bw.calibrate(tmp_path / "trips.parquet", bikes=12))


FRAMES = {
    "text": lambda frame: frame.astype(str),
    "floats and categories": lambda frame: frame.astype(
        {"end_station_id": float, "start_station_id": "category", "ride_id": "Int64"}
    ),
    "with other objects": lambda frame: frame.assign(photo=b"\xff"),
    "indexed by time": lambda frame: frame.set_index("started_at"),
    "in a time zone": lambda frame: frame.assign(
        **{end: frame[end].dt.tz_localize("Europe/Oslo") for end in ("started_at", "ended_at")}
    ),
}


@pytest.mark.parametrize("kind", FRAMES)
def test_a_data_frame_is_read_and_left_as_it_was(kind):
    frame = FRAMES[kind](pd.read_csv(io.StringIO(TEXT), parse_dates=["started_at", "ended_at"]))
    before = frame.copy()
    assert_is_the_town(bw.calibrate(frame, bikes=12))
    assert frame.equals(before)


def test_the_row_counter_that_pandas_saves_does_not_hide_repeats(tmp_path):
    rows = without(lyft(TRIPS + TRIPS[:4]), "ride_id")
    assert dropped(calibrated(tmp_path, pd.DataFrame(rows).to_csv())) == {"repeated": 4}


def test_a_folder_may_mix_layouts_and_names_what_it_passes_over(tmp_path):
    london = [
        {"End Date": f"{t.end:%d/%m/%Y %H:%M}", "Start Date": f"{t.start:%d/%m/%Y %H:%M}"}
        | {"EndStation Id": t.destination, "StartStation Id": t.origin}
        for t in TRIPS[30:]
    ]
    write(tmp_path / "a.csv", lyft(TRIPS[:30]))
    write(tmp_path / "inner" / "b.tsv", as_text(london, delimiter="\t"))
    write(tmp_path / "README.txt", "Our trips.\n")
    write(tmp_path / "~$a.xlsx", b"\1\2\3")
    result = bw.calibrate(tmp_path, bikes=12)
    assert_is_the_town(result)
    assert result.files == ("a.csv", "inner/b.tsv")
    assert [w for w in result.warnings if "Passed over" in w and "README.txt" in w]


def test_files_of_one_name_in_several_folders_are_told_apart(tmp_path):
    write(tmp_path / "first" / "trips.csv", lyft(TRIPS[:30]))
    write(tmp_path / "second" / "trips.csv", lyft(TRIPS[30:]))
    assert bw.calibrate(tmp_path, bikes=12).files == ("first/trips.csv", "second/trips.csv")


def test_a_footer_is_counted_but_is_no_trip(tmp_path):
    result = calibrated(tmp_path, f"{TEXT}Total: {len(TRIPS)} rides")
    assert kept(result) == facts()
    assert dropped(result) == {"incomplete": 1}


REFUSALS = {
    "empty": (b"", "is empty"),
    "only a mark and spaces": (b"\xef\xbb\xbf \r\n", "is empty"),
    "an empty workbook": (workbook(), "is empty"),
    "a header alone": (HEADER, "a header but no trips"),
    "a header and empty rows": (f"{HEADER}\n,,,,,,,,,,,\n\n", "a header but no trips"),
    "no header": (BODY, "has no header"),
    "cut in a row": (TEXT[:-60], "is cut off.*line 65"),
    "cut in a quote": (as_text(lyft(), quoting=csv.QUOTE_ALL)[:-4], "is cut off"),
    "a cut gzip": (FORMS["gzip"][:-200], "is cut off"),
    "a cut tar": (tarred({"a.csv": TEXT.encode()})[:2000], "is cut off"),
    "a tar cut between files": (tarred({"a": bytes(512), "b": bytes(512)})[:1024], "is cut off"),
    "a cut zip": (FORMS["a zip with litter"][:-200], "is cut off"),
    "a cut workbook": (FORMS["a workbook"][:-200], "is cut off"),
    "a cut Parquet file": (b"PAR1" + bytes(200), "is cut off"),
    "a damaged bzip2": (FORMS["bzip2"][:50] + bytes(500), "cut off or damaged"),
    "another table": ("city,people\nOslo,700000\n", 'not look like a trip file.*"city", "people"'),
    "a web page": ("<!DOCTYPE html>\n<html><body>Not found</body></html>", "not look like a trip"),
    "a picture": (b"\x89PNG\r\n\x1a\n" + bytes(range(256)) * 9, "is not a table"),
    "an empty zip": (zipped({}), "holds no files"),
    "no usable row": (as_text([row | {"ended_at": ""} for row in lyft()]), "No trip is left"),
}


@pytest.mark.parametrize("kind", REFUSALS)
def test_a_file_without_trips_is_refused_for_what_it_is(tmp_path, kind):
    content, message = REFUSALS[kind]
    with pytest.raises(bw.InputError, match=message) as refusal:
        calibrated(tmp_path, content)
    assert '"trips.csv"' in str(refusal.value)


@pytest.mark.parametrize("kind", ["cut in a row", "a cut gzip", "a cut workbook"])
def test_a_cut_off_month_in_a_folder_is_not_passed_over(tmp_path, kind):
    write(tmp_path / "a.csv", TEXT)
    write(tmp_path / "b.xlsx", REFUSALS[kind][0])
    with pytest.raises(bw.InputError, match=r'"b\.xlsx".* cut off'):
        bw.calibrate(tmp_path, bikes=12)


@pytest.mark.parametrize(
    ("trips", "message"),
    [
        ("no-such-file.csv", r'Cannot read "no-such-file\.csv"'),
        ([], "no file"),
        (None, "given as None"),
        (io.StringIO(TEXT), "given as.*StringIO"),
        (pd.DataFrame(), "DataFrame.* is empty"),
        (pd.DataFrame(lyft()).iloc[:0], "a header but no trips"),
    ],
)
def test_what_is_no_source_is_refused(trips, message):
    with pytest.raises(bw.InputError, match=message):
        bw.calibrate(trips, bikes=12)


def test_a_frame_may_hold_big_endian_numbers():
    frame = pd.DataFrame(lyft()).astype({"start_station_id": ">i4", "end_lat": ">f8"})
    assert kept(bw.calibrate(frame, bikes=12)) == facts()


@pytest.mark.parametrize("encoding", ["cp1252", "cp1250", "mac_roman", "cp932", "utf-16"])
def test_a_copy_in_utf_8_has_the_text_that_python_decodes(tmp_path, monkeypatch, encoding):
    monkeypatch.setattr(decoding, "_BLOCK", 7)
    lines = ["A title", "Café", "King’s Cross", "Łódź", "“€…”", "東京駅", "Müller"] * 40
    content = "\r\n".join(lines).encode(encoding, "replace")
    copy = tmp_path / "copy.csv"
    decoding.copy_as_utf8(write(tmp_path / "a.csv", content), encoding, 2, copy, Monitor())
    assert copy.read_bytes().decode() == content.decode(encoding).split("\r\n", 2)[2]
