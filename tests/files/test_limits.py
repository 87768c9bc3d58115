"""Limits, long files, progress and cancelling."""

import gzip
import tempfile
import threading
import zipfile
from datetime import timedelta

import pandas as pd
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.files import limits, trip_log
from bikeshare_widgets.files.tables import packing, parsing, sheets, sources
from tests.files.trip_files import (
    TRIPS,
    as_text,
    calibrated,
    dropped,
    facts,
    kept,
    lyft,
    town,
    trip,
    write,
)

TEXT = as_text(lyft())


@pytest.fixture(scope="module")
def long_town():
    trips = town(days=18, per_day=1440)
    return trips, as_text(lyft(trips))


def test_too_many_stations_are_refused():
    trips = [trip(str(n), str(n + 1)) for n in range(1, 5001)]
    with pytest.raises(bw.InputError, match="5,001 stations, and the limit is 5,000"):
        bw.calibrate(pd.DataFrame(lyft(trips)), bikes=12)


def test_too_large_a_fleet_is_refused_before_any_file_is_read():
    with pytest.raises(bw.InputError, match=r"number of bikes.*1,000,000"):
        bw.calibrate("no-such-file.csv", bikes=1_000_001)


def test_a_file_over_the_size_limit_is_refused_unread(tmp_path):
    path = write(tmp_path / "trips.csv", TEXT)
    with path.open("r+b") as file:
        file.truncate(17 * 2**30)  # A sparse file, which takes no room.
    with pytest.raises(bw.InputError, match=r"17,408 MiB.*limit is 16,384 MiB"):
        bw.calibrate(path, bikes=12)
    with pytest.raises(bw.InputError, match="limit is 1,024 MiB"):
        bw.load_prices(path, bw.example("balanced"))
    path.unlink()


