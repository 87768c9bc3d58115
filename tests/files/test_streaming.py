"""Files that reach the collector in many batches."""

import csv
import threading
from datetime import timedelta

import duckdb
import numpy as np
import pandas as pd
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.base.progress import Monitor
from bikeshare_widgets.files.tables import database, relations, rows
from bikeshare_widgets.files.trips import ordering
from tests.files.trip_files import (
    MONDAY,
    PLACES,
    as_text,
    calibrated,
    dropped,
    facts,
    kept,
    lyft,
    town,
    trip,
)

TRIPS = town(days=14, per_day=1440)


@pytest.fixture(autouse=True)
def batches(monkeypatch):
    """Make the batches small, and list their sizes."""
    sizes, add = [], rows.Collector.add
    monkeypatch.setattr(relations, "_BUFFER_BYTES", 2**17)
    monkeypatch.setattr("os.cpu_count", lambda: 8)
    monkeypatch.setattr(
        rows.Collector, "add", lambda self, batch: (sizes.append(batch.size), add(self, batch))
    )
    return sizes


def test_rows_keep_their_numbers_however_many_threads_read_them(tmp_path, batches):
    table = lyft(TRIPS)
    for row in (7, 9_000, 20_000):
        table[row - 1]["ended_at"] = f"lost {row}"
    result = calibrated(tmp_path, table + table[15_000:15_001], bikes=100)
    assert len(batches) > 10
    examples = result.dropped_examples
    assert [(e["row"], e["end"]) for e in examples["incomplete"]] == [
        (row, f"lost {row}") for row in (7, 9_000, 20_000)
    ]
    assert [e["row"] for e in examples["repeated"]] == [len(TRIPS) + 1]


def test_what_first_appears_far_down_a_file_belongs_to_its_own_rows(tmp_path):
    last = MONDAY + timedelta(days=14)
    trips = [*TRIPS, trip("1", "new", last), trip("new", "1", last + timedelta(hours=1))]
    table = lyft(trips[:9_000]) + lyft(trips[9_000:13_000], "%d/%m/%Y %H:%M") + lyft(trips[13_000:])
    for number, row in enumerate(table):
        row["bike_id"] = number % 77 + 1 if number >= 5_000 else ""
    result = calibrated(tmp_path, table, bikes=None)
    assert kept(result) == facts(trips)
    assert result.network.bikes == 77


def test_a_fault_far_down_a_result_is_raised_as_duckdb_names_it():
    taken, sql = [], "SELECT if(range = 3e7::INT, error('A late one.'), range) FROM range(4e7::INT)"
    with (
        database.open_database() as db,
        pytest.raises(duckdb.InvalidInputException, match="A late one"),
    ):
        db.stream(sql, lambda batch: taken.append(batch.size), Monitor())
    assert taken


def test_a_scan_that_fails_far_down_leaves_nothing_behind(tmp_path, monkeypatch, batches):
    add = rows.Collector.add

    def fail_once(collector, batch):  # A real fault may overtake the batches before it.
        add(collector, batch)
        if len(batches) == 9:
            raise duckdb.InvalidInputException

    monkeypatch.setattr(rows.Collector, "add", fail_once)
    # The strict scan reads padded quotes as part of the id, and the second one does not.
    text = as_text(lyft(TRIPS)).replace(",Harbour,3,", ',Harbour,  "3",')
    result = calibrated(tmp_path, text, bikes=100)
    assert sum(batches) > result.rows_read == len(TRIPS)
    assert kept(result) == facts(TRIPS)
    assert result._names.keys() == PLACES.keys()
    assert list(map(tuple, result.network.coordinates)) == list(PLACES.values())


@pytest.mark.parametrize(
    ("tail", "before", "faults"),
    [
        (b"a footer without a line end", 5, {"incomplete": 1}),
        (b"a short row\n{row}", -1, {"incomplete": 1, "repeated": 1}),
        (b"a,b,c,d,e,f,g,h,i,j,k,l,m\n", -1, {"malformed": 1}),
        ("a,b,c,Töölö,e,f,g,h,i,j,k,l\n".encode("cp1252"), -1, {"incomplete": 1}),
    ],
)
def test_an_odd_last_line_at_the_edge_of_a_buffer_is_counted(
    tmp_path, monkeypatch, tail, before, faults
):
    text = as_text(lyft(TRIPS[:10_000])).encode()
    monkeypatch.setattr(relations, "_BUFFER_BYTES", len(text) + before)
    tail = tail.replace(b"{row}", text.splitlines(keepends=True)[-1])
    assert dropped(calibrated(tmp_path, text + tail, bikes=100)) == faults


