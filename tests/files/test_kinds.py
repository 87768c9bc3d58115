"""Sorting dropped files into trips, stations and status."""

import gzip
import io
import json
import tarfile
import zipfile

import duckdb
import numpy as np
import pandas as pd
import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.files.kinds import kind_of, sort_files
from bikeshare_widgets.files.price_table import price_table_bytes
from bikeshare_widgets.files.saved import to_json
from tests.feed_server import status_feed
from tests.files.test_station_files import SHAPES
from tests.files.test_stations import BARE, TABLE, assert_is_described
from tests.files.test_tariff_table import TOWN, ZONED
from tests.files.test_trial_table import TRIAL
from tests.files.trip_files import TRIPS, as_text, calibrated, lyft, write

SNAPSHOT, INFORMATION = json.dumps(status_feed()), json.dumps({"data": {"stations": TABLE}})
HISTORY = "time,station_id,num_bikes_available\n" + "".join(
    f"2024-04-08 0{hour}:00,{station},3\n" for hour in range(3) for station in range(40)
)
TABLES = {
    "trips": (as_text(lyft()), "trips"),
    "trips in unknown words": (
        as_text([{"Alku": t.start, "Loppu": t.end, "Mistä": 1, "Mihin": 2} for t in TRIPS]),
        "trips",
    ),
    "stations": (as_text(TABLE), "stations"),
    "stations with dates": (
        as_text([s | {"opened": "2020-01-05 00:00"} for s in TABLE]),
        "stations",
    ),
    "only names": ("id,name\n1,Harbour\n", "stations"),
    "a history": (HISTORY, "status"),
    "a history with places": (
        HISTORY.replace("station_id", "lat,lon,station_id").replace(":00,", ":00,60,24,"),
        "status",
    ),
    "something else": ("city,people\nOslo,7\n", None),
}
OTHERS = {
    "station_information": (INFORMATION, "stations"),
    "station_status": (SNAPSHOT, "stations"),
    "one moment as a table": (HISTORY[: HISTORY.index("2024-04-08 01")], "stations"),
    "a poll on each line": (f"{SNAPSHOT}\n{SNAPSHOT}\n", "status"),
    "GeoJSON": (json.dumps(SHAPES["GeoJSON"]), "stations"),
    "a title and UTF-16": (f"April\n\n{HISTORY}".replace(",", "\t").encode("utf-16"), "status"),
    "free bikes": ('{"data": {"bikes": [{"bike_id": 1, "lat": 60, "lon": 24}]}}', None),
    "a saved network": (to_json(bw.example("edinburgh")), None),
    "prices": (price_table_bytes(TOWN, bw.Prices.uniform(4), ".csv"), "prices"),
    "route prices": (price_table_bytes(TOWN, bw.Prices.by_route(np.eye(4)), ".xlsx"), "prices"),
    "typed prices": ("station_id,name,price\n1,Quay,4\n", "prices"),
    "a tariff": (price_table_bytes(TOWN, ZONED, ".csv"), "prices"),
    "a tariff's workbook": (price_table_bytes(TOWN, ZONED, ".xlsx"), "prices"),
    "a trial": (price_table_bytes(TOWN, TRIAL, ".xlsx"), "prices"),
    "stations with a price": ("id,name,lat,lon,origin_price\n1,Quay,60,24,4\n", "stations"),
    "nothing": (b"", None),
    "a picture": (b"\x89PNG" + bytes(range(256)), None),
    "a broken archive": (b"PK\x03\x04 and no more", None),
    "a broken gzip file": (gzip.compress(HISTORY.encode())[:30], None),
}


def zipped(*contents):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("__MACOSX/._0", b"\0\5\x16\7")
        for number, content in enumerate(contents):
            archive.writestr(f"export/{number}", content)
    return packed.getvalue()


@pytest.mark.parametrize("case", TABLES | OTHERS)
def test_a_file_is_known_by_its_content_also_when_packed(tmp_path, case):
    content, kind = (TABLES | OTHERS)[case]
    plain = write(tmp_path / "a", content)
    packed = write(tmp_path / "b", zipped(gzip.compress(plain.read_bytes())))
    assert (kind_of(plain), kind_of(packed)) == (kind, kind)


@pytest.mark.parametrize("case", ["trips", "trips in unknown words", "stations", "a history"])
def test_workbooks_and_parquet_files_are_known_too(tmp_path, case):
    frame = pd.read_csv(io.StringIO(TABLES[case][0]))
    frame.to_excel(tmp_path / "a.xlsx", index=False)
    duckdb.from_df(frame).write_parquet(str(tmp_path / "b"))
    parquet = (tmp_path / "b").rename(tmp_path / "b[1]")
    packed = write(tmp_path / "c", zipped(parquet.read_bytes()))
    assert {*map(kind_of, [tmp_path / "a.xlsx", parquet, packed])} == {TABLES[case][1]}


@pytest.mark.parametrize(
    ("contents", "kind"),
    [
        ([as_text(TABLE), "Read me", as_text(lyft())], "trips"),
        ([INFORMATION, SNAPSHOT], "stations"),
        ([INFORMATION, *[SNAPSHOT] * 50], "status"),
        ([HISTORY + HISTORY.partition("\n")[2] * 500], "status"),
    ],
    ids=["trips with stations", "one moment", "many moments", "a long history"],
)
def test_an_archive_or_a_folder_is_what_its_files_are_together(tmp_path, contents, kind):
    for number, content in enumerate(contents):
        write(tmp_path / "folder" / str(number), content)
    with tarfile.open(tmp_path / "tar", "w:gz") as archive:
        archive.add(tmp_path / "folder", "export")
    write(tmp_path / "zip", zipped(*contents))
    assert [kind_of(tmp_path / name) for name in ("folder", "tar", "zip")] == [kind] * 3


def test_several_status_files_are_a_history_and_one_is_not(tmp_path):
    contents = as_text(lyft()), INFORMATION, "Read me", SNAPSHOT, SNAPSHOT
    paths = [write(tmp_path / str(number), content) for number, content in enumerate(contents)]
    found = sort_files([*paths, tmp_path / "missing"])
    assert (found.trips, found.stations, found.status) == (paths[:1], paths[1:2], paths[3:])
    assert found.unknown == [paths[2], tmp_path / "missing"]
    found = sort_files(paths[:4])
    assert (found.stations, found.status) == ([paths[1], paths[3]], [])


def test_whatever_is_sorted_as_stations_can_be_read_as_such(tmp_path):
    duckdb.from_df(pd.DataFrame(TABLE)).write_parquet(str(tmp_path / "a"))
    write(tmp_path / "b", gzip.compress(as_text(TABLE).encode()))
    write(tmp_path / "c", zipped("Read me", INFORMATION))
    write(tmp_path / "d" / "stations.csv", TABLE)
    for name in "abcd":
        assert kind_of(tmp_path / name) == "stations"
        assert_is_described(calibrated(tmp_path, BARE, stations=tmp_path / name).network)