@pytest.mark.parametrize("packing", ["zip", "gzip", "folder"])
def test_the_size_limit_holds_for_all_files_together_once_unpacked(tmp_path, monkeypatch, packing):
    monkeypatch.setattr(sources, "MAX_UNPACKED_BYTES", 3 * len(TEXT) // 2)
    for name in "ab":
        if packing == "zip":
            with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
                archive.writestr("trips.csv", TEXT)
        else:
            write(tmp_path / name, gzip.compress(TEXT.encode()) if packing == "gzip" else TEXT)
    with pytest.raises(bw.InputError, match=r'With "b".*the limit'):
        bw.calibrate(tmp_path, bikes=12)


@pytest.mark.parametrize(
    ("module", "limit", "value", "message"),
    [
        (parsing, "MAX_ROWS", 100, '"b.csv" there are 128 rows or more, and the limit is 100'),
        (sources, "MAX_FILES", 1, "limit is 1 file, and"),
    ],
)
def test_too_many_rows_or_files_are_refused(tmp_path, monkeypatch, module, limit, value, message):
    monkeypatch.setattr(module, limit, value)
    with pytest.raises(bw.InputError, match=message):
        bw.calibrate([write(tmp_path / name, TEXT) for name in ("a.csv", "b.csv")], bikes=12)


def test_archives_nested_without_end_are_refused(tmp_path):
    content = TEXT.encode()
    for _ in range(6):
        content = gzip.compress(content)
    with pytest.raises(bw.InputError, match="too many archives deep"):
        calibrated(tmp_path, content)


def test_batches_do_not_change_the_result(tmp_path, monkeypatch):
    rows = lyft(TRIPS[::-1] + TRIPS[:5])
    whole = calibrated(tmp_path, rows)
    monkeypatch.setattr(packing, "BLOCK", 20)
    monkeypatch.setattr(trip_log, "_BATCH", 7)
    batched = calibrated(tmp_path, rows)
    assert batched.trips.starts.tolist() == [t.start for t in TRIPS]
    assert str(batched.report()) == str(whole.report())
    assert batched.network.weekly_profile == pytest.approx(whole.network.weekly_profile)


def test_trips_are_ordered_to_the_microsecond_and_then_as_in_the_file(tmp_path):
    late = [TRIPS[-1].start + timedelta(hours=1, microseconds=n) for n in (3, 1, 2, 1)]
    trips = [trip(start=start, seconds=60 * n) for n, start in enumerate(late, start=1)]
    log = calibrated(tmp_path, lyft(trips + TRIPS, str)).trips
    assert (60 * log.durations[-4:]).round().tolist() == [2, 4, 3, 1]


@pytest.mark.slow
def test_an_irregular_line_far_down_loses_no_row_and_keeps_its_number(tmp_path, long_town):
    trips, text = long_town
    write(tmp_path / "a.csv", TEXT.replace("2024-04", "2024-03"))
    write(tmp_path / "b.csv", text.encode() + "short,Töölö\n".encode("cp1252"))
    result = bw.calibrate(tmp_path, bikes=100)
    assert kept(result)[len(TRIPS) :] == facts(trips)
    assert dropped(result) == {"incomplete": 1}
    [example] = result.dropped_examples["incomplete"]
    assert (example["file"], example["row"]) == ("b.csv", len(trips) + 1)


def test_a_long_file_that_is_cut_off_is_refused_without_parsing_each_row(
    tmp_path, monkeypatch, long_town
):
    trips, text = long_town
    monkeypatch.delattr(sheets.Sheet, "unpadded_rows")
    with pytest.raises(bw.InputError, match=f"middle of line {len(trips) + 1:,}"):
        calibrated(tmp_path, text[:-60])


def test_progress_rises_to_one_on_the_callers_thread(tmp_path):
    shares, threads = [], set()

    def progress(share):
        shares.append(share)
        threads.add(threading.current_thread())

    write(tmp_path / "a.csv", lyft(TRIPS[:30]))
    write(tmp_path / "b.csv", "A title\n" + as_text(lyft(TRIPS[30:])))
    bw.calibrate(tmp_path, bikes=12, progress=progress)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
    assert len(set(shares)) > 5
    assert threads == {threading.current_thread()}


@pytest.mark.parametrize("share", [0, 0.5, 0.85])
def test_cancelling_stops_the_work_and_leaves_no_files(tmp_path, monkeypatch, share):
    scratch, cancel = tmp_path / "scratch", threading.Event()
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    with pytest.raises(bw.Cancelled):
        calibrated(tmp_path, TEXT, cancel=cancel, progress=lambda s: s >= share and cancel.set())
    assert list(scratch.iterdir()) == []


def test_a_size_just_over_its_limit_is_given_in_bytes():
    with pytest.raises(bw.InputError, match=r"1,073,741,825 bytes.* limit is 1,073,741,824 bytes"):
        limits.check_size("a.csv", 2**30 + 1, 2**30, "")


def test_a_compressed_file_in_an_archive_counts_once(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "MAX_FILES", 2)
    monkeypatch.setattr(sources, "MAX_UNPACKED_BYTES", 2 * len(TEXT.encode()))
    with zipfile.ZipFile(tmp_path / "trips.zip", "w") as archive:
        for name in ("a.csv.gz", "b.csv.gz"):
            archive.writestr(name, gzip.compress(TEXT.encode()))
    assert bw.calibrate(tmp_path / "trips.zip", bikes=12).files == ("a.csv.gz", "b.csv.gz")


@pytest.mark.parametrize("column", ["member_casual", "start_station_name"])
def test_a_huge_cell_in_the_middle_of_a_file_is_refused(tmp_path, long_town, column):
    rows = lyft(long_town[0][:3000])
    rows[1000][column] = "x" * 3_000_000
    with pytest.raises(bw.InputError, match=r'Row 1,002 of "trips\.csv" is too long'):
        calibrated(tmp_path, rows)
    with pytest.raises(bw.InputError, match='A row of "the DataFrame" is too long'):
        bw.calibrate(pd.DataFrame(rows), bikes=12)