@pytest.mark.slow
@pytest.mark.parametrize("line", [b"short,row\n", "a,b,c,ö,e,f,g,h,i,j,k,l\n".encode("cp1252")])
def test_an_odd_line_that_opens_the_last_buffer_takes_no_rows_with_it(tmp_path, monkeypatch, line):
    lines = as_text(lyft(TRIPS)).encode().splitlines(keepends=True)
    head, tail = b"".join(lines[:15_000]), b"".join(lines[15_000:])
    monkeypatch.setattr(relations, "_BUFFER_BYTES", len(head) - 1)
    result = calibrated(tmp_path, head + line + tail, bikes=100)
    assert (result.rows_read, result.trips_used) == (len(TRIPS) + 1, len(TRIPS))


@pytest.mark.parametrize("end", ["", "\n", "\r\n\r\n", "\n,,,,,,,,,,,\n"])
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_a_regular_file_is_scanned_once(tmp_path, monkeypatch, end, quoting):
    monkeypatch.delattr(relations, "rewritten")
    table = lyft([*TRIPS[:3_000], trip("1", "")])
    text = as_text(table, quoting=quoting, lineterminator="\r\n" if "\r" in end else "\n")
    assert calibrated(tmp_path, text.rstrip() + end, bikes=100).rows_read == len(table)


@pytest.mark.parametrize("tail", [b"0422,2024-04-22 10:0", bytes(300_000)], ids=["row", "zeros"])
def test_a_file_that_is_cut_off_at_the_edge_of_a_buffer_is_refused(tmp_path, monkeypatch, tail):
    text = as_text(lyft(TRIPS[:2_000])).encode()
    monkeypatch.setattr(relations, "_BUFFER_BYTES", len(text) + 10)
    with pytest.raises(bw.InputError, match="cut off: it ends in the middle of line 2,002"):
        calibrated(tmp_path, text + tail)


@pytest.mark.parametrize(("cells", "size"), [(1, 400_000), (11, 100_000)])
def test_a_row_over_the_limit_is_refused_by_its_number(tmp_path, cells, size):
    table = lyft(TRIPS[:2_000])
    table[5] |= dict.fromkeys(list(table[5])[:cells], "x" * size)
    with pytest.raises(bw.InputError, match=r'Row 7 of "trips\.csv" is too long'):
        calibrated(tmp_path, table)


def test_cancelling_does_not_wait_for_a_batch():
    cancel, taken = threading.Event(), []
    endless = "SELECT max(hash(range)) FROM range(1e15::BIGINT)"
    with database.open_database() as db, pytest.raises(bw.Cancelled):
        db.stream(endless, taken.append, Monitor(lambda _: cancel.set(), cancel))
    assert taken == []


def test_a_busy_station_stands_where_it_stood_for_most_of_the_period(tmp_path):
    table = lyft(TRIPS)
    for row in table[: len(table) // 6] + table[-len(table) // 6 :]:
        row |= {"start_lat": 61.5, "end_lat": 61.5}
    network = calibrated(tmp_path, table, bikes=100).network
    assert list(map(tuple, network.coordinates)) == list(PLACES.values())


@pytest.mark.slow
def test_ids_that_are_all_different_are_refused_before_the_file_is_through(tmp_path, batches):
    table = pd.DataFrame(lyft(TRIPS))
    table["start_station_id"], table["end_station_id"] = table["ride_id"], table["ride_id"] + "b"
    with pytest.raises(bw.InputError, match="over 30,000 stations, and the limit is 5,000"):
        calibrated(tmp_path, table.to_csv(index=False))
    assert sum(batches) < len(TRIPS)


@pytest.mark.parametrize("spread", [1, 50, 10**4, 10**12])
def test_the_order_is_that_of_a_stable_sort(monkeypatch, spread):
    monkeypatch.setattr(ordering, "BLOCK", 16)
    chance = np.random.default_rng(spread)
    times, chosen = 10**15 + chance.integers(spread, size=500), chance.random(500) < 0.8
    order, ordered = ordering.in_order(times, chosen)
    assert order.tolist() == sorted(np.flatnonzero(chosen).tolist(), key=times.__getitem__)
    assert ordered.tolist() == sorted(times[chosen])


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
@pytest.mark.parametrize("title", ["", "April\n\n", "April\r\n", '"Trips,\nApril",,\n'])
def test_a_title_or_an_encoding_needs_no_rewriting_row_by_row(
    tmp_path, monkeypatch, title, encoding
):
    monkeypatch.delattr(relations, "rewritten")
    text = title + as_text(lyft(TRIPS[:2_000]))
    result = calibrated(tmp_path, text.encode(encoding), bikes=100)
    assert (kept(result), result.rows_read) == (facts(TRIPS[:2_000]), 2_000)
    assert result.network.names[0] == "Töölö"
